"""The thresholds that a pilot proposes, and what each pair would cost."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from screening_gui.engine.driver import assumed_responses
from screening_gui.engine.forecast.ranges import Forecast, before_running
from screening_gui.engine.forecast.suppositions import Suppositions
from screening_gui.engine.supply import Control
from screening_gui.errors import InputError
from screening_gui.methods.advice import threshold_settings
from screening_gui.methods.auxiliary.pilot import PilotSummary
from screening_gui.study.result import Result
from screening_gui.study.study import Plan, Study

Thresholds = dict[str, tuple[float, float]]  # delta0 and delta1 by response
_SCALES = {"Coarser": 2.0, "Proposed": 1.0, "Tighter": 0.5, "Tightest": 0.25}


class Proposal(NamedTuple):
    title: str
    thresholds: Thresholds
    forecast: Forecast


def summaries_of(pilot: Study, result: Result, study: Study) -> dict[str, PilotSummary]:
    """What a pilot saw, while `study` still has the model and the ranges that it ran."""

    def ranges(each: Study) -> object:
        return each.simulator, {(f.name, f.low, f.high, f.enabled) for f in each.factors}

    if ranges(pilot) != ranges(study):
        return {}
    return {f.response: seen for f in result.findings if (seen := PilotSummary.of(f))}


def proposed(
    study: Study, pilot_summaries: Mapping[str, PilotSummary], scale: float = 1.0
) -> Thresholds:
    """Empty unless the pilot saw every response swing by at least its scaled thresholds."""
    thresholds = {}
    for response in assumed_responses(study):
        seen = pilot_summaries.get(response.name)
        pair = seen.thresholds(binary=response.screened_type == "binary") if seen else None
        if seen is None or pair is None or scale * pair[1] > seen.effect_norm:
            return {}
        thresholds[response.name] = (scale * pair[0], scale * pair[1])
    return thresholds


def as_settings(thresholds: Thresholds) -> dict[str, Any]:
    return {
        setting: {name: pair[which] for name, pair in thresholds.items()}
        for which, setting in enumerate(("delta0", "delta1"))
    }


def proposals(study: Study, supposed: Suppositions, control: Control) -> list[Proposal]:
    """What the study's method would cost at the pilot's thresholds, and at others."""
    assert study.plan is not None
    method, offers = study.plan.method, list[Proposal]()
    kept = {k: v for k, v in study.plan.settings.items() if k not in ("max_runs", "shares")}
    for title, scale in _SCALES.items():
        if thresholds := proposed(study, supposed.pilot_summaries, scale):
            plan = Plan(method, kept | threshold_settings(method, **as_settings(thresholds)))
            try:
                forecast = before_running(study.changed(plan=plan), supposed, control)
            except InputError:
                continue
            if offers:  # other analogues can make tighter thresholds look cheaper
                forecast = forecast.at_least(offers[-1].forecast)
            offers.append(Proposal(title, thresholds, forecast))
    return offers
