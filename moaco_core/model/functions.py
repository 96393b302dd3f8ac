"""The plain functions behind a problem, and whether they can be compiled without changing an answer."""

import contextlib
import functools
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.kernels.calls import FAILED, Evaluator, call_rows
from moaco_core.kernels.reals import NO_VIOLATION
from moaco_core.model.encodings.base import Encoding

SAMPLES, SAMPLE_SECONDS = 32, 0.2
REMEMBERED = 32
DISAGREES = "compiled, it gives other values; check for integers beyond 64 bits, and lists that mix types"


@attrs.frozen
class Functions:
    """Functions of one solution, which kernels can call. `Problem.plain_functions` returns them."""

    evaluate: Callable[..., Any]
    violation: Callable[..., Any] | None = None
    compile: bool | None = None
    """None compiles them where that is safe, True insists, and False never does."""
    batch: bool = False
    """Whether they take a row for each solution."""
    parts: Callable[[Array], Sequence[Array]] | None = None
    """Splits a solution, if they take one of its parts and that part's index."""

    def call(self, function: Callable[..., Any], solution: Array, index: int) -> Any:
        solution = np.frombuffer(solution.tobytes(), np.int32)  # A copy that cannot be changed.
        return (
            function(solution, index) if self.parts else function(solution[None] if self.batch else solution)
        )

    def observe(self, solution: Array, index: int) -> Array:
        """The values and then the violation, from Python."""
        values = np.ravel(self.call(self.evaluate, solution, index))
        return np.append(
            values, excess(self.call(self.violation, solution, index)) if self.violation else 0
        ).astype(float)


@attrs.define(eq=False)
class Compilation:
    addresses: tuple[int, int] | None = None
    """Of the compiled evaluate and violation; None if Python must serve."""
    reason: str = ""
    current: Callable[[], bool] = lambda: False
    code: Any = None
    """Keeps the machine code alive."""
    told: bool = False


def excess(value: Any) -> float:
    """What a violation function returned, as one number."""
    if isinstance(value, int | float | np.number):
        return 0.0 if value < NO_VIOLATION else float(value)
    return excess(float(np.maximum(value, 0).sum()))


def agree(ours: Array, theirs: Array) -> bool:
    """Whole numbers must be equal. Reals may differ by the order of their sums."""
    if ours.shape != theirs.shape:
        return False
    whole = (ours == np.rint(ours)) & (theirs == np.rint(theirs))
    return bool(np.where(whole, ours == theirs, np.isclose(ours, theirs, rtol=1e-9, atol=1e-11)).all())


def new_evaluator(addresses: Sequence[int], in_python: bool, signs: Array, width: int) -> Evaluator:
    functions, signs = np.array([*addresses, in_python], np.int64), signs.astype(np.float64)
    return Evaluator(
        functions, signs, np.zeros(len(signs)), np.zeros(1), np.zeros(width, np.int32), np.zeros(4, np.int64)
    )


_known: OrderedDict[Any, Compilation] = OrderedDict()


def compilation(functions: Functions, encoding: Encoding, objectives: int) -> Compilation:
    """The functions compiled with their data as it is now, or the reason why not."""
    if functions.compile is False:
        return Compilation(told=True)
    # A bound method is a new object at each look, and a callable object may not be hashable.
    named = [
        (id(getattr(f, "__self__", f)), id(getattr(f, "__func__", f)))
        for f in (functions.evaluate, functions.violation)
    ]
    key = (*named, functions.batch, bool(functions.parts), id(encoding), objectives)
    known = _known.pop(key, None)
    if known is None or not known.current():
        fresh = _compile(functions, encoding, objectives)
        fresh.told = known is not None and known.told and known.reason == fresh.reason
        known = fresh
    _known[key] = known
    if len(_known) > REMEMBERED:
        _known.popitem(last=False)
    return known


def _compile(functions: Functions, encoding: Encoding, objectives: int) -> Compilation:
    from moaco_core.kernels.freezing import SIDE_EFFECTS, Freezer, Unsafe
    from moaco_core.kernels.wrapping import wrap

    freezer, shape = Freezer(), {"indexed": bool(functions.parts), "batch": functions.batch}
    code: list[Any] = [functions, encoding]  # Their ids must not pass to other objects.
    addresses = [0, 0]
    for at, (name, function) in enumerate(
        (("evaluate", functions.evaluate), ("violation", functions.violation))
    ):
        if function is not None:
            try:
                code.append(wrap(freezer, function, 0 if at else objectives, **shape))
            except Unsafe as refusal:
                # With side effects its data changes at every call, and it would only be refused again.
                current = functools.partial(freezer.current, SIDE_EFFECTS not in str(refusal))
                return Compilation(None, f"`{name}` is not compiled: {refusal}", current, code)
            addresses[at] = code[-1].address
    for solution, index in _samples(functions, encoding):
        evaluator = new_evaluator(addresses, False, np.ones(objectives), len(solution))
        costs, violations = call_rows(evaluator, solution[None].copy(), index)
        ours = None if evaluator.status[FAILED] else np.append(costs, violations)
        if not _confirmed(ours, functions, solution, index, objectives):
            return Compilation(None, f"`evaluate` is not compiled: {DISAGREES}", freezer.current, code)
    if functions.batch and not _is_rowwise(functions, encoding):
        reason = (
            "`evaluate` is not compiled: it gives a solution other values in a batch; return a row for each"
        )
        return Compilation(None, reason, freezer.current, code)
    return Compilation((addresses[0], addresses[1]), "", freezer.current, code)


def _confirmed(
    ours: Array | None, functions: Functions, solution: Array, index: int, objectives: int
) -> bool:
    """Whether Python answers as the compiled form did. The run explains a call that fails in both."""
    if ours is None:
        with contextlib.suppress(Exception):
            theirs = functions.observe(solution, index)
            return len(theirs) != objectives + 1 or not np.isfinite(theirs).all()
        return True
    try:
        return not np.isfinite(ours[:-1]).all() or agree(ours, functions.observe(solution, index))
    except OverflowError:
        return False


def _is_rowwise(functions: Functions, encoding: Encoding) -> bool:
    """Compiled, a function of batches gets one solution at a time."""
    solutions = encoding.random(np.random.default_rng(0), 5)
    solutions.flags.writeable = False
    together = np.asarray(functions.evaluate(solutions), float)
    alone = np.array([np.ravel(functions.evaluate(row[None])) for row in solutions], float)
    return together.shape[:1] == (len(solutions),) and agree(together.reshape(len(solutions), -1), alone)


def _samples(functions: Functions, encoding: Encoding) -> Iterator[tuple[Array, int]]:
    end = time.perf_counter() + SAMPLE_SECONDS
    for number, row in enumerate(encoding.random(np.random.default_rng(0), SAMPLES)):
        if number > 1 and time.perf_counter() > end:
            return
        parts = functions.parts(row) if functions.parts else [row[row >= 0]]
        # The longest and the shortest part, and a few in turn.
        order = np.argsort([len(part) for part in parts])
        for index in {order[0], order[-1], *np.arange(number, len(parts), SAMPLES)[:8]}:
            yield np.asarray(parts[index], np.int32), int(index)
