"""The problem `vrp` and its options."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from moaco_core import InputError, Problem, excerpt, find_place, log, parameter, read_text, unknown
from moaco_groups.vrp.formats import is_solomon, is_vrplib, read_solomon, read_vrplib
from moaco_groups.vrp.generator import VrpGenerator
from moaco_groups.vrp.problem import Routing
from moaco_groups.vrp.rules import OBJECTIVES, ROUNDINGS
from moaco_groups.vrp.stops import MOST_STOPS, Stops
from moaco_groups.vrp.table import read_stops

LARGEST = 1e12


@attrs.frozen
class VrpReader:
    """Vehicle routing with capacities and time windows: a VRPLIB or Solomon file, or a CSV of stops."""

    name: ClassVar[str] = "vrp"
    generator: ClassVar[type] = VrpGenerator
    objectives: str = parameter("distance", "Any of distance, vehicles and longest, with commas between.")
    capacity: float | None = parameter(None, "What a vehicle holds, if not as in the file.", low=0)
    vehicles: int | None = parameter(None, "The most vehicles, if not as in the file.", low=1)
    limit: float | None = parameter(None, "The longest that a route may be.", low=0)
    depot: str | None = parameter(None, "The depot's name or position, if not as in the file.")
    speed: float | None = parameter(
        None, "For time windows: distance an hour if times are minutes or of the clock, as km/h.", low=1e-9
    )
    rounding: str = parameter(
        "auto",
        "Of each distance between coordinates; tenths cuts off the rest.",
        choices=["auto", *ROUNDINGS],
    )
    decimal: str = parameter(
        "auto", "The decimal mark, where a table leaves it in doubt.", choices=["auto", "point", "comma"]
    )

    def read(self, files: Sequence[Path]) -> Problem:
        objectives = [name.strip().lower() for name in self.objectives.split(",")]
        for name in objectives:
            if name not in OBJECTIVES:
                raise InputError(unknown("objective", name, OBJECTIVES))
        if len(set(objectives)) < len(objectives):
            raise InputError("name each objective once")
        if len(files) != 1:
            raise InputError(f"vrp reads one file, not {len(files)}")
        text = read_text(files[0])
        if is_vrplib(text):
            stops = read_vrplib(text)
        else:
            stops = (
                read_solomon(text) if is_solomon(text) else read_stops(text, self.decimal.replace("auto", ""))
            )
        given = {name: getattr(self, name) for name in ("capacity", "vehicles", "limit")}
        stops = attrs.evolve(stops, **{name: value for name, value in given.items() if value is not None})
        if self.limit is not None:
            stops.service_counts = False
        if self.rounding != "auto":
            stops.rounding = self.rounding
        if self.depot is not None:
            stops.depot = find_place(self.depot, stops.names, "depot")
        self._check(stops)
        return Routing(stops, objectives, 60 / self.speed if self.speed else 1)

    def _check(self, stops: Stops) -> None:
        text, counts = stops.text, Counter(stops.names)
        if not 1 < len(stops.names) <= MOST_STOPS + 1:
            raise text.error(
                f"it has {len(stops.names)} place(s); give a depot and from 1 to {MOST_STOPS} stops"
            )
        for place, name in reversed([*enumerate(stops.names)]):
            if counts[name] > 1 or name == "|":
                raise stops.error(place, f"the name {excerpt(name)} is taken; give each place its own")
        for values in (stops.coordinates, stops.matrix):
            if values is not None and np.abs(values.astype(float)).max() > LARGEST:
                raise text.error(f"a coordinate or a distance is beyond {LARGEST:g}; scale them down")
        if stops.demands is not None:
            stops.demands = np.where(
                np.isnan(stops.demands) & (np.arange(len(counts)) == stops.depot), 0, stops.demands
            )
            for place in np.flatnonzero(~np.isfinite(stops.demands))[:1]:
                raise stops.error(place, f"{excerpt(stops.names[place])} has no demand; give a number, or 0")
            if stops.demands[stops.depot]:
                log.warning(
                    "%s",
                    stops.error(stops.depot, "the depot's demand is ignored; is it the depot? See depot="),
                )
        if stops.capacity == math.inf and stops.demands is not None and stops.demands.any():
            raise text.error("the stops have demands; say what a vehicle holds, as in capacity=100")
        if stops.demands is None and self.capacity is not None:
            raise text.error("there is a capacity, but no demands; add a column 'demand'")
        if stops.needs_speed and self.speed is None:
            unit = "km" if stops.geographic else "distance"
            raise text.error(
                f"the stops have time windows; give the {unit} driven in an hour, as in speed=40"
            )
