"""Whether a confirmation, or another screening, bears a screening out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from screening_gui.study.details import Confirmed, ElementaryEffects
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.space import Floats, Ints


@dataclass(frozen=True, eq=False)
class Corroboration:
    cut: float  # what a confirmed effect is clearly above
    least_share: float  # the same as a share, where the screening went by shares
    important: Ints  # the confirmation's units that the screening had found
    upheld: Ints  # those of them above the cut
    missed: Ints  # the other units above it
    apart: Ints  # units whose two intervals do not overlap
    limit: float  # the threshold for all other units together
    rest: Literal["above", "within", "unclear"]

    @classmethod
    def of(cls, screened: Findings, later: Findings) -> "Corroboration":
        details = later.details_as(Confirmed)
        units = details.units.astype(np.int64)
        cut, least_share = confirmation_thresholds(screened)
        above = np.maximum(later.lower, -later.upper)[units] > cut
        if totals := later.totals:
            inside = (totals.total_lower > cut) & (totals.share_lower > least_share)
            above = np.where(totals.checked[units], inside[units], above & (not least_share))
        found = screened.verdicts[units] == Verdict.IMPORTANT
        limit = np.nan if screened.scale else screened.delta1 or screened.delta0 or np.nan
        _, lower, upper = np.full(3, np.nan) if details.rest is None else details.rest
        rest: Literal["above", "within", "unclear"] = "unclear"
        if max(lower, -upper) > limit:
            rest = "above"
        elif max(-lower, upper) <= limit:
            rest = "within"
        missed = units[~found & above & (cut + least_share > 0)]
        apart = _apart(screened, later, units)
        important, upheld = units[found], units[found & above]
        return cls(cut, least_share, important, upheld, missed, apart, limit, rest)


def confirmation_thresholds(screened: Findings) -> tuple[float, float]:
    """The effect and the share that a factor must be shown to pass; 0 where none was asked for."""
    if screened.totals and screened.totals.shares:
        return 0.0, screened.totals.shares[0]
    return 0.0 if screened.scale else screened.delta0 or 0.0, 0.0


def as_confirmed(found: Findings, later: Findings) -> Findings:
    """With total effects in place of effects, for each unit that `later` judged by its total."""
    if later.totals is None:
        return found
    inside, own = later.totals.checked, found.totals
    totals = np.array([own.total, own.total_lower, own.total_upper] if own else np.nan)
    effect, lower, upper = np.where(inside, totals, [found.effect, found.lower, found.upper])
    return replace(found, effect=effect, lower=lower, upper=upper)


def bound_is_passed(screened: Findings, later: Findings) -> bool:
    """Whether the confirmation's estimate of the remainder is above the screening's bound."""
    before, after = (found.totals and found.totals.remainder for found in (screened, later))
    return bool(before and after and after.estimate > before.upper)


def _apart(first: Findings, second: Findings, units: Ints) -> Ints:
    if first.scale or isinstance(first.details, ElementaryEffects):  # not a two-level effect
        return units[:0]
    rounding = 1e-6 * np.fmax.reduce(np.abs(second.effect[units]), initial=0)
    apart = (first.lower > second.upper + rounding) | (second.lower > first.upper + rounding)
    return np.asarray(units[apart[units]])


@dataclass(frozen=True, eq=False)
class Comparison:
    """Several screenings of one response. Arrays have a row each, and a column a name."""

    names: list[str]
    verdicts: Ints  # -1: not screened
    effects: Floats
    totals: Floats
    differ: NDArray[np.bool_]  # important in one and unimportant in another
    important_in_all: int
    ranking: Ints

    @classmethod
    def of(cls, screenings: Sequence[tuple[Sequence[str], Findings]]) -> "Comparison":
        names = list(dict.fromkeys(name for own, _ in screenings for name in own))
        place_of = {name: place for place, name in enumerate(names)}
        verdicts = np.full((len(screenings), len(names)), -1)
        effects, totals = np.full((2, *verdicts.shape), np.nan)
        for row, (own, found) in enumerate(screenings):
            places = [place_of[name] for name in own]
            verdicts[row, places], effects[row, places] = found.verdicts, found.effect
            totals[row, places] = found.totals.total if found.totals else np.nan
        important = verdicts == Verdict.IMPORTANT
        differ = important.any(axis=0) & (verdicts == Verdict.UNIMPORTANT).any(axis=0)
        size = np.nan_to_num(np.fmax(np.abs(effects), totals)).max(axis=0, initial=0)
        ranking = np.lexsort((-size, ~important.any(axis=0)))
        in_all = int(important.all(axis=0).sum())
        return cls(names, verdicts, effects, totals, differ, in_all, ranking)
