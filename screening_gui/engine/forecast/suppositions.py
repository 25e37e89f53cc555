"""What is supposed of a model before it has been screened."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from screening_gui.methods.auxiliary.pilot import PilotSummary
from screening_gui.study.space import Floats

_USUAL_NOISE = 0.1  # over the norm of the effects, where neither has been measured


class Supposed(NamedTuple):
    """A made-up linear model of one response, in the response's own unit."""

    effects: Floats  # one for each factor, in any order
    noise: float


def usually_active(units: int) -> int:
    return min(8, max(1, units // 5))


@dataclass(frozen=True)
class Suppositions:
    active: int  # how many factors are expected to matter
    pilot_summaries: Mapping[str, PilotSummary] = field(
        default_factory=dict
    )  # the pilot's, by response

    def model(
        self, response: str, settings: Mapping[str, Any], units: int, *, noisy: bool
    ) -> Supposed:
        low = settings.get("delta0") or settings.get("threshold") or 0.0
        high = settings.get("delta1") or low + (settings.get("indifference") or low)
        seen = self.pilot_summaries.get(response)
        if seen or not high:
            effect_norm, noise = (seen.effect_norm, seen.noise) if seen else (1.0, _USUAL_NOISE)
            # A norm that the pilot could not tell from its noise is small, and seldom nothing.
            effect_norm = max(effect_norm, noise / 2) or 1.0
            # Effects that die away, so that tighter thresholds catch more of them.
            effects = np.exp(-np.arange(units) / self.active)
            return Supposed(effects * effect_norm / math.hypot(*effects[:1000]), noise * noisy)
        effects = np.where(np.arange(units) < self.active, 1.25 * high, 0.0)
        return Supposed(effects, (high - low) / 2 * noisy)
