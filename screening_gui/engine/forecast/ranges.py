"""The range that a screening's runs will probably fall in, before it starts and under way."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from screening_gui.engine.driver import assumed_responses, checked_settings
from screening_gui.engine.forecast import analogues
from screening_gui.engine.forecast.rehearsal import RoughCost, rough_cost
from screening_gui.engine.forecast.signs import early_signs, live_signs, rough_runs_left
from screening_gui.engine.forecast.suppositions import Suppositions
from screening_gui.engine.supply import Control
from screening_gui.errors import InputError
from screening_gui.methods.adaptive import AdaptiveSettings
from screening_gui.methods.adaptive.settings import check_cap
from screening_gui.methods.settings import Settings
from screening_gui.study.findings import Findings
from screening_gui.study.result import Result
from screening_gui.study.space import Floats
from screening_gui.study.study import Study

# Above the 80 % that is promised, since other models are less like the analogues than they are
# like each other.
_HELD = 0.9
# With this share of its analogues a third of the way in, a range is cut to a factor of two.
_WELL_UNDER_WAY = 0.3
BUDGET_ALONE = "budget"


class Span(NamedTuple):
    low: int
    high: int

    def within(self, least: int, most: int | None) -> "Span":
        low, high = (max(least, min(end, most or end)) for end in self)
        return Span(low, high)


class Forecast(NamedTuple):
    runs: Span
    rounds: Span
    bounded: bool = True  # False: the rehearsal was cut short, so only the low ends hold

    def at_least(self, other: "Forecast") -> "Forecast":
        runs, rounds = (Span(*map(max, *spans)) for spans in zip(self[:2], other[:2], strict=True))
        return Forecast(runs, rounds, self.bounded and other.bounded)

    def seconds(self, per_run: float, workers: int) -> tuple[float, float]:
        """A round takes at least one run's time, however many workers there are."""
        low, high = (max(n / workers, r) for n, r in zip(self.runs, self.rounds, strict=True))
        return low * per_run, high * per_run


def kind_of(method: str, settings: Settings) -> str:
    """Screenings of one kind are each other's analogues."""
    if not isinstance(settings, AdaptiveSettings):
        return method
    if settings.by_shares:
        return "shares"
    if settings.delta1 is None:
        return BUDGET_ALONE
    return "whole-range" if settings.whole_range else "ends"


def cap_of(study: Study) -> int | None:
    """The most runs inside the ranges, if the study's method has such a cap."""
    settings = checked_settings(study)[0]
    if isinstance(settings, AdaptiveSettings) and settings.whole_range:
        return check_cap(settings)
    return None


def before_running(study: Study, supposed: Suppositions, control: Control) -> Forecast:
    """Raises InputError if the study cannot be screened as it stands."""
    models = {
        response.name: supposed.model(
            response.name, settings.model_dump(), len(study.space), noisy=not study.deterministic
        )
        for response, settings in zip(
            assumed_responses(study), checked_settings(study), strict=True
        )
    }
    return from_rough_cost(
        study, rough_cost(study, models, control), bool(supposed.pilot_summaries)
    )


def from_rough_cost(
    study: Study, rough: RoughCost, piloted: bool, tables: analogues.Tables | None = None
) -> Forecast:
    assert study.plan is not None
    settings = checked_settings(study)[0]
    kind, tables = kind_of(study.plan.method, settings), tables or analogues.shipped_tables()
    runs = Span(rough.runs, rough.runs)  # a fixed design's
    if kind == BUDGET_ALONE:
        runs = runs.within(settings.max_runs or 0, None)
    elif (table := tables.get(f"{kind} {'piloted' if piloted else 'blind'}")) is not None:
        outcomes = analogues.outcomes_like(table, early_signs(study, rough.runs))
        runs = _span(rough.runs, analogues.shortest_interval(outcomes, _HELD))
    runs = runs.within(1, settings.max_runs).within(1, cap_of(study) if kind == "shares" else None)
    growth = [end / max(rough.runs, 1) for end in runs]
    # Rounds grow with the runs so far, so their number grows more slowly than the runs.
    rounds = Span(*(max(1, round(rough.rounds * math.sqrt(each))) for each in growth))
    return Forecast(runs, rounds, rough.complete or runs.high == settings.max_runs)


def under_way(study: Study, result: Result, tables: analogues.Tables | None = None) -> Span | None:
    """Of the runs in all, those made so far included. None while nothing can be said."""
    if result.status.finished:
        return Span(result.runs, result.runs)
    if not result.runs:
        return None
    try:
        settings = checked_settings(study)[0]
    except InputError:
        return None  # a screening from a newer version can be looked at, but not continued
    kind = kind_of(result.method, settings)
    if kind == BUDGET_ALONE:
        return Span(0, 0).within(max(result.runs, settings.max_runs or 0), None)
    table = (tables or analogues.shipped_tables()).get(f"{kind} live")
    noisy = not study.deterministic
    spans = [
        _of_fixed_design(found, result)
        if table is None
        else _by_analogues(found, result.runs, noisy, table)
        for found in result.findings
    ]
    if not (known := [span for span in spans if span]):
        return None
    span = Span(*np.max(known, axis=0).tolist()).within(result.runs, settings.max_runs)
    if totals := result.findings[0].totals:  # the check comes last, and stops at its cap
        return span.within(result.runs, result.runs + totals.cap - totals.runs)
    return span


def _of_fixed_design(found: Findings, result: Result) -> Span | None:
    """Its runs left count the round under way whole, and its rounds are of one size."""
    if (left := rough_runs_left(found, result.runs)) is None:
        return None
    return Span(left + result.runs * result.rounds // (result.rounds + 1), left + result.runs)


def _by_analogues(found: Findings, runs: int, noisy: bool, table: Floats) -> Span:
    outcomes = analogues.outcomes_like(table, live_signs(found, runs, noisy=noisy))
    low, high = analogues.shortest_interval(outcomes, _HELD)
    if np.mean(outcomes <= math.log(3) + analogues.STEP) < _WELL_UNDER_WAY:
        return _span(runs, (low, high))
    if high - low > math.log(2):
        low = max(0.0, analogues.fullest_interval(outcomes, math.log(2))[0])
        return Span(least := round(runs * math.exp(low)), 2 * least)
    span = _span(runs, (low, high)).within(runs, None)
    return span.within(runs, 2 * span.low)


def _span(base: int, logarithms: Sequence[float]) -> Span:
    low, high = (base * math.exp(each) for each in logarithms)
    return Span(math.floor(low), math.ceil(high))
