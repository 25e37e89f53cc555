"""How a response goes with one factor, or with two."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from screening_gui.insight.fits.process import Estimate
from screening_gui.insight.scale import Scale
from screening_gui.study.space import Floats

_LEAST_TURN = 0.15  # of the swing; a smaller reversal is not told
_LEAST_ALONE = 0.05  # of the response's range; below it, a factor acts only with its partners
_FAR = 0.2  # of the response's range
_MOST = 0.8  # of a change, for "mostly"


class Trend(NamedTuple):
    kind: Literal["flat", "steady", "hump", "dip", "wave"]
    change: float  # from low to high
    swing: float  # from the lowest point to the highest
    lowest: float  # places
    highest: float
    turns: tuple[float, ...] = ()
    mostly: tuple[float, float] | None = None  # the places between which a steady change happens


@dataclass(frozen=True, eq=False)
class Profile:
    unit: int
    scale: Scale
    places: Floats  # of the good runs
    values: Floats
    curve: Estimate | None  # at the scale's nodes, averaged over the other factors; NaN: not run
    straight: bool  # only its ends were run, so the curve is the line between them
    partners: tuple[int, ...] = ()  # units with which it interacts strongly

    @property
    def tried(self) -> int:
        return len(np.unique(self.places.round(6)))

    @property
    def confounded(self) -> bool:
        """Whether the runs at its ends are far from the line, as when whole groups were moved."""
        low, high = self.values[self.places == 0], self.values[self.places == 1]
        if not (self.straight and self.curve and len(low) and len(high)):
            return False
        gap = high.mean() - low.mean() - (self.curve.mean[-1] - self.curve.mean[0])
        return bool(abs(gap) > _FAR * np.ptp(self.values))

    @property
    def trend(self) -> Trend | None:
        if self.curve is None:
            return None
        known = np.isfinite(self.curve.mean)
        nodes, mean, error = self.scale.nodes[known], *(part[known] for part in self.curve)
        swing, doubt = float(np.ptp(mean)), float(np.median(error))
        ends = float(nodes[mean.argmin()]), float(nodes[mean.argmax()])
        steady = Trend("steady", float(mean[-1] - mean[0]), swing, *ends)
        # No clear change, if a level line fits inside the band.
        least = (_LEAST_ALONE if self.partners else 1e-4) * np.ptp(self.values)
        if (mean - error).max() <= (mean + error).min() or swing <= least:
            return steady._replace(kind="flat")
        if self.straight or self.scale.named:
            return steady
        turns = _turns(mean, error, max(_LEAST_TURN * swing, doubt))
        places = tuple(nodes[turns].tolist())
        if len(turns) > 1:
            return steady._replace(kind="wave", turns=places)
        if turns:
            return steady._replace(kind="hump" if mean[turns[0]] > mean[0] else "dip", turns=places)
        return steady._replace(mostly=_steep_part(nodes, mean))


@dataclass(frozen=True, eq=False)
class Interplay:
    """The response along one unit, with another held at a few places."""

    units: tuple[int, int]
    along: Scale
    held: Scale
    places: Floats  # of the held unit
    curves: list[Estimate]
    straight: bool

    @property
    def swings(self) -> list[float]:
        return [float(np.nanmax(curve.mean) - np.nanmin(curve.mean)) for curve in self.curves]

    @property
    def changes(self) -> list[float]:
        return [float(curve.mean[-1] - curve.mean[0]) for curve in self.curves]


def _turns(mean: Floats, error: Floats, least: float) -> list[int]:
    """The peaks and troughs that are left once reversals within the doubt are smoothed away."""
    steps = np.sign(np.diff(mean))
    marks = [0, *(np.flatnonzero(steps[1:] != steps[:-1]) + 1).tolist(), len(mean) - 1]
    while len(marks) > 2:
        legs = [abs(mean[b] - mean[a]) - max(least, error[a], error[b]) for a, b in pairwise(marks)]
        if legs[leg := int(np.argmin(legs))] > 0:
            break
        del marks[leg + (leg > 0 and leg == len(legs) - 1) : leg + 1 + (leg > 0)]
    return marks[1:-1]


def _steep_part(nodes: Floats, mean: Floats) -> tuple[float, float] | None:
    """The shortest stretch that holds most of the change, if it is little over half the range."""
    if len(nodes) < 3 or mean[-1] == mean[0]:
        return None
    done = (mean - mean[0]) / (mean[-1] - mean[0])
    lengths = nodes - nodes[:, None]
    lengths[(done - done[:, None] < _MOST) | (lengths <= 0)] = np.inf
    # One that reaches an end of the range is easier to tell, unless the change is a step.
    longest = min(0.55, 2 * lengths.min())
    if lengths[0].min() <= longest:
        return 0.0, float(nodes[lengths[0].argmin()])
    if lengths[:, -1].min() <= longest:
        return float(nodes[lengths[:, -1].argmin()]), 1.0
    start, stop = np.unravel_index(lengths.argmin(), lengths.shape)
    return (float(nodes[start]), float(nodes[stop])) if lengths.min() <= 0.4 else None
