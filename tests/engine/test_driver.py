"""However the runs are spread, interrupted or lost, the answer and its cost are the same."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui.engine.driver import Driver
from screening_gui.engine.identity import identify
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.supply import Control
from screening_gui.methods.base import Batch
from screening_gui.study.coupling import Execution
from screening_gui.study.response import Response
from screening_gui.study.result import Status
from screening_gui.study.study import Plan
from tests.engine.farm import answer, drive
from tests.studies import SETTINGS, THRESHOLDS, small_model, small_study


@st.composite
def studies(draw):
    method = draw(st.sampled_from(list(SETTINGS)))
    budget = draw(st.sampled_from([{}, {"max_runs": draw(st.integers(30, 70))}]))
    return small_study(
        plan=Plan(method, {**SETTINGS[method], **budget}),
        seed=draw(st.integers(0, 1000)),
        execution=Execution(retries=draw(st.integers(0, 2))),
    )


@given(
    studies(),
    st.sampled_from([0, 0.1]),
    st.lists(st.tuples(st.integers(1, 25), st.integers(1, 5), st.booleans()), max_size=3),
)
def test_any_interruptions_and_workers_give_the_unbroken_answer(study, failing, sittings):
    unbroken, needed = drive(study, failing=failing)
    assert unbroken.runs == needed.total() <= study.plan.settings.get("max_runs", 10**6)
    if not unbroken.status.finished:
        assert (unbroken.status, "crash" in unbroken.reason) == (Status.FAILING, True)
        return
    ledger, made = Ledger(), Counter()
    for after, slots, gently in [*sittings, (0, 3, True)]:
        control = Control()

        def interrupt(ended, after=after, ask=control.pause if gently else control.stop):
            if ended == after:
                ask()

        result, ended = drive(
            study, ledger, control, slots=slots, failing=failing, interrupt=interrupt
        )
        made += ended
    assert answer(result) == answer(unbroken)
    assert made >= needed
    assert made.total() - needed.total() >= result.runs_ahead
    assert answer(Driver(study, "model", ledger).run()) == answer(unbroken)


@pytest.mark.parametrize("method", SETTINGS)
def test_responses_that_the_model_names_cost_no_uncounted_run(method):
    def model(values, seed):
        return {"up": small_model(values, seed), "other": 9 * values["x1"] + seed % 5 / 5}

    result, made = drive(small_study(method), model=model)
    assert [found.response for found in result.findings] == ["up", "other"]
    assert set(result.important) >= {"x1", "x2", "x6"}
    assert result.runs == made.total() == len(made)


def test_a_larger_budget_adds_only_the_missing_runs():
    ledger = Ledger()
    short, first = drive(small_study(plan=Plan("csb", {**THRESHOLDS, "max_runs": 17})), ledger)
    full, rest = drive(small_study(), ledger)
    assert (short.status, "undecided" in set(short.table["verdict"])) == (Status.BUDGET, True)
    assert (answer(full), first + rest) == (answer((direct := drive(small_study()))[0]), direct[1])


def test_a_model_that_keeps_failing_pauses_and_resumes_once_mended():
    ledger = Ledger()
    broken, wasted = drive(small_study(), ledger, failing=1)
    assert (broken.status, broken.important) == (Status.FAILING, [])
    assert set(broken.table["verdict"]) == {"undecided"}
    mended, made = drive(small_study(), ledger)
    assert mended.table.equals(drive(small_study())[0].table)
    assert (mended.runs, mended.failed) == (wasted.total() + made.total(), wasted.total())


def test_another_model_or_range_reuses_nothing():
    ledger, study = Ledger(), small_study("sb")
    drive(study, ledger)
    assert Driver(study, "other model", ledger).run().status == Status.WAITING
    wider = [type(f)(f.name, -1, 2, direction="+") for f in study.factors]
    assert Driver(study.changed(factors=tuple(wider)), "model", ledger).run().runs == 0


def test_another_order_of_the_factors_reuses_every_run_with_the_same_values():
    ledger, study = Ledger(), small_study("sb")
    drive(study, ledger)
    turned = study.changed(factors=study.factors[::-1])
    # Of its cumulative levels, only all low and all high are the same points.
    result = Driver(turned, "model", ledger).run()
    assert (result.status, result.runs) == (Status.WAITING, 2)
    points, replications = np.random.default_rng(1).random((20, 6)), np.arange(20)
    keys = identify(Batch(points, replications), study, "model").keys
    assert identify(Batch(points[:, ::-1], replications), turned, "model").keys == keys


def test_a_deterministic_model_runs_each_point_once():
    points = []

    def model(values, seed):
        points.append(tuple(values.values()))
        return {"": 10 * values["x2"]}

    result, _ = drive(small_study(deterministic=True), model=model)
    assert (result.important, result.runs) == (["x2"], len(set(points)))
    assert len(points) == len(set(points))


def test_failure_can_be_screened_as_a_response():
    responses = (Response(name="y", screen=False), Response(name="crash", failure=True))
    study = small_study(plan=Plan("adaptive", {"delta0": 0.2, "delta1": 0.6}), responses=responses)
    result, _ = drive(study, model=lambda values, seed: {} if values["x3"] else {"y": 1.0})
    assert result.important == ["x3"]
