"""Analysis of variance for the keys that a comparison varies (López-Ibáñez 2004, 5.2.2)."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from scipy import stats

from moaco_assess import blocks
from moaco_assess.ranking import Ranking
from moaco_assess.significance import holm, instances_needed
from moaco_assess.table import Table
from moaco_assess.words import listed
from moaco_assess.yardstick import TITLES
from moaco_core import Array


class Unfit(Exception):
    """Why these runs allow no analysis of variance."""


@attrs.define(slots=False, eq=False)
class Anova:
    """Main effects and interactions of two. Several instances are blocks, drawn from many like them."""

    response: Array
    factors: dict[str, Array]
    """Each run's level, by key."""
    blocks: Array
    alpha: float = 0.05
    title: str = ""

    def __attrs_post_init__(self) -> None:
        self.levels = {key: list(dict.fromkeys(column.tolist())) for key, column in self.factors.items()}
        cells = np.unique(np.column_stack([self.blocks, *self.factors.values()]), axis=0, return_inverse=True)
        self.cells, sizes = cells[1].ravel(), [*map(len, self.levels.values())]
        if not np.isfinite(self.response).all():
            raise Unfit("some runs found nothing feasible")
        if min(sizes) < 2 or len(cells[0]) < len(set(self.blocks)) * math.prod(sizes):
            raise Unfit("some combinations have no run")
        self.instances = len(set(self.blocks))
        self.means = self._means(self.response)
        model, self.terms = self._fit(self.response)
        for term, p in zip(
            self.terms.values(), holm([term["p"] for term in self.terms.values()]), strict=True
        ):
            term["p_holm"] = p
        self.residuals, self.fitted = np.asarray(model.resid), np.asarray(model.fittedvalues)
        self.freedom, self.variance = int(model.df_resid), float(model.mse_resid)
        self.checks = self._check()

    def mean(self, levels: dict[str, str]) -> float:
        """Each instance and each level of the other keys weighs the same, however many runs it has."""
        at = (own.index(levels[key]) if key in levels else slice(None) for key, own in self.levels.items())
        return float(self.means[:, *at].mean())

    def margin(self, key: str, *levels: str) -> float:
        """Tukey's honest significant difference between two levels, or between one and any other."""
        own, axis = self.levels[key], list(self.levels).index(key)
        chosen = {own.index(level) for level in levels}
        if self.instances > 1:
            pairs = [pair for pair in itertools.combinations(range(len(own)), 2) if chosen <= set(pair)]
            return blocks.margin(blocks.effects(self.means, [axis]), pairs, self.alpha)
        inverse = 1 / self._totals(np.ones(len(self.response))).take(list(chosen), axis + 1)
        variance = self.variance * inverse.mean() * len(own) / self.means.size
        return blocks.studentized(self.alpha, len(own), self.freedom) * math.sqrt(variance)

    def sentences(self) -> list[str]:
        needed = instances_needed(len(self.terms), self.alpha)
        if 1 < self.instances < needed:
            return [f"Analysis of variance takes at least {needed} instances; its p_here is for these alone."]
        strong = [name for name, term in self.terms.items() if term["p_holm"] <= self.alpha]
        said = f"Analysis of variance finds {f'an effect of {listed(strong)}' if strong else 'no effect'}."
        doubts = [name for name, (_, p) in self.checks.items() if p <= self.alpha]
        warning = f"The data do not fit its assumption of {listed(doubts)}; see p_on_ranks in its table."
        return [said, warning] if doubts and self.instances == 1 else [said]

    def tables(self) -> list[Table]:
        ranks = np.empty(len(self.response))
        for block in set(self.blocks):
            ranks[self.blocks == block] = stats.rankdata(self.response[self.blocks == block])
        try:
            on_ranks = {name: term["p"] for name, term in self._fit(ranks)[1].items()}
        except Unfit:
            on_ranks = {}
        terms = [
            {"term": n, **term, "p_on_ranks": on_ranks.get(n, math.nan)} for n, term in self.terms.items()
        ]
        checks = [{"assumption": name, "test": test, "p": p} for name, (test, p) in self.checks.items()]
        basis = (
            f"with {self.freedom} residual degrees of freedom"
            if self.instances == 1
            else "counting each instance once; p_here counts each run, and speaks of these instances alone"
        )
        return [
            Table(
                "anova", "Analysis of variance",
                f"Of {self.title}, {basis}. The effect is partial eta squared; p_on_ranks repeats the test "
                "on ranks.",
                terms,
            ),
            Table("assumptions", "Its assumptions", "A small p speaks against the assumption.", checks),
            Table(
                "tukey", "Tukey's intervals", "For first minus second. An interval without 0 is significant.",
                list(self._tukey()),
            ),
        ]  # fmt: skip

    def _totals(self, response: Array) -> Array:
        """[instance, level of each key...]."""
        at = [[own.index(level) for level in self.factors[key]] for key, own in self.levels.items()]
        totals = np.zeros((self.instances, *map(len, self.levels.values())))
        cells: Any = (np.unique(self.blocks, return_inverse=True)[1], *at)
        np.add.at(totals, cells, response)
        return totals

    def _means(self, response: Array) -> Array:
        return self._totals(response) / self._totals(np.ones(len(response)))

    def _fit(self, response: Array) -> tuple[Any, dict[str, dict[str, float]]]:
        from pandas import DataFrame
        from statsmodels.formula.api import ols
        from statsmodels.stats.anova import anova_lm

        # A formula is evaluated, so the user's keys and levels stay out of it.
        keys = {f"C(f{number})": key for number, key in enumerate(self.factors)}
        data = {
            term[2:-1]: np.unique(self.factors[key], return_inverse=True)[1] for term, key in keys.items()
        }
        terms = keys | {f"{a}:{b}": f"{keys[a]} with {keys[b]}" for a, b in itertools.combinations(keys, 2)}
        formula = f"y ~ {' + '.join(terms)}" + " + C(block)" * (self.instances > 1)
        model = ols(formula, DataFrame({**data, "y": response, "block": self.blocks})).fit()
        if model.df_resid < 2:
            raise Unfit("there are too few runs")
        if model.ssr <= 1e-20 * np.square(response).sum():
            raise Unfit("the runs do not vary")
        rows = anova_lm(model, typ=2).to_dict("index")
        found = {
            name: {
                "df": int(rows[term]["df"]), "F": float(rows[term]["F"]), "p": float(rows[term]["PR(>F)"]),
                "effect": float(rows[term]["sum_sq"] / (rows[term]["sum_sq"] + model.ssr)),
            }
            for term, name in terms.items()
        }  # fmt: skip
        if self.instances > 1:
            means = self._means(response)
            axes = [each for size in (1, 2) for each in itertools.combinations(range(len(keys)), size)]
            for row, own in zip(found.values(), axes, strict=True):
                row |= {
                    "p_here": row["p"],
                    **blocks.repeated_measures(blocks.effects(means, own), int(row["df"])),
                }
        return model, found

    def _check(self) -> dict[str, tuple[str, float]]:
        groups = [self.response[self.cells == cell] for cell in range(self.cells.max() + 1)]
        with np.errstate(all="ignore"):
            equal = float(stats.levene(*groups).pvalue) if min(map(len, groups)) > 2 else math.nan
        normal = float(stats.shapiro(self.residuals[:: -(-len(self.residuals) // 5000)]).pvalue)
        return {"normal residuals": ("Shapiro-Wilk", normal), "equal variances": ("Brown-Forsythe", equal)}

    def _tukey(self) -> Iterator[dict[str, Any]]:
        for key, levels in self.levels.items():
            for first, second in itertools.combinations(levels, 2):
                gap, margin = (
                    self.mean({key: first}) - self.mean({key: second}),
                    self.margin(key, first, second),
                )
                yield {
                    "key": key, "first": first, "second": second,
                    "difference": gap, "low": gap - margin, "high": gap + margin,
                }  # fmt: skip


def analyse(ranking: Ranking, levels: dict[str, dict[str, str]]) -> Anova:
    if len({tuple(levels.get(name, ())) for name in ranking.order}) > 1:
        raise Unfit("the runs are not of one factorial design")
    columns = [scores.values[ranking.indicator] for scores in ranking.scores]
    title = TITLES[ranking.indicator]
    raw = ranking.indicator == "value" or ranking.scores[0].yardstick.reference_point is not None
    if raw and len(columns) > 1 and all(np.isfinite(column).all() for column in columns):
        columns, title = [(c - c.min()) / (np.ptp(c) or 1) for c in columns], f"{title}, scaled by instance"
    runs = [levels[sample.algorithm] for scores in ranking.scores for sample in scores.case.samples]
    factors = {key: np.array([run[key] for run in runs]) for key in runs[0]}
    instances = np.repeat(np.arange(len(columns)), list(map(len, columns)))
    return Anova(np.concatenate(columns), factors, instances, ranking.alpha, title)
