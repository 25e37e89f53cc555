"""A second form of surrogate, for models whose factors multiply one another.

It is level + (Π(1 + t·h_j) - 1) / t, where h_j is a polynomial in unit j alone: a sum at t = 0, and
a product otherwise. As a chaos that has thousands of terms, which no search would find one by one.
It is fitted by damped Gauss-Newton steps, and grown a coefficient at a time.
"""

import math

import numpy as np

from screening_gui.methods.adaptive.rounding import coarse, largest
from screening_gui.methods.adaptive.surrogate.basis import MAX_DEGREE, Basis, Term
from screening_gui.methods.adaptive.surrogate.chaos import Surrogate
from screening_gui.methods.adaptive.surrogate.terms import log_bayes_factor
from screening_gui.study.space import Floats, Ints

_MOST_UNITS, _MOST_COEFFICIENTS, _MOST_TERMS = 16, 60, 1500
_CHANGES = 24  # of the list of coefficients, in one fit
_KINSHIP = 3  # the variance that runs from one base point share, over what each has alone
_EVEN_ERROR = 0.05  # the part of the error that does not grow with the product


class ProductFit:
    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._members: list[tuple[int, int]] = []  # (unit, degree) of each coefficient
        self._parameters = np.zeros(2)  # the level, t, and then the coefficients
        self.misfit = math.inf

    @property
    def units(self) -> Ints:
        return np.unique([unit for unit, _ in self._members]).astype(np.int64)

    def learn(
        self,
        positions: Floats,
        y: Floats,
        families: Ints,
        suspects: Ints,
        zero: float,
        floor: float,
    ) -> None:
        """`zero` is the response's own zero, around which a product most often turns."""
        spread = float(y.std())
        if len(self.units) < 2:
            one_sign = (y >= zero).all() or (y <= zero).all()
            self._parameters[:2] = y.mean(), 1 / (y.mean() - zero) if one_sign else 0
        alone = self._basis.table(positions, 4 if self._basis.units <= 1500 else 2)
        kin = (families[:, None] == families).astype(float)
        sizes = kin.sum(axis=1, keepdims=True)
        whitening = np.eye(len(y)) - (1 - (1 + _KINSHIP * sizes) ** -0.5) / sizes * kin
        tried: set[tuple[int, int]] = set()
        for _ in range(_CHANGES):
            columns = self._basis.columns(positions, [(member,) for member in self._members])
            product = 1 + self._parameters[1] * self._parts(self._parameters, columns)[0]
            weigh = whitening / np.sqrt(product**2 + _EVEN_ERROR * np.mean(product**2) + 1e-9)
            self._improve(columns, y, weigh)
            # Else the last digits, which differ between machines, grow from step to step.
            steps = np.array([spread, 1 / spread, *[spread] * len(self._members)]) / 8
            self._parameters = coarse(self._parameters, steps / 16)
            if not self._change(positions, columns, alone, y, weigh, suspects, tried, floor):
                break
        left = y - self.predict(positions)
        self.misfit = float(left @ left) / max(len(y) - 2 * len(self._parameters), len(y) / 4)

    def predict(self, positions: Floats) -> Floats:
        columns = self._basis.columns(positions, [(member,) for member in self._members])
        return np.asarray(self._parameters[0] + self._parts(self._parameters, columns)[0])

    def _parts(self, parameters: Floats, columns: Floats) -> tuple[Floats, Floats, Floats]:
        """The sum without its level; its slope in t; and for each unit the others' product."""
        units, t = self.units, parameters[1]
        owner = np.array([unit for unit, _ in self._members])[:, None] == units
        each = ((columns * parameters[2:]) @ owner).T
        total, in_t = np.zeros((2, len(columns)))
        for own in each:
            total, in_t = total + own * (1 + t * total), in_t + own * (total + t * in_t)
        factors = np.vstack([np.ones(len(columns)), 1 + t * each, np.ones(len(columns))])
        before, after = factors.cumprod(axis=0)[:-2], factors[::-1].cumprod(axis=0)[::-1][2:]
        return total, in_t, before * after

    def _jacobian(self, columns: Floats) -> tuple[Floats, Floats, Floats]:
        total, in_t, others = self._parts(self._parameters, columns)
        places = np.searchsorted(self.units, [unit for unit, _ in self._members])
        jacobian = np.column_stack([np.ones(len(columns)), in_t, columns * others[places].T])
        return self._parameters[0] + total, jacobian, others

    def _improve(self, columns: Floats, y: Floats, weigh: Floats) -> None:
        for _ in range(3):
            fitted, jacobian, _ = self._jacobian(columns)
            jacobian, left = weigh @ jacobian, weigh @ (y - fitted)
            step = _inverse_gram(jacobian) @ (left @ jacobian)
            for length in (1, 0.4, 0.1):
                moved = self._parameters + length * step
                after = weigh @ (y - moved[0] - self._parts(moved, columns)[0])
                if after @ after < 0.9999 * (left @ left):
                    self._parameters = moved
                    break
            else:
                return

    def _change(
        self,
        positions: Floats,
        columns: Floats,
        alone: Floats,
        y: Floats,
        weigh: Floats,
        suspects: Ints,
        tried: set[tuple[int, int]],
        floor: float,
    ) -> bool:
        """Drop the weakest coefficient or add the best new one; whether either was worth it."""
        fitted, jacobian, others = self._jacobian(columns)
        jacobian, left = weigh @ jacobian, weigh @ (y - fitted)
        inverse, units = _inverse_gram(jacobian), self.units
        left -= jacobian @ (inverse @ (left @ jacobian))
        squares, freedom = left @ left + floor * len(y), len(y) - len(self._parameters)
        stranger = math.log(1 + self._basis.units / (len(units) + 1))
        if self._members:
            lost = self._parameters[2:] ** 2 / np.diag(inverse)[2:]
            sole = [sum(u == unit for u, _ in self._members) == 1 for unit, _ in self._members]
            new = np.array(sole) & ~np.isin([unit for unit, _ in self._members], suspects)
            worth = log_bayes_factor(freedom * np.log1p(lost / squares)) - 1 - stranger * new
            if worth[weakest := int(worth.argmin())] < 0:
                tried.add(self._members.pop(weakest))
                self._parameters = np.delete(self._parameters, 2 + weakest)
                return True
        if len(self._members) >= min(_MOST_COEFFICIENTS, len(y) / 2.5):
            return False
        product = 1 + self._parameters[1] * (fitted - self._parameters[0])
        offers = {}
        if len(units) < _MOST_UNITS:
            match = (left @ weigh * product) @ alone
            best = np.unravel_index(largest(match.ravel(), 12), match.shape)
            wanted = [(d, u) for u in suspects.tolist() for d in range(len(alone))]
            for degree, unit in [*zip(*best, strict=True), *wanted]:
                offers[int(unit), int(degree) + 1] = alone[degree, :, unit] * product
        table = self._basis.table(positions, MAX_DEGREE, units)
        for place, unit in enumerate(units.tolist()):
            offers |= {(unit, d): own[:, place] * others[place] for d, own in enumerate(table, 1)}
        members = [m for m in offers if m not in tried and m not in self._members]
        if not members:
            return False
        offered = weigh @ np.array([offers[member] for member in members]).T
        norms = (offered**2).sum(axis=0)
        apart = norms - ((jacobian.T @ offered) * (inverse @ jacobian.T @ offered)).sum(axis=0)
        gained = (left @ offered) ** 2 / np.where(apart > 1e-3 * norms + 1e-200, apart, np.inf)
        known = {*units.tolist(), *suspects.tolist()}
        cost = np.array([1.5 + d / 3 + stranger * (unit not in known) for unit, d in members])
        worth = log_bayes_factor(-freedom * np.log1p(-np.minimum(gained / squares, 0.999))) - cost
        if worth.max() <= 0:
            return False
        self._members.append(members[int(largest(np.maximum(worth, 0), 1)[0])])
        self._parameters = np.append(self._parameters, 0)
        return True

    def expanded(self, floor: float) -> Surrogate:
        """As a chaos, without the terms whose variance is below `floor`."""
        t = self._parameters[1]
        terms: list[tuple[Term, float]] = []
        for unit in self.units.tolist():
            own = [
                (m, a)
                for m, a in zip(self._members, self._parameters[2:], strict=True)
                if m[0] == unit
            ]
            grown = [((*term, m), c * t * a) for term, c in terms for m, a in own]
            terms += [((m,), a) for m, a in own] + [pair for pair in grown if pair[1] ** 2 > floor]
            terms = sorted(terms, key=lambda pair: -abs(pair[1]))[:_MOST_TERMS]
        return Surrogate.of(
            self._basis, [dict(terms)], np.ones((1, 1)), self._parameters[:1].copy()
        )


def _inverse_gram(columns: Floats) -> Floats:
    gram = columns.T @ columns
    return np.asarray(np.linalg.inv(gram + np.diag(1e-6 * np.diag(gram) + 1e-12)))
