"""Tests of "the mean is at most delta0" against "it is at least delta1", with both errors held.

Wan, Ankenman and Nelson's two-stage and fully sequential procedures, as Weinberg (2019),
DST-Group-TN-1919, section 4.2 gives them. Observations are independent and normal.
"""

import math
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np
import scipy
from numpy.typing import NDArray

from screening_gui.methods.settings import ControlledSettings
from screening_gui.study.findings import Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Floats


class Decision(NamedTuple):
    verdict: Verdict
    sample: int  # the observations it rests on or, while undecided, needs next


class GroupTest(Protocol):
    def decide(self, observations: Floats, first_look: int) -> Decision:
        """Judge `observations`, of which there are at least `first_look` >= n0."""

    def likely_sample(self, observations: Floats) -> int:
        """A guess at the observations that an undecided test will come to need."""


def variance_floor(response: Response, observations: int) -> float:
    """A run of equal counts can pass for no noise, so allow for two more events among them."""
    return 2 / observations if response.type == "count" else 0.0


class TwoStageTest:
    """Weinberg's equations 24 to 28."""

    def __init__(self, settings: ControlledSettings, least_variance: float = 0.0) -> None:
        self._settings, self._least_variance = settings, least_variance
        self._above = float(scipy.special.stdtrit(settings.n0 - 1, math.sqrt(1 - settings.alpha)))
        self._below = float(scipy.special.stdtrit(settings.n0 - 1, (1 + settings.power) / 2))

    def decide(self, observations: Floats, first_look: int) -> Decision:
        delta0, delta1 = self._settings.delta0, self._settings.delta1
        variance = _moments(observations[: self._settings.n0])[1]
        deviation = math.sqrt(max(variance, self._least_variance))
        enough = math.ceil(((self._above + self._below) * deviation / (delta1 - delta0)) ** 2)
        for sample in (first_look, max(first_look, enough)):
            if sample > len(observations):
                return Decision(Verdict.UNDECIDED, sample)
            excess = observations[:sample].mean() - delta0
            error = deviation / math.sqrt(sample)
            # With no variance, an effect exactly on delta0 must not win by rounding error.
            if excess > self._above * error + 1e-9 * (delta1 - delta0):
                return Decision(Verdict.IMPORTANT, sample)
            if excess <= -self._below * error:
                break
        return Decision(Verdict.UNIMPORTANT, sample)

    def likely_sample(self, observations: Floats) -> int:
        return 0  # it asks for all of them at once


class SequentialTest:
    """Stop when the sum of (observation - r0) leaves the triangle ±(a0·S² - slope·r).

    With `both_ways` the test is applied to the observations and to their negatives, and alpha
    covers the two together.
    """

    def __init__(
        self, settings: ControlledSettings, least_variance: float = 0.0, *, both_ways: bool = False
    ) -> None:
        self._least_variance = least_variance
        gap = settings.delta1 - settings.delta0
        opposite = 2 * settings.delta0 / gap if both_ways else None
        height, position = unit_triangle(settings.n0, settings.alpha, settings.power, opposite)
        self.n0 = settings.n0
        self.a0 = height / gap
        self.r0 = settings.delta0 + position * gap
        self.slope = gap / 4

    def decide(self, observations: Floats, first_look: int) -> Decision:
        height = self.a0 * max(_moments(observations[: self.n0])[1], self._least_variance)
        sums, outside = self._walk(observations, height, first_look)
        first = int(outside.argmax())
        if not outside[first]:
            return Decision(Verdict.UNDECIDED, len(observations) + 1)
        verdict = Verdict.IMPORTANT if sums[first] > 0 else Verdict.UNIMPORTANT
        return Decision(verdict, first_look + first)

    def likely_sample(self, observations: Floats) -> int:
        """Where the sum would leave the triangle if it went on drifting as it has."""
        variance = max(_moments(observations[: self.n0])[1], self._least_variance)
        drift = abs(observations.mean() - self.r0)
        return math.ceil(float(self.a0 * variance / (drift + self.slope)))

    def verdicts(self, observations: Floats) -> NDArray[np.int8]:
        """The same test of each row of `observations`, from n0 on."""
        variances = observations[:, : self.n0].var(axis=1, ddof=1, keepdims=True)
        heights = self.a0 * np.maximum(variances, self._least_variance)
        sums, outside = self._walk(observations, heights, self.n0)
        at_exit = sums[np.arange(len(sums)), outside.argmax(axis=1)]
        return _verdicts(at_exit, np.asarray(outside.any(axis=1)))

    def _walk(
        self, observations: Floats, height: Floats | float, first_look: int
    ) -> tuple[Floats, NDArray[np.bool_]]:
        sums = (observations - self.r0).cumsum(axis=-1)[..., first_look - 1 :]
        samples = np.arange(first_look, observations.shape[-1] + 1)
        return sums, np.abs(sums) >= height - self.slope * samples


class LargeSampleTest:
    """The same triangle for an estimate with a standard error, as a binary response gives."""

    _AS_IF_FROM = 30  # observations: a margin for the error in the standard error

    def __init__(self, settings: ControlledSettings, *, both_ways: bool = False) -> None:
        known = settings.model_copy(update={"n0": self._AS_IF_FROM})
        self._triangle = SequentialTest(known, both_ways=both_ways)

    def verdicts(self, estimates: Floats, errors: Floats) -> NDArray[np.int8]:
        excess = estimates - self._triangle.r0
        outside = np.abs(excess) + self._triangle.slope >= self._triangle.a0 * errors**2
        return _verdicts(excess, outside)


def _verdicts(excess: Floats, decided: NDArray[np.bool_]) -> NDArray[np.int8]:
    side = np.where(excess > 0, Verdict.IMPORTANT, Verdict.UNIMPORTANT)
    return np.where(decided, side, Verdict.UNDECIDED).astype(np.int8)


@cache
def unit_triangle(
    n0: int, alpha: float, power: float, opposite: float | None = None
) -> tuple[float, float]:
    """a0 and r0 for delta0 = 0 and delta1 = 1; docs/methods.md derives the unequal case.

    `opposite` is how far below delta0 the mean lies for the test of the other direction.
    """
    freedom = n0 - 1

    def equal_errors(error: float) -> float:
        return freedom * math.expm1(-2 * math.log(2 * error) / freedom)

    if opposite is None and math.isclose(alpha, 1 - power, rel_tol=1e-9):
        return equal_errors(alpha), 0.5

    from scipy.optimize import brentq

    # Q = chi²/freedom, on a grid even in log Q: small variance estimates cause most errors.
    tails = 2 * scipy.special.gammaincinv(freedom / 2, [1e-14, 1 - 1e-14]) / freedom
    q = np.geomspace(tails[0], tails[1], 300)
    q_weights = scipy.special.softmax(freedom / 2 * (np.log(q) - q))
    z = np.linspace(-9, 9, 91)
    z_weights = scipy.special.softmax(-(z**2) / 2)

    def wrong_exit(drift: float, a0: float) -> float:
        height = a0 * q[:, None]
        chance = scipy.special.expit(-2 * drift * height - z * np.sqrt(height))
        return float(q_weights @ chance @ z_weights)

    def drift_for(error: float, a0: float, further: float | None = None) -> float:
        def gap(log_drift: float) -> float:
            drift = math.exp(log_drift)
            other_way = 0.0 if further is None else wrong_exit(drift + further, a0)
            return wrong_exit(drift, a0) + other_way - error

        return math.exp(brentq(gap, -100, 100, xtol=1e-9))

    def overlap(log_a0: float) -> float:
        a0 = math.exp(log_a0)
        return drift_for(alpha, a0, opposite) + drift_for(1 - power, a0) - 1

    least, _, most = sorted(math.log(equal_errors(e)) for e in (alpha, alpha / 2, 1 - power))
    a0 = math.exp(brentq(overlap, least - 0.5, most + 0.5, xtol=1e-9))
    return a0, drift_for(alpha, a0, opposite)


def mean_interval(observations: Floats, tail: float = 0.025) -> tuple[float, float, float]:
    """The mean and its t interval. After a sequential stop the coverage is only approximate."""
    count, (mean, variance) = len(observations), _moments(observations)
    margin = float(scipy.special.stdtrit(count - 1, 1 - tail)) * math.sqrt(variance / count)
    return mean, mean - margin, mean + margin


def _moments(observations: Floats) -> tuple[float, float]:
    """Mean and variance; on short samples, several times as fast as numpy's own."""
    mean = float(observations.sum()) / len(observations)
    return mean, float(np.square(observations - mean).sum()) / (len(observations) - 1)
