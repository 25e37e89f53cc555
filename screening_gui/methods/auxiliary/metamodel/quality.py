"""How well a metamodel predicts runs that it has not seen, and what it says drives the response."""

from typing import NamedTuple

import numpy as np

from screening_gui.methods.auxiliary.metamodel.models import Predictor
from screening_gui.methods.auxiliary.metamodel.sample import on_levels
from screening_gui.study.space import Floats, Ints

GOOD, FAIR = 0.9, 0.7  # shares of the held-out variation explained
_SOBOL_POINTS = 2**12


class Score(NamedTuple):
    """The relative measures leave out runs whose response is zero."""

    msep: float
    mapd: float
    within_10: float
    within_20: float
    explained: float

    @classmethod
    def of(cls, predicted: Floats, actual: Floats) -> "Score":
        error = predicted - actual
        relative = np.abs(error[actual != 0] / actual[actual != 0])
        shares = (relative, relative <= 0.1, relative <= 0.2)
        mapd, within_10, within_20 = (float(s.mean()) if len(s) else np.nan for s in shares)
        msep, variance = float(np.mean(error**2)), float(actual.var())
        return cls(msep, mapd, within_10, within_20, 1 - msep / variance if variance else np.nan)

    @property
    def typical_error(self) -> float:
        return float(np.sqrt(self.msep))

    @property
    def grade(self) -> str:
        return "good" if self.explained >= GOOD else "fair" if self.explained >= FAIR else "poor"


def sobol_indices(predict: Predictor, counts: Ints, rng: np.random.Generator) -> Floats:
    """First-order and total indices, by Saltelli's and Jansen's estimators."""
    from scipy.stats import qmc

    uniform = qmc.Sobol(2 * len(counts), seed=rng).random(_SOBOL_POINTS)
    first, second = (on_levels(half, counts) for half in np.hsplit(uniform, 2))
    at_first, at_second = predict(first), predict(second)
    both = np.concatenate([at_first, at_second])
    indices = np.full((2, len(counts)), np.nan)
    for column in range(len(counts)) if both.var() > 0 else ():
        mixed = first.copy()
        mixed[:, column] = second[:, column]
        change = predict(mixed) - at_first
        indices[:, column] = np.mean((at_second - both.mean()) * change), np.mean(change**2) / 2
        indices[:, column] /= both.var()
    return np.asarray(np.clip(indices, 0, 1))
