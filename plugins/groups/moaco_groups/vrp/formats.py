"""The field's files: VRPLIB, and Solomon's."""

import re

import numpy as np

from moaco_core import Array, Numbers, Text, excerpt
from moaco_groups.vrp.stops import MOST_STOPS, Stops

ROUNDINGS = {"EUC_2D": "nearest", "CEIL_2D": "up", "EXACT_2D": "none", "EXPLICIT": "none"}
TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1), "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1), "UPPER_DIAG_ROW": (np.triu_indices, 0),
}  # fmt: skip
KEYS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN"),
}
SECTIONS = {"NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "TIME_WINDOW", "SERVICE_TIME", "DEPOT"}
KEYWORD = re.compile(r"([A-Za-z_]+)\s*:?\s*(.*)")


def is_vrplib(text: Text) -> bool:
    return any(re.match(r"\s*(DIMENSION\s*[:\s]\s*\d|\w+_SECTION\b)", line, re.I) for line in text.lines[:50])


def is_solomon(text: Text) -> bool:
    return any(
        re.match(r"\s*(VEHICLE\s*$|NUMBER\s+CAPACITY|CUST\s+NO\.\s+X)", line, re.I)
        for line in text.lines[:20]
    )


def read_solomon(text: Text) -> Stops:
    """The fleet's number and capacity, and then a line for each place, the depot first."""
    rows = text.rows()
    start = next(
        (at for at, (_, row) in enumerate(rows) if re.match(r"NUMBER\s+CAPACITY", row, re.I)), len(rows)
    )
    rows = [row for row in rows[start + 1 :] if not re.match(r"CUST|EOF", row[1], re.I)]
    if len(rows) < 3:
        raise text.error(
            "expected NUMBER and CAPACITY with their values, then a line for the depot and each stop"
        )
    number, capacity = text.numbers(rows[:1]).exactly(2, "the vehicles and their capacity")
    numbers = text.numbers(rows[1:])
    table = numbers.table(7, "number, x, y, demand, ready time, due date and service time")
    return Stops(
        text, [f"{name:.12g}" for name in table[:, 0]], numbers.lines, table[:, 1:3],
        demands=table[:, 3], windows=table[:, 4:6], service=table[:, 6], capacity=capacity, rounding="tenths",
        vehicles=text.integer(str(number), rows[0][0], "the number of vehicles", 1, 10**9),
    )  # fmt: skip


class _Vrplib:
    def __init__(self, text: Text) -> None:
        self.text, self.keys = text, dict[str, tuple[str, int]]()
        bodies, body = dict[str, list[tuple[int, str]]](), None
        for line, row in text.rows("#"):
            if not (found := KEYWORD.fullmatch(row)):
                if body is None:
                    raise text.error(f"{excerpt(row)} is in no section; is a heading missing?", line)
                body.append((line, row))
            elif (key := found[1].upper()) == "EOF":
                break
            elif key in KEYS:
                self.keys[key], body = (found[2].strip(), line), None
            elif key.endswith("_SECTION") and (name := key.removesuffix("_SECTION")) in SECTIONS - {*bodies}:
                body = bodies[name] = [(line, found[2])] * bool(found[2])
            else:
                cure = "remove it, or write the rule with GroupProblem"
                raise text.error(f"{excerpt(key)} is repeated, or is a rule that vrp lacks; {cure}", line)
        self.sections: dict[str, Numbers] = {name: text.numbers(rows) for name, rows in bodies.items()}
        if "DIMENSION" not in self.keys:
            raise text.error("DIMENSION is missing; state the number of places, with the depot")
        self.size = text.integer(*self.keys["DIMENSION"], "DIMENSION", 2, MOST_STOPS + 1)

    def number(self, key: str, default: float) -> float:
        return self.text.number(*self.keys[key]) if key in self.keys else default

    def word(self, key: str, known: list[str]) -> str:
        """The first that is known is the default."""
        word, line = self.keys.get(key, (known[0], 0))
        if word.upper() not in known:
            raise self.text.error(f"{key} is {excerpt(word)}; vrp reads {', '.join(known)}", line)
        return word.upper()

    def rows(self, section: str, width: int) -> tuple[Array, Array] | tuple[None, None]:
        """A section's values and lines, by the places' numbers."""
        if (numbers := self.sections.get(section)) is None:
            return None, None
        table = numbers.table(width + 1, f"a place and its {section}")
        numbers.exactly(self.size * (width + 1), f"{section}_SECTION, for {self.size} places")
        order = np.argsort(table[:, 0], kind="stable")
        for at in np.flatnonzero(table[order, 0] != np.arange(1, self.size + 1))[:1]:
            raise self.text.error(
                f"number the places from 1 to {self.size}, each once", int(numbers.lines[order[at]])
            )
        return table[order, 1 if width == 1 else slice(1, None)], numbers.lines[order]

    def matrix(self) -> Array:
        layout, size = self.word("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *TRIANGLES]), self.size
        if (numbers := self.sections.get("EDGE_WEIGHT")) is None:
            raise self.text.error("EDGE_WEIGHT_SECTION is missing; is the file cut short?")
        for at in np.flatnonzero(numbers.values < 0)[:1]:
            raise numbers.error(int(at), "a distance is negative; correct it")
        if layout == "FULL_MATRIX":
            return numbers.exactly(size * size, layout).reshape(size, size)
        indices, offset = TRIANGLES[layout]
        values = numbers.exactly(size * (size + 1) // 2 - size * abs(offset), layout)
        matrix, (rows, columns) = np.zeros((size, size), values.dtype), indices(size, offset)
        matrix[rows, columns] = matrix[columns, rows] = values
        return matrix

    def depot(self) -> int:
        numbers = self.sections.get("DEPOT")
        if numbers is None:
            return 0
        depots = numbers.values[numbers.values != -1]
        if len(depots) != 1 or depots[0] not in range(1, self.size + 1):
            raise numbers.error(0, f"name one depot, from 1 to {self.size}; for several, use GroupProblem")
        return int(depots[0]) - 1


def read_vrplib(text: Text) -> Stops:
    file = _Vrplib(text)
    file.word("TYPE", ["CVRP", "VRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "TSP", "ATSP"])
    kind = file.word("EDGE_WEIGHT_TYPE", [*ROUNDINGS])
    matrix = file.matrix() if kind == "EXPLICIT" else None
    coordinates, places = file.rows(
        "NODE_COORD" if "NODE_COORD" in file.sections or matrix is None else "DISPLAY_DATA", 2
    )
    (demands, lines), windows = file.rows("DEMAND", 1), file.rows("TIME_WINDOW", 2)[0]
    service = file.rows("SERVICE_TIME", 1)[0]
    if coordinates is None and matrix is None:
        raise text.error("NODE_COORD_SECTION is missing; is the file cut short?")
    if demands is None and "CAPACITY" in file.keys:
        raise text.error("there is a CAPACITY, but no DEMAND_SECTION; is the file cut short?")
    lines = next(each for each in (lines, places, np.zeros(file.size, int)) if each is not None)
    return Stops(
        text, [str(place + 1) for place in range(file.size)], lines, coordinates, matrix, demands, windows,
        np.full(file.size, file.number("SERVICE_TIME", 0)) if service is None else service,
        file.depot(), file.number("CAPACITY", np.inf),
        text.integer(*file.keys["VEHICLES"], "VEHICLES", 1, 10**9) if "VEHICLES" in file.keys else None,
        file.number("DISTANCE", 0) or np.inf, service_counts=True,
        rounding="tenths" if kind == "EUC_2D" and windows is not None else ROUNDINGS[kind],
    )  # fmt: skip
