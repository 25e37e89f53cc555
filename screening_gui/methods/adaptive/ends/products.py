"""The products of factors that each fold's predictor may use. None has a main effect."""

import math

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.adaptive.ends.shrinkage import Family
from screening_gui.methods.adaptive.rounding import largest
from screening_gui.study.space import Floats, Ints

_ORDER = 4  # the most factors in a product
_LEADERS = 30  # the strongest factors, whose pairs are ranked by the product of their effects
_LIKELY, _POSSIBLE = 10, 40  # the best of these pairs, and the next best
_SEARCHED = 12  # products that are chosen because they match the residuals
_SEARCH_SIZE = 3000  # pairs tried in one search, or four factors' pairs if that is more
_GROWN = 6  # products to which the search tries to add a factor
_IMAGINED_ACTIVE = 0.1
_ALL_CORNERS_SEEN = 200  # runs, which miss one of 16 corners with chance 0.00004


class Products:
    """`coefficients` is (folds, products). A product is a sorted row of units, padded with K."""

    def __init__(self, folds: int, units: int) -> None:
        self._units = units
        self._pairs = min(math.comb(units, 2), _LIKELY + _POSSIBLE)
        self._starters = min(units, max(4, _SEARCH_SIZE // units))
        likely = min(self._pairs, _LIKELY)
        self.families = (
            Family(likely, _IMAGINED_ACTIVE, 2),
            Family(self._pairs - likely, _IMAGINED_ACTIVE, 2),
            # All that were tried and passed over count as zeros, or the winners would look real.
            Family(_SEARCHED, _IMAGINED_ACTIVE, units * (self._starters + _GROWN)),
        )
        self._terms = np.full((folds, self._pairs + _SEARCHED, _ORDER), units)
        self.coefficients = np.zeros(self._terms.shape[:2])

    def choose(self, x: Floats, main: Floats, residuals: Floats) -> None:
        """Choose afresh from each fold's training residuals. Kept products keep their values."""
        pairs = self._strong_pairs(main)
        found, match = self._search(x, main, residuals)
        rivals = np.hstack([self._terms, found])
        repeated = _repeats(self._codes(np.hstack([pairs, rivals])))
        rivals[repeated[:, self._pairs :]] = self._units
        merit = np.hstack([self.coefficients, match]) * self._real(rivals)
        terms = np.hstack([pairs, _rows(rivals, largest(merit, _SEARCHED))])
        self._terms, self.coefficients = terms, self._coefficients_of(terms)

    def _strong_pairs(self, main: Floats) -> Ints:
        leaders = np.sort(largest(main, _LEADERS))
        pairs = leaders[:, np.column_stack(np.triu_indices(leaders.shape[1], 1))]
        strength = main[np.arange(len(main))[:, None, None], pairs].prod(axis=2)
        return self._padded(_rows(pairs, largest(strength, self._pairs)))

    def _search(self, x: Floats, main: Floats, residuals: Floats) -> tuple[Ints, Floats]:
        """For each strong factor or product, the further factor that best fits the residuals."""
        starters = self._padded(largest(main, self._starters)[..., None])
        parents = np.hstack([starters, _rows(self._terms, largest(self.coefficients, _GROWN))])
        weighted = self._columns(x, parents) * residuals[:, None, :]
        match = (weighted.reshape(-1, len(x)) @ x).reshape(*parents.shape[:2], -1)
        best = largest(match, 1)
        grown = np.sort(np.concatenate([parents[..., :-1], best], axis=2))
        grown[(parents == best).any(axis=2) | (parents[..., -1] < self._units)] = self._units
        grown[grown[..., 1] == self._units] = self._units
        return grown, np.take_along_axis(match, best, axis=2)[..., 0] / len(x)

    def columns(self, x: Floats, folds: slice = slice(None)) -> Floats:
        """The products' values, as (folds, products, runs)."""
        return self._columns(x, self._terms[folds])

    def of_pairs(self, pairs: Ints) -> Floats:
        return self._coefficients_of(self._padded(pairs[None]))

    def by_unit(self) -> Floats:
        """For each fold and unit, the root sum of squares of the products that it is in."""
        squares = np.zeros((len(self._terms), self._units + 1))
        folds = np.arange(len(squares))[:, None, None]
        np.add.at(squares, (folds, self._terms), self.coefficients[..., None] ** 2)
        return np.sqrt(squares[:, :-1])

    def untested(self, x: Floats) -> float:
        """The mean fold's sum of squares of the products that have a corner with no run.

        Until that corner comes up, such a product fits the runs just as well as the main effects
        of its factors do, and can take their place without a trace in the residuals.
        """
        if len(x) > _ALL_CORNERS_SEEN:
            return 0.0
        high = np.zeros((self._units + 1, len(x)), dtype=np.uint16)
        high[:-1] = x.T > 0
        corner = sum(high[self._terms[..., place]] << place for place in range(_ORDER))
        seen = np.bitwise_or.reduce(np.uint16(1) << corner, axis=-1)
        every = 2**2 ** (self._terms < self._units).sum(axis=-1) - 1
        return float((self.coefficients**2 * (seen != every)).sum(axis=1).mean())

    def _columns(self, x: Floats, terms: Ints) -> Floats:
        signs = np.ones((self._units + 1, len(x)), dtype=np.int8)
        signs[:-1] = x.astype(np.int8).T
        product = self._real(terms).view(np.int8)[..., None]
        for place in range(_ORDER):
            product = product * signs[terms[..., place]]
        return product.astype(float)

    def _coefficients_of(self, terms: Ints) -> Floats:
        same = self._codes(terms)[:, :, None] == self._codes(self._terms)[:, None, :]
        values = np.take_along_axis(self.coefficients, same.argmax(axis=2), axis=1)
        return np.asarray(values * (same.any(axis=2) & self._real(terms)))

    def _real(self, terms: Ints) -> NDArray[np.bool_]:
        """False for an empty place."""
        return terms[..., 0] < self._units

    def _codes(self, terms: Ints) -> Ints:
        # Four units of up to 55,000 fit in 63 bits.
        return terms @ (self._units + 1) ** np.arange(_ORDER, dtype=np.int64)

    def _padded(self, terms: Ints) -> Ints:
        padding = np.full((*terms.shape[:2], _ORDER - terms.shape[2]), self._units)
        return np.concatenate([terms, padding], axis=2)


def _rows(terms: Ints, places: Ints) -> Ints:
    return terms[np.arange(len(terms))[:, None], places]


def _repeats(codes: Ints) -> NDArray[np.bool_]:
    """Where a code has already stood earlier in its row."""
    order = np.argsort(codes, axis=1, kind="stable")
    repeats = np.zeros(codes.shape, dtype=bool)
    np.put_along_axis(repeats, order[:, 1:], np.diff(np.sort(codes, axis=1)) == 0, axis=1)
    return repeats
