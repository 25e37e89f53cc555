"""The units that have categories or listed levels: which were run, and how far apart they lie."""

import numpy as np
from numpy.typing import NDArray

from screening_gui.study.space import Floats, Space

_MOST_INTEGERS = 12  # a plain range with more is treated as continuous


class Levels:
    def __init__(self, space: Space) -> None:
        counts = space.level_counts
        listed = np.array([any(factor.levels for factor in tied) for tied in space.members])
        self._units = np.flatnonzero((counts > 2) & (listed | (counts <= _MOST_INTEGERS)))
        self._counts, self._all = counts[self._units], len(space)
        self._unordered = space.unordered[self._units]
        self._starts = np.cumsum(self._counts) - self._counts
        self._tried, self._good = np.zeros((2, self._counts.sum()), dtype=bool)
        self._sums = np.zeros((4, self._counts.sum()))  # of 1, and of weight times 1, y and y²

    def _places(self, point: Floats) -> NDArray[np.int64]:
        levels = np.rint(point[self._units] * (self._counts - 1))
        return np.asarray(self._starts + levels, dtype=np.int64)

    def note(self, point: Floats, moved: NDArray[np.bool_], *, good: bool) -> None:
        places = self._places(point)[moved[self._units]]
        self._tried[places] = True
        self._good[places] |= good

    def add(self, point: Floats, partial_residuals: Floats, weight: float) -> None:
        """For each unit, a base point's response less the terms that the unit is not in."""
        own = partial_residuals[self._units]
        self._sums[:, self._places(point)] += [
            own**0,
            weight * own**0,
            weight * own,
            weight * own**2,
        ]

    def _spread(
        self,
        values: NDArray[np.generic],
    ) -> Floats:
        spread = np.zeros(self._all)
        spread[self._units] = values
        return spread

    def _each(self, reduce: np.ufunc, values: NDArray[np.generic]) -> Floats:
        return np.asarray(reduce.reduceat(values, self._starts) if len(values) else values)

    @property
    def untried(self) -> NDArray[np.bool_]:
        return self._spread(self._each(np.logical_or, ~self._tried)) > 0

    @property
    def failing(self) -> NDArray[np.bool_]:
        """The units with a level that was tried and has had no good run."""
        return self._spread(self._each(np.logical_or, self._tried & ~self._good)) > 0

    def gaps(self, alpha: float, beta: float, total_upper: Floats) -> tuple[Floats, Floats, Floats]:
        """Between a category's best level and its worst: estimate, lower and upper; else 0."""
        from scipy.special import stdtrit

        count, weight, first, second = self._sums
        means = first / np.maximum(weight, 1e-300)
        freedom = self._each(np.add, np.maximum(count - 1, 0))
        scale = self._each(np.add, np.maximum(second - first * means, 0)) / np.maximum(freedom, 1)
        known = (weight > 0) & np.repeat(freedom >= 8, self._counts)
        error = np.sqrt(np.repeat(scale, self._counts) / np.where(known, weight, 1))

        def gap(quantiles: Floats, unknown: float) -> Floats:
            reach = np.where(known, np.repeat(quantiles, self._counts) * error, unknown)
            return self._each(np.maximum, means + reach) - self._each(np.minimum, means - reach)

        freedom = np.maximum(freedom, 1)
        lower = gap(stdtrit(freedom, alpha / self._counts), -np.inf)
        # With one level above the mean and one as far below, a gap has the least variance it can.
        widest = np.sqrt(2 * self._counts * total_upper[self._units])
        upper = np.minimum(gap(-stdtrit(freedom, beta), np.inf), widest)
        estimate, lower, upper = (
            self._spread(np.where(self._unordered, np.maximum(part, 0), 0))
            for part in (gap(0 * freedom, -np.inf), lower, upper)
        )
        return estimate, lower, upper
