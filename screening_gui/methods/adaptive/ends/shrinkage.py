"""Posterior means of noisy coefficients, under priors that are learnt from them.

Everything is in standard errors and on fixed grids, so the likelihood is one constant table and
learning a prior costs the same for any number of coefficients.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from screening_gui.methods.adaptive.ends.binning import LinearBinning
from screening_gui.methods.adaptive.rounding import coarse
from screening_gui.study.space import Floats, Ints

_REACH = 10.0  # beyond this a coefficient is shrunk no further
_GRID = np.linspace(-_REACH, _REACH, 81)
_SIZES = np.array([0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.75, 5.5, 6.25, 7, 8, 9, 10, 11])
_ATOMS = np.concatenate([-_SIZES[::-1], [0], _SIZES])
_SIGNS, _NOT_ZERO = np.sign(_ATOMS), np.abs(np.sign(_ATOMS))
_LIKELIHOOD = np.exp(-0.5 * (_GRID - _ATOMS[:, None]) ** 2)
_SLAB = _NOT_ZERO * np.exp(-np.abs(_ATOMS) / 4) / (2 * np.exp(-_SIZES / 4).sum())
_TRUST_IN_DIRECTIONS = 0.9
_PENALTY, _GREATEST_PENALTY = 1.4, 0.12
_EM_STEPS = 2


class Family(NamedTuple):
    """Coefficients that are alike before any run is seen."""

    size: int
    active: float  # pseudo-count of members that are not zero
    inactive: float  # and of those that are
    mostly_positive: bool = False  # else the prior stays symmetric


class EmpiricalBayesPriors:
    """For each fold and family, a distribution of true coefficients, improved at each use by EM."""

    def __init__(self, folds: int, families: Sequence[Family], family_of: Ints) -> None:
        table = np.tile(np.array(families, dtype=float), (folds, 1))
        size, active, inactive, self._leaning = table.T[:, :, None]
        slab = _SLAB * (1 + _TRUST_IN_DIRECTIONS * self._leaning * _SIGNS)
        self._pseudo_counts = active * slab + inactive * (1 - _NOT_ZERO)
        self._weights = self._pseudo_counts + size * (1 - _NOT_ZERO)
        # Small sizes are hard to tell from zero, so their support must beat its sampling error.
        sampling_error = np.sqrt((np.cosh(_ATOMS**2) - 1) / np.maximum(size, 1))
        self._penalty = 1 + np.minimum(_PENALTY * sampling_error, _GREATEST_PENALTY)
        self._prior_of = len(families) * np.arange(folds)[:, None] + family_of

    def shrink(self, seen: Floats) -> tuple[Floats, Floats]:
        """The posterior mean of each entry of (folds, coefficients), and its variance."""
        binned = LinearBinning(seen, _GRID, self._prior_of, len(self._weights))
        counts = binned.counts()
        for _ in range(_EM_STEPS):
            self._learn(counts)
        weights = self._weights
        mean, variance = binned.interpolate(
            (weights * _ATOMS) @ _LIKELIHOOD / (weights @ _LIKELIHOOD)
        )
        beyond = seen - np.clip(seen, -_REACH, _REACH)
        variance[beyond != 0] = 1
        return mean + beyond, variance

    def forget_last_digits(self) -> None:
        self._weights = coarse(self._weights, self._weights)

    def _learn(self, counts: Floats) -> None:
        support = (counts / (self._weights @ _LIKELIHOOD)) @ _LIKELIHOOD.T
        weights = (self._weights * support + self._pseudo_counts) / self._penalty
        lean = self._leaning * (weights @ _SIGNS / (weights @ _NOT_ZERO))[:, None]
        self._weights = (weights + weights[:, ::-1]) / 2 * (1 + lean * _SIGNS)
