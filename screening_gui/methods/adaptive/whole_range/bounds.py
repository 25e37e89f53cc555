"""Confidence bounds on the mean of scores that arrive round by round."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from screening_gui.study.space import Floats

_RAREST = 1 / 8  # of the settings; what acts on fewer can be missed
_RAREST_IF_SEEN = 1 / 100
_MOST = 3 / 4  # of the scores; bounds from so many are nearly one and the same
_STAKES = np.array([0.2, 0.5, 0.8, 0.98])[:, None]


def rarest_part(values: Floats) -> float:
    """The share of the settings to which an effect may be confined, given these random runs.

    A response whose variation comes from a few runs has shown that rare parts matter.
    """
    squares = ((values - np.median(values, axis=0)) ** 2).sum(axis=1)
    if not squares.any():
        return _RAREST
    squares /= squares.max()
    carrying = squares.sum() ** 2 / (squares @ squares) / len(squares)
    return float(np.clip(1.5 * carrying, _RAREST_IF_SEEN, _RAREST))


def fewest_scores(risk: float, rarest: float) -> float:
    """So many random points meet the rarest part of the ranges, except with chance `risk`."""
    return math.log(risk) / math.log(1 - rarest)


class Tally:
    """Each unit's scores, summed by round.

    Scores get better as the surrogate learns, so a bound is the best among those from the latest
    round, the latest two, and so on. Callers pay for that choice with a part of their risk. A bound
    from a small part of the scores pays more, since a long check offers many such parts.
    """

    def __init__(self, units: int) -> None:
        self._rounds = [np.zeros((3, units))]

    def add(self, scores: Floats, among: NDArray[np.bool_]) -> None:
        counted = np.where(among, scores, 0)
        self._rounds[-1] += among, counted, counted**2

    def end_round(self) -> None:
        if self._rounds[-1][0].any():
            self._rounds.append(np.zeros_like(self._rounds[0]))

    def bound(
        self, side: int, risk: float, fewest: float, noise: Floats | float | None = None
    ) -> tuple[Floats, Floats]:
        """The upper (1) or lower (-1) bound of each unit's mean, and the mean that it rests on.

        As in Wilson's interval, the variance is the one that would hold at the bound: were the true
        mean further out, the difference would come from rare large scores. That gives no bound
        from `fewest` scores, and the usual one from many.

        Scores of a variance come with the variance of their runs' `noise`. A mean below zero, or a
        standard deviation below that, was luck and is raised. Otherwise one of many looks would
        sooner or later give a low bound from scores that are too noisy to show anything.
        """
        from scipy.special import ndtri

        sums = np.zeros_like(self._rounds[0])
        most = _MOST * np.maximum(sum(own[0] for own in self._rounds), 1)
        best, centre = np.full(sums.shape[1], np.inf), np.full(sums.shape[1], np.nan)
        for own in reversed(self._rounds):
            sums += own
            count = np.maximum(sums[0], 1)
            mean = sums[1] / count
            spread = np.maximum(sums[2] / count - mean**2, 1e-8 * mean**2)
            if noise is not None:
                mean, spread = np.maximum(mean, 0), np.maximum(spread, np.square(noise))
            error = np.sqrt(spread / np.maximum(count - fewest, 1e-9))
            quantile = ndtri(risk * np.minimum(count / most, 1) ** 2)
            bound = np.where(count > fewest + 1, side * mean - quantile * error, np.inf)
            centre, best = np.where(bound < best, mean, centre), np.minimum(bound, best)
        return side * best, centre


def betting_bound(squares: Sequence[float], allowances: Sequence[float], risk: float) -> float:
    """A lower bound on the mean of squares, less each one's allowance for noise.

    For a mean of v, betting on square / (v + allowance) is a fair game, in which wealth reaches
    1 / risk with chance at most `risk`, whenever the betting stops and whatever the distribution.
    See Waudby-Smith and Ramdas, arXiv 2010.09686.
    """
    seen, allowed = np.array(squares), np.array(allowances)
    if not (greatest := seen.max(initial=0)):
        return 0.0
    means = greatest * 2 ** -np.arange(0, 24, 1 / 16)[:, None, None]
    gains = np.log(np.maximum(1 + _STAKES * (seen / (means + allowed) - 1), 0.01)).sum(axis=2)
    rejected = np.exp(np.minimum(gains, 100)).mean(axis=1) * risk >= 1
    return float(means[rejected].max(initial=0))
