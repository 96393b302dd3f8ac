"""The benchmark layouts that are bare numbers: knapsacks, and OR-Library's set covers."""

import numpy as np

from moaco_core import Array, InputError, Numbers, Text
from moaco_linear.arguments import MAX_OBJECTIVES, MAX_SIZE
from moaco_linear.files.draft import Draft, Objective, numbered


def _sized(text: Text, *sizes: tuple[str, int]) -> tuple[Numbers, list[int]]:
    numbers = text.numbers(text.rows("#"))
    if len(numbers.values) < 3:
        raise text.error(f"expected {sizes[0][0]} and {sizes[1][0]}, then their data; is the file cut short?")
    line, stated = int(numbers.lines[0]), zip(numbers.values, sizes, strict=False)
    return numbers, [text.integer(str(value), line, what, 1, most) for value, (what, most) in stated]


def read_knapsack(text: Text) -> Draft:
    """`items objectives`, the capacity, `weight values...` for each item, and perhaps a known front."""
    from scipy import sparse

    numbers, (size, count) = _sized(text, ("the items", MAX_SIZE), ("the objectives", MAX_OBJECTIVES))
    values, end = numbers.values, 3 + size * (count + 1)
    front = max(int(values[end]), 0) * count + 1 if len(values) > end else 0
    numbers.exactly(end + front, f"{size} items with {count} values each{', and a front' * bool(front)}")
    items = values[3:end].reshape(size, count + 1).T
    objectives = [Objective(name, items[k + 1], True) for k, name in enumerate(numbered("value", count))]
    limits = np.array([-np.inf]), values[2:3]
    return Draft(text, objectives, sparse.csr_array(items[:1]), *limits, numbered("x", size), ["weight"])


def read_cover(text: Text) -> Draft:
    """`rows columns`, then the costs and each row's columns; or each column's cost and rows."""
    from scipy import sparse

    numbers, (count, size) = _sized(text, ("the rows", MAX_SIZE), ("the columns", MAX_SIZE))
    try:
        heads, starts, members = _lists(numbers, 2 + size, count, 0, size, "column")
        costs, layout = numbers.values[2 : 2 + size].copy(), sparse.csr_array
    except InputError as error:
        try:
            heads, starts, members = _lists(numbers, 2, size, 1, count, "row")
        except InputError as other:
            by_column = len(numbers.counts) == size + 1
            raise other if by_column else error from None
        costs, layout = numbers.values[heads], sparse.csc_array
    del numbers
    matrix = layout((np.ones(len(members), bool), members, starts), (count, size))
    matrix.sum_duplicates()
    limits = np.ones(count), np.full(count, np.inf)
    return Draft(text, [Objective("cost", costs)], matrix, *limits, numbered("x", size))


def _lists(numbers: Numbers, at: int, count: int, skip: int, most: int, what: str) -> tuple[Array, ...]:
    """`count` lists from `at`, each after `skip` numbers and its length: their places, starts and members."""
    heads: list[int] = []
    values, starts = numbers.values, [0]
    is_member = np.zeros(len(values), bool)
    for _ in range(count):
        if at + skip >= len(values):
            raise numbers.error(
                at, f"expected {count} lists of {what}s, found {len(heads)}; is it cut short?"
            )
        length = values[at + skip]
        if length != int(length) or not 0 <= length <= most:
            raise numbers.error(at + skip, f"a list has {length} {what}s; give a count from 0 to {most}")
        heads.append(at)
        starts.append(starts[-1] + int(length))
        at += skip + 1 + int(length)
        is_member[at - int(length) : at] = True
    numbers.exactly(at, f"{count} lists of {what}s")
    for wrong in np.flatnonzero(is_member & ((values < 1) | (values > most) | (values % 1 != 0)))[:1]:
        raise numbers.error(wrong, f"there is no {what} {values[wrong]}; give one from 1 to {most}")
    return np.array(heads), np.array(starts, np.int32), values[is_member].astype(np.int32) - 1
