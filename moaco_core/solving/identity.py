"""Tells whether stored work is of this instance: by digests of its data, and a few solutions' values."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError
from moaco_core.model.problem import Problem, values_of, violations_of

SAMPLES = 3


def digests(problem: Problem, earlier: Mapping[str, str] | None = None) -> dict[str, str]:
    """One for each part of the data, but for scratch arrays: those that have changed since `earlier`."""
    parts = {"problem": problem.name, "size": problem.encoding.size, "directions": problem.signs}
    found = {name: _digest(value) for name, value in (parts | problem.defining_data()).items()}
    return found if earlier is None else dict(sorted(found.items() & earlier.items()))


def identify(problem: Problem) -> dict[str, Any]:
    """What `mismatch` needs, as JSON."""
    before = digests(problem)
    solutions = problem.encoding.random(np.random.default_rng(0), SAMPLES if problem.size <= 1000 else 1)
    values = _observed(problem, solutions).tolist()
    return {
        "data": digests(problem, before),
        "solutions": [" ".join(map(str, row)) for row in solutions],
        "values": values,
    }


def mismatch(stored: Mapping[str, Any], problem: Problem) -> str:
    """How this instance differs from the stored one, if it does, in the parts that both have."""
    if "fingerprint" in stored:
        return (
            "" if stored["fingerprint"] in first_fingerprints(problem) else "its files or its values differ"
        )
    old = stored.get("data", {})
    if changed := [name for name, digest in digests(problem).items() if old.get(name, digest) != digest]:
        return f"it differs in {', '.join(changed)}"
    if stored.get("solutions"):
        try:
            solutions = problem.encoding.checked([[*map(int, row.split())] for row in stored["solutions"]])
        except InputError:
            return "its solutions differ"
        if not np.allclose(_observed(problem, solutions), stored["values"], rtol=2e-11, atol=1e-300):
            return "a solution has other values"
    return ""


def sampled(solutions: Array, points: Array) -> dict[str, Any]:
    """A few of a run's feasible solutions and their values, for `mismatch`."""
    rows = np.unique(np.linspace(0, len(points) - 1, min(SAMPLES, len(points)), dtype=int))
    values = np.column_stack([points[rows], np.zeros(len(rows))])
    return {"solutions": [" ".join(map(str, row)) for row in solutions[rows]], "values": values}


def fingerprint(problem: Problem) -> str:
    """Tells instances apart, however their files are spelt."""
    return _digest(repr(identify(problem)))


def first_fingerprints(problem: Problem) -> Iterator[str]:
    """As format 1 made them: of the files as they are, and with either line ending."""
    count = max(2, min(64, 2**18 // problem.encoding.size))
    solutions = problem.encoding.random(np.random.default_rng(0), count)
    about = repr((problem.name, *problem.objectives, *problem.signs.tolist())).encode()
    files = problem.instance.files if problem.instance else ()
    content = b"".join(file.read_bytes() for file in files if file.is_file())
    values, violations = values_of(problem, solutions), np.asarray(problem.violation(solutions))
    # What is now a violation, as a missing road is, may then have been a penalty alone.
    for excess in (violations, np.zeros(count)):
        arrays = b"".join(np.ascontiguousarray(array).tobytes() for array in (solutions, values, excess))
        for ending in (None, b"\n", b"\r\n"):
            text = content.replace(b"\r\n", b"\n").replace(b"\n", ending) if ending else content
            yield hashlib.sha256(about + arrays + text).hexdigest()


def _observed(problem: Problem, solutions: Array) -> Array:
    excess = violations_of(problem, solutions) if problem.constrained else np.zeros(len(solutions))
    return np.column_stack([values_of(problem, solutions), excess]).astype(float)


def _digest(value: Any) -> str:
    if isinstance(value, list | tuple):
        value = " ".join(map(_digest, value))
    elif isinstance(value, np.ndarray | np.number | int | float):
        array = np.asarray(value)
        exact = array.dtype.kind in "iu" and np.abs(array).max(initial=0) >= 2**53
        # Neither a number's type nor the sign of a zero is part of the instance.
        value = (
            repr(array.shape).encode()
            + (array.astype("<i8") if exact else array.astype("<f8") + 0.0).tobytes()
        )
    return hashlib.sha256(value if isinstance(value, bytes) else str(value).encode()).hexdigest()[:16]
