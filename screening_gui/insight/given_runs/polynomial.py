"""A sparse polynomial, grown one term at a time by orthogonal least squares."""

import math
from collections.abc import Sequence

import numpy as np

from screening_gui.insight.given_runs.columns import ranks
from screening_gui.study.space import Floats, Ints

Term = tuple[int, ...]  # a product of columns of the basis

_DEGREE = 8
_MOST_TERMS = 80
_MOST_FACTORS = 4  # in one term
_PARENTS, _SHORTLIST = 16, 24
_PATIENCE = 4  # terms that are tried beyond the best fit so far
_MOST_PAIRED = 500  # factors whose products are all searched, with or without a main effect


class Basis:
    """For each factor, Legendre polynomials of its values, or indicators of its categories."""

    def __init__(self, x: Floats, categorical: Sequence[bool]) -> None:
        parts = [_functions(*column) for column in zip(x.T, categorical, strict=True)]
        sizes = [part.shape[1] for part in parts]
        self.owners: Ints = np.repeat(np.arange(len(parts)), sizes)
        self.firsts: Ints = np.cumsum(sizes) - sizes
        self._categorical = categorical
        values = np.hstack(parts)
        self.values: Floats = (values - values.mean(axis=0)) / np.maximum(values.std(axis=0), 1e-9)

    def plain(self, factor: int) -> Ints:
        """The columns that hold a factor's values as they are, up to a rising function."""
        own = np.flatnonzero(self.owners == factor)
        return own if self._categorical[factor] else own[:1]


def _functions(values: Floats, categorical: bool) -> Floats:
    distinct = np.unique(values)
    if categorical:
        return np.asarray(1.0 * (values[:, None] == distinct[: 1 if len(distinct) == 2 else None]))
    degree, even = min(_DEGREE, len(distinct) - 1), ranks(values)
    line = (values - distinct[0]) / (distinct[-1] - distinct[0])
    scales = [line]
    if distinct[0] > 0:
        logs = np.log(values) - math.log(distinct[0])
        scales.append(logs / (logs.max() or 1))
    # High degrees swing wildly where runs are sparse, so they need a scale that spreads them.
    for scale in scales:
        if np.abs(scale - even).max() < 0.15 + 0.5 / len(distinct):
            return np.polynomial.legendre.legvander(2 * scale - 1, degree)[:, 1:]
    curved = np.polynomial.legendre.legvander(2 * even - 1, degree)[:, 1:]
    return np.column_stack([line, line**2, curved])


class SparsePolynomial:
    def __init__(self, basis: Basis, rows: Ints, y: Floats) -> None:
        self._basis, self._values = basis, basis.values[rows]
        self._terms = self._grow(y)
        design = np.column_stack([self._values[:, term].prod(axis=1) for term in self._terms])
        self._weights = np.linalg.lstsq(design, y, rcond=None)[0]
        self.used = {int(basis.owners[column]) for term in self._terms for column in term}
        del self._values

    def _grow(self, y: Floats) -> list[Term]:
        """Stops by the extended BIC, which charges each term for the number it was chosen from."""
        runs, terms, gains = len(y), list[Term]([()]), [math.inf]
        orthonormal = np.full((runs, 1), runs**-0.5)
        residuals = y - y.mean()
        total = float(residuals @ residuals)
        price = 2 * math.log(self._values.shape[1]) + 2
        score, best, kept = 0.0, 0.0, 1
        while len(terms) < min(_MOST_TERMS, runs // 3, kept + _PATIENCE):
            if (left := float(residuals @ residuals)) <= 1e-10 * total:
                break
            candidates = self._candidates(terms, gains, residuals)
            columns = np.column_stack([self._values[:, term].prod(axis=1) for term in candidates])
            sizes = np.linalg.norm(columns, axis=0)
            columns -= orthonormal @ (orthonormal.T @ columns)
            norms = np.linalg.norm(columns, axis=0)
            columns /= np.where(norms > 1e-4 * sizes, norms, np.inf)
            orders = np.array([len(term) for term in candidates])
            gain = (residuals @ columns) ** 2
            merit = -(runs - len(terms)) * np.log(np.maximum(1 - gain / left, 1e-12))
            merit -= price + 2 * np.log(len(terms) + 1) * (orders > 1)
            chosen = int(merit.argmax())
            terms.append(candidates[chosen])
            gains.append(float(gain[chosen]))
            orthonormal = np.column_stack([orthonormal, columns[:, chosen]])
            residuals = residuals - columns[:, chosen] * (residuals @ columns[:, chosen])
            if (score := score + merit[chosen]) > best:
                best, kept = score, len(terms)
        return terms[:kept]

    def _candidates(self, terms: list[Term], gains: list[float], residuals: Floats) -> list[Term]:
        """Products of a strong term, or part of one, with any function of another factor."""
        values, owners, firsts = self._values, self._basis.owners, self._basis.firsts
        strong = [terms[at] for at in np.argsort(gains)[::-1][:_PARENTS]] + terms[-2:]
        parts = [(column,) for term in strong for column in term]
        parents = [t for t in dict.fromkeys([*strong, *parts]) if len(t) < _MOST_FACTORS]
        products = np.column_stack([values[:, term].prod(axis=1) for term in parents])
        products /= np.maximum(np.linalg.norm(products, axis=0), 1e-300)
        matches = np.abs((products * residuals[:, None]).T @ values)
        for row, parent in enumerate(parents):
            matches[row, np.isin(owners, owners[list(parent)])] = 0
        found = [(*parents[row], column) for row, column in _largest(matches, _SHORTLIST)]
        found += [(column,) for _, column in _largest(matches[:1], 4)]
        if 1 < len(firsts) <= _MOST_PAIRED:
            lines = values[:, firsts]
            pairs = np.triu(np.abs((lines * residuals[:, None]).T @ lines), 1)
            found += [(int(firsts[a]), int(firsts[b])) for a, b in _largest(pairs, 2) if a < b]
        return list(dict.fromkeys(tuple(sorted(term)) for term in found))

    def predict(self, rows: Ints, factor: int = -1, donors: Ints | None = None) -> Floats:
        """At these runs, with `factor` as it is in the runs `donors`."""
        values, owners = self._basis.values, self._basis.owners
        predicted = np.zeros(len(rows))
        for term, weight in zip(self._terms, self._weights, strict=True):
            product = np.full(len(rows), weight)
            for column in term:
                product *= values[donors if owners[column] == factor else rows, column]
            predicted += product
        return predicted


def _largest(table: Floats, count: int) -> list[tuple[int, int]]:
    count = min(count, table.size)
    places = np.sort(np.argpartition(-table, count - 1, axis=None)[:count])
    return [divmod(place, table.shape[1]) for place in places.tolist()]
