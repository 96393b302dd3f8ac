"""Tuning from the coarsest level down to the original (the paper's Algorithm 6)."""

from typing import TYPE_CHECKING, Any, ClassVar

import attrs

from moaco_core import Contractible, InputError, log, parameter, slot
from moaco_multilevel.coarsening import coarsen

if TYPE_CHECKING:
    from moaco_core.tuning import Configuration, Tuner

LEVEL_RUNS = 10
"""A small budget means fewer levels, so that the last has this many runs."""


@attrs.frozen
class Multilevel:
    """Tune on coarsened instances, and carry only the good configurations down to the original."""

    name: ClassVar[str] = "multilevel"
    inner_options: ClassVar[dict[str, dict[str, Any]]] = {
        "paramils": {"variant": "modified", "iterations": 100}
    }

    inner: Any = slot("configurator", "paramils", "What tunes on each level; inner.KEY sets its options.")
    levels: int = parameter(3, "Coarser levels above the original, at most.", low=0, high=64)
    smallest: int = parameter(10, "No level has fewer nodes.", low=2)
    share: float = parameter(
        0.6, "The part of the runs left that a coarse level may spend.", low=0.01, high=0.99
    )
    factor: float = parameter(2.0, "A good configuration costs at most this many times the best.", low=1)
    keep: int = parameter(10, "Configurations carried down, even if fewer are good.", low=1)
    stride: int = parameter(1, "Contractions between one level and the next.", low=1, high=64)
    effort: float = parameter(
        1.0, "A run's ants and limits, as a share of those on the next finer level.", low=0.05, high=1
    )

    def tune(self, tuner: "Tuner") -> "list[Configuration]":
        from moaco_core.tuning import Space, good_configurations, identity

        depth, seed = self.levels, int(tuner.rng.integers(2**31))
        while depth and tuner.remaining * min(self.share, 1 - self.share) ** depth < LEVEL_RUNS:
            depth -= 1
        ladders = [self._ladder(instance, depth, seed) for instance in tuner.instances]
        given, space = list(tuner.scenario.start), tuner.space
        starts, elites = given, list["Configuration"]()
        for level in reversed(range(max(map(len, ladders)))):
            budget = int(self.share * tuner.remaining) if level else tuner.remaining
            log.info("level %d: %s configurations, %d runs to spend", level, len(space.pool) or "all", budget)
            instances = [ladder[min(level, len(ladder) - 1)] for ladder in ladders]
            stage = f"{tuner.stage}, level {level}".removeprefix("tuning, ")
            target = _lighter(tuner.scenario.target, self.effort**level)
            child = tuner.child(stage, budget, instances=instances, target=target, space=space, start=starts)
            if (elites := self.inner.tune(child)) and level:
                good = good_configurations(child, elites[0], self.factor, self.keep)
                # The user's start comes along, for what fails on a coarse level may yet win on the original.
                space = Space(space.variables, space.forbidden, [*elites[: self.keep], *good, *given])
                starts = list({identity(start): start for start in (elites[0], *given)}.values())
        return elites

    def _ladder(self, instance: Any, depth: int, seed: int) -> list[Any]:
        """The instance on each level. One that cannot be contracted has levels of effort alone."""
        if self.effort < 1 and not isinstance(instance, Contractible):
            return [instance] * (depth + 1)
        *finer, coarsest = coarsen(instance, depth * self.stride, seed=seed, smallest=self.smallest)
        return [level.problem for level in (*finer[:: self.stride], coarsest)]


def _lighter(target: Any, effort: float) -> Any:
    if effort == 1:
        return target
    if not hasattr(target, "lighter"):
        raise InputError("only moaco's own algorithms can run with less effort; leave effort at 1")
    return target.lighter(effort)
