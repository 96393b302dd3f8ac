"""Random moves, made in place. Each returns whether it changed the solution."""

from moaco_anneal.operators import (
    BLOCK,
    CHANGE,
    DETOUR,
    DRAG,
    EXCHANGE,
    GIVEN,
    KIND,
    NUDGE,
    PARTNER,
    REACH,
    REVERSE,
    SHIFT,
    SIZE,
    SLIDE,
    START,
    SWAP,
    Operators,
)
from moaco_core import Array
from moaco_core.kernels import Index, below, helper, inline

LONGEST_BLOCK = 4


@inline
def _other(stream: Array, at: Index, size: Index, reach: Index) -> int:
    """Another position within reach."""
    low, high = max(at - reach, 0), min(at + reach, size - 1)
    other = low + below(stream, high - low)
    return other + (other >= at)


@inline
def _shift(order: Array, source: Index, target: Index) -> None:
    item = order[source]
    for at in range(source, target):
        order[at] = order[at + 1]
    for at in range(source, target, -1):
        order[at] = order[at - 1]
    order[target] = item


@inline
def _reverse(order: Array, first: Index, last: Index) -> None:
    for at in range((last - first + 1) // 2):
        order[first + at], order[last - at] = order[last - at], order[first + at]


@helper
def _shift_block(order: Array, source: int, target: int, length: int) -> None:
    """The items from `source` towards `target` pass the rest of that stretch. Three reversals rotate it."""
    first, last = min(source, target), max(source, target)
    length = min(length, last - first)
    cut = first + length if source < target else last + 1 - length
    _reverse(order, first, cut - 1)
    _reverse(order, cut, last)
    _reverse(order, first, last)


@inline
def _precedes_any(starts: Array, successors: Array, item: Index, marks: Array) -> bool:
    found = False
    for at in range(starts[item], starts[item + 1]):
        found |= marks[successors[at]] != 0
    return found


@inline
def _mark_successors(starts: Array, successors: Array, item: Index, marks: Array, value: int) -> None:
    for at in range(starts[item], starts[item + 1]):
        marks[successors[at]] = value


@helper
def _window(order: Array, starts: Array, successors: Array, at: int, marks: Array) -> tuple[int, int]:
    """The positions that an item may take: after its last predecessor, and before its first successor."""
    item, low, high = order[at], at, at
    marks[item] = 1
    while low > 0 and not _precedes_any(starts, successors, order[low - 1], marks):
        low -= 1
    marks[item] = 0
    _mark_successors(starts, successors, item, marks, 1)
    while high < len(order) - 1 and not marks[order[high + 1]]:
        high += 1
    _mark_successors(starts, successors, item, marks, 0)
    return low, high


@helper
def _drag(
    order: Array, starts: Array, successors: Array, source: int, target: int, marks: Array, held: Array
) -> bool:
    """Shift an item, and with it all that it would otherwise pass against a rule."""
    way, count, free = 1 if source < target else -1, 0, source
    for at in range(source, target + way, way):
        item = order[at]
        if at == source or (marks[item] != 0 if way > 0 else _precedes_any(starts, successors, item, marks)):
            held[count], marks[item] = item, 1
            count += 1
            if way > 0:
                _mark_successors(starts, successors, item, marks, 1)
        else:
            order[free] = item
            free += way
    for at in range(count):
        order[free + way * at], marks[held[at]] = held[at], 0
        _mark_successors(starts, successors, held[at], marks, 0)
    return free != source


@helper
def _reorder(
    operators: Operators, operator: Array, order: Array, source: int, stream: Array, scratch: Array
) -> bool:
    kind, starts = operator[KIND], operators.starts[operator[START] :]
    if kind == SLIDE:
        low, high = _window(order, starts, operators.successors, source, scratch[0])
        if low < high:
            _shift(order, source, low + _other(stream, source - low, high - low + 1, len(order)))
        return low < high
    target = _other(stream, source, len(order), operator[REACH])
    if kind == DRAG:
        return _drag(order, starts, operators.successors, source, target, scratch[0], scratch[1])
    if kind == SHIFT:
        _shift(order, source, target)
    elif kind == BLOCK:
        _shift_block(order, source, target, 2 + below(stream, LONGEST_BLOCK - 1))
    elif kind == SWAP:
        order[source], order[target] = order[target], order[source]
    elif kind == REVERSE:
        _reverse(order, min(source, target), max(source, target))
    return True


@inline
def _change(values: Array, options: Array, at: Index, reach: Index, stream: Array) -> bool:
    if options[at] > 1:
        values[at] = _other(stream, values[at], options[at], reach)
    return bool(options[at] > 1)


@helper
def _exchange(values: Array, options: Array, at: int, reach: int, stream: Array) -> int:
    """Trade values with the next variable, from a random one on, that has another. Returns it, or -1."""
    other = _other(stream, at, len(values), reach)
    for _ in range(len(values)):
        if values[other] != values[at] and values[other] < options[at] and values[at] < options[other]:
            values[at], values[other] = values[other], values[at]
            return other
        other = other + 1 if other + 1 < len(values) else 0
    return -1


@helper
def _fit(operators: Operators, solution: Array, kept: int, stream: Array) -> bool:
    """Drop random items other than `kept` until a subset is within its capacity."""
    for resource in range(len(operators.capacity)):
        weights, load, at = operators.weights[resource], 0.0, below(stream, len(solution))
        for item in range(len(solution)):
            load += weights[item] * solution[item]
        for _ in range(len(solution)):
            if load <= operators.capacity[resource]:
                break
            if solution[at] and weights[at] and at != kept:
                solution[at], load = 0, load - weights[at]
            at = at + 1 if at + 1 < len(solution) else 0
        if load > operators.capacity[resource]:
            return False
    return True


@helper
def _choose(operators: Operators, operator: Array, solution: Array, at: int, stream: Array) -> bool:
    kind, start, size = operator[KIND], operator[START], operator[SIZE]
    values, options, other = solution[start : start + size], operators.options[start:], at
    if kind == EXCHANGE:
        other = _exchange(values, options, at, operator[REACH], stream) if size > 1 else -1
        changed = other >= 0
    else:
        changed = _change(values, options, at, 1 if kind == NUDGE else options[at], stream)
        if kind != CHANGE and kind != NUDGE and size > 1:
            other = _other(stream, at, size, size)
            changed |= _change(values, options, other, options[other], stream)
    return changed and _fit(operators, solution, start + (at if values[at] else other), stream)


@helper
def _detour(operators: Operators, path: Array, leave: int, reach: int, stream: Array, scratch: Array) -> bool:
    """Leave a path by a random arc, and rejoin it within reach by breadth-first search."""
    places, queue, parents, nodes = scratch[0], scratch[1], scratch[2], len(path)
    length = length_of(path)
    for at in range(length):
        places[path[at] % nodes] = at + 1 if leave < at <= leave + reach else -1
    node = path[leave] % nodes
    low = operators.starts[node] + below(stream, operators.starts[node + 1] - operators.starts[node])
    high, done, queued, last = low + 1, -1, 0, -1
    while last < 0 and done < queued:
        turn = below(stream, high - low)  # So that equally short ways back all get their chance.
        for arc in range(high - low):
            step = operators.successors[low + (arc + turn) % (high - low)]
            if last < 0 and places[step % nodes] >= 0:
                queue[queued], parents[queued] = step, done
                last = queued if places[step % nodes] else -1
                places[step % nodes] -= last < 0
                queued += 1
        done += 1
        if done < queued:
            low, high = operators.starts[queue[done] % nodes], operators.starts[queue[done] % nodes + 1]
    rejoin = places[queue[last] % nodes] if last >= 0 else 0
    for at in range(length):
        places[path[at] % nodes] = 0
    for at in range(queued):
        places[queue[at] % nodes] = 0
    if last < 0 or queue[0] == path[leave + 1]:
        return False
    _splice(path, leave + 1, rejoin, length, queue, parents, last)
    return True


@helper
def _splice(path: Array, first: int, rest: int, length: int, queue: Array, parents: Array, last: int) -> None:
    """Put the steps that lead to `queue[last]` in place of `path[first:rest]`."""
    end, at = first, last
    while at >= 0:
        end, at = end + 1, parents[at]
    for count in range(length - rest):  # From whichever end overwrites nothing.
        at = count if end < rest else length - rest - 1 - count
        path[end + at] = path[rest + at]
    for at in range(end + length - rest, length):
        path[at] = -1
    while last >= 0:
        end -= 1
        path[end], last = queue[last], parents[last]


@inline
def length_of(solution: Array) -> int:
    length = len(solution)
    while solution[length - 1] < 0:
        length -= 1
    return length


@helper
def move(operators: Operators, number: int, solution: Array, stream: Array, scratch: Array) -> bool:
    """Apply an operator. The first row of `scratch` is all zero before and after."""
    operator = operators.table[number]
    kind, start, size, partner = operator[KIND], operator[START], operator[SIZE], operator[PARTNER]
    if kind == GIVEN:
        return True
    if kind == DETOUR:
        steps = length_of(solution) - 1
        return steps > 0 and _detour(
            operators, solution, below(stream, steps), operator[REACH], stream, scratch
        )
    at = below(stream, size)
    if kind >= CHANGE:
        return _choose(operators, operator, solution, at, stream)
    changed = False
    if partner >= 0:
        choice = partner + solution[start + at]
        changed = _change(solution, operators.options, choice, operators.options[choice], stream)
    return (
        size > 1 and _reorder(operators, operator, solution[start : start + size], at, stream, scratch)
    ) or changed
