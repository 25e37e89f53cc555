"""Where runs lie inside the ranges: a Gaussian process in the important factors."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from screening_gui.insight.explanation import MOST_PAIRS, Check, Explanation, Quality
from screening_gui.insight.fits.process import Estimate, Process
from screening_gui.insight.sample import LEAST_INSIDE, Sample
from screening_gui.insight.scale import Scale
from screening_gui.insight.shapes import Interplay
from screening_gui.study.findings import Findings
from screening_gui.study.space import Floats, Ints

MOST_FITTED = 320  # runs; the work grows as their cube
_MOST_INSIDE = 260  # of them, where there are runs at the ends as well
_MOST_STRAIGHT = 150
_FOLDS = 5
_LEAST_PAIR = 0.02  # of the response's variance
_SAME = 5e-6  # a method may repeat a point with its values moved by a hair
_FEW_VALUES = 12  # with no more, runs share a value by chance


class Curves(Explanation):
    curved = True

    def __init__(self, sample: Sample, found: Findings, check: Check, *, chance: bool) -> None:
        super().__init__(sample, found, chance=chance)
        self._further = self._important[len(self.units) :][:_MOST_STRAIGHT]
        coded = self._coded(np.concatenate([self.units, self._further]))
        inside = sample.inside[self._good]
        # Partners that differ only in other factors tell this fit the same thing, and count once.
        merge = any(not scale.discrete for scale in self.scales)
        first, means = _merged(coded, self._y, inside & merge)
        kept = _thinned(inside[first])
        self._rows, self._target = first[kept], means[kept]
        self._left = self._target - self._target.mean()
        if not self.scales:
            return
        coded = coded[self._rows]
        self._places = np.column_stack([s.places(coded[:, j]) for j, s in enumerate(self.scales)])
        self._straight = (coded[:, len(self.units) :] - 0.5) * np.sqrt(
            12 / max(1, len(self._further))
        )
        self._process = Process(self.scales, self._places, self._straight, self._target, check)
        held_out = self._cross_validated(_kin(self.scales, self._places), inside[self._rows], check)
        self._left = self._target - held_out
        tested = np.isfinite(held_out)
        if (tested & inside[self._rows]).sum() >= LEAST_INSIDE:
            tested &= inside[self._rows]
        if tested.sum() >= LEAST_INSIDE:
            # One real run each: a mean of several would flatter the fit by hiding their noise.
            actual = self._y[self._rows][tested]
            predicted = np.clip(held_out[tested], *self._limits)
            self.quality = Quality.of(predicted, actual, held_out=True)
            self.interplays = self._strong_pairs()

    def _cross_validated(
        self, kin: NDArray[np.bool_], inside: NDArray[np.bool_], check: Check
    ) -> Floats:
        """Each run as predicted by a fresh fit that saw neither it nor a run made from it.

        A fold is a stretch of consecutive runs, which keeps a trajectory or a hunt together.
        """
        fold = np.zeros(len(inside), dtype=np.int64)
        for part in (inside, ~inside):
            fold[part] = np.arange(part.sum()) * _FOLDS // max(1, part.sum())
        predicted = np.full(len(fold), np.nan)
        for test in (fold == each for each in range(_FOLDS)):
            train = ~kin[test].any(axis=0)
            if test.any() and train.sum() >= 4:
                known = self._places[train], self._straight[train], self._target[train]
                process = Process(self.scales, *known, check)
                predicted[test] = process.predict(self._places[test], self._straight[test]).mean
        return predicted

    def _predict(self, places: Floats) -> Estimate:
        return self._process.predict(places)

    def _curve(self, unit: int, scale: Scale, places: Floats, check: Check) -> Estimate | None:
        if unit in self.units:
            return self._process.main(self.units.tolist().index(unit))
        # Any other factor is fitted alone, to what the joint fit could not predict.
        left = self._left.copy()
        for column in np.flatnonzero(self._further == unit).tolist():
            left += self._process.straight_part(column, self._straight[:, column])
        known = np.isfinite(left)
        own, left = places[self._rows][known], left[known]
        if len(np.unique(own)) > _FEW_VALUES:
            first, left = _merged(own[:, None], left, (own > 0) & (own < 1))
            own = own[first]
        if len(own) < LEAST_INSIDE:
            return None
        alone = Process([scale], own[:, None], np.zeros((len(own), 0)), left, check).main(0)
        level = self._target.mean()
        if self.scales:
            level = self.scales[0].weights @ self._process.main(0).mean
        return Estimate(alone.mean - scale.weights @ alone.mean + level, alone.error)

    def _strong_pairs(self) -> tuple[Interplay, ...]:
        def size(pair: tuple[int, int]) -> float:
            first, second = (self.scales[j].weights for j in pair)
            return float(first @ self._process.interaction(*pair) ** 2 @ second)

        sizes = {pair: size(pair) for pair in combinations(range(len(self.units)), 2)}
        strong = sorted(
            (pair for pair in sizes if sizes[pair] > _LEAST_PAIR),
            key=lambda p: -sizes[p],
        )
        drawn = (self._interplay(*pair) for pair in strong[:MOST_PAIRS])
        return tuple(each for each in drawn if _not_parallel(each))

    def _interplay(self, i: int, j: int) -> Interplay:
        """Along the unit that does less alone, with the other where the curves differ most."""
        i, j = sorted(
            (i, j), key=lambda k: (self.scales[k].named, np.ptp(self._process.main(k).mean))
        )
        along, held = self.scales[i], self.scales[j]
        joint = np.sqrt(along.weights)[:, None] * self._process.interaction(i, j)
        pull = np.linalg.svd(joint, full_matrices=False)[2][0]
        nodes = np.arange(len(held.nodes))
        if len(nodes) > 4:
            usual = nodes[held.weights > 0.1 * held.weights.max()]
            least, most = sorted(usual[[pull[usual].argmin(), pull[usual].argmax()]])
            nodes = np.unique([least, least + np.abs(pull[least : most + 1]).argmin(), most])
        curves = list(map(self._within_limits, self._process.sections(i, j, nodes)))
        units = int(self.units[i]), int(self.units[j])
        return Interplay(units, along, held, held.nodes[nodes], curves, False)


def _not_parallel(interplay: Interplay) -> bool:
    """Whether the gap between some two curves changes by more than their bands allow."""
    for one, other in combinations(interplay.curves, 2):
        gap, doubt = one.mean - other.mean, np.hypot(one.error, other.error)
        if (gap - doubt).max() > (gap + doubt).min():
            return True
    return False


def _merged(points: Floats, y: Floats, among: NDArray[np.bool_]) -> tuple[Ints, Floats]:
    """The first run at each distinct point, in order, and the mean there. Others stay apart."""
    points = np.column_stack([points, np.where(among, -1, np.arange(len(y)))])
    _, first, which = np.unique(points.round(4), axis=0, return_index=True, return_inverse=True)
    order, which = np.argsort(first), which.ravel()
    return first[order], (np.bincount(which, y) / np.bincount(which))[order]


def _thinned(inside: NDArray[np.bool_]) -> Ints:
    def evenly(rows: Ints, most: int) -> Ints:
        return rows if len(rows) <= most else rows[np.arange(most) * len(rows) // most]

    ends = np.flatnonzero(~inside)
    inner = evenly(np.flatnonzero(inside), max(_MOST_INSIDE, MOST_FITTED - len(ends)))
    return np.concatenate([inner, evenly(ends, MOST_FITTED - len(inner))])


def _kin(scales: list[Scale], places: Floats) -> NDArray[np.bool_]:
    """Which runs were made from one another: they share a value that chance would not repeat."""
    kin = np.eye(len(places), dtype=bool)
    for scale, own in zip(scales, places.T, strict=True):
        between = (own > 0) & (own < 1)
        if not scale.discrete and len(np.unique(own[between])) > _FEW_VALUES:
            kin |= (np.abs(own[:, None] - own) < _SAME) & between
    return kin
