"""A stand-in for one response, made only to be looked at. No verdict rests on it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from screening_gui.insight.fits.process import Estimate, root_mean_square
from screening_gui.insight.sample import Sample
from screening_gui.insight.scale import Scale
from screening_gui.insight.shapes import Interplay, Profile
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.space import Floats, Ints

MOST_LEADING = 12  # factors that get a curve in the joint fit, and a slider
MOST_PAIRS = 6
Check = Callable[[], None]  # raises, to abandon the work


class Quality(NamedTuple):
    runs: int  # on which it was measured
    explained: float  # R²
    typical_error: float  # root mean square
    held_out: bool  # whether those runs were kept from the fit

    @classmethod
    def of(cls, predicted: Floats, actual: Floats, *, held_out: bool) -> "Quality":
        error, spread = map(root_mean_square, (predicted - actual, actual - actual.mean()))
        return cls(len(actual), 1 - (error / spread) ** 2 if spread else np.nan, error, held_out)


def important_units(found: Findings) -> Ints:
    """The largest first."""
    return found.ranking()[: int((found.verdicts == Verdict.IMPORTANT).sum())]


class Explanation:
    curved: bool  # False: only the ends were run
    quality: Quality | None = None
    interplays: tuple[Interplay, ...] = ()

    def __init__(self, sample: Sample, found: Findings, *, chance: bool) -> None:
        """`chance` says that the response is yes or no, so that its mean lies from 0 to 1."""
        self._sample, self._found = sample, found
        self._limits = (0.0, 1.0) if chance else (-np.inf, np.inf)
        self._good = np.isfinite(sample.values[found.response])
        self._y = sample.values[found.response][self._good]
        self.usual = np.quantile(self._y, [0.05, 0.95]) if len(self._y) else np.full(2, np.nan)
        self._important = important_units(found)
        self.units = self._important[: MOST_LEADING if len(self._y) > 1 else 0]
        self.scales = [Scale(sample.space.members[unit]) for unit in self.units]

    def stops(self, slider: int) -> Floats:
        """The places at which a leading unit can be set."""
        return self.scales[slider].nodes

    def predict(self, places: Floats) -> Estimate:
        """`places` has a column for each leading unit. The others are averaged over."""
        return self._within_limits(self._predict(places))

    def traces(self, setting: Floats) -> list[Estimate]:
        """The prediction at each stop of each leading unit, with the rest as in `setting`."""
        blocks = []
        for slider in range(len(self.units)):
            blocks.append(np.tile(setting, (len(self.stops(slider)), 1)))
            blocks[-1][:, slider] = self.stops(slider)
        cuts = np.cumsum([len(block) for block in blocks])[:-1]
        mean, error = (np.split(part, cuts) for part in self.predict(np.vstack(blocks)))
        return list(map(Estimate, mean, error))

    def profile(self, unit: int, check: Check = lambda: None) -> Profile:
        scale = Scale(self._sample.space.members[unit])
        places = scale.places(self._coded(np.array([unit]))[:, 0])
        ends_only = bool(((places == 0) | (places == 1)).all())
        curve = self._curve(unit, scale, places, check) if len(np.unique(places)) > 1 else None
        if curve is not None:
            curve = self._within_limits(curve)
            if scale.unordered:
                curve.mean[scale.spread(places).max(axis=0) < 0.5] = np.nan
        pairs = [each.units for each in self.interplays if unit in each.units]
        partners = tuple(other for pair in pairs for other in pair if other != unit)
        straight = ends_only or not self.curved
        return Profile(unit, scale, places, self._y, curve, straight, partners)

    def _coded(self, units: Ints) -> Floats:
        return self._sample.coded(units)[self._good]

    def _within_limits(self, estimate: Estimate) -> Estimate:
        return Estimate(np.clip(estimate.mean, *self._limits), estimate.error)

    def _predict(self, places: Floats) -> Estimate:
        raise NotImplementedError

    def _curve(self, unit: int, scale: Scale, places: Floats, check: Check) -> Estimate | None:
        raise NotImplementedError
