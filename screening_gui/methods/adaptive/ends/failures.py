"""Whether runs fail because of a factor. If none does, failed runs are fair coins like the rest."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from screening_gui.errors import listed
from screening_gui.methods.adaptive.ends.design import Corners
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.space import Ints, Space

_FALSE_ALARM = 0.01  # for all factors together
_COMMON = 0.1  # the share of failed runs from which a cause is worth more runs to rule out


def causes(failed: Corners) -> Ints:
    """The units that are at one end too often in the failed runs, by an exact binomial test."""
    if not len(failed):
        return np.empty(0, dtype=np.int64)
    from scipy.special import bdtr

    high = failed.sum(axis=0)
    chance = 2 * bdtr(np.minimum(high, len(failed) - high), len(failed), 0.5)
    return np.flatnonzero(chance < _FALSE_ALARM / failed.shape[1])


def runs_to_settle(failed: Corners, runs: int) -> int:
    """More runs to make while failures are common, and too few to clear or blame some factor."""
    enough = math.ceil(math.log2(2 * failed.shape[1] / _FALSE_ALARM))
    if (
        not max(3, _COMMON * runs) <= len(failed) < enough
        or (failed != failed[0]).any(axis=0).all()
    ):
        return 0
    return math.ceil(runs * (enough / len(failed) - 1))


def with_causes_undecided(found: Findings, failed: Corners) -> Findings:
    """The missing corners bias the effect of a unit that makes runs fail, and may hide it."""
    verdicts, units = found.verdicts.copy(), causes(failed)
    verdicts[units] = np.maximum(verdicts[units], Verdict.UNDECIDED)
    return replace(found, verdicts=verdicts)


def described(space: Space, rows: Corners, failed: NDArray[np.bool_]) -> tuple[str, ...]:
    ends = [
        f"'{space.units[unit]}' is {'high' if rows[failed, unit].mean() > 0.5 else 'low'}"
        for unit in causes(rows[failed])
    ]
    if not ends:
        return ()
    return (
        f"Failure depends on the factors: runs fail more often when {listed(ends)}. The effects "
        "describe only the runs that succeeded, and may be biased. Narrow the range or correct "
        "the model, then screen again.",
    )
