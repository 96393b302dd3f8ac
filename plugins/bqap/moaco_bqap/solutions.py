"""Solution files: plain assignments, Pareto optima with their values (.PO), and QAPLIB's .sln."""

import numpy as np

from moaco_core import Array, Problem, Text, log, split_words


def read_assignments(problem: Problem, size: int, text: Text) -> Array:
    """`size` is the number of facilities."""
    count = len(problem.objectives)
    rows = [(line, split_words(content)) for line, content in text.rows()]
    words = [word for _, row in rows for word in row]
    by_line = all(len(row) == size for _, row in rows)
    if not by_line and count == 1 and rows[0][1][:1] == [str(size)] and len(rows[0][1]) == 2:
        places = " ".join(words[2:]).replace(",", " ").split()
        if sorted(places) == sorted(map(str, range(size))) and "0" not in problem.encoding.labels:
            places = [str(int(place) + 1) for place in places]  # Some count from 0.
        return _read_sln(problem, text, words[1], (rows[-1][0], places))
    if all(len(row) == size + count for _, row in rows):
        solutions = problem.encoding.read(text, [(line, row[:size]) for line, row in rows])
        stated = text.numbers((line, " ".join(row[size:])) for line, row in rows).table(count, "values")
        for row in np.flatnonzero(~np.isclose(stated, problem.evaluate(solutions), 1e-9, 0).all(axis=1))[:1]:
            log.warning("%s, line %d: it states other values; is this its instance?", text.path, rows[row][0])
        return solutions
    return problem.encoding.read(text, rows)


def _read_sln(problem: Problem, text: Text, value: str, row: tuple[int, list[str]]) -> Array:
    """Some of QAPLIB's files list each location's facility instead; the stated value tells which."""
    stated, listed = text.number(value, text.rows()[0][0]), problem.encoding.read(text, [row])
    if problem.evaluate(listed).item() == stated:
        return listed
    inverse = np.argsort(listed).astype(np.int32)
    if problem.evaluate(inverse).item() == stated:
        log.warning("%s lists each location's facility; reading it that way", text.path)
        return inverse
    log.warning("%s states another value, %s; is this its instance?", text.path, value)
    return listed
