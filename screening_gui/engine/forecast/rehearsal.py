"""A rough cost, found by rehearsing the method on a made-up model of the study's size."""

import math
import time
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from screening_gui.engine.driver import Driver, Progress, assumed_responses, checked_settings
from screening_gui.engine.forecast.suppositions import Supposed
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.supply import Control
from screening_gui.engine.workers.runners import InlineRunner
from screening_gui.methods.adaptive import AdaptiveSettings, expected_runs
from screening_gui.methods.settings import Settings
from screening_gui.simulators.builtin.catalog import KnownModel
from screening_gui.simulators.builtin.simulator import BuiltinSimulator
from screening_gui.study.coupling import BuiltinSpec
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.result import Result
from screening_gui.study.study import Plan, Study

_SECONDS = 1.5  # for all the rehearsals of one forecast
_REHEARSALS = 3


class RoughCost(NamedTuple):
    runs: int
    rounds: int
    complete: bool = True  # False: the rehearsal was cut short, and the true cost is higher


def rough_cost(study: Study, models: Mapping[str, Supposed], control: Control) -> RoughCost:
    """The cost of the dearest response, since responses share their runs."""
    assert study.plan is not None
    responses = assumed_responses(study)
    return max(
        _for_response(
            study, response, settings, models[response.name], control, _SECONDS / len(responses)
        )
        for response, settings in zip(responses, checked_settings(study), strict=True)
    )


def _for_response(
    study: Study,
    response: Response,
    settings: Settings,
    supposed: Supposed,
    control: Control,
    seconds: float,
) -> RoughCost:
    assert study.plan is not None
    units, binary = len(study.space), response.screened_type == "binary"
    if isinstance(settings, AdaptiveSettings):
        return _by_formula(settings, supposed, binary=binary)
    factors = tuple(Factor(str(unit), -0.5, 0.5, direction="+") for unit in range(units))
    stand_in = Study(
        factors=factors,
        responses=(Response(name="y", type="binary" if binary else "continuous"),),
        plan=Plan(study.plan.method, settings.model_dump(exclude_unset=True)),
        deterministic=study.deterministic,
    )
    deadline, results = time.monotonic() + seconds, list[Result]()
    while len(results) < _REHEARSALS and not (results and time.monotonic() > deadline):
        results.append(_rehearse(stand_in.changed(seed=len(results)), supposed, control, deadline))
    whole = [result for result in results if result.status.finished]
    runs, rounds = np.mean([(result.runs, result.rounds) for result in whole or results], axis=0)
    return RoughCost(round(runs), round(rounds), bool(whole))


def _rehearse(study: Study, supposed: Supposed, control: Control, deadline: float) -> Result:
    names, kind = study.space.names, study.responses[0].type
    # Near even odds, a chance changes by a quarter of the change in its log-odds.
    effects = supposed.effects * (4 if kind == "binary" else 1)
    np.random.default_rng(study.seed).shuffle(effects)
    coefficients = dict(zip(names, effects.tolist(), strict=True))
    model = KnownModel(
        "", study.factors, coefficients, 0, 0, noise=supposed.noise, response_type=kind
    )
    own = Control()

    def watch(_: Progress) -> None:
        if control.request or time.monotonic() > deadline:
            own.stop()

    runner = InlineRunner(BuiltinSimulator(BuiltinSpec(), study.space, model))
    return Driver(study, "", Ledger(), runner, control=own, on_progress=watch).run()


def _by_formula(settings: AdaptiveSettings, supposed: Supposed, *, binary: bool) -> RoughCost:
    """Of the runs at the ends. Rehearsing this method's fits would keep the user waiting."""
    effects, delta0, delta1 = supposed.effects, settings.delta0, settings.delta1
    if delta0 is None or delta1 is None:
        # In a linear model a factor's share is its squared effect over the sum of them all.
        shares = settings.share_thresholds
        delta0, delta1 = (math.sqrt(share * float(effects @ effects)) for share in shares)
    leading = effects > delta0 / 2
    noise = math.hypot(supposed.noise, float(np.linalg.norm(effects[~leading])) / 2)
    criteria = settings.model_dump(include={"alpha", "power", "familywise", "min_batch"})
    active = int(leading.sum())
    return RoughCost(
        *expected_runs(len(effects), active, 0.5 if binary else noise, delta0, delta1, **criteria)
    )
