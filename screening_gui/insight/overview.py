"""A response's spread, and how its variation is shared among the factors."""

from dataclasses import dataclass

import numpy as np

from screening_gui.insight.explanation import important_units
from screening_gui.insight.sample import Sample
from screening_gui.insight.scale import round_step
from screening_gui.study.findings import Findings
from screening_gui.study.space import Floats, Ints, Space

_MOST_BARS = 12


@dataclass(frozen=True, eq=False)
class Spread:
    runs: int
    inside: bool  # whether those runs lie inside the ranges, or at their ends
    mean: float
    median: float
    usual: tuple[float, float]  # the 5 % and 95 % quantiles
    edges: Floats
    counts: Ints

    @classmethod
    def of(cls, sample: Sample, response: str) -> "Spread | None":
        """Runs at the ends overstate the spread, so they are used only where there is no other."""
        inside, values = sample.reaches_inside(response), sample.values[response]
        values = values[np.isfinite(values) & (sample.inside | (not inside))]
        if not len(values):
            return None
        low, median, high = np.quantile(values, [0.05, 0.5, 0.95]).tolist()
        counts, edges = np.histogram(values, _edges(values))
        return cls(len(values), inside, float(values.mean()), median, (low, high), edges, counts)


def _edges(values: Floats) -> Floats:
    least, most = float(values.min()), float(values.max())
    if most - least <= 1e-12 * abs(most):
        half = abs(least) / 100 or 0.5
        return np.array([least - half, least + half])
    step = round_step(most - least, np.clip(2 * np.sqrt(len(values)), 8, 40))
    start = np.floor(least / step) * step
    if (values == np.rint(values)).all():  # no bar of a count holds more numbers than another
        step = max(step, 1.0)
        start = np.floor(least / step) * step - 0.5
    start = min(start, least)
    return np.asarray(start + step * np.arange(np.floor((most - start) / step) + 2))


@dataclass(frozen=True, eq=False)
class Pareto:
    """The largest important units; then, as -1, the other important ones and, as -2, the rest."""

    units: Ints
    sizes: Ints  # how many units each bar stands for
    shares: Floats
    running: Floats  # it passes 1 where interactions count in several bars
    measured: bool  # False: worked out from the effects, as if each were a straight line

    @classmethod
    def of(cls, found: Findings, space: Space) -> "Pareto":
        units, totals = important_units(found), found.totals
        largest = np.nanmax(found.size[units], initial=0) or 1.0
        lines = np.nan_to_num(found.size[units] / largest) ** 2
        if len(units):
            lines *= space.position_variances[units]
        measured = bool(totals and totals.variance > 0)
        if totals and measured:
            as_lines = np.minimum(lines * (largest / np.sqrt(totals.variance)) ** 2, 1)
            shares = np.where(np.isnan(totals.share[units]), as_lines, totals.share[units])
        else:
            shares = lines / (lines.sum() or 1.0)
        order = np.argsort(-shares, kind="stable")
        named = order if len(order) <= _MOST_BARS else order[: _MOST_BARS - 1]
        bars = [(units[at], 1, shares[at]) for at in named]
        if len(others := order[len(named) :]):
            bars.append((-1, len(others), shares[others].sum()))
        rest = totals.remainder if totals and len(units) < len(space) else None
        if rest and rest.upper <= 0.99:  # or the answer says that the runs do not show it
            bars.append((-2, len(space) - len(units), rest.estimate))
        which, sizes, heights = np.array(bars, dtype=float).reshape(-1, 3).T
        running = np.cumsum(heights)
        return cls(which.astype(np.int64), sizes.astype(np.int64), heights, running, measured)
