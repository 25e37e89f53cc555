"""Ways to restate the factors so that a constraint holds in every run."""

import ast
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from screening_gui.errors import InputError, listed
from screening_gui.study.factor import Factor, Value
from screening_gui.study.formulas.constraints import Breach, Constraint, first_breach
from screening_gui.study.formulas.formula import quoted
from screening_gui.study.space import Space
from screening_gui.text.printed import written

_HALVINGS = 7
_DIGITS = 3  # of a range's width that a new end is rounded to


class Restatement(NamedTuple):
    title: str
    description: str
    factors: dict[str, Factor]  # by the name of the one that each replaces
    formulas: Mapping[str, str] = {}  # for placeholders, in place of a factor that has gone


def check_constraints(texts: Sequence[str], factors: Sequence[Factor]) -> None:
    if breach := first_breach(texts, factors):
        ways = [way.description for way in restatements(breach, factors)]
        remedy = " Or: ".join(ways) or "Change the ranges or the defaults, or the constraint."
        raise InputError(f"{breach} {remedy}")


def restatements(breach: Breach, factors: Sequence[Factor]) -> list[Restatement]:
    by_name = {factor.name: factor for factor in factors}
    constraint = Constraint(breach.constraint, by_name)
    return [
        *_narrowed(constraint, breach),
        *_as_a_gap(constraint, by_name),
        *_tied(constraint, by_name),
    ]


def _narrowed(constraint: Constraint, breach: Breach) -> Iterator[Restatement]:
    """Towards the defaults: only the ends at fault if that is enough, else both."""
    own = constraint.factors
    for only_at_fault in (True, False):
        best, least, most = None, 0.0, 1.0
        for _ in range(_HALVINGS):
            share = (least + most) / 2
            tried = [_shrunk(f, share, float(breach.values[f.name]), only_at_fault) for f in own]
            if constraint.breach(tried):
                most = share
            else:
                best, least = tried, share
        if best and (changed := [new for new, old in zip(best, own, strict=True) if new != old]):
            ranges = [f"{f.name} to {written(f.low)} – {written(f.high)}" for f in changed]
            description = f"Narrow {listed(ranges, 8)}."
            yield Restatement("Narrow the ranges", description, {f.name: f for f in changed})
            return


def _shrunk(factor: Factor, share: float, at_fault: float, only_at_fault: bool) -> Factor:
    """It keeps that `share` of the way from its default to each end."""
    if not factor.enabled or factor.levels or factor.kind in ("boolean", "categorical"):
        return factor
    centre, span = _resting(factor), abs(float(factor.high) - float(factor.low))
    ends = [float(factor.low), float(factor.high)]
    for at, end in enumerate(ends):
        if not only_at_fault or (end - centre) * (at_fault - centre) > 0:
            moved = centre + share * (end - centre)
            scale = min(span, moved) if factor.kind == "log" else span
            digits = _DIGITS - 1 - int(np.floor(np.log10(scale)))
            ends[at] = round(moved, 0 if factor.kind == "integer" else digits)
    try:
        return replace(factor, low=ends[0], high=ends[1])
    except InputError:  # nothing is left of its range
        return factor


def resting_value(factor: Factor) -> Value:
    """Its default, or the middle of its range."""
    if factor.default is not None:
        return factor.default
    space = Space([factor])
    return space.values(space.numeric(np.full((1, len(space)), np.nan))[0])[factor.name]


def _resting(factor: Factor) -> float:
    return float(resting_value(factor))


def _as_a_gap(constraint: Constraint, by_name: Mapping[str, Factor]) -> Iterator[Restatement]:
    match constraint.tree:
        case ast.Compare(ast.Name(a), [sign], [ast.Name(b)]) if a != b and type(sign) is not ast.Eq:
            least, most = constraint.factors[:: 1 if isinstance(sign, ast.Lt | ast.LtE) else -1]
        case _:
            return
    kinds, name = {least.kind, most.kind}, f"{most.name} above {least.name}"
    if not most.enabled or most.levels or name in by_name or kinds & {"boolean", "categorical"}:
        return
    if most.kind == "integer" and kinds != {"integer"}:
        return
    gap, reach = _resting(most) - _resting(least), abs(float(most.high) - float(most.low)) / 2
    if gap <= 0:
        return
    low, high, gap = (float(f"{x:.6g}") for x in (max(gap - reach, gap / 10), gap + reach, gap))
    if whole := most.kind == "integer":
        low, high = max(round(low), 1), max(round(high), 2)
    try:
        factor = Factor(
            name, low, high, kind="integer" if whole else "continuous", unit=most.unit, default=gap
        )
    except InputError:
        return
    formula = f"{quoted(least.name)} + {quoted(name)}"
    yield Restatement(
        "Screen the gap",
        f"Screen '{name}', from {written(low)} to {written(high)}, in place of {most.name}, whose "
        f"placeholder becomes {{{{{formula}}}}}.",
        {most.name: factor},
        {most.name: formula},
    )


def _tied(constraint: Constraint, by_name: Mapping[str, Factor]) -> Iterator[Restatement]:
    moving = [factor for factor in constraint.factors if factor.enabled]
    group = listed([factor.name for factor in moving], 3)
    if len(moving) < 2 or group in by_name or any(factor.group for factor in moving):
        return
    tied = {factor.name: replace(factor, group=group) for factor in moving}
    if not constraint.breach([tied.get(factor.name, factor) for factor in constraint.factors]):
        description = f"Tie {group} in one group, so that they move together and get one verdict."
        yield Restatement("Move them together", description, tied)
