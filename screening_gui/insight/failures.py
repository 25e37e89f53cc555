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
_MOST_LEVELS = 20  # among so few values, unrelated runs share one by chance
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
    failed, inside = sample.failed[region], sample.inside[region]
    centred, runs = failed.astype(float), len(failed)
    for kind in (inside, ~inside):
        centred[kind] -= failed[kind].sum() / max(kind.sum(), 1)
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
    places = sample.coded(np.array([unit]))[region, 0]
    tail = _tail(failed, (places > cut) == is_above, [_unrelated(places, inside), ~inside])
    # Bonferroni's allowance for the search.
    return Side(unit, cut, is_above, tail * 2 * len(cuts) * len(free))


def _unrelated(places: Floats, inside: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The runs inside, less those that took this value, and so many others, from an earlier one."""
    _, firsts = np.unique(places[inside], return_index=True)
    if len(firsts) <= _MOST_LEVELS:
        return inside
    return np.isin(np.arange(len(places)), np.flatnonzero(inside)[firsts])


def _tail(
    failed: NDArray[np.bool_], on_side: NDArray[np.bool_], strata: list[NDArray[np.bool_]]
) -> float:
    """Fisher's exact test within strata: runs at the ends may fail more often, whichever end."""
    from scipy.stats import hypergeom

    chances, seen = np.ones(1), 0
    for own in strata:
        if lost := int(failed[own].sum()):
            split = hypergeom.pmf(np.arange(lost + 1), own.sum(), lost, on_side[own].sum())
            chances = np.convolve(chances, split)
            seen += int((failed & on_side)[own].sum())
    return float(chances[seen:].sum())
