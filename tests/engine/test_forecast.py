import numpy as np
import pytest

from screening_gui.engine.forecast.analogues import fullest_interval, shortest_interval
from screening_gui.engine.forecast.proposals import proposals, proposed
from screening_gui.engine.forecast.ranges import before_running, under_way
from screening_gui.engine.forecast.rehearsal import rough_cost
from screening_gui.engine.forecast.suppositions import Supposed, Suppositions
from screening_gui.engine.supply import Control
from screening_gui.methods.auxiliary.pilot import PilotSummary
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.result import Result
from screening_gui.study.study import Plan, Study
from tests.benchmarks.forecasts.cases import drawn
from tests.benchmarks.forecasts.recording import MARKS, course


def study_of(plan, units, kind="continuous"):
    factors = tuple(Factor(str(n), 0, 1) for n in range(units))
    return Study(factors=factors, responses=(Response(name="y", type=kind),), plan=plan)


def forecast(method, settings, noise=1.0):
    supposed = Suppositions(2, {"y": PilotSummary(0, 10, noise, 8)})
    return before_running(study_of(Plan(method, settings), 8), supposed, Control())


def test_one_factor_of_64_takes_two_runs_and_one_for_each_halving():
    model = Supposed(np.array([5.0] + [0] * 63), 0)
    study = study_of(Plan("sb", {"threshold": 1}), 64)
    assert rough_cost(study, {"y": model}, Control()) == (8, 7, True)


@pytest.mark.parametrize("method", ["csb", "adaptive"])
def test_more_noise_costs_more_up_to_the_budget(method):
    settings = {"delta0": 2, "delta1": 4}
    quiet, loud = (forecast(method, settings, noise).runs for noise in (0.2, 5))
    assert loud.low > quiet.low and loud.high > quiet.high
    assert forecast(method, settings | {"max_runs": 50}, 5).runs.high <= 50


@pytest.mark.parametrize("noise", [0, 0.3, 2])
@pytest.mark.parametrize("units", [8, 200])
def test_tighter_thresholds_never_look_cheaper(units, noise):
    supposed = Suppositions(2, {"y": PilotSummary(0, 10, noise, 30)})
    offers = proposals(study_of(Plan("adaptive"), units), supposed, Control())
    assert len(offers) > 2
    assert (np.diff([offer.forecast.runs for offer in offers], axis=0) >= 0).all()


def test_a_fixed_design_and_a_budget_alone_are_foretold_exactly():
    assert forecast("morris", {"trajectories": 5, "replications": 1}).runs == (45, 45)
    assert forecast("adaptive", {"max_runs": 77}).runs == (77, 77)


def test_a_round_takes_a_run_however_many_workers_there_are():
    cost = forecast("sb", {"threshold": 1})
    assert cost.seconds(60, 1000) == tuple(60 * rounds for rounds in cost.rounds)
    assert cost.seconds(60, 1) == tuple(60 * runs for runs in cost.runs)


def test_intervals_go_where_the_outcomes_crowd():
    outcomes = np.array([0, 5, 5.2, 5.4, 9])
    assert shortest_interval(outcomes, 0.6) == (5, 5.4)
    assert fullest_interval(outcomes, 1) == pytest.approx((4.7, 5.7))


@pytest.mark.parametrize("kind", ["sb", "ends"])
def test_the_live_range_holds_and_narrows_on_models_that_it_was_not_made_from(kind):
    held, spans = [], []
    cases = (case for case in map(drawn, range(1000, 1100)) if len(case.study.factors) < 100)
    for seed, case in enumerate(case for case in cases if case.study.deterministic):
        study, total, results = course(kind, case, seed)
        ranges = [under_way(study, result) for result in results]
        assert all(low >= r.runs for (low, _), r in zip(ranges, results, strict=True))
        held.append([low <= total <= high for low, high in ranges])
        spans.append([high / low for low, high in ranges])
    by_trial = np.mean(held, axis=1)
    assert by_trial.mean() > 0.8 - 2 * by_trial.std(ddof=1) / np.sqrt(len(held))
    usual = np.median(spans, axis=0)
    assert usual[0] > 2 >= usual[MARKS.index(0.5)] >= usual[-1]


def test_a_finished_screening_has_nothing_left():
    study, _, results = course("sb", drawn(1001), 1)
    done = Result.from_record(results[-1].to_record() | {"status": "done"})
    assert under_way(study, done) == (done.runs, done.runs)


@pytest.mark.parametrize("kind", ["continuous", "binary"])
def test_no_proposal_is_above_the_swing_that_the_pilot_measured(kind):
    study, offers = study_of(None, 3, kind), 0
    for swing in (0, *np.geomspace(0.01, 1, 30)):
        for noise in (0, 0.05, 0.5, 5):
            pilot_summaries = {"y": PilotSummary(0, 1, noise, swing)}
            assert bool(proposed(study, pilot_summaries)) == (swing > 0)
            for scale in (1, 2):
                for delta0, delta1 in proposed(study, pilot_summaries, scale).values():
                    offers += 1
                    assert 0 < delta0 < delta1 <= swing
    assert offers > 120
