"""A sparse polynomial chaos: a slope for every unit, and some further terms.

A response is a vector throughout: a number has one entry, and a curve one for each point. The terms
predict its few main components.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.adaptive.surrogate.basis import MAX_DEGREE, Basis, Columns, Term
from screening_gui.study.space import Floats


class Surrogate:
    def __init__(
        self,
        basis: Basis,
        terms: Sequence[Term],
        coefficients: Floats,
        components: Floats,
        level: Floats,
    ) -> None:
        """`coefficients` is (slopes and then terms, components), and `components` orthonormal."""
        self._basis, self.terms = basis, tuple(terms)
        self.coefficients, self.components, self.level = coefficients, components, level
        self.variances: Floats = (coefficients**2).sum(axis=1)  # of each slope and term
        self._columns = Columns(basis, terms)
        self._members = self._columns.units
        self._incidence = np.zeros((len(terms), len(self._members)))
        rows, places = np.nonzero(self._columns.degrees)
        self._incidence[rows, self._columns.places[rows, places]] = 1
        self.total_variances = self.by_unit(self.variances)

    @classmethod
    def of(
        cls,
        basis: Basis,
        fits: Sequence[Mapping[Term, float]],
        components: Floats,
        level: Floats,
        slopes: Sequence[Floats] = (),
    ) -> "Surrogate":
        """From each component's coefficients by term, and any further slopes."""
        curved = dict.fromkeys(t for fit in fits for t in fit if len(t) > 1 or t[0][1] > 1)
        row = {term: index for index, term in enumerate(curved, basis.units)}
        coefficients = np.zeros((basis.units + len(row), len(fits)))
        for column, own in zip(coefficients.T, slopes, strict=False):
            column[: basis.units] = own
        for column, fit in zip(coefficients.T, fits, strict=True):
            for term, coefficient in fit.items():
                column[row.get(term, term[0][0])] += coefficient
        return cls(basis, list(row), coefficients, components, level)

    def columns(self, positions: Floats) -> Floats:
        slopes = self._basis.table(positions, 1)[0]
        return np.hstack([slopes, self._columns.at(positions)])

    def predict(self, columns: Floats) -> Floats:
        return np.asarray(self.level + columns @ self.coefficients @ self.components)

    def covariances(self, columns: Floats, residual: Floats) -> Floats:
        """For one run, each term's part of the prediction times the residual."""
        return np.asarray(columns * (self.coefficients @ (self.components @ residual)))

    def squares_by_unit(self, columns: Floats) -> Floats:
        """For one run, the square of each unit's part of the prediction."""
        parts = [self.by_unit(columns * own) ** 2 for own in self.coefficients.T]
        return np.asarray(sum(parts, np.zeros(self._basis.units)))

    def by_unit(self, by_term: Floats) -> Floats:
        """For each unit, the sum over the terms that it is in."""
        units = self._basis.units
        sums = by_term[:units].copy()
        sums[self._members] += by_term[units:] @ self._incidence
        return sums

    def half_effects(self) -> Floats:
        """Half of each unit's effect from end to end over all corners, as (units, components)."""
        units = self._basis.units
        ends = self._basis.table(np.repeat([[0.0], [1.0]], units, axis=1), MAX_DEGREE)
        middle, half = ends.mean(axis=1), (ends[:, 1] - ends[:, 0]) / 2
        coefficients = self.coefficients
        halves = coefficients[:units] * half[0][:, None]
        for term, coefficient in zip(self.terms, coefficients[units:], strict=True):
            for unit, degree in term:
                others = math.prod(middle[d - 1, other] for other, d in term if other != unit)
                halves[unit] += coefficient * half[degree - 1, unit] * others
        return np.asarray(halves)

    def touching(self, group: NDArray[np.bool_]) -> Floats:
        """1 for each term with a member in the group, which is a mask of units."""
        return np.concatenate([group, self._incidence @ group[self._members] > 0]).astype(float)
