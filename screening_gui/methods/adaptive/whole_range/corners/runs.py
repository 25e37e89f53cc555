"""One response's runs at the ends of the ranges, and the verdicts that they support."""

import math

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.adaptive.settings import AdaptiveSettings
from screening_gui.methods.adaptive.whole_range.corners.effects import corner_effects
from screening_gui.study.space import Floats, Ints

_SPARE_CORNERS = 20  # beyond one for each unit, before all effects are fitted at once
_ALPHA = 0.8  # of the risk of a false find; the rest is left for the total effects


class CornerRuns:
    def __init__(self, important: NDArray[np.bool_]) -> None:
        """`important` is the verdict of the ends, if they were screened first."""
        self.important = important
        self.beyond_ignored = important  # shown to be above Δ₀, so that either verdict is right
        self.refitted = False
        self.points: list[Floats] = []
        self.values: list[Floats] = []
        self._judged = 0

    def __len__(self) -> int:
        return len(self.points)

    def add(self, point: Floats, value: Floats) -> None:
        if not np.isnan(value).any():
            self.points.append(point)
            self.values.append(value)

    def effects(
        self, adjusted_for: Ints, wanted: Ints, *, of_mean: bool
    ) -> tuple[Floats, Floats, int] | None:
        """As `corner_effects`, at each point of a curve or for its mean."""
        if not self.points:
            return None
        values = np.array(self.values) * math.sqrt(len(self.values[0]))
        values = values.mean(axis=1, keepdims=True) if of_mean else values
        return corner_effects(np.array(self.points), values, adjusted_for, wanted)

    def judge_again(self, settings: AdaptiveSettings, scale: float) -> None:
        """Corners that were added for the slopes' sake also sharpen the effects from end to end.

        Once these tell the thresholds apart, their verdicts replace the earlier ones. So the
        risks are not spent twice.
        """
        from scipy.special import stdtrit

        before, self._judged = self._judged, len(self)
        units = np.arange(len(self.important))
        if settings.delta0 is None or settings.delta1 is None:
            return
        if not 0 < before < len(self) > len(units) + _SPARE_CORNERS:
            return
        if (fit := self.effects(units, units, of_mean=True)) is None:
            return
        size, error = np.abs(fit[0][:, 0]) * scale, fit[1][:, 0] * scale
        risks = np.array([_ALPHA * settings.alpha, (1 - settings.power) / 2])
        margins = -np.outer(
            stdtrit(fit[2], risks / (len(units) if settings.familywise else 1)), error
        )
        if (margins < (settings.delta1 - settings.delta0) / 2).all():
            self.important = size > (settings.delta0 + settings.delta1) / 2
            self.beyond_ignored = size - margins[0] > settings.delta0
            self.refitted = True
