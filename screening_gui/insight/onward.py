"""What follows from a result: the checks that are still open, and the factors that may be fixed."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from screening_gui.engine.driver import checked_settings
from screening_gui.methods.adaptive import ADAPTIVE
from screening_gui.methods.adaptive.settings import AdaptiveSettings, check_cap
from screening_gui.methods.registry import METHODS
from screening_gui.methods.revisions import pinned
from screening_gui.study.factor import Factor, Value
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.result import Result
from screening_gui.study.study import Plan, Study

_LEAST_EXTENSION = 50  # runs
_CARRIED = ("alpha", "power", "familywise", "min_batch", "cut_after_data")


def settings_of(plan: Plan) -> dict[str, object]:
    """Those that were given, and the defaults of the revision that ran."""
    defaults = pinned(METHODS[plan.method], plan).defaults if plan.method in METHODS else None
    return {**(defaults or {}), **plan.settings}


def ran_only_the_ends(study: Study, result: Result) -> bool:
    """Whether some factor has values that the method could never have run."""
    if any(found.totals for found in result.findings) or study.plan is None:
        return False
    if result.method == "morris" and settings_of(study.plan).get("levels") != 2:
        return False
    return bool((study.space.level_counts != 2).any())


def inside_plan(plan: Plan, result: Result) -> Plan:
    """Adaptive screening of the whole ranges, at the same thresholds or, with none, by shares."""
    settings = {name: plan.settings[name] for name in _CARRIED if name in plan.settings}
    cuts = {found.response: _thresholds(found) for found in result.findings}
    if known := {name: pair for name, pair in cuts.items() if pair and all(cuts.values())}:
        for which, setting in enumerate(("delta0", "delta1")):
            values = {name: pair[which] for name, pair in known.items()}
            settings[setting] = values if len(values) > 1 else next(iter(values.values()))
    else:
        settings.pop("cut_after_data", None)
    return Plan(ADAPTIVE.name, {**settings, "whole_range": True})


def inside_cost(study: Study, result: Result) -> tuple[int, bool]:
    """The cap on the check's runs, and whether new runs at the ends come before them."""
    assert study.plan is not None
    plan = inside_plan(study.plan, result)
    settings = checked_settings(study.changed(plan=plan))[0]
    assert isinstance(settings, AdaptiveSettings)
    ends_again = not settings.by_shares and result.method != ADAPTIVE.name
    return check_cap(settings), ends_again


def _thresholds(found: Findings) -> tuple[float, float] | None:
    """A method's one threshold becomes the change that must be found."""
    must_find = found.delta1 or found.delta0
    if found.scale or not must_find:
        return None
    ignored = found.delta0 if found.delta0 is not None and found.delta0 < must_find else None
    return must_find / 2 if ignored is None else ignored, must_find


def extension(result: Result) -> int:
    """The further runs that one extension allows a capped check: as many again. Else 0."""
    capped = [f.totals for f in result.findings if f.totals and f.totals.capped]
    return max(_LEAST_EXTENSION, *(totals.runs for totals in capped)) if capped else 0


def extended_plan(plan: Plan, result: Result) -> Plan:
    more, checks = extension(result), [f.totals for f in result.findings if f.totals]
    settings = {**plan.settings, "max_check_runs": max(totals.runs for totals in checks) + more}
    if budget := settings.get("max_runs"):
        settings["max_runs"] = max(budget, result.runs + more)
    return replace(plan, settings=settings, defaults=None)


def kept_units(result: Result) -> NDArray[np.bool_]:
    """Those that are important to some response, or whose small effects add up."""
    kept = np.any([found.verdicts == Verdict.IMPORTANT for found in result.findings], axis=0)
    for found in result.findings:
        if found.totals and found.totals.remainder:
            kept[list(found.totals.remainder.keep)] = True
    return np.asarray(kept)


def fixable_units(result: Result) -> NDArray[np.bool_]:
    small = np.all([found.verdicts == Verdict.UNIMPORTANT for found in result.findings], axis=0)
    return np.asarray(small & ~kept_units(result))


def checked_units(result: Result) -> NDArray[np.bool_]:
    """Those whose verdicts cover their whole ranges, for every response."""
    none = np.zeros(len(result.units), dtype=bool)
    checked = [found.totals.checked if found.totals else none for found in result.findings]
    return np.asarray(np.all(checked, axis=0))


def fixing_values(study: Study, result: Result, most: int) -> dict[str, Value]:
    """A value within what was screened, for the first `most` factors that may be fixed."""
    space, checked = study.space, checked_units(result)
    middle = space.values(space.numeric(np.full((1, len(space)), 0.5))[0])
    values = {}
    for unit in np.flatnonzero(fixable_units(result))[:most].tolist():
        for factor in space.members[unit]:
            value = factor.default if _is_in_range(factor) else None
            value = middle[factor.name] if value is None else value
            untried = factor.kind == "categorical" and value not in (factor.low, factor.high)
            values[factor.name] = factor.low if untried and not checked[unit] else value
    return values


def _is_in_range(factor: Factor) -> bool:
    if factor.default is None or factor.kind == "categorical":
        return factor.default in (factor.low, factor.high, *factor.levels)
    least, most = sorted((float(factor.low), float(factor.high)))
    return least <= float(factor.default) <= most
