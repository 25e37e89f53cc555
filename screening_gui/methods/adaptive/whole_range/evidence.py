"""What the blocks show about each unit's total variance, for one response.

Write the mean response as m = g + r, where the surrogate g was fitted before the block was run, and
g_j for the terms of g that contain unit j. Then

    V_j = Var(g_j) + 2 E[r g_j] + V_j(r).

The first part is known, and the second has an unbiased score. The third is at least 0, and at most
E[r²], or half the mean square of the change in r when any group with j in it is drawn again. These
are the bounds of the floodgate method (Aufiero and Janson, 2022), with Var(g_j) as a control
variate. Products over two seeds stand in for squares where there is noise.
"""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from screening_gui.methods.adaptive.surrogate.chaos import Surrogate
from screening_gui.methods.adaptive.whole_range.bounds import (
    Tally,
    fewest_scores,
    rarest_part,
)
from screening_gui.methods.adaptive.whole_range.design import Block, Group
from screening_gui.methods.adaptive.whole_range.singles import Singles
from screening_gui.study.space import Floats

_FEWEST_TO_PROVE = 8  # scores, for a lower bound
_NUDGED = 1e-9  # a square, in the response's usual swing, that the nudge of a repeat explains
_MEMORY, _MOST_UNSEEN = 0.97, 3
_WILD = 100  # times a later surrogate's total effect
_FEW_REPEATS = 8
_LENIENT = 0.25
_WELL_CANCELLED = 1 / 4  # of the noise, left in a pair on one seed


class Probe(NamedTuple):
    """A base point alone, whose group is every unit, or a base point against one partner."""

    group: Group
    covariances: Floats  # for each term of the surrogate, a score of its covariance with r
    unexplained: float  # a score of the group's variance in r; with one seed it holds the noise
    square: float  # the same with no surrogate, which is better where its terms are spurious


class Scored(NamedTuple):
    round: int
    surrogate: Surrogate
    seeds: int
    base: Probe
    pairs: list[Probe]
    residual: Floats  # of the base point
    weight: float  # the inverse of the squared error that the surrogate was expected to make


def good_points(values: Floats) -> Group:
    """Of a block, those that gave a value on every seed."""
    return np.asarray(~np.isnan(values).any(axis=(0, 2)))


def _square_beyond(change: Floats, least: float) -> float:
    square = float(change @ change)
    return square if square > least else 0.0


class Evidence:
    def __init__(self, units: int) -> None:
        self._everyone = np.ones(units, dtype=bool)
        # From base points, and from pairs.
        self._lower = Tally(units), Tally(units)
        self._upper = Tally(units), Tally(units), Tally(units)  # the third from the plain squares
        # The lower score without its control variate: a fading sum, and its weight.
        self._seen, self._largest_roots = np.zeros((2, 2, units)), np.zeros((2, units))
        self.singles = Singles()
        self.blocks: list[Scored] = []
        self.noises: list[float] = []  # scores of the noise's variance
        self.pair_noises: list[float] = []  # the same for what a pair on one seed leaves of it
        self._unpaired = 0.0  # the sum of what those pairs would leave on unrelated seeds
        self.rarest = rarest_part(np.zeros((1, 1)))
        self._round = 0

    @property
    def noise(self) -> float:
        return float(np.mean(self.noises)) if self.noises else 0.0

    @property
    def pair_noise(self) -> float:
        return float(np.mean(self.pair_noises)) if self.pair_noises else self.noise

    @property
    def seed_cancels_noise(self) -> bool:
        """Judged within the pairs, so that it changes only when more of them are run."""
        return sum(self.pair_noises) < _WELL_CANCELLED * self._unpaired

    @property
    def score_noises(self) -> Floats:
        """The noise in a score from a base point, from a pair, and from a pair's plain square."""
        paired = self.pair_noise if self.seed_cancels_noise else self.noise
        return np.array([self.noise, paired, paired])

    @property
    def noise_doubt(self) -> float:
        """How many times larger the noise may well be, since it rests on few repeats."""
        return 1 + _FEW_REPEATS / max(len(self.noises), 1)

    def measure_noise(self, block: Block, values: Floats, sought: float) -> None:
        """`values` is (seeds, points, entries of the response), with NaN for failed runs."""
        nudged = min(_NUDGED, sought / 1000)
        if block.seeds == 1 or np.isnan(change := values[1] - values[0])[0].any():
            return
        self.noises.append(_square_beyond(change[0], nudged) / 2)
        if block.groups:
            widest = 1 + int(np.argmax([group.sum() for group in block.groups]))
            if not np.isnan(left := change[widest] - change[0]).any():
                self.pair_noises.append(_square_beyond(left, nudged) / 4)
                self._unpaired += float((change[[0, widest]] ** 2).sum()) / 4

    def score(
        self,
        block: Block,
        columns: Floats,
        values: Floats,
        residuals: Floats,
        surrogate: Surrogate,
        expected_error: float,
        notable: Floats,
    ) -> Scored:
        """Only a unit with a `notable` variance in the surrogate is scored for a lower bound."""
        good = good_points(values)

        def probe(group: Group, terms: Floats, left: Floats, whole: Floats, weight: float) -> Probe:
            covariances = weight * surrogate.covariances(terms, left.mean(axis=0))
            return Probe(group, covariances, *(weight * float(y[0] @ y[-1]) for y in (left, whole)))

        base, pairs = probe(self._everyone, columns[0], residuals[:, 0], values[:, 0], 1), []
        self._tally(0, base, surrogate, notable, surrogate.squares_by_unit(columns[0]))
        for index, group in enumerate(block.groups, 1):
            if good[index]:
                left, change = (y[:, index] - y[:, 0] for y in (residuals, values))
                pairs.append(probe(group, columns[index] - columns[0], left, change, 0.5))
                self._upper[2].add(np.full(len(group), pairs[-1].square), group)
                squares = surrogate.squares_by_unit(columns[index] - columns[0]) / 2
                self._tally(1, pairs[-1], surrogate, notable, squares)
        self.blocks.append(
            Scored(
                self._round,
                surrogate,
                block.seeds,
                base,
                pairs,
                residuals[:, 0].mean(axis=0),
                1 / expected_error,
            )
        )
        return self.blocks[-1]

    def _tally(
        self, kind: int, probe: Probe, surrogate: Surrogate, notable: Floats, squares: Floats
    ) -> None:
        own, shared = surrogate.total_variances, surrogate.by_unit(probe.covariances)
        self._upper[kind].add(own + 2 * shared + probe.unexplained, probe.group)
        # By the Cauchy-Schwarz inequality, the mean of this is at most the root of V_j.
        root = np.sqrt(np.maximum(own, notable))
        scored = probe.group & (own > notable)
        self._lower[kind].add(root + shared / root, scored)
        seen, largest = self._seen[kind], self._largest_roots[kind]
        # What a wild surrogate scored would take too long to fade.
        tamed = scored & (root < largest / _WILD)
        seen[:, tamed] = largest[tamed] = 0
        largest[scored] = np.maximum(largest, root)[scored]
        seen[:, scored] = (
            _MEMORY * seen[:, scored] + np.array([(squares + shared) / root, scored])[:, scored]
        )

    def end_round(self) -> None:
        self._round += 1
        for tally in (*self._upper, *self._lower):
            tally.end_round()

    def upper(self, risk: float, *, lenient: bool = False) -> Floats:
        """A `lenient` bound needs as many scores, but lies close above their mean."""
        fewest, tail = fewest_scores(risk, self.rarest), _LENIENT if lenient else risk / 2
        bounds = [
            tally.bound(1, tail, fewest, noise)[0]
            for tally, noise in zip(self._upper, self.score_noises, strict=True)
        ]
        return np.asarray(np.min(bounds, axis=0))

    def lower(self, risk: float, credible: float = math.inf) -> Floats:
        """A bound above what is `credible` comes from a wild surrogate, and is dropped."""
        roots = [tally.bound(-1, risk / 6, _FEWEST_TO_PROVE)[0] for tally in self._lower]
        # A spurious term that is large only in rare places scores well until a run meets one. So
        # the runs themselves must have shown a good part of what is claimed.
        seen = self._seen[:, 0] / np.maximum(self._seen[:, 1], 1)
        squares = np.maximum(np.minimum(roots, _MOST_UNSEEN * seen), 0) ** 2
        lower = np.where(squares > credible, 0, squares).max(axis=0)
        for unit in self.singles.pairs:
            lower[unit] = max(lower[unit], self.singles.lower_bound(unit, risk / 2))
        return np.asarray(lower)

    def variance(self) -> tuple[float, float]:
        """Of the mean response, with its standard error."""
        weights = np.array([block.weight for block in self.blocks])
        weights /= weights.sum()
        noise = self.noise * np.array([block.seeds == 1 for block in self.blocks])
        excess = noise + self._level_errors()
        scores = np.array([self.group_score(block, block.base) for block in self.blocks]) - excess
        unexplained = np.array([block.base.unexplained for block in self.blocks]) - excess
        mean = float(weights @ scores)
        error = np.linalg.norm(weights * (scores - mean))
        doubt = weights @ noise * math.sqrt(2 / max(len(self.noises), 1))
        return mean - min(float(weights @ unexplained), 0), math.hypot(error, doubt)

    def _level_errors(self) -> Floats:
        """For each block, a score of the square by which its surrogate's level was wrong."""
        scores = []
        for _, alike in groupby(self.blocks, lambda block: id(block.surrogate)):
            own = np.array([block.residual for block in alike])
            scores += ((own * (own.sum(axis=0) - own)).sum(axis=1) / max(len(own) - 1, 1)).tolist()
        return np.array(scores)

    @staticmethod
    def group_score(block: Scored, probe: Probe, touching: Floats | None = None) -> float:
        """Its mean is at least the total variance of the group that these terms touch."""
        by_term = block.surrogate.variances + 2 * probe.covariances
        return float(by_term.sum() if touching is None else by_term @ touching) + probe.unexplained
