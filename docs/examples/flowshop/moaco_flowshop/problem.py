"""Every job passes every machine, in the same order."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np

from moaco_core import Array, InputError, Instance, Order, Problem, parameter, read_text


class FlowShop(Problem):
    name = "flowshop"
    objectives = ("makespan", "flow_time")
    algorithms = ("flowshop-ants",)
    local_search = "reinsert"

    def __init__(self, times: Array) -> None:
        """`times` is [machine, job]."""
        self.times = times
        self.encoding = Order(times.shape[1])

    def evaluate(self, solutions: Array) -> Array:
        ends = np.zeros(solutions.shape, self.times.dtype)
        for machine in self.times:
            durations = machine[solutions]
            busy = durations.cumsum(axis=1)
            # A job ends after the work so far, plus the longest wait for the machine before.
            ends = busy + np.maximum.accumulate(ends - busy + durations, axis=1)
        return np.column_stack([ends[:, -1], ends.sum(axis=1)])


@attrs.frozen
class FlowShopGenerator:
    """Processing times from 1 to 99, as in Taillard (1993)."""

    jobs: int = parameter(20, "Jobs.", low=1, high=2000)
    machines: int = parameter(5, "Machines.", low=1, high=1000)

    def write(self, rng: np.random.Generator, folder: Path) -> Instance:
        file = folder / f"flowshop{self.jobs}x{self.machines}.txt"
        times = rng.integers(1, 100, (self.machines, self.jobs))
        np.savetxt(file, times, "%d", header=f"{self.jobs} {self.machines}", comments="")
        return Instance((file,))


@attrs.frozen
class FlowShopReader:
    """A flow shop: the numbers of jobs and machines, then each machine's processing times."""

    name: ClassVar[str] = "flowshop"
    generator: ClassVar[type] = FlowShopGenerator

    def read(self, files: Sequence[Path]) -> FlowShop:
        if len(files) != 1:
            raise InputError("a flow shop is one file")
        text = read_text(files[0])
        first, *rest = text.rows()
        sizes = text.numbers([first]).exactly(2, "jobs and machines")
        jobs, machines = (text.integer(str(size), first[0], "a size", 1, 2000) for size in sizes)
        numbers = text.numbers(rest)
        times = numbers.exactly(jobs * machines, "a time for each machine and job")
        if times.min() < 0:
            raise numbers.error(int(times.argmin()), "a time is negative; correct it")
        return FlowShop(times.reshape(machines, jobs))
