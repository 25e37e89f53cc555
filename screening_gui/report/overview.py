"""The answer in plain words: what was asked, what may be fixed, and what is still open."""

from itertools import pairwise

import numpy as np

from screening_gui.engine.blind_spots import ENDS_ONLY
from screening_gui.errors import counted, listed
from screening_gui.insight.failures import Failures
from screening_gui.insight.onward import (
    checked_units,
    fixable_units,
    fixing_values,
    ran_only_the_ends,
)
from screening_gui.insight.overview import Pareto, Spread
from screening_gui.insight.settling import Settling
from screening_gui.report.columns import View
from screening_gui.report.shapes import place_text
from screening_gui.report.text import factor_value, percent, with_unit
from screening_gui.study.findings import Verdict
from screening_gui.study.result import Result
from screening_gui.study.study import Study

_ROUGH = 0.3  # the width of a share's interval
_ENDS_ONLY = (
    "Only the two ends of each range were run, so a factor that matters only in between, or in a "
    "middle category, would be missed."
)
_NAMED = 6


def thresholds_story(view: View) -> str:
    found = view.found
    if found.totals and found.totals.shares:
        ignored, wanted = map(percent, found.totals.shares)
        return (
            f"Factors behind up to {ignored} of the variation were to be ignored, and those from "
            f"{wanted} to be found; one in between may be called either way."
        )
    if found.delta0 is not None and found.delta1 is not None:
        return (
            f"Changes up to {view.amount(found.delta0)} were to be ignored, and changes from "
            f"{view.amount(found.delta1)} to be found; one in between may be called either way."
        )
    if found.delta0 is not None:
        return f"A factor is important if its effect is above {view.amount(found.delta0)}."
    return ""


def measures_story(view: View) -> str:
    if view.found.scale:
        return f"Effects here are not changes in the response: their scale is {view.found.scale}."
    text = "An effect is the change in the mean response when a factor goes from low to high."
    if view.found.totals:
        text += (
            " A share is the part of the response's variation (its variance) that fixing the "
            "factor would remove, counting its bends and what it does together with others. The "
            "total effect says the same in the response's unit: it is the effect of a straight "
            "line with that share."
        )
    return text


def scope_story(study: Study, result: Result, view: View) -> str:
    """The answer's second sentence: whether the other factors may be fixed."""
    if ran_only_the_ends(study, result):
        return _ENDS_ONLY
    return result.remainder_sentence(view.found)


def beyond_the_answer(result: Result) -> list[str]:
    """The warnings, without those that `scope_story` has just said."""
    rests = [found.totals and found.totals.remainder for found in result.findings]
    keeps = len(rests) == 1 and rests[0] and rests[0].keep and rests[0].upper_if_kept is not None
    said = (ENDS_ONLY, "Many small effects add up") if keeps else (ENDS_ONLY,)
    return [warning for warning in result.warnings if not warning.startswith(said)]


def shares_story(view: View, pareto: Pareto) -> str:
    """Empty where the bars can be taken as they stand."""
    return f"{_roughness(view, pareto)} {_other_order(view, pareto)}".strip()


def _other_order(view: View, pareto: Pareto) -> str:
    units = pareto.units[pareto.units >= 0].tolist()
    for first, second in pairwise(units):
        if view.found.weight[first] < view.found.weight[second]:
            return (
                "The bars go by share. Elsewhere the order is by the size of the effect, which "
                f"puts {view.names[second]} before {view.names[first]}."
            )
    return ""


def _roughness(view: View, pareto: Pareto) -> str:
    if not (pareto.measured and (totals := view.found.totals)):
        return (
            "The important factors beside each other, as if each acted in a straight line. How "
            "much of the variation they leave to the others was not measured."
        )
    for unit in pareto.units[pareto.units >= 0].tolist():
        low, high = totals.share_lower[unit], totals.share_upper[unit]
        if high - low > _ROUGH:
            return (
                f"These shares are rough: that of {view.names[unit]} lies between {percent(low)} "
                f"and {percent(high)}. So their running total, ○, need not end at 100 %."
            )
    return ""


def spread_story(view: View, spread: Spread) -> str:
    where = "inside" if spread.inside else "at the ends of"
    runs = f"the study's {counted(spread.runs, 'run')} {where} the ranges"
    if view.is_chance:
        return f"In {runs}, {view.called} was yes {percent(spread.mean)} of the time."
    low, high = spread.usual
    if low == high:
        return f"In {runs}, {view.value_called} was nearly always {view.value(low)}."
    return (
        f"In {runs}, {view.value_called} was typically {view.value(spread.median, high - low)}; "
        f"nine in ten lay between {view.value(low, high - low, unit=False)} and "
        f"{view.value(high, high - low)}."
    )


def fixing_story(study: Study, result: Result) -> str:
    count = int(fixable_units(result).sum())
    if not count:
        return "No factor has been shown to be safe to fix."
    units = {factor.name: factor.unit for factor in study.factors}
    values = list(fixing_values(study, result, _NAMED).items())[:_NAMED]
    named = "; ".join(f"{n} at {with_unit(factor_value(v), units[n])}" for n, v in values)
    story = (
        f"{counted(count, 'factor')} may be fixed, {'each ' * (count > 1)}at its default or else "
        f"in the middle of its range: "
        f"{named}{'; and the rest as in the last table' * (count > _NAMED)}."
    )
    if not all(found.totals and found.totals.remainder for found in result.findings) and count > 1:
        story += " What they do all together was not measured, and many small effects can add up."
    return story


def unchecked_stories(study: Study, result: Result) -> list[str]:
    stories = []
    names = np.array(result.units, dtype=object)
    if ran_only_the_ends(study, result):
        stories.append(_ENDS_ONLY)
    elif not any(found.totals for found in result.findings):
        stories.append("Values between the levels that the method ran, where a factor has any.")
    elif (at_ends := fixable_units(result) & ~checked_units(result)).any():
        stories.append(
            f"The insides of the ranges of {counted(int(at_ends.sum()), 'unimportant factor')}, "
            f"which the check did not settle: {listed(names[at_ends].tolist())}."
        )
    is_open = np.any([found.verdicts == Verdict.UNDECIDED for found in result.findings], axis=0)
    if is_open.any():
        stories.append(
            f"Whether these factors matter is undecided: {listed(names[is_open].tolist())}."
        )
    if held := [factor.name for factor in study.factors if not factor.enabled]:
        stories.append(f"Factors that were held still: {listed(held)}.")
    stories.append(
        "Values outside the ranges, outputs that were not screened, and effects that are confined "
        "to a small part of the settings."
    )
    return stories


def settling_story(settling: Settling) -> str:
    last, steady = int(settling.runs[-1]), settling.steady_from
    story = f"The list of important factors did not change from run {steady:,} to run {last:,}."
    if len(settling.runs) == 1:
        story = "The method gave its answer in one step, so there is no history to see."
    elif steady == last:
        story = "The list of important factors changed in the last step."
    if undecided := int(settling.undecided[-1]):
        return f"{story} More runs are needed: {counted(undecided, 'factor')} stayed undecided."
    return f"{story} Every factor was decided."


def failures_story(failures: Failures) -> str:
    if not failures.sides:
        return (
            f"{failures.failed.sum():,} of {counted(len(failures.failed), 'run')} failed. They do "
            "not gather on one side of any factor's range more than chance would have it. A run "
            "that was tried again counts once."
        )
    parts = []
    for which in range(len(failures.sides)):
        scale, places = failures.scales[which], failures.worst_places(which).tolist()
        where = (
            f"from {place_text(scale, places[0], unit=False)} to {place_text(scale, places[-1])}"
        )
        if len(places) == 1 or scale.named:
            where = " or ".join(place_text(scale, place) for place in places)
        parts.append(f"{scale.name} is {where}")
    (inner, runs), (outer, others) = failures.tally(within=True), failures.tally(within=False)
    return (
        f"Runs fail most where {' and '.join(parts)}: {inner:,} of {counted(runs, 'run')} there, "
        f"against {outer:,} of {others:,} elsewhere. A run that was tried again counts once."
    )
