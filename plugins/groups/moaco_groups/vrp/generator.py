"""Random routing instances."""

from pathlib import Path

import attrs
import numpy as np

from moaco_core import Instance, parameter
from moaco_groups.vrp.stops import MOST_STOPS

SIDE, MOST_DEMAND = 1000, 20


@attrs.frozen
class VrpGenerator:
    """Writes a VRPLIB file of stops spread evenly around a depot."""

    n: int = parameter(100, "Stops.", low=1, high=MOST_STOPS)
    route: int = parameter(8, "Stops that fill a vehicle, on average.", low=2, high=MOST_STOPS)

    def write(self, rng: np.random.Generator, folder: Path) -> Instance:
        points = [[SIDE // 2] * 2, *rng.integers(SIDE, size=(self.n, 2))]
        demands = [0, *rng.integers(1, MOST_DEMAND, self.n)]
        lines = [
            f"NAME : stops{self.n}", "TYPE : CVRP", f"DIMENSION : {self.n + 1}", "EDGE_WEIGHT_TYPE : EUC_2D",
            f"CAPACITY : {self.route * MOST_DEMAND // 2}",
            "NODE_COORD_SECTION", *(f"{place} {x} {y}" for place, (x, y) in enumerate(points, 1)),
            "DEMAND_SECTION", *(f"{place} {demand}" for place, demand in enumerate(demands, 1)),
            "DEPOT_SECTION", "1", "-1", "EOF", "",
        ]  # fmt: skip
        file = folder / f"stops{self.n}.vrp"
        file.write_text("\n".join(lines))
        return Instance((file,))
