"""Distances and flows from labelled tables: CSV files and pandas frames."""

from collections.abc import Sequence

import attrs
import numpy as np

from moaco_core import Array, Matrix, Text, edges_of, excerpt, matrix_of

MAX_FACILITIES = 4096


def distances(matrix: Matrix, missing: str | None = None) -> Array:
    """A triangle serves both ways, and a blank or infinite diagonal is 0."""
    values = matrix.mirrored(missing).values
    np.fill_diagonal(values, np.where(np.isfinite(values.diagonal()), values.diagonal(), 0))
    return attrs.evolve(matrix, values=values).filled()


def read_flows(text: Text, ends: str, costs: str, decimal: str) -> list[tuple[str, Matrix]]:
    """Flows and their names: a matrix, or a list of pairs with a column for each flow."""
    edges, source = edges_of(text, ends, costs, decimal), str(text.path)
    if edges is None:
        return [(text.path.name.partition(".")[0], matrix_of(text, source, decimal))]
    names, size = edges.places, len(edges.places)
    if size > MAX_FACILITIES:
        raise text.error(f"{size} facilities are too many; the limit is {MAX_FACILITIES}")
    numbered = all(name.isdecimal() for name in names)
    order = sorted(range(size), key=lambda at: (len(names[at]), names[at]) if numbered else ())
    found = []
    for column in edges.costs:
        amounts = edges.table.numbers(column)
        flow = np.zeros((size, size), amounts.dtype)
        np.add.at(flow, (edges.ends[:, 0], edges.ends[:, 1]), amounts)
        found.append((column, Matrix(flow[np.ix_(order, order)], [names[at] for at in order], source)))
    return found


def flows(matrices: Sequence[Matrix]) -> tuple[list[Array], list[str] | None]:
    """Each with its facilities in the order of the first that names them, and those names. A blank is 0."""
    facilities, found = next((matrix.labels for matrix in matrices if matrix.labels), None), []
    for matrix in matrices:
        flow, size = matrix.filled(0), len(matrices[0].values)
        if len(flow) != size:
            raise matrix.error(
                f"expected {size} rows, as in the first flow; found {len(flow)}; give flows of one size"
            )
        if matrix.labels and facilities:
            row_of = {name: row for row, name in enumerate(matrix.labels)}
            for name in sorted(set(facilities) - set(row_of))[:1]:
                raise matrix.error(
                    f"it lacks {excerpt(name)}; every flow matrix must name the same facilities"
                )
            order = [row_of[name] for name in facilities]
            flow = flow[np.ix_(order, order)]
        found.append(flow)
    return found, facilities
