"""From elementary effects to mu, mu*, sigma, their intervals, and verdicts."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from screening_gui.methods.draws import Draws
from screening_gui.study.details import ElementaryEffects
from screening_gui.study.findings import Verdict
from screening_gui.study.space import Floats

SMALL_SHARE = 0.1  # of the largest mu*: the cut when the user gives none
_RESAMPLES = 1000
NOISE_DEVIATIONS = 3.3  # how far a factor must stand above pure noise


@dataclass(frozen=True, eq=False)
class Summary(ElementaryEffects):
    @classmethod
    def of(cls, effects: Floats, rng: Draws) -> "Summary":
        """`effects` has a row for each trajectory, with NaN where a run failed."""
        known = ~np.isnan(effects)
        count, filled = known.sum(axis=0).astype(float), np.nan_to_num(effects)
        mu, mu_star = _ratio(filled.sum(axis=0), count), _ratio(np.abs(filled).sum(axis=0), count)
        sigma = np.sqrt(_ratio(np.nansum(np.square(effects - mu), axis=0), count - 1))
        lower, upper = np.full((2, len(count)), np.nan)
        if (trajectories := len(effects)) > 1:
            draws = rng.multinomial(
                trajectories, np.full(trajectories, 1 / trajectories), _RESAMPLES
            ).T.astype(float)
            means = _ratio(np.abs(filled).T @ draws, known.T @ draws)
            means = np.sort(np.where(np.isnan(means), mu_star[:, None], means), axis=1)
            tail = round(0.025 * _RESAMPLES)
            lower, upper = np.where(count > 1, means[:, [tail - 1, -tail]].T, np.nan)
        return cls(count, mu, mu_star, sigma, lower, upper)

    def error(self) -> Floats:
        """The standard error of mu."""
        return _ratio(self.sigma, np.sqrt(self.count))

    def by_cut(self, delta0: float, delta1: float | None) -> NDArray[np.int8]:
        doubtful = self.mu_star_upper >= (delta1 or np.inf)
        return self._verdicts(self.mu_star > delta0 * (1 + 1e-9), ~doubtful)

    def by_wedge(self, noise: float) -> NDArray[np.int8]:
        """Important: large beside the largest, and shown real by the wedge or by mu* itself.

        `noise` is the standard deviation that noise alone gives an elementary effect.
        """
        doubt = NOISE_DEVIATIONS * _ratio(np.full(len(self.count), noise), np.sqrt(self.count))
        steady = np.abs(self.mu) > np.maximum(2 * self.error(), doubt)
        # The size of normal noise has mean 0.8 and standard deviation 0.6 of the noise's own.
        swings = self.mu_star > 0.8 * noise + 0.6 * doubt
        large = self.mu_star > self.relative_cut()
        return self._verdicts(large & (steady | swings), ~large & ~steady)

    def relative_cut(self) -> float:
        return SMALL_SHARE * float(np.fmax.reduce(self.mu_star, initial=0.0))

    def _verdicts(self, large: NDArray[np.bool_], small: NDArray[np.bool_]) -> NDArray[np.int8]:
        choices = [Verdict.UNDECIDED, Verdict.IMPORTANT, Verdict.UNIMPORTANT]
        return np.select([self.count < 2, large, small], choices, Verdict.UNDECIDED).astype(np.int8)


def shared_noise(effects: Floats, summary: Summary, tolerance: float) -> float:
    """Noise adds the same sigma to every factor, so the low sigmas show it."""
    usable = summary.count > 1
    # Noise never repeats itself, so a factor whose effects do shows that there is none.
    repeats = (np.diff(np.sort(np.abs(effects), axis=0), axis=0) <= tolerance).sum(axis=0)
    if not usable.any() or (2 * repeats >= summary.count)[usable].any():
        return 0.0
    freedom = summary.count[usable] - 1
    quartiles = summary.sigma[usable] / np.sqrt(scipy.special.chdtri(freedom, 0.75) / freedom)
    return float(np.quantile(quartiles, 0.25, method="lower"))


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    return np.asarray(numerator / np.where(denominator > 0, denominator, np.nan))
