"""From estimates to verdicts. It needs only the findings, so it also works on stored ones."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from screening_gui.errors import InputError
from screening_gui.methods.adaptive.ends.rule import Rule
from screening_gui.methods.adaptive.rounding import largest
from screening_gui.methods.adaptive.settings import Criteria
from screening_gui.methods.adaptive.tree import verdict_tree
from screening_gui.study.details import Precision
from screening_gui.study.findings import Findings, Pair, Verdict
from screening_gui.study.space import Floats
from screening_gui.study.totals import Remainder, Totals

MIN_RUNS = 20


def reclassify(
    findings: Findings,
    delta0: float | None,
    delta1: float | None,
    alpha: float = 0.05,
    power: float = 0.95,
    familywise: bool = False,
) -> Findings:
    """The same estimates under other thresholds: new verdicts, pairs and runs left."""
    if not isinstance(findings.details, Precision):
        raise InputError("Only an adaptive screening's thresholds can be moved; run one first.")
    given = {"delta0": delta0, "delta1": delta1, "alpha": alpha, "power": power}
    found = judged(findings, Criteria.parse(given | {"familywise": familywise}, "Thresholds"))
    if findings.totals is None or delta0 is None or delta1 is None:
        return found
    if (delta0, delta1) == (findings.delta0, findings.delta1):
        return findings
    return _with_totals(found, findings.totals, findings.verdicts == Verdict.IMPORTANT)


def _with_totals(found: Findings, totals: Totals, was_important: NDArray[np.bool_]) -> Findings:
    """Add what the intervals of the total effects say to the verdicts of the ends."""
    assert found.delta0 is not None and found.delta1 is not None
    small = totals.total_upper < found.delta1
    nearer_above = 2 * totals.total > found.delta0 + found.delta1
    large = (totals.total_lower > found.delta0) & (nearer_above | ~small)
    verdicts = np.where(large, Verdict.IMPORTANT, found.verdicts).astype(np.int8)
    unsure = ~small & (totals.checked | (totals.total >= found.delta1))
    verdicts[unsure] = np.maximum(verdicts[unsure], Verdict.UNDECIDED)
    important = verdicts == Verdict.IMPORTANT
    if rest := totals.remainder:
        # A group's share is at most the sum of its parts' shares.
        added, taken = was_important & ~important, important & ~was_important
        upper = min(rest.upper + totals.share_upper[added].sum(), 1)
        estimate = rest.estimate + totals.share[added].sum() - totals.share[taken].sum()
        rest = Remainder(float(np.clip(estimate, 0, upper)), float(upper))
    checked = (small | large) & (verdicts != Verdict.UNDECIDED)
    return replace(
        found,
        verdicts=verdicts,
        totals=replace(totals, checked=checked, remainder=rest, shares=None),
        trees=(verdict_tree(verdicts, important, totals.total),),
        runs_left=found.runs_left or int((verdicts == Verdict.UNDECIDED).any()) * totals.runs,
    )


def judged(found: Findings, criteria: Criteria) -> Findings:
    precision = found.details_as(Precision)
    size, se = np.abs(found.effect), precision.se
    good, least = precision.sample
    verdicts = np.full(len(size), Verdict.UNDECIDED, dtype=np.int8)
    runs_left = 0
    if criteria.delta1 is None:
        # Nothing is unimportant until someone says how small that is.
        if good >= least:
            from scipy.special import stdtrit  # only now, so that the first runs need not wait

            beyond_chance = -stdtrit(good - 1, criteria.alpha / (2 * len(size)))
            verdicts[size / beyond_chance > se] = Verdict.IMPORTANT
    else:
        rule = Rule(criteria, len(size), good)
        if good >= least:
            verdicts = rule.verdicts(size, se)
        # A unit with no estimate by now has an end at which runs always fail: more will not help.
        waiting = (verdicts == Verdict.UNDECIDED) & ~np.isnan(size)
        if waiting.any() or good < least:
            growth = _growth_needed(rule, size, se, waiting) if waiting.any() else 1.0
            # Until there are more runs than factors, much of the error is usually yet to be learnt.
            growth **= 1 / (1 + 1.3 * max(0, 1 - good / (2 * len(size))))
            runs_left = math.ceil(max(good * (growth - 1), least - good, 1))
    return replace(
        found,
        verdicts=verdicts,
        delta0=criteria.delta0,
        delta1=criteria.delta1,
        pairs=_pairs_among(found, verdicts == Verdict.IMPORTANT),
        runs_left=runs_left,
    )


def allow_for_early_stop(found: Findings, criteria: Criteria) -> Findings:
    """Widen the intervals, since a screening tends to end early when an estimate has strayed."""
    if criteria.delta1 is None:
        return found
    precision = found.details_as(Precision)
    se = precision.se
    extra = Rule(criteria, len(se), precision.sample[0]).widening(se) * se
    return replace(found, lower=found.lower - extra, upper=found.upper + extra)


def _growth_needed(rule: Rule, size: Floats, se: Floats, waiting: NDArray[np.bool_]) -> float:
    """A variance above the usual is mostly an allowance, which falls as the square of the runs."""
    usual = np.minimum(se, np.nanmedian(se))
    lasting, whole = (rule.growth_needed(size[waiting], each[waiting]) for each in (usual, se))
    return max(lasting, math.sqrt(whole))


def _pairs_among(found: Findings, important: NDArray[np.bool_]) -> tuple[Pair, ...]:
    rows = found.details_as(Precision).pairs.reshape(-1, len(Pair._fields))
    rows = rows[important[rows[:, :2].astype(int)].all(axis=1)]
    rows = rows[largest(rows[:, 2], len(rows))] if len(rows) else rows
    return tuple(Pair(int(row[0]), int(row[1]), *row[2:]) for row in rows.tolist())
