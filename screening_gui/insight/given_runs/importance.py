"""Permutation importance on runs that the fit has not seen.

Giving a factor the value of another run raises the mean squared error of a good fit by twice that
factor's total variance. The fit is a blend of a sparse polynomial, one of the response's logarithm,
and a forest of randomised trees, weighted by how each predicts the runs that were held out.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import optimize, special

from screening_gui.insight.given_runs.polynomial import Basis, SparsePolynomial
from screening_gui.study.space import Floats, Ints

FOLDS = 5
_SHUFFLES = 8
_MOST_IN_FOREST = 15  # factors, beside those that the polynomials use


class _Fit(Protocol):
    used: set[int]

    def predict(self, rows: Ints, factor: int = -1, donors: Ints | None = None) -> Floats: ...


class _LogPolynomial:
    """For a response in which the factors multiply."""

    def __init__(self, basis: Basis, rows: Ints, y: Floats) -> None:
        self._logs = np.log(y)
        self._polynomial = SparsePolynomial(basis, rows, self._logs)
        self._bias = np.mean(np.exp(self._logs - self._polynomial.predict(rows)))
        self.used = self._polynomial.used

    def predict(self, rows: Ints, factor: int = -1, donors: Ints | None = None) -> Floats:
        logs = self._polynomial.predict(rows, factor, donors)
        return np.asarray(self._bias * np.exp(np.minimum(logs, self._logs.max() + 1)))


class _Forest:
    """For steps and rough responses. A first forest chooses the factors for a second."""

    def __init__(self, basis: Basis, rows: Ints, y: Floats, known: set[int]) -> None:
        from sklearn.ensemble import ExtraTreesRegressor

        lines = basis.values[:, basis.firsts][rows]
        features = min(60, max(1, lines.shape[1] // 2))
        first = ExtraTreesRegressor(40, min_samples_leaf=4, max_features=features, random_state=0)
        gains = first.fit(lines, y).feature_importances_
        leaders = np.argsort(-gains, kind="stable")[:_MOST_IN_FOREST]
        standing = gains[leaders] >= (3 * np.quantile(gains, 0.4) if len(gains) > 8 else 0)
        self.used = known | {int(leaders[0]), *leaders[standing].tolist()}
        self._columns = np.concatenate([basis.plain(factor) for factor in sorted(self.used)])
        self._values, self._owners = basis.values[:, self._columns], basis.owners[self._columns]
        self._forest = ExtraTreesRegressor(40, min_samples_leaf=2, random_state=0)
        self._forest.fit(self._values[rows], y)

    def predict(self, rows: Ints, factor: int = -1, donors: Ints | None = None) -> Floats:
        values = self._values[rows]
        if donors is not None:
            values[:, self._owners == factor] = self._values[donors][:, self._owners == factor]
        return np.asarray(self._forest.predict(values))


@dataclass(frozen=True)
class Importance:
    """Arrays have one entry a factor. Margins are half the width of a 95 % interval."""

    explained: float  # the share of the variance that is predicted in runs that were held out
    deviation: float  # the response's standard deviation
    shares: Floats
    share_margins: Floats
    effects: Floats  # from the factor's least value to its greatest
    effect_margins: Floats
    floor: float  # a share that the fit's errors could hide

    @property
    def upper_shares(self) -> Floats:
        """A fit understates a factor whose effect it has caught only in part."""
        missed = np.clip(self.shares, 0, 1 - self.explained)
        return np.asarray(self.shares + self.share_margins + missed + self.floor)


def importance(
    x: Floats, basis: Basis, y: Floats, clusters: Ints, stopped: Callable[[], None]
) -> Importance:
    """`stopped` is called between fits, and raises to end the work."""
    rng, deviation = np.random.RandomState(0), float(np.std(y / np.abs(y).max()) * np.abs(y).max())
    y = y / deviation
    fold_of = (rng.permutation(clusters.max() + 1) % FOLDS)[clusters]
    held_out = [np.flatnonzero(fold_of == fold) for fold in range(FOLDS)]
    fits = []
    for fold in range(FOLDS):
        stopped()
        fits.append(_fits(basis, np.flatnonzero(fold_of != fold), y))
    each = np.zeros((len(y), len(fits[0])))
    for rows, own in zip(held_out, fits, strict=True):
        each[rows] = np.column_stack([fit.predict(rows) for fit in own])
    weights = optimize.nnls(each - y.mean(), y - y.mean())[0]
    weights = np.where(weights > 0.02, weights, 0) / max(1.0, weights.sum())
    errors = y - y.mean() - (each - y.mean()) @ weights
    factors = x.shape[1]
    shares, margins, changes = np.zeros(factors), np.zeros(factors), np.zeros((FOLDS, factors))
    spreads = np.zeros(factors)
    for factor in sorted({j for own in fits for fit in own for j in fit.used}):
        stopped()
        ends = x[:, factor].argmin(), x[:, factor].argmax()
        losses, steps = np.zeros((2, len(y)))
        for fold, (rows, own) in enumerate(zip(held_out, fits, strict=True)):
            donors = np.r_[
                np.repeat(ends, len(rows)), rng.randint(len(y), size=_SHUFFLES * len(rows))
            ]
            shifts = _shifts(own, weights, each[rows], rows, factor, donors)
            steps[rows] = shifts[1] - shifts[0]
            losses[rows] = ((errors[rows] - shifts[2:]) ** 2 - errors[rows] ** 2).mean(axis=0) / 2
            changes[fold, factor] = steps[rows].mean()
        shares[factor] = losses.mean()
        # The response's variance is estimated from the same runs.
        margins[factor] = _margin(losses - shares[factor] * (y - y.mean()) ** 2, clusters)
        spreads[factor] = _margin(steps, clusters)
    unexplained = float(np.mean(errors**2))
    # The folds' fits share most of their runs, so their spread is scaled up as in a jackknife.
    between = special.stdtrit(FOLDS - 1, 0.975) * changes.std(axis=0) * math.sqrt(FOLDS - 1)
    floor = unexplained * (2 * math.log(basis.values.shape[1]) + 2) / len(y)
    hidden = np.where(changes.any(axis=0), 0, math.sqrt(12 * floor))
    effect_margins = deviation * np.sqrt(np.maximum(between, spreads) ** 2 + hidden**2)
    effects = deviation * changes.mean(axis=0)
    return Importance(1 - unexplained, deviation, shares, margins, effects, effect_margins, floor)


def _fits(basis: Basis, rows: Ints, y: Floats) -> list[_Fit]:
    fits: list[_Fit] = [SparsePolynomial(basis, rows, y[rows])]
    if y.min() > 0 and y.max() > 3 * y.min():
        fits.append(_LogPolynomial(basis, rows, y[rows]))
    return [*fits, _Forest(basis, rows, y[rows], set().union(*(fit.used for fit in fits)))]


def _shifts(
    fits: Sequence[_Fit], weights: Floats, predicted: Floats, rows: Ints, factor: int, donors: Ints
) -> Floats:
    """How the blend's predictions move, with a row for each round of `donors`."""
    rounds = len(donors) // len(rows)
    shifts = np.zeros((rounds, len(rows)))
    for fit, weight, before in zip(fits, weights, predicted.T, strict=True):
        if weight and factor in fit.used:
            after = fit.predict(np.tile(rows, rounds), factor, donors).reshape(rounds, -1)
            shifts += weight * (after - before)
    return shifts


def _margin(values: Floats, clusters: Ints) -> float:
    """Of their mean, where only the clusters are independent."""
    sums = np.bincount(clusters, values - values.mean())
    error = math.sqrt(float(sums @ sums) * len(sums) / (len(sums) - 1)) / len(values)
    return float(special.stdtrit(len(sums) - 1, 0.975)) * error
