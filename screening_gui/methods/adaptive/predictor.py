"""Predicts each run from the other folds' runs."""

import numpy as np

from screening_gui.methods.adaptive.shrinkage import LearntPrior
from screening_gui.study.space import Floats, Ints, Space

FOLDS = 10


class Predictor:
    def __init__(self, space: Space) -> None:
        self.main = np.zeros((FOLDS, len(space)))
        self._prior = LearntPrior(FOLDS, len(space))

    def refit(self, x: Floats, y: Floats, fold: Ints) -> Floats:
        """Each run's residual under the predictor of its own fold."""
        train = (fold != np.arange(FOLDS)[:, None]).astype(float)
        n = train.sum(axis=1, keepdims=True)
        z, dof = np.zeros_like(train), np.zeros_like(n)
        for _ in range(30):
            left = y - self.main @ x.T
            left -= (left * train).sum(axis=1, keepdims=True) / n
            z += 0.7 * (left * train + np.minimum(dof / n, 0.95) * z - z)
            noise = np.sqrt((z * z).sum(axis=1, keepdims=True) + 1e-200) / n
            mean, variance = self._prior.shrink((self.main + z @ x / n) / noise)
            self.main += 0.7 * (mean * noise - self.main)
            dof += 0.7 * (variance.sum(axis=1, keepdims=True) - dof)
        return np.asarray(left[fold, np.arange(len(y))])

    def pair_coefficients(self, first: Ints, second: Ints) -> Floats:
        return np.zeros((FOLDS, len(first)))
