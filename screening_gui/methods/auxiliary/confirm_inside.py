"""A confirmation's runs inside the ranges: random points, and partners with some units drawn again.

A partner shares its point's seeds, so that noise which they have in common cancels.
"""

import math
from collections.abc import Sequence

import numpy as np

from screening_gui.methods.auxiliary.paired_variances import (
    UNKNOWN,
    Bounded,
    response_variance,
    share,
    total_variance,
)
from screening_gui.methods.base import Batch, Problem, Steps
from screening_gui.study.space import Floats, Ints
from screening_gui.study.totals import Remainder, Totals

ROUND = 10  # partners for one unit, between two looks at it
_BASE, _REST = -1, -2  # in place of a unit: nothing is drawn again, or all that were not chosen
_TAIL = 0.03  # for a 95 % bound: a sample of skewed squares tends to hide its own long tail
_BATCH_CELLS = 20_000_000


class InsideRuns:
    def __init__(self, problem: Problem, chosen: Ints, points: int, seeds: int) -> None:
        self._problem, self._chosen, self._points, self._seeds = problem, chosen, points, seeds
        self._values: dict[int, Floats] = {}  # by what is drawn again: (points, seeds)
        self._runs = 0

    def steps(self, doubted: Ints, cut: float, least_share: float) -> Steps:
        """Each `doubted` unit gains partners until it is clearly on one side of the thresholds."""
        has_rest = len(self._chosen) < len(self._problem.space)
        asked = [(_BASE, point) for point in range(self._points)]
        asked += [(_REST, point) for point in range(self._points * has_rest)]
        units = doubted.tolist()
        for start in range(0, self._points, ROUND):
            points = range(start, min(start + ROUND, self._points))
            yield from self._fetch([*asked, *((unit, p) for unit in units for p in points)])
            asked = []
            figures = {unit: self._figures(unit) for unit in units}
            # A small effect is given a second round, in case it is confined to a few settings.
            units = [
                unit
                for unit, (total, own) in figures.items()
                if not (total.lower > cut and own.lower > least_share)
                and not (start and (total.upper <= cut or own.upper <= least_share))
            ]

    def _fetch(self, asked: Sequence[tuple[int, int]]) -> Steps:
        seeds = self._seeds
        step = max(1, _BATCH_CELLS // (seeds * len(self._problem.space)))
        for start in range(0, len(asked), step):
            some = asked[start : start + step]
            uniform = np.array([self._uniform(*pair) for pair in some])
            points = self._problem.space.draw(uniform).repeat(seeds, axis=0)
            replications = [point * seeds + seed for _, point in some for seed in range(seeds)]
            reply = yield Batch(points, np.array(replications), True, "confirm inside")
            self._runs += len(points)
            for (moved, point), values in zip(some, reply.values.reshape(-1, seeds), strict=True):
                self._values.setdefault(moved, self._blank())[point] = values

    def _blank(self) -> Floats:
        return np.full((self._points, self._seeds), np.nan)

    def _uniform(self, moved: int, point: int) -> Floats:
        first, second = self._problem.draws("confirm", point).random((2, len(self._problem.space)))
        if moved == _REST:
            second[self._chosen] = first[self._chosen]
            return np.asarray(second)
        if moved != _BASE:
            first[moved] = second[moved]
        return np.asarray(first)

    def _variances(self, moved: int, tail: float) -> tuple[Bounded, Bounded]:
        """The total variance of what is drawn again, and its share."""
        if moved not in self._values:
            return UNKNOWN, UNKNOWN
        base = self._values[_BASE]
        own = total_variance(base - self._values[moved], tail)
        return own, share(own, response_variance(base, tail))

    def _figures(self, unit: int) -> tuple[Bounded, Bounded]:
        """The total effect and the share."""
        variance, own = self._variances(unit, 0.025)
        spread = self._problem.space.position_variances[unit]
        return Bounded(*(math.sqrt(figure / spread) for figure in variance)), own

    def totals(self) -> Totals:
        figures = np.full((6, len(self._problem.space)), np.nan)
        for unit in self._values.keys() - {_BASE, _REST}:
            figures[:, unit] = np.concatenate(self._figures(unit))
        base, rest = self._values.get(_BASE, self._blank()), self._variances(_REST, _TAIL)[1]
        whole = base[np.isfinite(base).all(axis=1)]
        noise = np.sqrt(whole.var(axis=1, ddof=1).mean()) if whole[:, 1:].size else 0.0
        total, total_lower, total_upper, own, own_lower, own_upper = figures
        return Totals(
            *(total, total_lower, total_upper, own, own_lower, own_upper),
            checked=np.isfinite(total),
            variance=response_variance(base, 0.05).estimate,
            noise=float(noise),
            remainder=None if math.isnan(rest.estimate) else Remainder(rest.estimate, rest.upper),
            runs=self._runs,
        )
