"""When an estimate with a standard error is enough for a verdict."""

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.adaptive.settings import Criteria
from screening_gui.study.findings import Verdict
from screening_gui.study.space import Floats

# These three were set by simulating a lone factor on a threshold, which is the worst case.
_SPENT_AT_THE_END = 0.88  # of each risk; the rest pays for early verdicts and repeated looks
_EARLY_MARGIN = 1.1  # added to a t quantile, and more the earlier the verdict
_WIDENING = 0.55  # of the earliest intervals, in standard errors

_NOISE_REACH = 3.5  # standard errors within which an estimate is taken for noise
_FAR = 1e6  # targets; larger errors are cut to this, which keeps their squares in range


class Rule:
    """One cut between the thresholds keeps both risks once the standard error is `target`.

    Before that, a factor is decided if the runs still to come would hardly move it over the cut.
    """

    def __init__(self, criteria: Criteria, units: int, runs: float) -> None:
        from scipy.special import stdtr, stdtrit

        assert criteria.delta0 is not None and criteria.delta1 is not None
        share, dof = _SPENT_AT_THE_END / (units if criteria.familywise else 1), max(runs - 1, 5)
        alpha, gap = criteria.alpha * share, criteria.delta1 - criteria.delta0
        t_power = -float(stdtrit(dof, (1 - criteria.power) * share))
        # An effect of +delta0 may also be found beyond -cut, which matters when delta0 is small.
        t_alpha = -float(stdtrit(dof, alpha / 2))
        for _ in range(6):
            far_side = stdtr(dof, -t_alpha - 2 * criteria.delta0 / gap * (t_alpha + t_power))
            t_alpha = -float(stdtrit(dof, alpha - min(far_side, alpha / 2)))
        self._t_alpha, self._t_power = t_alpha, t_power
        self.target = gap / (t_alpha + t_power)
        self.cut = criteria.delta0 + t_alpha * self.target

    def verdicts(self, size: Floats, se: Floats) -> NDArray[np.int8]:
        above = size > self.cut
        still_to_move = np.sqrt(np.maximum(se - self.target, 0)) * np.sqrt(se + self.target)
        margin = self._margin(self._in_targets(se), above)
        decided = np.abs(size - self.cut) / margin >= still_to_move
        verdicts = np.where(above, Verdict.IMPORTANT, Verdict.UNIMPORTANT)
        return np.where(decided, verdicts, Verdict.UNDECIDED).astype(np.int8)

    def widening(self, se: Floats) -> Floats:
        return _WIDENING * np.sqrt(1 - self._in_targets(se) ** -2)

    def growth_needed(self, size: Floats, se: Floats) -> float:
        """By what factor these variances must fall for all to be decided."""
        error, cut = self._in_targets(se), min(self.cut / self.target, _FAR)
        margin = self._margin(error, size > self.cut)
        size = np.minimum(size, _FAR * self.target) / self.target
        # An estimate that stands out stays where it is; one that is noise shrinks with its error.
        stays = np.hypot(1, (size - cut) / margin)
        z, reach = np.minimum(size / error, cut), cut**2 + margin**2
        shrinks = reach / (cut * z + margin * np.sqrt(reach - z**2))
        enough = np.where(size / error > _NOISE_REACH, stays, shrinks)
        return float(np.max(error / enough, initial=1)) ** 2

    def _in_targets(self, se: Floats) -> Floats:
        return np.clip(se, self.target, _FAR * self.target) / self.target

    def _margin(self, error: Floats, above: NDArray[np.bool_]) -> Floats:
        quantile = np.maximum(np.where(above, self._t_alpha, self._t_power), 1.5)
        return np.asarray(quantile + _EARLY_MARGIN + np.log(error) / 3)
