"""A curve's runs, and its factors' effects over time, at a size that can be drawn."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from screening_gui.engine.reading import Reading
from screening_gui.insight.sample import Sample
from screening_gui.insight.scale import Scale
from screening_gui.study.curves import Curve
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response
from screening_gui.study.result import Result
from screening_gui.study.space import Floats, Ints
from screening_gui.study.study import Study

_MOST_POINTS, _FEWEST_POINTS = 600, 100  # of one run, as drawn
_POINTS_IN_ALL = 200_000
_ACTING = 0.25  # of its own largest effect: a factor acts where its effect is at least this


def curves_of(study: Study) -> list[Response]:
    return [response for response in study.responses if response.type == "curve"]


def thinned(curve: Curve, most: int) -> tuple[Floats, Floats]:
    """Times and values. Each stretch keeps its highest and lowest point, so no spike is lost."""
    if (count := len(curve.values)) <= most:
        return curve.axis, curve.values
    width = -(-2 * count // most)
    stretches = np.pad(curve.values, (0, -count % width), "edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    ends = [0, count - 1], starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)
    kept = np.unique(np.concatenate(ends))
    return curve.axis[kept], curve.values[kept]


@dataclass(frozen=True, eq=False)
class RunCurves:
    """Each run at its own times."""

    response: Response
    sample: Sample
    rows: Ints  # of the sample: the runs that gave this curve
    lines: list[tuple[Floats, Floats]]

    @classmethod
    def of(cls, sample: Sample, study: Study, response: Response) -> "RunCurves":
        most = int(np.clip(_POINTS_IN_ALL // max(1, len(sample)), _FEWEST_POINTS, _MOST_POINTS))
        reading = Reading(study.responses)
        curves = (reading.curve(response.name, outputs) for outputs in sample.outputs)
        lines = {row: thinned(curve, most) for row, curve in enumerate(curves) if curve}
        return cls(response, sample, np.array(list(lines), np.int64), list(lines.values()))

    def coloured_by(self, unit: int) -> "Coloured":
        scale = Scale(self.sample.space.members[unit])
        return Coloured(
            self, scale, scale.places(self.sample.coded(np.array([unit]))[self.rows, 0])
        )


class Coloured(NamedTuple):
    runs: RunCurves
    scale: Scale
    places: Floats  # of the factor in each run, from 0 to 1


class Action(NamedTuple):
    """When one factor acts."""

    unit: int
    start: float
    end: float
    strongest_at: float
    strongest: float


@dataclass(frozen=True, eq=False)
class EffectsOverTime:
    response: Response
    times: Floats
    units: Ints  # the important ones, largest first
    figures: Floats  # (effect, lower, upper; points; these units)

    @classmethod
    def of(cls, result: Result, found: Findings, response: Response) -> "EffectsOverTime | None":
        if (effects := found.curve_effects) is None or response.name not in result.grids:
            return None
        ranking = found.ranking()
        units = ranking[~np.isnan(effects[0]).all(axis=0)[ranking]]
        times = result.grids[response.name]
        return cls(response, times, units, effects[:, :, units]) if len(units) else None

    def drawn(self, place: int) -> tuple[Floats, Floats]:
        """Times, and effect, lower and upper there, for the unit at this place in `units`."""
        index = Curve(np.nan_to_num(self.figures[0, :, place]))
        points = thinned(index, _MOST_POINTS)[0].astype(int)
        return self.times[points], self.figures[:, points, place]

    def action(self, place: int) -> Action | None:
        """None if its effect from end to end is nowhere told apart from 0."""
        effect, lower, upper = self.figures[:, :, place]
        # Among many points, one in twenty has an interval that misses 0 by chance; so twice that.
        if not (sure := np.abs(effect) > (upper - lower)).any():
            return None
        top = int(np.where(sure, np.abs(effect), 0).argmax())
        acting = sure & (np.abs(effect) >= _ACTING * abs(effect[top]))
        start, end = self.times[np.flatnonzero(acting)[[0, -1]]].tolist()
        return Action(
            int(self.units[place]), start, end, float(self.times[top]), float(effect[top])
        )
