"""Which runs would soonest decide the open units. The choice affects the cost, never validity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from screening_gui.methods.adaptive.rounding import largest
from screening_gui.methods.adaptive.surrogate.fitting import Source
from screening_gui.methods.adaptive.whole_range.design import Group
from screening_gui.methods.adaptive.whole_range.inquiry import FEWEST_SINGLES, Inquiry
from screening_gui.study.space import Floats

_LEARN_FIRST = 32  # runs of any kind, before pairs are thought of
_GOOD_FIT = 0.4  # of the variance that must be found: the error at which base points alone do
_GOOD_SLOPES = 0.25  # likewise, the slopes' error at which more corners are not worth their runs
_CAPACITY = 0.45  # likewise, what one group may leave unexplained
_SLIGHT_NOISE = 0.2  # likewise, noise that is not worth a second seed
_MOST_GROUPS, _MOST_SINGLES = 12, 12
_SHARED_SEED_TRIALS = 3
_WORTH_PAIRS = 2  # times the noise: the error that pairs must remove to pay for their own noise
_FAIR_TRY = 160  # runs inside, after which a poor surrogate is unlikely to become a good one
FEWEST_BLOCKS = 23  # that can clear a unit at the usual power
USUAL_BLOCKS = 28  # that clear a unit, given a good surrogate and little noise


@dataclass
class Wish:
    """What one response asks of each block in the next round."""

    seeds: int = 1
    singles: list[int] = field(default_factory=list)
    loads: Floats | None = None  # what each unit adds to a group, in groups; NaN: leave it out
    lesser: Group | None = None  # suspects that are kept apart from the other units
    corners: float = 0  # their share of the round
    brief: bool = False  # the smallest round is enough


def wish(inquiry: Inquiry, *, deterministic: bool) -> Wish:
    standing, evidence, learner = inquiry.standing, inquiry.evidence, inquiry.learner
    sought, error, noise = (
        float(standing.sought[standing.open].min()),
        inquiry.error,
        evidence.noise,
    )
    plain = Wish(2 if noise > _SLIGHT_NOISE * sought else 1)
    if not learner.surrogate or sum(map(learner.count, Source)) < _LEARN_FIRST:
        return Wish()
    straight = _slopes_are_the_error(inquiry, sought)
    if straight and _dense(inquiry):
        return Wish(plain.seeds, corners=1)
    if not (deterministic or evidence.noises):
        return Wish(2, brief=True)
    if straight:
        return Wish(plain.seeds, corners=1 / 2)
    if noise > _SLIGHT_NOISE * sought and len(evidence.pair_noises) < _SHARED_SEED_TRIALS:
        return Wish(2, loads=np.where(standing.estimate > standing.ignored, np.nan, 0), brief=True)
    seed_helps = noise > _SLIGHT_NOISE * sought and evidence.seed_cancels_noise
    margin = sought - float(np.minimum(standing.estimate, standing.cut)[standing.open].max()) / 2
    error -= learner.slope_error * _dense(inquiry)  # pairs would not remove it
    tried = learner.count(Source.INSIDE) > _FAIR_TRY
    drowned = noise * evidence.noise_doubt * (1.5 if tried else _WORTH_PAIRS)
    if not seed_helps and error < max(_GOOD_FIT * margin, drowned):
        # While nothing could be cleared anyway, a new point teaches more than a second seed.
        learning = error > max(sought, noise * evidence.noise_doubt) and not tried
        return Wish() if learning else plain
    suspects = standing.open & _suspected(inquiry)
    singles = _singles(inquiry, suspects)
    slight = 0 < noise < standing.ignored.min() / 6 and not evidence.singles.hidden_noise
    two = evidence.pair_noise > _SLIGHT_NOISE * sought or bool(
        singles and not (inquiry.noiseless or slight)
    )
    if inquiry.hunts and not inquiry.hunts[-1].finished:
        return Wish(1 + two, singles)
    loads = _loads(inquiry, ~standing.important & ~suspects) / (_CAPACITY * standing.sought)
    if np.nansum(loads) > 1 or not (standing.open & ~suspects).any():
        loads[~standing.open] = np.nan
    lesser = np.isin(np.arange(len(loads)), list(inquiry.hunted))
    apart = np.nansum(loads[lesser]) > 0.3 or any(len(seen) > 1 for seen in inquiry.hunted.values())
    return Wish(1 + two, singles, loads, lesser if apart else None)


def wish_for_remainder(inquiry: Inquiry, room: float) -> Wish:
    """`room` is the variance by which the bound may exceed the estimate."""
    evidence = inquiry.evidence
    if inquiry.error < max(room / 2, evidence.pair_noise):
        return Wish(2 if evidence.noise > _SLIGHT_NOISE * room else 1)
    seeds = 2 if evidence.pair_noise > _SLIGHT_NOISE * room else 1
    return Wish(seeds, loads=np.where(inquiry.standing.important, np.nan, 0))


def fewest_blocks_left(inquiry: Inquiry) -> int:
    """A low estimate of the blocks that the open units still need, for running ahead."""
    evidence, standing = inquiry.evidence, inquiry.standing
    sought, done = standing.sought[standing.open], len(evidence.blocks)
    noisy = evidence.score_noises.min() / sought.min() if len(evidence.noises) > 3 else 0
    from_scratch = FEWEST_BLOCKS + min(1.3 * noisy, 30) ** 2
    # Bounds that are still far above the threshold take a good part of a fresh start to fall.
    excess = float(np.median(np.minimum(standing.upper[standing.open] / sought, 100))) - 1
    return int(max(from_scratch - done, min(done * excess, from_scratch) / 2, 0))


def _slopes_are_the_error(inquiry: Inquiry, sought: float) -> bool:
    """In a straight model, a corner says three times as much about slopes as a point inside."""
    learner = inquiry.learner
    # Until the noise has been measured, half of the misfit is put down to it.
    noise = inquiry.evidence.noise if inquiry.evidence.noises else learner.misfit / 2
    unexplained = learner.misfit - noise + learner.term_error
    return (
        learner.slope_error > max(_GOOD_SLOPES * sought, unexplained / 2, noise / 8)
        and learner.corner_misfit < 2 * max(learner.misfit, noise)
        and learner.count(Source.CORNER) > 0
    )


def _dense(inquiry: Inquiry) -> bool:
    """Whether there are enough runs to give every unit a slope."""
    return sum(map(inquiry.learner.count, Source)) > len(inquiry.space)


def _suspected(inquiry: Inquiry) -> Group:
    standing, singles = inquiry.standing, inquiry.evidence.singles
    suspected = standing.estimate > 1.2 * standing.ignored
    for unit, seen in inquiry.hunted.items():
        if max(seen) > standing.sought[unit] / 2:
            suspected[unit] |= len(singles.squares(unit)) < FEWEST_SINGLES
    # What the surrogate has learnt well can be taken off a group's change.
    surrogate = inquiry.learner.surrogate
    assert surrogate is not None
    learnt = surrogate.total_variances > standing.estimate / 2
    return suspected & ~(learnt & (standing.estimate < standing.cut * 0.7))


def _singles(inquiry: Inquiry, suspects: Group) -> list[int]:
    """The suspects that base points alone would not soon prove important."""
    standing, surrogate = inquiry.standing, inquiry.learner.surrogate
    assert surrogate is not None
    if len(inquiry.evidence.blocks) < 1.5 * USUAL_BLOCKS:
        # While the surrogate is still learning a unit, a new point teaches it more than a pair.
        suspects = suspects & (surrogate.total_variances < standing.estimate / 3)
    elif len(inquiry.evidence.blocks) < 2 * USUAL_BLOCKS:
        doubt = 3 * math.sqrt((inquiry.error + inquiry.evidence.noise) / (USUAL_BLOCKS - 8))
        suspects = suspects & (
            np.sqrt(surrogate.total_variances) - doubt < np.sqrt(standing.ignored)
        )
    units = np.flatnonzero(suspects)
    return units[largest(standing.estimate[units], _MOST_SINGLES)].tolist() if len(units) else []


def _loads(inquiry: Inquiry, movers: Group) -> Floats:
    """The variance that each unit is thought to leave unexplained, from its latest pairs."""
    surrogate, evidence = inquiry.learner.surrogate, inquiry.evidence
    assert surrogate is not None
    known = np.maximum(inquiry.standing.estimate - surrogate.total_variances, 0)
    sums, counts = np.zeros((2, len(movers)))
    for block in inquiry.recent:
        for probe in block.pairs:
            if not (probe.group & ~movers).any():
                left = min(probe.unexplained, probe.square) - evidence.pair_noise * (
                    block.seeds == 1
                )
                sums += probe.group * (left - known @ probe.group) / probe.group.sum()
                counts += probe.group
    shared = np.where(counts >= 4, np.maximum(sums, 0) / np.maximum(counts, 1), 0)
    return np.where(movers, known + shared, np.nan)


def consider_hunt(inquiry: Inquiry) -> None:
    """Bifurcate the latest round's worst pair, if it stands out from noise and threshold."""
    lead, inquiry.lead = inquiry.lead, None
    standing = inquiry.standing
    if not lead or not all(hunt.finished for hunt in inquiry.hunts):
        return
    group = lead.block.groups[lead.partner - 1]
    if not (group & standing.open).any():
        return
    evidence = inquiry.evidence
    cancels = evidence.pair_noise < evidence.noise / 10
    noise = evidence.pair_noise if cancels else max(evidence.pair_noise, evidence.noise)
    least = max(float(standing.sought[group].min()) / 8, 5 * noise * evidence.noise_doubt)
    # Where many small effects add up, no piece stands out. Such a hunt makes the next less likely.
    fruitless = sum(
        not any(standing.estimate[unit] > standing.ignored[unit] for unit in hunt.found)
        for hunt in inquiry.hunts
    )
    if lead.square > max(1.5 * standing.sought[group].min(), 3 * least) * 4**fruitless:
        inquiry.start_hunt(lead, least)


def groups_for(wishes: Sequence[Wish], units: int) -> tuple[Group, ...]:
    """The partners of each block, which serve every response at once."""
    singles = list(dict.fromkeys(unit for own in wishes for unit in own.singles))[:_MOST_SINGLES]
    groups = [np.arange(units) == unit for unit in singles]
    if not (asked := [own.loads for own in wishes if own.loads is not None]):
        return tuple(groups)
    # A unit that one response wants held would swamp that response's group.
    held = np.isnan(asked)
    if held.all(axis=0).all():
        return tuple(groups)
    held = np.array([*held, *(own.lesser for own in wishes if own.lesser is not None)])
    loads = np.fmax.reduce(asked)
    loads[singles] = np.nan
    kinds = np.unique(held.T[~np.isnan(loads)], axis=0)
    if len(kinds) > _MOST_GROUPS / 2:
        return (*groups, *_packed(loads))
    for kind in kinds:
        groups += _packed(np.where((kind == held.T).all(axis=1), loads, np.nan))
    return tuple(groups)


def _packed(loads: Floats) -> list[Group]:
    """Neighbours together, in groups of about equal load."""
    members = np.flatnonzero(~np.isnan(loads))
    weights = loads[members] + 1e-9
    count = min(math.ceil(round(weights.sum(), 3)) or 1, _MOST_GROUPS)
    middles = (np.cumsum(weights) - weights / 2) / weights.sum()
    places = np.floor(middles * count + 1e-6 * math.pi)
    return [np.isin(np.arange(len(loads)), members[places == place]) for place in np.unique(places)]
