"""Variances of the mean response from replicated runs, with the noise taken off, and bounds.

Each is a difference of two mean squares, bounded by the modified large-sample method: chi-square
limits for each, added in squares. The degrees of freedom are cut where the squares have long tails.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from screening_gui.study.space import Floats

LEAST_POINTS = 5


class Bounded(NamedTuple):
    estimate: float
    lower: float
    upper: float


UNKNOWN = Bounded(math.nan, math.nan, math.nan)


def total_variance(differences: Floats, tail: float) -> Bounded:
    """Half the mean square of the true differences. A row is a pair of points; a column, a seed."""
    return Bounded(*(figure / 2 for figure in _mean_square(differences, tail, centred=False)))


def response_variance(values: Floats, tail: float) -> Bounded:
    """A row is a random point; a column, a seed."""
    return _mean_square(values, tail, centred=True)


def share(part: Bounded, whole: Bounded) -> Bounded:
    """The ratio, with limits by Fieller's rule on the limits of each."""
    if math.isnan(part.estimate + whole.estimate):
        return UNKNOWN
    if not part.upper:
        return Bounded(0.0, 0.0, 0.0)
    if not whole.estimate:
        return Bounded(math.nan, 0.0, 1.0)

    def limit(top: float, bottom: float, way: int) -> float:
        top, bottom, ratio = (v / whole.estimate for v in (top, bottom, part.estimate))
        a, c = bottom * (2 - bottom), top * (2 * ratio - top)
        root = math.sqrt(max(0.0, ratio**2 - a * c))
        return (ratio + root) / a if way > 0 else c / (ratio + root) if c > 0 else 0.0

    upper = limit(part.upper, whole.lower, 1) if whole.lower > 0 else 1.0
    figures = part.estimate / whole.estimate, limit(part.lower, whole.upper, -1), upper
    return Bounded(*(min(1.0, figure) for figure in figures))


def _mean_square(runs: Floats, tail: float, *, centred: bool) -> Bounded:
    """Each limit fails with chance `tail`. With one column there is taken to be no noise."""
    counts = np.isfinite(runs).sum(axis=1)
    usable = counts >= min(2, runs.shape[1])
    runs, counts = runs[usable], counts[usable]
    if len(runs) < LEAST_POINTS:
        return UNKNOWN
    means = np.nanmean(runs, axis=1)
    noise = np.nanvar(runs, axis=1, ddof=1) / counts if runs.shape[1] > 1 else np.zeros(len(runs))
    squares = (means - means.mean()) ** 2 * len(runs) / (len(runs) - 1) if centred else means**2
    whole = _chi_square(squares, len(runs) - centred, tail)
    noisy = _chi_square(noise, int((counts - 1).sum()), tail)
    estimate = whole.estimate - noisy.estimate
    below = math.hypot(whole.estimate - whole.lower, noisy.upper - noisy.estimate)
    above = math.hypot(whole.upper - whole.estimate, noisy.estimate - noisy.lower)
    return Bounded(max(0.0, estimate), max(0.0, estimate - below), max(0.0, estimate) + above)


def _chi_square(squares: Floats, most_freedom: int, tail: float) -> Bounded:
    if not (mean := float(squares.mean())):
        return Bounded(0.0, 0.0, 0.0)
    spread = float(np.var(squares / mean, ddof=1))
    freedom = min(most_freedom, 2 * len(squares) / spread) if spread else most_freedom
    lower, upper = mean * freedom / scipy.special.chdtri(freedom, [tail, 1 - tail])
    return Bounded(mean, float(lower), float(upper))
