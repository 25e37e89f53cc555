"""Functions of one unit that are orthonormal over its distribution, each with a mean of zero.

They are polynomials in the unit's position, from the Stieltjes recurrence, or cosine contrasts for
categories. Products of them are orthonormal too, so a sum of such terms has exact variances.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from screening_gui.study.space import Floats, Ints, Space

Term = tuple[tuple[int, int], ...]  # (unit, degree), in order of unit

MAX_DEGREE = 14
_MAX_DEGREE_IF_PEAKED = 5  # higher ones are huge in a distribution's tails
_SEARCHED = 6000  # functions of one unit
_NODES = 96


def _shapes() -> Floats:
    """Steps, kinks and waves along a range, each as its normalised Legendre coefficients."""
    x = (np.arange(960) + 0.5) / 960
    steps = x > np.arange(1, 24)[:, None] / 24
    kinks = np.abs(x - np.arange(1, 8)[:, None] / 8)
    angles = np.pi * np.arange(2, 9)[:, None] * (x - 0.5)
    legendre = np.polynomial.legendre.legvander(2 * x - 1, MAX_DEGREE)[:, 1:]
    shapes = (
        np.vstack([steps, kinks, np.sin(angles), np.cos(angles)])
        @ legendre
        * np.sqrt(2 * np.arange(1, MAX_DEGREE + 1) + 1)
    )
    shapes[len(steps) : len(steps) + len(kinks), 0] = 0  # a kink's slope is a term of its own
    return np.asarray(shapes / np.linalg.norm(shapes, axis=1, keepdims=True))


# A step spreads over many degrees, each too weak to be chosen alone. So a fit may choose one of
# these as a whole, by a "degree" beyond MAX_DEGREE.
SHAPES = _shapes()


def expanded(fit: Mapping[Term, float]) -> dict[Term, float]:
    """The same function in true degrees alone. A shape is never part of a product."""
    terms: dict[Term, float] = defaultdict(float)
    for term, coefficient in fit.items():
        unit, degree = term[0]
        if degree <= MAX_DEGREE:
            terms[term] += coefficient
        else:
            for own, weight in enumerate(SHAPES[degree - MAX_DEGREE - 1], 1):
                terms[((unit, own),)] += coefficient * weight
    return terms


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
        if degree > MAX_DEGREE:
            table = self.table(positions, MAX_DEGREE, units)
            return np.concatenate([table, np.tensordot(SHAPES, table, 1)])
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

    def for_search(self, positions: Floats) -> Floats:
        """Every unit, to as high a degree as their number allows."""
        return self.table(positions, int(np.clip(_SEARCHED // self.units, 2, MAX_DEGREE)))

    def columns(self, positions: Floats, terms: Sequence[Term]) -> Floats:
        """The terms' values, as (runs, terms)."""
        return Columns(self, terms).at(positions)


class Columns:
    """Some terms, made ready to be evaluated many times."""

    def __init__(self, basis: Basis, terms: Sequence[Term]) -> None:
        self._basis = basis
        self.units = np.unique([unit for term in terms for unit, _ in term]).astype(np.int64)
        place = {unit: index for index, unit in enumerate(self.units.tolist())}
        width = max(map(len, terms), default=0)
        padded = [
            [(place[u], d) for u, d in term] + [(0, 0)] * (width - len(term)) for term in terms
        ]
        members = np.array(padded, dtype=np.int64).reshape(len(terms), width, 2)
        self.places, self.degrees = members[..., 0], members[..., 1]  # degree 0 is padding

    def at(self, positions: Floats) -> Floats:
        columns = np.ones((len(self.places), len(positions)))
        if len(self.units):
            table = self._basis.table(positions, int(self.degrees.max()), self.units)
            table = np.concatenate([np.ones_like(table[:1]), table])
            for places, degrees in zip(self.places.T, self.degrees.T, strict=True):
                columns *= table[degrees, :, places]
        return columns.T


def _quadrature(space: Space) -> tuple[Floats, Floats]:
    """Positions and their weights, as (nodes, units): every level, or Gauss's nodes."""
    gauss, weights = np.polynomial.legendre.leggauss(_NODES)
    levels, step = space.level_counts, np.arange(_NODES)[:, None]
    few, counts = (levels > 0) & (levels <= _NODES), np.maximum(levels, 1)
    uniform = np.where(few, (step % counts + 0.5) / counts, (gauss[:, None] + 1) / 2)
    weights = np.where(few, (step < counts) / counts, weights[:, None] / 2)
    return space.positions(space.draw(uniform)), weights
