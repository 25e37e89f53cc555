"""What the factors do anywhere in their ranges, alone or together, and what is left without them.

A unit's total variance is what the response's variance would lose, on average, were the unit fixed.
Its share is that over the response's variance: Sobol's total index. Its total effect is the change
from end to end of a straight line with the same variance.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screening_gui.study.space import Floats

WHOLE_RANGE, ENDS = "whole range", "ends"


@dataclass(frozen=True)
class Remainder:
    """The share that all the units not called important carry together."""

    estimate: float
    upper: float  # a 95 % bound
    keep: tuple[int, ...] = ()  # further units worth keeping, where many small effects add up
    upper_if_kept: float | None = None


@dataclass(frozen=True, eq=False)
class Totals:
    """Arrays have one entry a unit, with NaN for what is not known. Intervals are for 95 %."""

    total: Floats
    total_lower: Floats
    total_upper: Floats
    share: Floats
    share_lower: Floats
    share_upper: Floats
    checked: NDArray[np.bool_]  # True: the verdict covers the whole range; False: the ends alone
    variance: float  # of the mean response over the ranges, with the noise taken off
    noise: float  # the standard deviation between runs at one point
    remainder: Remainder | None = None
    shares: tuple[float, float] | None = None  # the thresholds, where they are shares
    runs: int = 0  # made inside the ranges
    cap: int = 0  # the most such runs allowed
    capped: bool = False  # the cap or the budget ended the check
