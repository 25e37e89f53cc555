"""One predictor for each fold of the runs, which learns from the other folds alone.

A predictor is a linear part, some products and a link function. The first two are fitted by
approximate message passing (AMP), which turns a regression with more terms than runs into one noisy
measurement of each coefficient, to be shrunk under an empirical Bayes prior. All folds advance
together as the rows of one array, and nothing passes between the rows. A poor fit costs runs, never
validity.
"""

import numpy as np

from screening_gui.methods.adaptive.ends.link import Link
from screening_gui.methods.adaptive.ends.products import Products
from screening_gui.methods.adaptive.ends.shrinkage import EmpiricalBayesPriors, Family
from screening_gui.methods.adaptive.rounding import coarse
from screening_gui.study.space import Floats, Ints, Space

FOLDS = 20  # run i is in fold i mod FOLDS
_MOST_RUNS = 8192  # later runs are scored but not learnt from, which bounds time and memory
_MATURE = 200  # runs
_ITERATIONS = 7  # for each choice of products and link function
_DAMPING = 0.75
_GREATEST_ONSAGER = 0.95


class Predictors:
    """Nothing can be predicted before the first call of `learn`."""

    def __init__(self, space: Space) -> None:
        self._units = len(space)
        self._products = Products(FOLDS, len(space))
        self._priors, self._signs = _priors(space, self._products)
        self._linear = np.zeros((FOLDS, len(space)))
        self._level = np.zeros(FOLDS)
        # AMP's state: each training run's residual had it been left out, and for each
        # coefficient the degrees of freedom that it takes.
        self._left_out = np.zeros((FOLDS, 0))
        self._freedom = np.zeros((FOLDS, len(self._signs)))

    def learn(self, x: Floats, y: Floats) -> None:
        """Go on from the last fit. `x` holds ±1, and starts with the runs of the last call."""
        x, y, known = x[:_MOST_RUNS], y[:_MOST_RUNS], self._left_out.shape[1]
        new = len(y) - known
        # With runs to spare the fit changes slowly, and a few more are not worth a refit.
        mature = known > max(_MATURE, 2 * self._units)
        if not new or (mature and new < known / 4):
            return
        self._train = (np.arange(len(y)) % FOLDS != np.arange(FOLDS)[:, None]).astype(float)
        self._runs = self._train.sum(axis=1, keepdims=True)
        self._left_out = np.pad(self._left_out, ((0, 0), (0, new)))
        left = y - self._fitted(x, self._products.columns(x))
        # A large step brings much to learn, and no chance to learn it over several rounds.
        turns = max(2, min(new // 6, (6 if mature else 24) * new // len(y)))
        for turn in range(turns):
            pull, left_out = self._onsager(self._units), left + self._onsager() * self._left_out
            self._link = Link(x, self._linear, pull * self._left_out, left_out, self._train)
            if not turn:
                self._left_out[:, known:] = self._centred(left - self._link.fitted)[:, known:]
            self._products.choose(x, self._linear, self._left_out)
            columns = self._products.columns(x)
            for _ in range(_ITERATIONS):
                self._iterate(x, columns, y - self._link.fitted)
            self._forget_last_digits()
            left = y - self._fitted(x, columns)
        self._level = ((left - self._link.fitted) * self._train / self._runs).sum(axis=1)

    def _iterate(self, x: Floats, columns: Floats, target: Floats) -> None:
        left_out = (
            self._centred(target - self._fitted(x, columns)) + self._onsager() * self._left_out
        )
        left_out = self._left_out = _damped(self._left_out, left_out)
        # Where the iteration runs away, as it may on nearly equal columns, it starts again.
        if (lost := _norm(left_out) > 3 * _norm(self._centred(target))).any():
            for state in (self._linear, self._products.coefficients, self._freedom):
                state[lost] = 0
            left_out[lost] = self._centred(target)[lost]
        error = (_norm(left_out)[:, None] + 1e-30) / self._runs * self._signs
        old = np.hstack([self._linear, self._products.coefficients])
        step = np.hstack([left_out @ x, (columns @ left_out[..., None])[..., 0]]) / self._runs
        mean, freedom = self._priors.shrink((old + step) / error)
        new = _damped(old, mean * error)
        self._linear, self._products.coefficients = new[:, : self._units], new[:, self._units :]
        self._freedom = _damped(self._freedom, freedom)

    def _forget_last_digits(self) -> None:
        """Else they grow from round to round, and another processor gives another result."""
        norm = _norm(self._left_out)[:, None]
        error = norm / self._runs
        self._linear = coarse(self._linear, error)
        self._products.coefficients = coarse(self._products.coefficients, error)
        self._left_out = coarse(self._left_out, norm / np.sqrt(self._runs))
        self._freedom = coarse(self._freedom, self._freedom)
        self._priors.forget_last_digits()

    def _fitted(self, x: Floats, columns: Floats) -> Floats:
        return self._linear @ x.T + (self._products.coefficients[:, None] @ columns)[:, 0]

    def _onsager(self, terms: int | None = None) -> Floats:
        """The Onsager coefficient of the first `terms` terms: degrees of freedom over runs."""
        freedom = self._freedom[:, :terms].sum(axis=1, keepdims=True)
        return np.asarray(np.minimum(freedom / self._runs, _GREATEST_ONSAGER))

    def _centred(self, values: Floats) -> Floats:
        means = (values * self._train).sum(axis=1, keepdims=True) / self._runs
        return np.asarray((values - means) * self._train)

    def predict(self, x: Floats, fold: int) -> Floats:
        columns = self._products.columns(x, slice(fold, fold + 1))[0]
        products = self._products.coefficients[fold] @ columns
        return np.asarray(
            self._level[fold] + x @ self._linear[fold] + products + self._link.at(x, fold)
        )

    def main_coefficients(self) -> Floats:
        """The mean of x_j·predict(x) over all corners, exactly, as (folds, units)."""
        return self._linear + self._link.main()

    def pair_coefficients(self, units: Ints) -> Floats:
        """The same for x_j·x_k, for the pairs of these sorted units in `triu_indices` order."""
        first, second = np.triu_indices(len(units), 1)
        products = self._products.of_pairs(np.column_stack([units[first], units[second]]))
        return products + self._link.of_pairs(units)[:, first, second]

    def untested_error(self, x: Floats) -> float:
        """The squared residual to be feared at a corner that these runs lack."""
        # A pair's product and the main effects that it mimics differ there by four coefficients.
        return 4**2 * self._products.untested(x)

    def interaction_sizes(self) -> Floats:
        """How far each unit moves the response through products that most folds agree on."""
        return np.asarray(2 * np.median(self._products.by_unit(), axis=0))


def _priors(space: Space, products: Products) -> tuple[EmpiricalBayesPriors, Floats]:
    """The priors of all coefficients, and the signs that make the expected ones positive.

    Factors with a direction, and those thought more important than most, learn their own priors.
    So a good guess saves runs, and a bad one is soon unlearnt.
    """
    kind = 2 * (space.priors > np.median(space.priors)) + (space.directions != 0)
    kinds, family_of, sizes = np.unique(kind, return_inverse=True, return_counts=True)
    families = [
        Family(size, active=0.5, inactive=1, mostly_positive=bool(own % 2))
        for own, size in zip(kinds, sizes, strict=True)
    ]
    for family in products.families:
        family_of = np.append(family_of, np.full(family.size, len(families)))
        families.append(family)
    signs = np.ones(len(family_of))
    signs[np.flatnonzero(space.directions < 0)] = -1
    return EmpiricalBayesPriors(FOLDS, families, family_of), signs


def _damped(old: Floats, new: Floats) -> Floats:
    return old + _DAMPING * (new - old)


def _norm(rows: Floats) -> Floats:
    return np.asarray(np.sqrt((rows**2).sum(axis=1)))
