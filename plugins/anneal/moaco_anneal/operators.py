"""The kinds of move that an encoding allows, as a table that a kernel can read."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from moaco_core import Array, Assignment, Binary, Choices, Encoding, Joined, Order, Path, Subset, Tour

SHIFT, BLOCK, SWAP, REVERSE, SLIDE, DRAG, CHANGE, NUDGE, EXCHANGE, TWICE, DETOUR, GIVEN = range(12)
KIND, START, SIZE, REACH, PARTNER = range(5)
KNOWN = (Assignment, Binary, Choices, Order, Path, Subset, Tour)


class Operators(NamedTuple):
    """Positions, and a part's items, count from the start of the whole solution."""

    table: Array  # [operator, 5]: KIND, its part's START and SIZE, REACH, and a PARTNER part of choices or -1
    options: Array  # [position]: how many values a choice has
    starts: Array  # [item + 1]: where its successors, or a node's arcs, start in `successors`
    successors: Array
    weights: Array  # [resource, position]
    capacity: Array  # [resource]


def operators_of(encoding: Encoding) -> Operators:
    """An encoding with rules or moves in Python gets the one operator GIVEN."""
    parts, size = [*_parts(encoding)], encoding.size
    options, counts = np.zeros(size, np.int64), np.zeros(size + 1, np.int64)
    rows, successors, weights, capacity = [], [np.arange(0)], [np.empty((0, size))], [np.empty(0)]
    placed = [*zip(np.cumsum([0, *(part.size for part in parts)]).tolist(), parts, strict=False)]
    if not all(map(_is_known, parts)):
        rows, placed = [(GIVEN, 0, size, 0, -1)], []
    for start, part in placed:
        span = slice(start, start + part.size)
        # Choices of an order's length are likely one an item, such as the machine of each operation.
        partners = [at for at, other in placed if isinstance(other, Choices) and other.size == part.size]
        for kind, reach in _kinds(part):
            linked = partners if kind in (SHIFT, SLIDE) and isinstance(part, Order) else []
            rows += [(kind, start, part.size, reach, partner) for partner in (-1, *linked)]
        if isinstance(part, Choices):
            options[span] = part.options
        elif isinstance(part, Subset):
            options[span] = 2
            weights.append(np.pad(part.weights, ((0, 0), (start, size - span.stop))))
            capacity.append(part.room)
        elif isinstance(part, Order | Path):
            starts, items = part.successors if isinstance(part, Order) else (part.starts, part.steps)
            counts[1:][span] = np.diff(starts)
            successors.append(items)
    return Operators(
        np.array(rows, np.int64), options, counts.cumsum(), np.concatenate(successors),
        np.vstack(weights), np.concatenate(capacity),
    )  # fmt: skip


def _parts(encoding: Encoding) -> Iterator[Encoding]:
    if type(encoding) is Joined:
        for part in encoding.parts:
            yield from _parts(part)
    else:
        yield encoding


def _is_known(part: Encoding) -> bool:
    """A subclass may have rules of its own."""
    return type(part) in KNOWN and not (isinstance(part, Subset) and part.allowed)


def _kinds(part: Encoding) -> list[tuple[int, int]]:
    reaches = sorted({min(reach, part.size) for reach in (3, max(part.size // 6, 3), part.size)})
    if isinstance(part, Order) and len(part.before):
        return [(SLIDE, part.size), *((DRAG, reach) for reach in reaches)]
    if isinstance(part, Order | Tour):
        return [(kind, reach) for kind in (SHIFT, BLOCK, SWAP, REVERSE) for reach in reaches]
    if isinstance(part, Assignment):
        return [(SWAP, reach) for reach in reaches]
    if isinstance(part, Path):
        return [(DETOUR, reach) for reach in sorted({1, *reaches})]
    ordinal = isinstance(part, Choices) and part.options.max() > 3
    return [(CHANGE, 0), (TWICE, 0), *((EXCHANGE, reach) for reach in reaches), *[(NUDGE, 0)] * bool(ordinal)]
