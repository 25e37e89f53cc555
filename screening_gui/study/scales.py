"""Each unit's own scale: how many levels it has, and where between its ends a value lies."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screening_gui.study.factor import Factor

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_NODES = 241
_MOST_CELLS = 2**20


class Scales:
    """Built from the enabled factors, their units, and their ends as numbers."""

    def __init__(self, factors: Sequence[Factor], unit_of: Ints, low: Floats, high: Floats) -> None:
        self._unit_of, self._low, self._high = unit_of, low, high
        self._sizes = np.bincount(unit_of)
        counts = np.array([_level_count(factor) for factor in factors], dtype=np.int64)
        # A tied group steps through the levels of its finest member, which reaches every level
        # of the others. One continuous member makes it continuous.
        self.level_counts = np.zeros(len(self._sizes), dtype=np.int64)
        np.maximum.at(self.level_counts, unit_of, counts)
        self.level_counts[self._any(counts == 0)] = 0
        finest = counts == self.level_counts[unit_of]
        categorical = np.array([factor.kind == "categorical" for factor in factors], dtype=bool)
        self.unordered = self._any(finest & categorical)
        shaped = np.array([bool(f.distribution or f.levels) for f in factors], dtype=bool)
        self._uneven = self._any(shaped | ~finest) & ~self.unordered
        self._log = np.flatnonzero([factor.kind == "log" for factor in factors])
        self.straight = not (shaped.any() or counts.any())  # every position is its coded value

    def _any(self, members: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.bincount(self._unit_of, members, len(self._sizes)) > 0

    def draw(self, uniform: Floats) -> Floats:
        coded = np.array(uniform, dtype=float)
        at = np.flatnonzero(self.level_counts)
        counts = self.level_counts[at]
        coded[:, at] = np.minimum(np.floor(coded[:, at] * counts), counts - 1) / (counts - 1)
        return coded

    def member_positions(self, real: Floats) -> Floats:
        """`real` has a column for each enabled factor, and may lie outside the ranges."""
        positions = (real - self._low) / (self._high - self._low)
        low, high = self._low[self._log], self._high[self._log]
        with np.errstate(all="ignore"):
            positions[:, self._log] = np.log(real[:, self._log] / low) / np.log(high / low)
        return positions

    def positions(self, real: Floats) -> Floats:
        """A tied group's is the mean of its members'."""
        positions = self.member_positions(real)
        if len(self._sizes) == len(self._unit_of):
            return positions
        starts = np.cumsum(self._sizes) - self._sizes
        by_unit = positions[:, np.argsort(self._unit_of, kind="stable")]
        return np.asarray(np.add.reduceat(by_unit, starts, axis=1) / self._sizes)

    def variances(self, positions_of: Callable[[Any], Floats]) -> Floats:
        counts = self.level_counts
        variances = np.where(counts > 0, (counts + 1) / (counts - 1.0), 1) / 12
        variances[self.unordered] = 1 / 4
        if self._uneven.any():
            variances[self._uneven] = self._summed_variances(positions_of)[self._uneven]
        return variances

    def _summed_variances(self, positions_of: Callable[[Any], Floats]) -> Floats:
        """Over the levels if they are few, else over quantiles that crowd into the tails."""
        from scipy.special import ndtr

        scores = np.linspace(-6, 6, _NODES)[:, None]
        quantiles, density = ndtr(scores), np.exp(-(scores**2) / 2)
        few = (self.level_counts > 0) & (self.level_counts <= _NODES)
        counts = np.where(few, self.level_counts, 2)
        needed = counts[self._uneven].max() if few[self._uneven].all() else _NODES
        middle = positions_of(np.full((1, len(counts)), 0.5))
        moments = np.zeros((3, len(counts)))
        for rows in np.array_split(np.arange(needed), 1 + needed * len(counts) // _MOST_CELLS):
            level = rows[:, None]
            coded = np.where(few, np.minimum(level / (counts - 1), 1), quantiles[rows])
            weights = np.where(few, level < counts, density[rows])
            offsets = positions_of(coded) - middle
            moments += [(weights * offsets**power).sum(axis=0) for power in range(3)]
        return np.asarray(moments[2] / moments[0] - (moments[1] / moments[0]) ** 2)


def _level_count(factor: Factor) -> int:
    if factor.levels:
        return len(factor.levels)
    if factor.kind in ("boolean", "categorical"):
        return 2
    if factor.kind == "integer" and not factor.distribution:
        return abs(int(factor.high) - int(factor.low)) + 1
    return 0
