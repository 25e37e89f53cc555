"""What a screening will cost, found by rehearsing its method on a made-up model of its size."""

import math
import time
from typing import NamedTuple

import numpy as np

from screening_gui.engine.driver import Driver, Progress, assumed_responses, checked_settings
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.supply import Control
from screening_gui.engine.workers.runners import InlineRunner
from screening_gui.methods.adaptive import AdaptiveSettings, expected_runs
from screening_gui.methods.settings import Settings
from screening_gui.simulators.builtin.catalog import KnownModel
from screening_gui.simulators.builtin.simulator import BuiltinSimulator
from screening_gui.study.coupling import BuiltinSpec
from screening_gui.study.details import Precision
from screening_gui.study.factor import Factor
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import Response
from screening_gui.study.result import Result, Status
from screening_gui.study.space import Floats
from screening_gui.study.study import Plan, Study

_SECONDS = 1.5  # for all the rehearsals of one estimate
_REHEARSALS = 5


class Guess(NamedTuple):
    """What is supposed of one response, in its own unit."""

    effects: Floats  # one for each factor, in any order
    noise: float


class Estimate(NamedTuple):
    runs: int
    rounds: int
    complete: bool = True  # False: the rehearsal was cut short, and the true cost is higher


def estimate(study: Study, guesses: dict[str, Guess], control: Control) -> Estimate:
    """The cost of the dearest response, since responses share their runs."""
    assert study.plan is not None
    responses = assumed_responses(study)
    return max(
        _for_response(
            study, response, settings, guesses[response.name], control, _SECONDS / len(responses)
        )
        for response, settings in zip(responses, checked_settings(study), strict=True)
    )


def _for_response(
    study: Study,
    response: Response,
    settings: Settings,
    guess: Guess,
    control: Control,
    seconds: float,
) -> Estimate:
    assert study.plan is not None
    units, binary = len(study.space), response.screened_type == "binary"
    if isinstance(settings, AdaptiveSettings) and settings.delta1 is not None:
        # Its own formula: rehearsing thousands of factors would keep the user waiting.
        criteria = settings.model_dump(
            include={"delta0", "delta1", "alpha", "power", "familywise", "min_batch"}
        )
        leading = guess.effects > (settings.delta0 or 0) / 2
        noise = math.hypot(guess.noise, float(np.linalg.norm(guess.effects[~leading])) / 2)
        runs, rounds = expected_runs(
            units, int(leading.sum()), 0.5 if binary else noise, **criteria
        )
        return Estimate(min(runs, settings.max_runs or runs), rounds)
    factors = tuple(Factor(str(unit), -0.5, 0.5, direction="+") for unit in range(units))
    stand_in = Study(
        factors=factors,
        responses=(Response(name="y", type="binary" if binary else "continuous"),),
        plan=Plan(study.plan.method, settings.model_dump(exclude_unset=True)),
        deterministic=study.deterministic,
    )
    deadline, results = time.monotonic() + seconds, list[Result]()
    while len(results) < _REHEARSALS and not (results and time.monotonic() > deadline):
        results.append(_rehearse(stand_in.changed(seed=len(results)), guess, control, deadline))
    whole = [result for result in results if result.status.finished]
    runs, rounds = np.mean([(result.runs, result.rounds) for result in whole or results], axis=0)
    return Estimate(round(runs), round(rounds), bool(whole))


def _rehearse(study: Study, guess: Guess, control: Control, deadline: float) -> Result:
    names, kind = study.space.names, study.responses[0].type
    # Near even odds, a chance changes by a quarter of the change in its log-odds.
    effects = guess.effects * (4 if kind == "binary" else 1)
    np.random.default_rng(study.seed).shuffle(effects)
    coefficients = dict(zip(names, effects.tolist(), strict=True))
    model = KnownModel("", study.factors, coefficients, 0, 0, noise=guess.noise, response_type=kind)
    own = Control()

    def watch(_: Progress) -> None:
        if control.request or time.monotonic() > deadline:
            own.stop()

    runner = InlineRunner(BuiltinSimulator(BuiltinSpec(), study.space, model))
    return Driver(study, "", Ledger(), runner, control=own, on_progress=watch).run()


def runs_left(result: Result) -> int | None:
    """The method's own estimate or, for a tree, a group's mean cost times the groups to come."""
    if result.status == Status.DONE:
        return 0
    told = [found.runs_left for found in result.findings if found.runs_left is not None]
    if told:
        # An adaptive screening knows only its least number of runs until it has measured an error.
        errors = [f.details.se for f in result.findings if isinstance(f.details, Precision)]
        return None if errors and np.isnan(errors).all() else max(told)
    decided, to_come = np.sum([_groups(found) for found in result.findings], axis=0)
    return math.ceil(result.runs / decided * to_come) if decided and to_come else None


def _groups(found: Findings) -> tuple[float, float]:
    decided = to_come = 0.0
    for tree in found.trees:
        parents = {node.parent for node in tree.nodes}
        for index, node in enumerate(tree.nodes):
            depth = math.log2(node.stop - node.start)
            decided += node.verdict != Verdict.UNDECIDED
            if index not in parents and node.verdict != Verdict.UNIMPORTANT:
                # Two tests at each depth below an important group; half the untested are so.
                to_come += 2 * depth if node.verdict == Verdict.IMPORTANT else 1 + depth
    return decided, to_come
