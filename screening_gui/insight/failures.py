"""Where in the ranges the failed runs lie."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from screening_gui.insight.sample import Sample
from screening_gui.insight.scale import Scale
from screening_gui.study.space import Floats

_CHANCE = 0.01  # of naming a region when failures fall at random
_CELLS = 2**19  # of the sample, at a time
_CUTS = np.arange(1, 16) / 16


class Side(NamedTuple):
    """The runs on one side of a cut through one unit's range."""

    unit: int
    cut: float  # coded
    above: bool
    chance: float  # of so uneven a split, among all those tried, if failures fell at random


@dataclass(frozen=True, eq=False)
class Failures:
    """The runs against the one or two units that part the failed from the good best."""

    units: list[int]
    scales: list[Scale]
    places: Floats
    failed: NDArray[np.bool_]
    region: NDArray[np.bool_]  # the runs on all the `sides`
    sides: list[Side]  # those that chance does not explain, in the order of `units`

    @classmethod
    def of(cls, sample: Sample) -> "Failures | None":
        if not sample.failed.any():
            return None
        units: list[int] = []
        sides: list[Side] = []
        region = np.ones(len(sample), dtype=bool)
        for _ in range(min(2, len(sample.space))):
            side = _best_side(sample, region, units)
            if side.chance < _CHANCE and len(sides) == len(units):
                sides.append(side)
                region &= (sample.coded(np.array([side.unit]))[:, 0] > side.cut) == side.above
            units.append(side.unit)
        scales = [Scale(sample.space.members[unit]) for unit in units]
        coded = sample.coded(np.array(units)).T
        places = np.column_stack([s.places(own) for s, own in zip(scales, coded, strict=True)])
        return cls(units, scales, places, sample.failed, region, sides)

    def tally(self, *, within: bool) -> tuple[int, int]:
        """The failed runs and all the runs, within the region or outside it."""
        chosen = self.region == within
        return int(self.failed[chosen].sum()), int(chosen.sum())

    def worst_places(self, which: int) -> Floats:
        """The distinct places that the region's runs have on one of its units."""
        return np.unique(self.places[self.region, which].round(9))


def _best_side(sample: Sample, region: NDArray[np.bool_], taken: list[int]) -> Side:
    from scipy.stats import hypergeom

    failed = sample.failed[region]
    centred, runs = failed - failed.mean(), len(failed)
    cuts = _CUTS if len(sample.inner) else _CUTS[7:8]
    free = np.setdiff1d(np.arange(len(sample.space)), taken)
    best = (-1.0, int(free[0]), 0.5, True)
    for units in np.array_split(free, min(len(free), 1 + len(free) * len(sample) // _CELLS)):
        coded = sample.coded(units)[region]
        for cut in cuts.tolist():
            above = coded > cut
            count = above.sum(axis=0)
            excess = centred @ above / np.sqrt(np.maximum(count * (runs - count), 1))
            if abs(excess[at := int(np.abs(excess).argmax())]) > best[0] + 1e-12:
                best = (abs(excess[at]), int(units[at]), cut, bool(excess[at] > 0))
    _, unit, cut, is_above = best
    on_side = (sample.coded(np.array([unit]))[region, 0] > cut) == is_above
    # Fisher's exact test, with Bonferroni's allowance for the search.
    tail = hypergeom.sf(failed[on_side].sum() - 1, runs, failed.sum(), on_side.sum())
    return Side(unit, cut, is_above, float(tail) * 2 * len(cuts) * len(free))
