"""A dozen runs that show the noise and the size of the effects, to choose thresholds by."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from screening_gui.methods.base import Batch, Method, Problem, Steps
from screening_gui.methods.settings import Settings
from screening_gui.methods.together import each_response
from screening_gui.study.details import PilotRuns
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response

_CORNERS, _REPEATED = 8, 4
PILOT_RUNS = _CORNERS + _REPEATED
# An effect of this share of the effects' norm causes a tenth of the factors' variation.
_TENTH_OF_VARIANCE = math.sqrt(0.1)


class Pilot:
    def __init__(self, problem: Problem, response: Response, settings: Settings) -> None:
        self._problem, self._response = problem, response
        self._values = np.full(PILOT_RUNS, np.nan)

    def steps(self) -> Steps:
        # Each factor is high in half the corners, so none goes unmoved.
        halves = np.tile(np.arange(_CORNERS)[:, None] % 2 == 0, len(self._problem.space))
        corners = self._problem.draws("pilot").shuffled_columns(halves)
        points = np.vstack([corners, corners[:_REPEATED]])
        self._values = (yield Batch(points, np.arange(PILOT_RUNS), stream="pilot")).values

    def snapshot(self) -> Findings:
        found = Findings.unknown(self._response.name, len(self._problem.space))
        return replace(found, details=PilotRuns(self._values))


class PilotSummary(NamedTuple):
    """What a pilot saw, in the response's unit."""

    least: float
    most: float
    noise: float  # the standard deviation between seeds
    effect_norm: float  # the root of the sum of all squared effects

    @classmethod
    def of(cls, found: Findings) -> "PilotSummary | None":
        """None where too few runs gave a number."""
        values = found.details_as(PilotRuns).values
        gaps = values[:_REPEATED] - values[_CORNERS:]
        gaps, corners = gaps[np.isfinite(gaps)], values[:_CORNERS][np.isfinite(values[:_CORNERS])]
        if not len(gaps) or len(corners) < 3:
            return None
        noise = float(np.mean(gaps**2) / 2)
        # The corners are balanced, so their mean takes up none of the factors' variation.
        norm = 2 * math.sqrt(max(0.0, float(corners.var()) - noise * (1 - 1 / len(corners))))
        return cls(float(np.nanmin(values)), float(np.nanmax(values)), math.sqrt(noise), norm)

    def thresholds(self, *, binary: bool = False) -> tuple[float, float] | None:
        """A round delta0 and delta1, or None if the factors moved it less than the noise does.

        No factor's effect exceeds the effects' norm, so a threshold above it could find nothing.
        """
        if not self.effect_norm:
            return None
        if binary and self.effect_norm >= 0.3:
            return 0.1, 0.3  # a dozen coin tosses cannot size an effect
        delta1 = rounded(
            min(max(_TENTH_OF_VARIANCE * self.effect_norm, self.noise), self.effect_norm / 2)
        )
        return delta1 / 2, delta1


def rounded(value: float) -> float:
    """The nearest of 1, 2, 3 or 5 times a power of ten."""
    power = math.floor(math.log10(value))
    candidates = [float(f"{digit}e{power}") for digit in (1, 2, 3, 5, 10)]
    return min(candidates, key=lambda candidate: abs(math.log(candidate / value)))


PILOT = Method(
    name="pilot",
    title="Pilot",
    summary=f"Runs {_CORNERS} random corners of the ranges and repeats {_REPEATED} on new seeds.",
    assumptions="None.",
    guarantee="So few runs give the noise and the swing only to within a factor of about two.",
    reference="",
    settings=Settings,
    start=each_response(Pilot),
    picture="intervals",
    response_types=("continuous", "binary", "count"),
    screens=False,
)
