"""Functions of one unit that are orthonormal over its distribution, each with a mean of zero.

They are polynomials in the unit's position, from the Stieltjes recurrence, or cosine contrasts for
categories. Products of them are orthonormal too, so a sum of such terms has exact variances.
"""

from collections.abc import Sequence

import numpy as np

from screening_gui.study.space import Floats, Ints, Space

Term = tuple[tuple[int, int], ...]  # (unit, degree), in order of unit

MAX_DEGREE = 10
_MAX_DEGREE_IF_PEAKED = 5  # higher ones are huge in a distribution's tails
_NODES = 96


class Basis:
    def __init__(self, space: Space) -> None:
        self.units = len(space)
        self._levels = space.level_counts
        self._unordered = space.unordered & (self._levels > 2)
        nodes, weights = _quadrature(space)
        self.degrees = np.full(self.units, MAX_DEGREE)
        peaked = (self._levels == 0) & (np.abs(space.position_variances * 12 - 1) > 1e-3)
        self.degrees[peaked] = _MAX_DEGREE_IF_PEAKED
        self._centres, self._norms = np.zeros((2, MAX_DEGREE + 1, self.units))
        before, now = np.zeros_like(nodes), np.ones_like(nodes)
        for degree in range(1, MAX_DEGREE + 1):
            self._centres[degree] = (weights * nodes * now**2).sum(axis=0)
            grown = (nodes - self._centres[degree]) * now - self._norms[degree - 1] * before
            norm = np.sqrt((weights * grown**2).sum(axis=0))
            # A unit with n levels has n - 1 such functions.
            self.degrees[(norm < 1e-6) & (self.degrees >= degree)] = degree - 1
            self._norms[degree] = np.where(self.degrees >= degree, norm, 1)
            before, now = now, grown / self._norms[degree] * (self.degrees >= degree)

    def table(self, positions: Floats, degree: int, units: Ints | slice = slice(None)) -> Floats:
        """Degrees 1 to `degree`, as (degrees, runs, units); 0 where unknown or not existing."""
        given = positions[:, units]
        x = np.clip(given, 0, 1)  # an earlier run may lie outside, where only a line goes on
        table = np.empty((degree, *x.shape))
        before, now = np.zeros_like(x), np.ones_like(x)
        for d in range(1, degree + 1):
            grown = (x - self._centres[d, units]) * now - self._norms[d - 1, units] * before
            before, now = now, grown * ((self.degrees[units] >= d) / self._norms[d, units])
            table[d - 1] = now
        table[0] += (given - x) / self._norms[1, units]
        if (unordered := self._unordered[units]).any():
            levels = self._levels[units][unordered]
            angle = np.pi * (np.rint(x[:, unordered] * (levels - 1)) + 0.5) / levels
            steps = np.arange(1, degree + 1)[:, None, None]
            table[..., unordered] = np.sqrt(2) * np.cos(steps * angle) * (steps < levels)
        return np.nan_to_num(table, copy=False) if np.isnan(x).any() else table

    def columns(self, positions: Floats, terms: Sequence[Term]) -> Floats:
        """The terms' values, as (runs, terms)."""
        members = [member for term in terms for member in term]
        columns = np.ones((len(terms), len(positions)))
        if members:
            units = np.unique([unit for unit, _ in members])
            table = self.table(positions, max(degree for _, degree in members), units)
            place = {unit: index for index, unit in enumerate(units.tolist())}
            for column, term in zip(columns, terms, strict=True):
                for unit, degree in term:
                    column *= table[degree - 1, :, place[unit]]
        return columns.T


def _quadrature(space: Space) -> tuple[Floats, Floats]:
    """Positions and their weights, as (nodes, units): every level, or Gauss's nodes."""
    gauss, weights = np.polynomial.legendre.leggauss(_NODES)
    levels, step = space.level_counts, np.arange(_NODES)[:, None]
    few, counts = (levels > 0) & (levels <= _NODES), np.maximum(levels, 1)
    uniform = np.where(few, (step % counts + 0.5) / counts, (gauss[:, None] + 1) / 2)
    weights = np.where(few, (step < counts) / counts, weights[:, None] / 2)
    return space.positions(space.draw(uniform)), weights
