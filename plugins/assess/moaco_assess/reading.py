"""Gathers comparisons, single runs and files of fronts into one study."""

import json
from collections import defaultdict
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moaco_assess.front_files import aligned, read_fronts
from moaco_assess.plan import PLAN, Subject, distinct, read_plan
from moaco_assess.study import Case, Sample, Study
from moaco_assess.words import count
from moaco_core import InputError, Instance, excerpt, read_result, read_text

FAILURE = "error.txt"

Source = str | PathLike[str] | tuple[str, str | PathLike[str]]


def read_study(sources: Sequence[Source], maximise: Any = None) -> Study:
    """A source is a path, or a pair of an algorithm's name and a path."""
    study, files = Study(), []
    for source in sources:
        name, path = (source[0], Path(source[1])) if isinstance(source, tuple) else ("", Path(source))
        if path.name in (PLAN, "run.json") or (
            path.name == "front.csv" and path.with_name("run.json").exists()
        ):
            path = path.parent
        if (path / PLAN).is_file():
            _add_comparison(study, path, name)
        elif path.is_dir():
            if not (records := sorted(path.rglob("run.json"))):
                raise InputError("it holds no run; name a folder that --out wrote, or files of fronts", path)
            for record in records:
                _add_run(study, record.parent, name)
        else:
            files.append((name, path))
    for case in study.cases:
        _tell_apart(case, study.notes)
    if files:
        _add_files(study, files, maximise)
    elif maximise is not None:
        raise InputError("--maximise is for files of fronts; runs record their own directions")
    study.cases = [case for case in study.cases if case.samples]
    return study


def _case(study: Study, name: str, subject: Subject, source: Path) -> Case:
    case = next((case for case in study.cases if case.name == name), None)
    if case is None:
        study.cases.append(case := Case(name, subject, home=source))
    elif (subject.problem, subject.maximise) != (case.subject.problem, case.subject.maximise):
        raise InputError(f"another instance is called {excerpt(name)} too; report on them apart", source)
    elif [Path(word).resolve() for word in subject.words] != [Path(w).resolve() for w in case.subject.words]:
        note = f"The runs on {name} name different paths; they are taken to be one instance."
        study.notes += [note] * (note not in study.notes)
    return case


def _add_comparison(study: Study, folder: Path, prefix: str) -> None:
    plan, waiting = read_plan(folder), 0
    cases = {name: _case(study, name, subject, folder) for name, subject in plan.instances.items()}
    for name, case in cases.items():
        case.identity = plan.identities.get(name, {})
    labels = {name: f"{prefix} {name}" if prefix else name for name in plan.algorithms}
    study.levels |= {labels[name]: levels for name, levels in plan.algorithms.items() if levels}
    for cell in plan.cells():
        place, case = cell.folder(folder), cases[cell.instance]
        sample = _sample(place, labels[cell.algorithm])[0] if (place / "run.json").exists() else None
        if sample and plan.covers(sample.record):
            if sample.points.shape[1] != case.dimension:
                raise InputError("this run is of another instance; delete it, and use --resume", place)
            case.samples.append(sample)
        elif (place / FAILURE).exists():
            study.failures.append((*cell, read_text(place / FAILURE).lines[0]))
        else:
            waiting += 1
    if waiting:
        study.notes.append(f"The comparison lacks {count(waiting, 'run')}; compare --resume makes them.")


def _sample(folder: Path, name: str) -> tuple[Sample, Subject]:
    points, record = read_result(folder)
    try:
        subject = Subject(record["problem"], record["instance"], record["objectives"], record["maximise"])
        record |= {key: dict(record[key]) for key in ("algorithm", "budget")}
        record |= {"seconds": float(record["seconds"]), "seed": int(record["seed"])}
        return Sample(name or str(record["name"]), points.astype(float), record, folder), subject
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError("the record is damaged; make the run again", folder / "run.json") from None


def _add_run(study: Study, folder: Path, name: str) -> None:
    sample, subject = _sample(folder, name)
    instance = Instance.parse(subject.words).name or subject.problem
    stopped = sample.record.get("stopped")
    if stopped == "error":
        study.failures.append((instance, sample.algorithm, sample.record["seed"], f"see {folder}"))
        return
    if stopped in ("interrupted", "terminated", "unfinished"):
        study.notes.append(f"The run in {folder} was {stopped} before its budget was spent.")
    case = _case(study, instance, subject, folder)
    case.identity = case.identity or sample.record["inputs"]["instance"]
    case.samples.append(sample)


def _tell_apart(case: Case, notes: list[str]) -> None:
    """Runs that share a name but not their settings are of different algorithms. A copy counts once."""
    settings: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for sample in case.samples:
        settings[sample.algorithm].append(sample.record["algorithm"] | sample.record["budget"])
    differing = {
        name: [key for key in all_[0] if len({json.dumps(each[key]) for each in all_ if key in each}) > 1]
        for name, all_ in settings.items()
    }
    kept = {}
    for sample in case.samples:
        own = sample.record["algorithm"] | sample.record["budget"]
        words = [f"{key}={own[key]}" for key in differing[sample.algorithm] if own.get(key) is not None]
        name = " ".join([sample.algorithm, *words])
        kept[name, sample.record["seed"], sample.points.tobytes()] = attrs.evolve(sample, algorithm=name)
    if copies := len(case.samples) - len(kept):
        notes.append(f"Left out on {case.name}, as copies of others: {count(copies, 'run')}.")
    if len({json.dumps(sample.record["budget"], sort_keys=True) for sample in case.samples}) > 1:
        notes.append(f"The runs on {case.name} had different budgets.")
    case.samples = list(kept.values())


def _add_files(study: Study, files: list[tuple[str, Path]], maximise: Any) -> None:
    if len(study.cases) > 1:
        cure = "name only one instance's runs with it, as in DIR/runs/INSTANCE"
        raise InputError(f"it does not say which instance it is of; {cure}", files[0][1])
    stems = [Path(path.name.removesuffix(".gz") or "_").stem for _, path in files]
    own = [
        stem if stems.count(stem) == 1 else str(path) for stem, (_, path) in zip(stems, files, strict=True)
    ]
    taken = study.algorithms
    own = distinct([*taken, *own])[len(taken) :]
    for (name, path), fallback in zip(files, own, strict=True):
        fronts, names = read_fronts(path)
        width = fronts[0].shape[1]
        if not study.cases:
            objectives = names or [f"objective {k + 1}" for k in range(width)]
            study.cases.append(Case("fronts", Subject("", [], objectives, _directions(maximise, width))))
        (case,) = study.cases
        if width != case.dimension:
            message = f"its points have {width} objectives, and the others {case.dimension}"
            raise InputError(f"{message}; name fronts of one instance", path)
        if maximise is not None and _directions(maximise, width) != case.subject.maximise:
            raise InputError("--maximise disagrees with the runs beside it; drop it", path)
        fronts = [aligned(front, names, case.subject.objectives) for front in fronts]
        case.samples += [Sample(name or fallback, front) for front in fronts]


def _directions(maximise: Any, width: int) -> list[bool]:
    """From a flag, a flag for each objective, "all", or objectives' numbers such as "1,3"."""
    if isinstance(maximise, str):
        numbers, chosen = [str(k + 1) for k in range(width)], set(maximise.replace(",", " ").split())
        if chosen == {"all"} or chosen <= set(numbers):
            return [number in chosen or "all" in chosen for number in numbers]
    elif np.size(maximise) in (1, width) and (maximise is None or np.asarray(maximise).dtype == bool):
        return np.broadcast_to(np.asarray(maximise, bool), width).tolist()
    raise InputError(f"maximise is {excerpt(maximise)}; give all, or numbers from 1 to {width}, as in 1,2")
