"""Unbiased estimates of effects and interactions.

Run i scores a term t, a factor or a product of two, with 2·(b_t + t_i·r_i). Here b_t is the term's
exact coefficient in a predictor that never saw run i, and r_i is that predictor's residual. So the
predictor is a control variate, and cross-fitting keeps the score unbiased.
"""

import numpy as np

from screening_gui.methods.adaptive.ends.predictor import FOLDS, Predictors
from screening_gui.study.space import Floats, Ints

# Set by simulating two factors on the thresholds, with noise that grows with the mean.
_FOR_HEAVY_TAILS = 30
_FOR_FEW_RUNS = 100


class Scores:
    """Each method gives the terms' mean scores, and their standard errors."""

    def __init__(self, predictors: Predictors, x: Floats, y: Floats) -> None:
        self._predictors = predictors
        self.residuals = np.empty(len(y))
        self._folds = [(x[fold::FOLDS], self.residuals[fold::FOLDS]) for fold in range(FOLDS)]
        for fold, (rows, residuals) in enumerate(self._folds):
            residuals[:] = y[fold::FOLDS] - predictors.predict(rows, fold)

    def effects(self, pseudo_squares: Floats | float) -> tuple[Floats, Floats]:
        """`pseudo_squares` stands for the rare large residuals that a sample tends to lack."""
        corrections = np.array([residuals @ rows for rows, residuals in self._folds])
        return self._summary(self._predictors.main_coefficients(), corrections, pseudo_squares)

    def interactions(self, units: Ints, pseudo_squares: float) -> tuple[Floats, Floats]:
        """For the pairs of these sorted units, in `triu_indices` order."""
        first, second = np.triu_indices(len(units), 1)
        grams = [(rows[:, units].T * residuals) @ rows[:, units] for rows, residuals in self._folds]
        corrections = np.array(grams)[:, first, second]
        return self._summary(self._predictors.pair_coefficients(units), corrections, pseudo_squares)

    def heteroscedasticity(self) -> Floats | float:
        """Squares to add for each unit whose residuals are larger at one of its ends.

        A sample that lacks that end's large values understates the effect and its error together,
        and so is the likeliest to stop early. What is added fades as 1/runs.
        """
        if not (total := self.residuals @ self.residuals):
            return 0.0
        imbalance = sum((residuals**2 / total) @ rows for rows, residuals in self._folds)
        shares = self.residuals**2 / total
        doubt = _FOR_HEAVY_TAILS * (shares @ shares) + _FOR_FEW_RUNS / len(shares)
        return np.asarray(total * doubt * imbalance**2)

    def _summary(
        self, known: Floats, corrections: Floats, pseudo_squares: Floats | float
    ) -> tuple[Floats, Floats]:
        """From each fold's b_t, and its sum of t_i·r_i."""
        runs, sizes = len(self.residuals), np.array([len(rows) for rows, _ in self._folds])
        centre = sizes @ known / runs
        offsets, correction = known - centre, corrections.sum(axis=0) / runs
        squares = self.residuals @ self.residuals - runs * correction**2
        squares += sizes @ offsets**2 + 2 * (offsets * corrections).sum(axis=0)
        variance = (np.maximum(squares, 0) + pseudo_squares) / (runs * (runs - 1))
        return 2 * (centre + correction), 2 * np.sqrt(variance)
