"""The front door: load or generate an instance, solve it, evaluate solutions."""

import contextlib
import gc
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, log
from moaco_core.base.parameters import Parameter, configure, declared
from moaco_core.engine.budget import Budget
from moaco_core.engine.defaults import AlgorithmLike, choose_algorithm
from moaco_core.engine.protocols import Reader
from moaco_core.engine.registry import Registry
from moaco_core.engine.run import Run
from moaco_core.engine.workers import Workers
from moaco_core.files.instances import Instance
from moaco_core.files.text import read_text
from moaco_core.model.ledger import Ledger
from moaco_core.model.problem import Problem, check_problem, values_of, violations_of
from moaco_core.model.result import Result
from moaco_core.solving.folder import CHECKPOINT, FILES, claim
from moaco_core.solving.session import Interrupted, Session
from moaco_core.solving.spreading import spreading
from moaco_core.solving.starts import Initial, initial_solutions

File = str | PathLike[str]

SEED = Parameter(None, "", low=0, type=int)
THREADS = Parameter(1, "", low=1, high=1024, type=int)
TIMEOUT = Parameter(None, "", low=0.001, type=float)
ON_ERROR = Parameter("raise", "", choices=("raise", "skip"), type=str)


def load(problem: str, *files: File | Instance, registry: Registry | None = None, **options: Any) -> Problem:
    """Read an instance: `load("btsp", "kroA100.tsp", "kroB100.tsp")`."""
    reader = (registry or Registry()).get("problem", problem)
    parts = [file if isinstance(file, Instance) else Instance((Path(file),)) for file in files]
    options = {key: value for part in parts for key, value in part.options.items()} | {
        key: _spelt(value) for key, value in options.items()
    }
    instance = Instance(tuple(file for part in parts for file in part.files), options)
    if not instance.files and declared(reader, Reader).needs_files:
        raise InputError(f"name the instance's files; `moaco show {problem}` says which")
    with _collector_paused():
        loaded = configure(reader, options, f"option of {problem}").read(instance.files)
    check_problem(loaded)
    loaded.name, loaded.instance = problem, instance
    return loaded


def _spelt(option: Any) -> Any:
    """A list or a dictionary as the command line spells it."""
    if isinstance(option, Mapping):
        option = [f"{key}:{value}" for key, value in option.items()]
    return ",".join(map(str, option)) if isinstance(option, list | tuple) else option


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """A large table is many small lists, and each few thousand would start a search for cycles."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def generate(
    problem: str,
    out: File,
    *,
    seed: int,
    force: bool = False,
    registry: Registry | None = None,
    **options: Any,
) -> Instance:
    """Write a random instance into the folder `out`."""
    generator = getattr((registry or Registry()).get("problem", problem), "generator", None)
    if generator is None:
        raise InputError(f"{problem} has no generator")
    maker = configure(generator, options, f"option of the {problem} generator")
    rng = np.random.default_rng(SEED.convert(seed, "seed"))
    with claim(out, ()) as folder, tempfile.TemporaryDirectory(dir=folder, prefix=".") as drafts:
        written = maker.write(rng, Path(drafts))
        # The seed is part of each name, so that one folder can take a whole set.
        names = {file: folder / f"{file.stem}-s{seed}{file.suffix}" for file in Path(drafts).iterdir()}
        for draft, file in names.items():
            if not force and file.exists() and file.read_bytes() != draft.read_bytes():
                raise InputError("another instance has this name; add --force to replace it", file)
        for draft, file in names.items():
            draft.replace(file)
    return Instance(tuple(names[file] for file in written.files), written.options)


def evaluate(problem: Problem, solutions: ArrayLike | File) -> Array:
    """The objective values of solutions in an array (counted from 0) or in a file."""
    check_problem(problem)
    if isinstance(solutions, str | PathLike):
        solutions = problem.read_solutions(read_text(solutions))
    solutions = problem.encoding.checked(np.atleast_2d(solutions))
    for row in np.flatnonzero(violations_of(problem, solutions) > 0)[:10]:
        log.warning("solution %d is not feasible", row + 1)
    return values_of(problem, solutions)


def solve(
    problem: Problem,
    algorithm: AlgorithmLike = None,
    *,
    settings: Mapping[str, Any] | None = None,
    time: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    target: float | Sequence[float] | str | None = None,
    seed: int | None = None,
    threads: int = 1,
    out: File | None = None,
    resume: bool = False,
    force: bool = False,
    progress: Callable[[Run], None] | None = None,
    history: bool = False,
    calls: int | None = None,
    initial: Initial | None = None,
    stop: Callable[[Result], object] | None = None,
    jobs: int = 1,
    executor: str | None = None,
    scheduler: str | None = None,
    on_error: str = "raise",
    timeout: float | None = None,
    registry: Registry | None = None,
) -> Result:
    """Search for the Pareto front. The arguments are those of `moaco run`.

    `algorithm` is a name, a TOML file or a dictionary, and `settings` change its keys.
    `progress` is called with the run a few times a second. `history` keeps the front at
    growing intervals. `stop` gets the result so far, and ends the run by returning true.
    Ctrl-C raises `Interrupted`; it and any other exception carry the front so far as `result`.
    """
    check_problem(problem)
    registry = registry or Registry()
    budget = Budget(time, iterations, evaluations, target, calls=calls)
    chosen = choose_algorithm(problem, algorithm, settings, registry, budget)
    seed, threads = SEED.convert(seed, "seed"), THREADS.convert(threads, "threads")
    if resume and (force or out is None):
        raise InputError("--resume needs --out, and cannot go with --force")
    starts = None if initial is None else initial_solutions(initial, problem)
    ledger, timeout = Ledger(problem), TIMEOUT.convert(timeout, "timeout")
    ledger.skips = ON_ERROR.convert(on_error, "on_error") == "skip"
    with contextlib.ExitStack() as stack:
        folder = (
            None
            if out is None
            else stack.enter_context(claim(out, (*FILES, CHECKPOINT), reuse=resume or force))
        )
        if jobs != 1 or executor or scheduler or timeout:
            stack.enter_context(spreading(ledger, Workers(registry, jobs, executor, scheduler), timeout))
        session = Session(
            problem, chosen, registry, budget, seed, threads, folder, progress, history, starts, stop, ledger
        )
        result = session.solve(resume)
        if folder:
            _add_extras(result, folder, registry)
    if result.failed:
        log.warning("%d of the %d calls failed", result.failed, result.calls)
    if result.closest is not None:
        least = f"no feasible solution found; the least violation is {result.violation:.10g}"
        log.warning("%s", "; ".join(filter(None, [least, problem.explain(result.closest)])))
    if result.stopped in ("interrupted", "terminated"):
        raise Interrupted(result)
    return result


def _add_extras(result: Result, folder: Path, registry: Registry) -> None:
    for name, _, writer in registry.entries("writer"):
        try:
            writer().write(result, folder)
        except Exception as error:  # The result is safe already; a lost extra is only a warning.
            log.warning("the writer %s failed: %s", name, error)
