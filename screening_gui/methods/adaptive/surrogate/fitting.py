"""Fits the surrogate to one component of a response. A poor fit costs runs, never validity.

Terms are chosen by stepwise generalised least squares, each paying for the size of the search that
found it. What they leave is a sum of variance components, estimated by restricted maximum
likelihood: an error for each source of runs, one shared by runs from the same base point, and a
tail of slopes too small to choose one by one. So runs that do not fit the others lose their weight.

Only the chosen terms and the rounded variances pass from one fit to the next, so the last digits,
which differ between machines, do not grow.
"""

import math
from collections.abc import Iterable
from enum import IntEnum
from functools import cached_property, partial

import numpy as np

from screening_gui.methods.adaptive.rounding import largest
from screening_gui.methods.adaptive.surrogate.basis import Basis, Term
from screening_gui.methods.adaptive.surrogate.terms import candidates, costs, log_bayes_factor
from screening_gui.study.space import Floats, Ints

_PASSES, _FIRST_PASSES = 6, 14
_MOST_TERMS = 0.6  # of the runs
_COLLINEAR = 1e-4  # the least share of a column that the chosen ones must leave unexplained
_KINSHIP = 8  # the most that a family may share, over what its runs have alone
_RATIO = 1e7  # the widest between two variance components, which keeps the algebra accurate


class Source(IntEnum):
    INSIDE = 0
    CORNER = 1
    EARLIER = 2


_FAMILY, _TAIL = len(Source), len(Source) + 1


class Sample:
    """Runs to learn from. Those of one `family` come from the same base point and seed."""

    def __init__(
        self, basis: Basis, positions: Floats, sources: Ints, families: Ints, errors: Floats
    ) -> None:
        """`errors` is each run's error variance beside the usual: less for a mean of two seeds."""
        self.errors = errors
        self.basis, self.positions, self.sources = basis, positions, sources
        self.alone = basis.for_search(positions)
        self.origins = (sources[:, None] == np.unique(sources)).astype(float)
        inside = sources == Source.INSIDE
        self.kin = ((families[:, None] == families) & inside).astype(float)
        self.has_kin = self.kin.sum() > inside.sum()

    @cached_property
    def slope_kernel(self) -> Floats:
        return np.asarray(self.alone[0] @ self.alone[0].T / self.basis.units)


class Fit:
    def __init__(self) -> None:
        self.terms: list[Term] = []
        self._shares = np.array([1, 1, 1, 0.5, 0.5])  # the variance components, up to a scale
        self._steps = np.zeros(len(self._shares))  # the latest, as logarithms
        self._noise = 0.0
        self._telling = 1.0  # the share of the runs that says something about the error's size
        self.level, self.slopes, self.coefficients = 0.0, np.empty(0), np.empty(0)
        self.misfit = 0.0  # the variance left in runs inside the ranges, with their noise
        self.corner_misfit = 0.0
        self.slope_error = 0.0  # what the doubt about slopes adds to a prediction's squared error
        self.term_error = 0.0  # likewise for the other terms

    def learn(self, sample: Sample, y: Floats, suspects: Ints, floor: float, noise: float) -> None:
        """`floor` is a variance too small to be worth explaining."""
        self._noise = noise
        self._telling = min(self._telling, 0.75)
        self._shares[_FAMILY:] = np.maximum(self._shares[_FAMILY:], 0.1)
        terms = list(dict.fromkeys([*self.terms, *(((unit, 1),) for unit in suspects.tolist())]))
        self._steps = np.zeros(len(self._shares))
        for turn in range(_PASSES if len(self.slopes) else _FIRST_PASSES):
            precision = np.linalg.inv(self._covariance(sample)).astype(float)
            regression = partial(_Regression, sample, precision, y, floor, self._telling)
            fit = regression(terms)
            fit.select(self.terms, suspects)
            weighted = precision @ fit.residuals
            more = candidates(sample.basis, sample.positions, sample.alone, weighted,
                              fit.ranked(), suspects, all_pairs=turn == 1)  # fmt: skip
            chosen = fit.chosen()
            fit = regression(list(dict.fromkeys(chosen + more)))
            fit.select(chosen, suspects)
            same_terms, terms = set(fit.chosen()) == set(self.terms), fit.chosen()
            self.terms = terms
            if self._take(sample, precision, fit) and same_terms and turn:
                break

    def _covariance(self, sample: Sample) -> Floats:
        covariance = self._shares[_TAIL] * sample.slope_kernel
        covariance += self._shares[_FAMILY] * sample.has_kin * sample.kin
        covariance[np.diag_indices_from(covariance)] += self._shares[sample.sources] * sample.errors
        return np.asarray(covariance)

    def _take(self, sample: Sample, precision: Floats, fit: "_Regression") -> bool:
        """Keep this fit, and move the variance components; whether they have settled."""
        shares, scale = self._shares, fit.scale
        coefficients, doubt, projection = fit.solution()
        weighted = precision @ fit.residuals
        levels = sample.origins.shape[1]
        self.level, self.coefficients = float(coefficients[0]), coefficients[levels:]
        self.slopes = shares[_TAIL] / sample.basis.units * (weighted @ sample.alone[0])
        diagonal = np.diag(projection) * sample.errors
        seen = [(weighted**2 * sample.errors)[sample.sources == source].sum() for source in Source]
        due = [diagonal[sample.sources == source].sum() for source in Source]
        for kernel in (sample.kin * sample.has_kin, sample.slope_kernel):
            seen.append(weighted @ kernel @ weighted)
            due.append((projection * kernel).sum())
        seen, due = (np.maximum(part, 0).tolist() for part in (seen, due))  # rounding can go below
        straight = np.array([len(term) == 1 and term[0][1] == 1 for term in self.terms], bool)
        tail_error = shares[_TAIL] * (1 - shares[_TAIL] * due[_TAIL] / sample.basis.units)
        # A chosen slope and its part in the tail are one thing, which both count as unknown.
        tail_error -= 2 * straight.sum() * shares[_TAIL] / sample.basis.units
        self.slope_error = scale * max(doubt[levels:][straight].sum() + tail_error, 0)
        self.term_error = scale * doubt[levels:][~straight].sum()
        self.misfit = scale * (shares[Source.INSIDE] + shares[_FAMILY] * sample.has_kin)
        self.corner_misfit = scale * shares[Source.CORNER]
        if sample.sources[0] == Source.INSIDE:
            # Corners that fit exactly must not make the error inside look small.
            left, freedom = np.array([seen, due])[:, : len(Source)] * shares[: len(Source)]
            plain = scale * self._telling
            usual = (left[Source.INSIDE] + plain) / (freedom[Source.INSIDE] + 1)
            if sample.has_kin:  # nor must runs that repeat their base point's value
                usual = max(
                    usual,
                    (seen[_FAMILY] * shares[_FAMILY] + plain)
                    / (due[_FAMILY] * shares[_FAMILY] + 1),
                )
            telling = np.minimum(left / usual, freedom).sum() / freedom.sum()
            self._telling = max(round(16 * telling), 4) / 16
        # One imagined run that fits as expected keeps a component with few runs from collapsing.
        step = (np.array(seen) * shares / scale + 1) / (np.array(due) * shares + 1)
        step[_FAMILY:] = ((np.array(seen) / scale + 1e-30) / (np.array(due) + 1e-30))[_FAMILY:]
        # `scale` is cautious, which shrinks every component alike. Only their ratios matter.
        overall = float(np.array(seen) @ shares / scale + 1) / float(np.array(due) @ shares + 1)
        steps = np.where(np.array(due) > 0, np.log2(step / overall), 0)
        # The iteration creeps, so a step that goes the same way as the last is made longer.
        steps[_FAMILY:] *= np.where(steps * self._steps > 1e-3, 2.5, 1)[_FAMILY:]
        self._steps = steps = np.clip(steps, -3, 3)
        moved = shares * 2**steps
        moved[Source.INSIDE] = max(moved[Source.INSIDE], sample.has_kin * moved[_FAMILY] / _KINSHIP)
        present = np.unique(sample.sources)
        if present[0] == Source.INSIDE:  # no other run may count for more than one of these
            inside = moved[Source.INSIDE] + moved[_FAMILY] * sample.has_kin
            short = max(self._noise / scale / inside, 1)  # a fit cannot beat the noise
            moved[[Source.INSIDE, _FAMILY]] *= short
            inside *= short
            # A few runs inside are easily fitted by heart, so it takes many to discredit others.
            widest = 2 + (np.sum(sample.sources == Source.INSIDE) / 16) ** 3
            moved[present[1:]] = np.clip(moved[present[1:]], inside, widest * inside)
        moved /= moved[present].min()
        moved[np.setdiff1d(np.arange(len(Source)), present)] = moved[present[0]]
        self._shares = 2 ** (np.rint(4 * np.log2(np.clip(moved, 1e-3, _RATIO))) / 4)
        matters = np.maximum(shares, self._shares) > 0.05
        return bool((np.abs(np.log2(self._shares / shares))[matters] < 0.3).all())


class _Regression:
    """Stepwise regression by the sweep operator, on the sources' levels and some of `terms`."""

    def __init__(
        self,
        sample: Sample,
        precision: Floats,
        y: Floats,
        floor: float,
        telling: float,
        terms: list[Term],
    ) -> None:
        self._sample, self._terms, self.floor, self._telling = sample, terms, floor, telling
        self._levels = sample.origins.shape[1]
        columns = sample.basis.columns(sample.positions, terms)
        self._columns = np.column_stack([sample.origins, columns, y])
        self._precision, self._weighted = precision, precision @ self._columns
        self._gram = self._columns.T @ self._weighted
        self._norms = np.diag(self._gram)[:-1].copy()
        self._in = np.zeros(len(self._norms), dtype=bool)
        for level in range(self._levels):
            self._sweep(level)

    def select(self, start: Iterable[Term], suspects: Ints) -> None:
        place = {term: index for index, term in enumerate(self._terms, self._levels)}
        for term in start:
            if self._has_room() and self._gram[place[term], place[term]] > self._least(place[term]):
                self._sweep(place[term])
        cost = np.zeros(len(self._in))
        cost[self._levels :] = costs(self._terms, self.chosen(), suspects, self._sample.basis.units)
        for _ in range(2 * len(self._terms)):
            gain = self._evidence() - cost
            gain = np.where(self._in, -gain, gain)
            gain[: self._levels] = 0
            gain[~self._in & ((np.diag(self._gram)[:-1] <= self._least()) | ~self._has_room())] = 0
            best = int(largest(np.maximum(gain, 0), 1)[0])
            if gain[best] < 0.1:
                break
            self._sweep(best)

    def _least(self, index: int | slice = slice(None)) -> Floats:
        return np.asarray(_COLLINEAR * self._norms[index] + 1e-200)

    def _has_room(self) -> np.bool_:
        return np.bool_(self._in.sum() < _MOST_TERMS * len(self._columns))

    def _evidence(self) -> Floats:
        change = self._gram[-1, :-1] ** 2 / (np.abs(np.diag(self._gram)[:-1]) + 1e-200)
        left, padding = max(self._gram[-1, -1], 0), len(self._columns) * self.floor
        without = np.where(self._in, left + change, left) + padding
        within = np.where(self._in, left, np.maximum(left - change, 0)) + padding
        freedom = self._freedom() - ~self._in
        return log_bayes_factor(freedom * np.log(without / within))

    def _freedom(self) -> float:
        return max(self._telling * (len(self._columns) - int(self._in.sum())), 1)

    def _sweep(self, index: int) -> None:
        gram = self._gram
        pivot, column = gram[index, index], gram[index].copy()
        gram -= np.outer(column, column / pivot)
        gram[index] = gram[:, index] = column / abs(pivot)
        gram[index, index] = -1 / pivot
        self._in[index] ^= True

    def chosen(self) -> list[Term]:
        return [self._terms[index] for index in np.flatnonzero(self._in[self._levels :])]

    def ranked(self) -> list[Term]:
        """The chosen terms, largest first."""
        sizes, chosen = self._gram[-1, :-1][self._in][self._levels :], self.chosen()
        return [chosen[index] for index in largest(sizes, len(sizes))] if chosen else []

    @property
    def residuals(self) -> Floats:
        fitted = self._columns[:, :-1][:, self._in] @ self._gram[-1, :-1][self._in]
        return np.asarray(self._columns[:, -1] - fitted)

    @property
    def scale(self) -> float:
        return float(max(self._gram[-1, -1], 0) / self._freedom() + self.floor + math.ulp(0))

    def solution(self) -> tuple[Floats, Floats, Floats]:
        """The coefficients, their variances, and the precision of the residuals, up to `scale`."""
        at = np.flatnonzero(self._in)
        covariance, weighted = -self._gram[np.ix_(at, at)], self._weighted[:, at]
        projection = self._precision - weighted @ covariance @ weighted.T
        return self._gram[-1, at], np.diag(covariance), projection
