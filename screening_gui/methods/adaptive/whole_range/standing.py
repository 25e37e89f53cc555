"""From the evidence to a verdict on each unit's total variance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.adaptive.settings import AdaptiveSettings
from screening_gui.methods.adaptive.whole_range.corners.runs import CornerRuns
from screening_gui.methods.adaptive.whole_range.evidence import Evidence
from screening_gui.methods.adaptive.whole_range.levels import Levels
from screening_gui.study.space import Floats

# The ends have already spent most of the risk of a false find on a straight line.
_ALPHA_AFTER_ENDS = 0.4
_LEAST_IGNORED = 1e-4  # of the variance that must be found, so that rounding is no effect
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Standing:
    """All figures are variances, with one entry a unit. No verdict is final until the last."""

    variance: float  # of the mean response
    variance_error: float
    ignored: Floats  # V0: at most this is unimportant
    sought: Floats  # V1: from this up must be found
    estimate: Floats
    lower: Floats
    upper: Floats
    important: NDArray[np.bool_]
    cleared: NDArray[np.bool_]

    @property
    def open(self) -> NDArray[np.bool_]:
        return ~(self.important | self.cleared)

    @property
    def cleared_by(self) -> Floats:
        return np.where(self.cleared, self.upper, np.inf)

    @property
    def cut(self) -> Floats:
        """Midway between the thresholds, in the unit of an effect."""
        return np.asarray((np.sqrt(self.ignored) + np.sqrt(self.sought)) ** 2 / 4)


def risks(settings: AdaptiveSettings, units: int) -> tuple[float, float]:
    """Of a false find and of a miss, for one unit."""
    alpha = settings.alpha * (1 if settings.by_shares else _ALPHA_AFTER_ENDS)
    among = units if settings.familywise else 1
    return alpha / among, (1 - settings.power) / among


def judge(
    settings: AdaptiveSettings,
    evidence: Evidence,
    levels: Levels,
    corners: CornerRuns,
    *,
    estimate: Floats,
    variance: tuple[float, float],
    spreads: Floats,
    scale: float,
    cleared_by: Floats,
) -> Standing:
    """`spreads` are the variances of the units' positions, and `scale` is the scores' unit.

    `cleared_by` is from the last look: a cleared unit's upper bound, and infinity for the others.
    """
    alpha, beta = risks(settings, len(spreads))
    whole, error = variance
    # No unit carries more than the whole variance, though a few runs can understate that.
    lower, upper = evidence.lower(alpha, 4 * (max(whole, 0) + 2 * error)), evidence.upper(beta)
    found_by_gap = False
    gap_is_small = True
    if settings.delta0 is None or settings.delta1 is None:
        small, large = settings.share_thresholds
        ignored = np.full(len(spreads), small * (max(whole, 0) + error))
        sought = np.full(len(spreads), large * max(whole - error, whole / 2))
    else:
        small, large = np.clip(np.array([settings.delta0, settings.delta1]) / scale, 0, 1e50)
        ignored, sought = small**2 * spreads, large**2 * spreads
        gap, gap_lower, gap_upper = levels.gaps(alpha, beta, upper)
        found_by_gap, gap_is_small = (
            (gap_lower > small) & (2 * gap > small + large),
            gap_upper < large,
        )
    sought = np.maximum(sought, _TINY)
    ignored = np.maximum(ignored, _LEAST_IGNORED * sought)
    # A bound from terms that the surrogate has since given up was luck.
    lower = np.where(lower > np.minimum(2 * upper, 4 * estimate), 0, lower)
    lower, upper = np.sort([lower, upper], axis=0)  # two close bounds can cross by chance
    estimate = np.clip(estimate, lower, upper)
    # Between the thresholds both bounds may hold, and either verdict is right.
    nearer_above = 2 * np.sqrt(estimate) > np.sqrt(ignored) + np.sqrt(sought)
    # Many bounds near a threshold are seldom all below it at once. So one that has been below it
    # counts, for as long as the later runs agree.
    still_small = (
        np.isfinite(cleared_by) & ~nearer_above & (evidence.upper(beta, lenient=True) < sought)
    )
    small_enough = ((upper < sought) | still_small) & gap_is_small & ~levels.untried
    important = (
        corners.important
        | found_by_gap
        | (((lower > ignored) | corners.beyond_ignored) & (nearer_above | ~small_enough))
    )
    cleared = small_enough & ~important
    upper = np.where(cleared & (upper >= sought), np.maximum(cleared_by, estimate), upper)
    return Standing(whole, error, ignored, sought, estimate, lower, upper, important, cleared)
