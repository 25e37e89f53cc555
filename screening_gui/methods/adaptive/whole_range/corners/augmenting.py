"""Corners that tell most about the slopes which the earlier corners left in doubt.

Random corners are wasteful while there are few more of them than units. The choice never looks at
a response, and treats each unit's two ends alike, so least squares stays unbiased.
"""

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.adaptive.ends.design import Corners
from screening_gui.methods.adaptive.surrogate.fitting import Source
from screening_gui.methods.adaptive.surrogate.learner import MOST_RUNS
from screening_gui.study.space import Floats

_MOST_UNITS = MOST_RUNS[Source.CORNER]  # the surrogate could not learn the slopes of more
_ASCENTS = 3


class Augmenter:
    def __init__(self, corners: Corners) -> None:
        self._corners = list(corners)
        self._doubt: Floats | None = None  # the covariance of the level and the slopes

    def next_corner(self, uniform: Floats) -> NDArray[np.bool_]:
        """From a number between 0 and 1 for each unit. It is random until all slopes are known."""
        corner = uniform < 0.5
        if len(uniform) < len(self._corners) and len(uniform) <= _MOST_UNITS:
            corner = self._least_predictable(0.5 - uniform) > 0
        self._corners.append(corner)
        return corner

    def _least_predictable(self, start: Floats) -> Floats:
        if self._doubt is None:
            rows = np.column_stack([np.ones(len(self._corners)), np.where(self._corners, 1, -1)])
            self._doubt = np.linalg.inv(rows.T @ rows + np.eye(rows.shape[1])).astype(float)
        row = start = np.append(0.25, start)
        for _ in range(_ASCENTS):
            # A little of the start breaks ties, which rounding would break differently elsewhere.
            row = np.where(self._doubt @ (row + start / 100) > 0, 1.0, -1.0)
        row *= row[0]
        gain = self._doubt @ row
        self._doubt -= np.outer(gain, gain / (1 + row @ gain))
        return row[1:]
