"""The total variance of a whole group of units, from the same scores as each unit's own."""

import math
from typing import NamedTuple

import numpy as np

from screening_gui.methods.adaptive.rounding import largest
from screening_gui.methods.adaptive.whole_range.bounds import Tally, fewest_scores
from screening_gui.methods.adaptive.whole_range.design import Group
from screening_gui.methods.adaptive.whole_range.evidence import Evidence, Scored
from screening_gui.methods.adaptive.whole_range.standing import Standing
from screening_gui.study.space import Floats
from screening_gui.study.totals import Remainder

_RISK = 0.05
_VARIANCE_QUANTILE = 2.0
_LARGE = 0.05  # of the variance
_ROUNDING = 1e-9
_BASE, _PAIRS, _SQUARES = range(3)


class GroupVariance(NamedTuple):
    estimate: float
    upper: float


def group_variance(evidence: Evidence, group: Group, standing: Standing) -> GroupVariance:
    """As a share of the response's variance, whose own error is allowed for."""
    if not group.any() or not (standing.variance or standing.variance_error):
        return GroupVariance(0.0, 0.0)
    tally, last = Tally(3), 0
    touching: dict[int, Floats] = {}
    for block in evidence.blocks:
        if block.round != last:
            tally.end_round()
            last = block.round
        if (terms := touching.get(id(block.surrogate))) is None:
            terms = touching[id(block.surrogate)] = block.surrogate.touching(group)
        scores = np.zeros(3)
        scores[_BASE] = evidence.group_score(block, block.base, terms)
        scores[_PAIRS:] = _paired(block, group)
        tally.add(scores, ~np.isnan(scores))
    tally.end_round()
    upper, centre = tally.bound(
        1, _RISK / 3, fewest_scores(_RISK, evidence.rarest), evidence.score_noises
    )
    best = int(upper.argmin())
    surrogate = evidence.blocks[-1].surrogate
    explained = float(surrogate.variances @ surrogate.touching(group))
    # A base point's score also holds what the surrogate misses of the other units.
    estimate = explained if best == _BASE else centre[best]
    whole, doubt = standing.variance, _VARIANCE_QUANTILE * standing.variance_error
    if whole <= doubt or not np.isfinite(upper[best]):
        return GroupVariance(min(explained / whole, 1) if whole > 0 else 0.0, 1.0)
    mean = centre[best]
    bound = (mean + math.hypot(upper[best] - centre[best], mean * doubt / (whole - doubt))) / whole
    bound = float(np.clip(bound, _ROUNDING, 1))
    return GroupVariance(float(np.clip(estimate / whole, 0, bound)), bound)


def _paired(block: Scored, group: Group) -> tuple[float, float]:
    """From pairs that between them move the whole group; total variances add up to too much."""
    probes = [probe for probe in block.pairs if (probe.group & group).any()]
    if not probes or (group & ~np.any([probe.group for probe in probes], axis=0)).any():
        return np.nan, np.nan
    scores = sum(
        Evidence.group_score(block, probe, block.surrogate.touching(probe.group & group))
        for probe in probes
    )
    return scores, sum(probe.square for probe in probes)


def remainder_of(
    evidence: Evidence, standing: Standing, important: Group, *, advise: bool
) -> Remainder:
    """With `advise`, a large remainder comes with the fewest further units that make it small."""
    rest = group_variance(evidence, ~important, standing)
    if not advise or rest.estimate < _LARGE or rest.upper < 2 * _LARGE:
        return Remainder(*rest)
    order = largest(np.where(important, 0, standing.estimate), int((~important).sum()))
    order = order[~important[order]]
    sizes = np.unique(np.rint(np.geomspace(1, max(len(order), 1), 24)).astype(int))
    bounds = []
    for size in sizes:
        others = ~important
        others[order[:size]] = False
        bounds.append(group_variance(evidence, others, standing).upper)
        if bounds[-1] <= _LARGE and others.any():
            break
    else:  # what the surrogate has not placed stays in the bound, however many units are kept
        bounds = bounds[:-1] or [rest.upper]
    good_enough = max(_LARGE, 1.25 * min(bounds))
    best = next(index for index, bound in enumerate(bounds) if bound <= good_enough)
    if bounds[best] > 0.75 * rest.upper:
        return Remainder(*rest)
    return Remainder(*rest, tuple(order[: sizes[best]].tolist()), bounds[best])
