"""What the check tells the user: verdicts, totals, the remainder, and how far it came."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from screening_gui.errors import counted, listed
from screening_gui.methods.adaptive.tree import verdict_tree
from screening_gui.methods.adaptive.whole_range.hunt import Hunt
from screening_gui.methods.adaptive.whole_range.inquiry import Inquiry
from screening_gui.methods.adaptive.whole_range.planning import USUAL_BLOCKS
from screening_gui.methods.adaptive.whole_range.remainder import remainder_of
from screening_gui.methods.adaptive.whole_range.stage import Check
from screening_gui.methods.adaptive.whole_range.standing import risks
from screening_gui.study.details import Precision
from screening_gui.study.findings import Findings, Tree, Verdict
from screening_gui.study.space import Floats, Ints
from screening_gui.study.totals import Totals

Mask = NDArray[np.bool_]

_INTERVAL_RISK = 0.05  # of each bound, which spends at most half of it on any one choice of rounds
_ROUNDING = 1e-12  # of the variance
_FALSE_ALARM = 0.01  # of blaming any unit for failed runs
_LARGE_REMAINDER = 0.1


def concluded(check: Check, inquiry: Inquiry, ends: Findings | None) -> Findings:
    """`ends` are the findings of the corner stage, where there was one."""
    standing = inquiry.standing
    if ends and inquiry.corners.refitted:
        ends = _sharpened(ends, inquiry)
    found = ends or _from_corners(inquiry)
    causes = _causes_of_failure(inquiry)
    checked = standing.important | (standing.cleared & ~causes)
    if check.gave_up(inquiry):
        checked[:] = False
    stopped_short = check.finished and bool(standing.open.any())
    if stopped_short and ends:
        checked &= ~standing.important | (standing.lower > standing.ignored)
    verdicts = _verdicts(inquiry, ends, checked, causes, finished=check.finished)
    totals = _totals(check, inquiry, verdicts == Verdict.IMPORTANT, checked, capped=stopped_short)
    warnings = found.warnings
    if check.finished:
        warnings += _warnings(check, inquiry, verdicts, totals, causes)
    suspects = standing.open & (standing.estimate > standing.ignored)
    trees = [verdict_tree(verdicts, suspects, totals.total)]
    trees += [_hunt_tree(hunt, verdicts, inquiry.scale) for hunt in inquiry.hunts[-1:]]
    is_curve = inquiry.response.screened_type == "curve"
    return replace(
        found,
        verdicts=verdicts,
        totals=totals,
        trees=tuple(trees),
        warnings=warnings,
        runs_left=_runs_left(check, inquiry),
        curve_effects=_over_time(inquiry, verdicts) if is_curve and check.finished else None,
    )


def _verdicts(
    inquiry: Inquiry, ends: Findings | None, checked: Mask, causes: Mask, *, finished: bool
) -> NDArray[np.int8]:
    standing, own = inquiry.standing, inquiry.settings
    if ends:
        small_at_ends = ends.verdicts == Verdict.UNIMPORTANT
        small = small_at_ends & checked
        looks_large = (standing.estimate >= standing.sought) & (standing.lower > 0)
    else:
        # With no corner stage, a small slope stands for a small change from end to end.
        beta = risks(own, len(checked))[1]
        slopes = [side * inquiry.slopes.bound(side, beta / 2, 8)[0] for side in (1, -1)]
        small_at_ends = np.maximum(*slopes) < np.sqrt(standing.sought)
        small_at_ends &= inquiry.response.screened_type != "curve"
        small_at_ends &= standing.variance > 2 * standing.variance_error
        small, looks_large = checked, standing.estimate > 1.5 * standing.ignored
    if finished:
        # What the check could not finish keeps the verdict of its ends, unless that looks wrong.
        small = small | (small_at_ends & ~looks_large & ~causes & ~inquiry.levels.untried)
    important = standing.important | (ends is not None and ends.verdicts == Verdict.IMPORTANT)
    verdicts = np.where(small, Verdict.UNIMPORTANT, Verdict.UNDECIDED)
    return np.where(important, Verdict.IMPORTANT, verdicts).astype(np.int8)


def _totals(
    check: Check, inquiry: Inquiry, important: Mask, checked: Mask, *, capped: bool
) -> Totals:
    standing, evidence, own = inquiry.standing, inquiry.evidence, inquiry.settings
    whole, error = max(standing.variance, 0), standing.variance_error
    known = bool(evidence.blocks) and not check.gave_up(inquiry)
    lower = np.minimum(evidence.lower(_INTERVAL_RISK), standing.estimate) * (standing.lower > 0)
    upper = np.minimum(evidence.upper(_INTERVAL_RISK), whole + 2 * error)
    if own.power >= 1 - _INTERVAL_RISK:  # then the bound that cleared a unit is at least as sure
        upper = np.minimum(upper, standing.cleared_by)
    upper = np.maximum(upper, lower)
    parts = np.array([np.clip(standing.estimate, lower, upper), lower, upper + _ROUNDING * whole])
    parts[:2] *= parts[:2] > _ROUNDING * whole
    parts *= 1 if known else np.nan
    effects = np.sqrt(parts / np.maximum(inquiry.space.position_variances, 1e-12)) * inquiry.scale
    wholes = np.array([whole, whole + 2 * error, whole - 2 * error])[:, None]
    shares = np.minimum(parts / np.maximum(wholes, 1e-100), 1)
    with np.errstate(over="ignore"):
        variance = float(np.float64(inquiry.scale) ** 2 * whole) if whole else 0.0
    return Totals(
        total=effects[0],
        total_lower=effects[1],
        total_upper=effects[2],
        share=shares[0],
        share_lower=shares[1],
        share_upper=shares[2],
        checked=checked,
        variance=variance,
        noise=math.sqrt(evidence.noise) * inquiry.scale,
        remainder=remainder_of(evidence, standing, important, advise=check.finished)
        if known
        else None,
        shares=own.share_thresholds if own.by_shares else None,
        runs=check.runs,
        cap=check.cap,
        capped=capped and not check.gave_up(inquiry),
    )


def _corner_fit(inquiry: Inquiry, wanted: Ints, *, of_mean: bool) -> Floats | None:
    """Effect, lower, upper and standard error, as (4, units, entries), in the response's unit."""
    from scipy.special import stdtrit

    corners = inquiry.corners
    adjusted_for = np.arange(len(inquiry.space)) if corners.refitted else inquiry.leaders()
    if (fit := corners.effects(adjusted_for, wanted, of_mean=of_mean)) is None:
        return None
    effect, error, freedom = fit
    reach = stdtrit(freedom, 0.975) * error
    lower, upper = effect - reach, effect + reach
    if (surrogate := inquiry.learner.surrogate) and not corners.refitted:
        # A few corners give a true interval but a wild estimate. The surrogate has all the runs.
        components = surrogate.components * math.sqrt(len(surrogate.level))
        components = components.mean(axis=1, keepdims=True) if of_mean else components
        effect = np.clip(2 * surrogate.half_effects()[wanted] @ components, lower, upper)
    return np.array([effect, lower, upper, error]) * inquiry.scale


def _from_corners(inquiry: Inquiry) -> Findings:
    units = len(inquiry.space)
    fit = _corner_fit(inquiry, np.arange(units), of_mean=True)
    effect, lower, upper, error = np.full((4, units), np.nan) if fit is None else fit[..., 0]
    sample = np.array([len(inquiry.corners), 0.0])
    return replace(
        Findings.unknown(inquiry.response.name, units),
        effect=effect,
        lower=lower,
        upper=upper,
        details=Precision(error, sample, np.empty(0)),
    )


def _sharpened(ends: Findings, inquiry: Inquiry) -> Findings:
    """With the effects and verdicts from all corners, those of the check among them."""
    again, important = _from_corners(inquiry), inquiry.standing.important
    # An undecided unit is one that makes runs fail, which more corners do not settle.
    others = np.where(ends.verdicts == Verdict.UNDECIDED, Verdict.UNDECIDED, Verdict.UNIMPORTANT)
    verdicts = np.where(inquiry.corners.important, Verdict.IMPORTANT, others).astype(np.int8)
    pairs = tuple(pair for pair in ends.pairs if important[list(pair[:2])].all())
    ends = replace(ends, verdicts=verdicts, pairs=pairs)
    details = replace(ends.details_as(Precision), se=again.details_as(Precision).se)
    return replace(ends, effect=again.effect, lower=again.lower, upper=again.upper, details=details)


def _over_time(inquiry: Inquiry, verdicts: NDArray[np.int8]) -> Floats | None:
    important = np.flatnonzero(verdicts == Verdict.IMPORTANT)
    if inquiry.origin is None:
        return None
    effects = np.full((3, len(inquiry.origin), len(verdicts)), np.nan)
    if (fit := _corner_fit(inquiry, important, of_mean=False)) is not None:
        effects[..., important] = fit[:3].transpose(0, 2, 1)
    return effects


def _causes_of_failure(inquiry: Inquiry) -> Mask:
    """The units whose values in the failed base points are not a fair sample of their range."""
    from scipy.special import ndtri

    causes = inquiry.levels.failing
    if len(inquiry.failed_bases) >= 4:
        table = inquiry.basis.table(np.array(inquiry.failed_bases), 2)
        scores = np.abs(table.sum(axis=1)).max(axis=0) / math.sqrt(table.shape[1])
        causes |= scores > -ndtri(_FALSE_ALARM / (4 * len(causes)))
    return causes


def _hunt_tree(hunt: Hunt, verdicts: NDArray[np.int8], scale: float) -> Tree:
    own = verdicts[hunt.order]
    nodes = [
        node._replace(
            verdict=Verdict(own[node.start : node.stop].max()), effect=node.effect * scale
        )
        for node in hunt.nodes
    ]
    return Tree("The latest difference that was hunted down", hunt.order, tuple(nodes))


def _runs_left(check: Check, inquiry: Inquiry) -> int:
    if check.finished and (check.budget != 0 or not inquiry.standing.open.any()):
        return 0
    left = max(2 * (USUAL_BLOCKS - len(inquiry.evidence.blocks)), check.runs // 3, 12)
    return max(min(left, check.cap - check.runs), 0 if check.finished else 1)


def _warnings(
    check: Check, inquiry: Inquiry, verdicts: NDArray[np.int8], totals: Totals, causes: Mask
) -> tuple[str, ...]:
    def names(mask: Mask) -> str:
        return listed([f"'{inquiry.space.units[unit]}'" for unit in np.flatnonzero(mask)])

    if check.gave_up(inquiry):
        return (
            "Most runs failed between the ends of the ranges, so no factor was checked there. "
            "Check that the model takes every value in between; a factor that must be a whole "
            "number needs the kind 'integer'.",
        )
    warnings = []
    if causes.any():
        warnings.append(
            f"Inside the ranges, runs fail more often for some values of {names(causes)}. The "
            "verdicts describe only the runs that succeeded. Narrow the range or correct the "
            "model, then screen again."
        )
    unchecked = inquiry.standing.open & (verdicts != Verdict.IMPORTANT)
    if totals.capped and unchecked.any():
        warnings.append(_how_far(check, inquiry, totals, unchecked))
        if (doubted := unchecked & (verdicts == Verdict.UNDECIDED)).any() and (
            inquiry.settings.by_shares or inquiry.settings.delta1
        ):
            warnings.append(f"It leaves {names(doubted)} undecided.")
    if (untried := inquiry.levels.untried & unchecked).any():
        warnings.append(f"Some categories or levels of {names(untried)} have not been run.")
    decided = not (verdicts == Verdict.UNDECIDED).any()
    if (rest := totals.remainder) and (rest.keep or (rest.estimate > _LARGE_REMAINDER and decided)):
        keep = listed([f"'{inquiry.space.units[unit]}'" for unit in rest.keep])
        advice = f"Keep {keep} as well." if keep else "No few of them carry most of that."
        warnings.append(
            f"Many small effects add up: the factors not called important carry about "
            f"{rest.estimate:.0%} of the variation together. {advice}"
        )
    return tuple(warnings)


def _how_far(check: Check, inquiry: Inquiry, totals: Totals, unchecked: Mask) -> str:
    at_cap = check.budget is None or check.cap - check.runs < check.budget
    end = f"its cap of {counted(check.cap, 'run')}" if at_cap else "the end of the budget"
    remedy = "Extend the check (max_check_runs)" if at_cap else "Raise the budget"
    shown = ""
    if (share := totals.share_upper[unchecked].max()) < 1:
        shown = f"a share of the variation of at most {math.ceil(100 * share)} %"
    if inquiry.settings.delta1 is not None and totals.remainder:
        shown = f"a total effect of at most {_rounded_up(totals.total_upper[unchecked].max())}"
    bound = f"For each it has shown {shown}." if shown else "It has no useful bound on them yet."
    return (
        f"The check inside the ranges reached {end} before it could clear "
        f"{counted(int(unchecked.sum()), 'factor')}, marked 'ends'. {bound} {remedy} to go on; "
        "finished runs are reused."
    )


def _rounded_up(bound: float) -> str:
    step = 10 ** (math.floor(math.log10(bound)) - 1) if 0 < bound < math.inf else 0
    return f"{math.ceil(bound / step) * step if step else bound:.2g}"
