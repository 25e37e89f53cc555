"""Running ahead saves time, and changes neither the answer nor what a budget allows."""

import random
import threading
from dataclasses import replace

import numpy as np
import pytest

from screening_gui import screen
from screening_gui.engine.driver import Driver
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.supply import Control
from screening_gui.engine.workers.runners import Activity
from screening_gui.files.store.study_file import StudyFile
from screening_gui.methods.base import Batch, Guess
from screening_gui.methods.registry import METHODS
from screening_gui.study.coupling import Execution
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response
from screening_gui.study.result import Status
from screening_gui.study.study import Plan
from screening_gui.workflow import advance, screening_for
from tests.engine.farm import Farm, answer, drive
from tests.studies import FACTORS, SETTINGS, small_model, small_study

NAMED = (Response(name="y"),)


def study_of(method, ahead=True, **settings):
    plan = Plan(method, {**SETTINGS[method], **settings})
    return small_study(plan=plan, responses=NAMED, execution=Execution(run_ahead=ahead))


def on_farm(study, **farm):
    runner = Farm(ledger := Ledger(), **farm)
    return Driver(study, "model", ledger, runner).run(), runner


def noisy(values, seed):
    return {
        "y": small_model(values, seed) + np.random.default_rng(seed + 1).normal() * values["x1"] * 3
    }


@pytest.mark.parametrize(("budget", "failing"), [(None, 0.2), (45, 0), (45, 0.2)])
@pytest.mark.parametrize("method", SETTINGS)
def test_the_answer_is_that_of_one_worker(method, budget, failing):
    alone, _ = on_farm(study_of(method, max_runs=budget), failing=failing, model=noisy)
    assert alone.runs_ahead == 0
    for slots, ahead in [(3, True), (16, True), (16, False)]:
        study = study_of(method, ahead, max_runs=budget)
        result, farm = on_farm(study, slots=slots, failing=failing, model=noisy)
        assert answer(result) == answer(alone)
        assert result.runs + result.runs_ahead == farm.ended.total()
        stages = 2 if method == "adaptive" else 1
        assert farm.started.total() - result.runs <= 2 * stages * slots * ahead
        assert farm.started.total() <= (budget or np.inf)


@pytest.mark.parametrize("method", ["morris", "csfd", "csb", "sb", "sb-noise", "cheng"])
def test_guesses_are_runs_that_the_method_goes_on_to_use(method):
    def model(values, seed):
        return {
            "y": small_model(values, seed)
            + 1.5 * np.random.default_rng(seed + 1).normal() * (1 + 2 * values["x1"])
        }

    clocks = [
        on_farm(study_of(method, ahead), slots=16, model=model)[1].clock for ahead in (True, False)
    ]
    assert clocks[0] < clocks[1]


def test_a_long_check_in_noise_keeps_sixteen_workers_busy():
    def model(values, seed):
        own = random.Random(f"{seed} {sum(values.values())}")  # no shared seed cancels this noise
        return {"y": small_model(values, seed) + own.gauss(0, 4)}

    study = study_of("adaptive", delta0=2, delta1=4)
    farm = Farm(ledger := Ledger(), 16, model=model, length=lambda draw: draw.uniform(0.2, 3.8))
    (driver := Driver(study, "model", ledger, farm)).run()
    assert sum(map(farm.lengths.get, driver.used)) / (16 * farm.clock) > 0.8


@pytest.mark.parametrize(
    ("budget", "failing"), [(33, 0), (37, 0.3), (60, 0.3), (120, 0), (121, 0.2)]
)
def test_a_budget_alone_is_kept_and_wastes_no_run(budget, failing):
    study = study_of("adaptive").changed(plan=Plan("adaptive", {"max_runs": budget}))
    alone, _ = on_farm(study, failing=failing, model=noisy)
    for slots in (2, 16):
        result, farm = on_farm(study, slots=slots, failing=failing, model=noisy)
        assert answer(result) == answer(alone)
        assert farm.started.total() == result.runs == budget


def test_two_responses_run_ahead_together():
    def model(values, seed):
        return {"y": noisy(values, seed)["y"], "z": 9 * values["x1"] + seed % 5}

    study = study_of("csb").changed(responses=(*NAMED, Response(name="z")))
    (alone, _), (many, farm) = (on_farm(study, slots=slots, model=model) for slots in (1, 16))
    assert answer(many) == answer(alone)
    without = study.changed(execution=Execution(run_ahead=False))
    assert farm.clock < on_farm(without, slots=16, model=model)[1].clock


class Stream:
    """Takes `length` runs of an endless list, four at a time, and then `then` other runs."""

    def __init__(self, length, then=0, think=lambda: None):
        self._length, self._then, self._think = length, then, think

    def steps(self):
        for done in range(0, self._length, 4):
            ahead = lambda count, first=done + 4: [  # noqa: E731
                Guess(self._rows(start, 4), True, self._then, safe=start < self._length - 32)
                for start in range(first, first + count, 4)
            ]
            yield replace(self._rows(done, 4), ahead=ahead)
            self._think()
        if self._then:
            yield self._rows(10**6, self._then)

    def _rows(self, start, count):
        return Batch(np.ones((count, len(FACTORS)), bool), np.arange(start, start + count))

    def snapshot(self):
        return (Findings.unknown("y", len(FACTORS)),)


@pytest.fixture
def streaming(monkeypatch):
    def study(*arguments, budget=None):
        method = replace(METHODS["sb"], start=lambda *_: Stream(*arguments))
        monkeypatch.setitem(METHODS, "sb", method)
        return study_of("sb", max_runs=budget)

    return study


def test_small_batches_keep_sixteen_workers_busy(streaming):
    result, farm = on_farm(streaming(400), slots=16)
    assert (result.runs, farm.started.total() <= 400 + 32) == (400, True)
    assert sum(list(farm.lengths.values())[:400]) / (16 * farm.clock) > 0.75


def test_a_later_stage_keeps_its_share_of_the_budget(streaming):
    for budget in (60, 70, 100, 200):
        result, farm = on_farm(streaming(40, 20, budget=budget), slots=16)
        assert (result.status, result.runs) == (Status.DONE, 60)
        assert farm.started.total() <= budget
    assert result.runs_ahead


def test_runs_are_committed_and_started_while_the_method_thinks(streaming):
    class Prompt(Farm):
        def finished(self, wait):
            if thinking.is_set() and self.started.total() >= 12:
                fed.set()
            return super().finished(wait or (thinking.is_set() and not fed.is_set()))

        def start(self, jobs):
            super().start(jobs)
            if self.started.total() == 12 and thinking.is_set():
                fed.set()

    def think():
        thinking.set()
        assert fed.wait(60)

    thinking, fed, ledger = threading.Event(), threading.Event(), Ledger()
    result = Driver(streaming(4, 0, think), "model", ledger, Prompt(ledger, slots=4)).run()
    assert (result.runs, result.runs_ahead >= 4) == (4, True)


def test_a_resumed_screening_still_counts_its_runs_ahead(streaming, tmp_path):
    study, control, made = streaming(40, 20), Control(), 0
    with StudyFile.create(tmp_path / "a.screening", study) as file:
        for pause in (lambda ended: ended == 75 and control.pause(), None):
            farm = Farm(Ledger(), slots=16, interrupt=pause)
            screening = screening_for(file, study, "model")
            result = advance(file, screening, farm, control=control if pause else None).result
            made += farm.ended.total()
            assert result.runs + result.runs_ahead == made == file.runs.count()
    assert (result.runs, result.runs_ahead > 0) == (60, True)


@pytest.mark.parametrize("retries", [0, 1])
def test_a_model_that_breaks_pauses_though_its_runs_were_made_ahead(streaming, retries):
    study = streaming(400).changed(execution=Execution(retries=retries))
    result, farm = on_farm(study, slots=16, failing=1)
    assert (result.status, farm.started.total() < 100) == (Status.FAILING, True)


def test_a_replay_starts_no_run(streaming):
    drive(study := streaming(40), ledger := Ledger())
    result, made = drive(study, ledger, slots=16)
    assert (result.runs, result.runs_ahead, made.total()) == (40, 0, 0)


def test_progress_marks_runs_that_are_ahead_or_overdue(streaming, monkeypatch):
    class Watched(Farm):
        def activity(self):
            runs = [f"R{key[:7].hex()}" for _, key, _ in self._under_way]
            return tuple(Activity("w", run, 600 if n else 1) for n, run in enumerate(runs))

    seen, ledger = [], Ledger()
    runner = Watched(ledger, slots=16)
    Driver(streaming(40), "model", ledger, runner, on_progress=seen.append).run()
    first = seen[0].activity
    assert [state.overdue for state in first] == [False] + [True] * 15
    assert sum(not state.ahead for state in first) in (3, 4)


def test_screen_can_switch_it_off():
    settings = {"method": "csfd", "workers": 2, "n0": 2, **SETTINGS["csfd"]}
    on, off = (
        screen(lambda v, seed: 9 * v["x2"] + seed % 3, FACTORS, run_ahead=ahead, **settings)
        for ahead in (True, False)
    )
    assert (on.table.equals(off.table), on.runs, off.runs_ahead) == (True, off.runs, 0)
