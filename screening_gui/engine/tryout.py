"""The test run: what is sent to the simulator, what comes back, and whether the seed counts."""

import math
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from screening_gui.engine.identity import identify
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.reading import Reading, responses_in
from screening_gui.engine.responses.discovery import with_curves
from screening_gui.engine.supply import Control
from screening_gui.engine.workers.placement import open_runner
from screening_gui.engine.workers.runners import Runner
from screening_gui.errors import InputError
from screening_gui.methods.base import Batch
from screening_gui.simulators.base import Jobs, Outcome, Simulator
from screening_gui.simulators.connect import connect
from screening_gui.study.factor import Value
from screening_gui.study.response import Response
from screening_gui.study.result import Status
from screening_gui.study.study import Study

_HEARTBEAT = 0.05  # seconds


class SeedUse(StrEnum):
    HONOURED = "honoured"
    IGNORED = "ignored"  # so the model is deterministic
    NOT_REPEATABLE = "not repeatable"
    UNKNOWN = "unknown"  # a run failed, or there was no response to compare


_SENTENCES = {
    SeedUse.HONOURED: "The seed is honoured: the same seed gave the same result, and another seed "
    "a different one.",
    SeedUse.IGNORED: "Another seed gave the same result, so the model is deterministic. If it "
    "should be random, it is ignoring the seed and using a fixed one of its own.",
    SeedUse.NOT_REPEATABLE: "The same seed gave different results, so runs are not repeatable. "
    "Screening still works, but pass the seed to the model if a rerun must give the same numbers.",
    SeedUse.UNKNOWN: "The seed could not be checked: that needs runs which give a response.",
}
_INCONCLUSIVE = (
    "Another seed gave the same result. Whole numbers can agree by chance, so this does not show "
    "that the model is deterministic."
)


@dataclass(frozen=True)
class Tryout:
    values: Mapping[str, Value]
    seed: int
    outcome: Outcome  # with a transcript, unless the model is built in
    responses: tuple[Response, ...]  # the study's or, if it has none, those that the model named
    readings: Mapping[str, float]  # by response, derived ones too; NaN where there is none
    seed_use: SeedUse | None = None  # None: not checked
    seed_report: str = ""


class _StoppedError(Exception):
    pass


def try_out(
    study: Study,
    simulator: Simulator | None = None,
    ledger: Ledger | None = None,
    *,
    check_seed: bool = False,
    control: Control | None = None,
) -> Tryout | None:
    """Run with every factor at its default or mid-range; None if `control` stopped it.

    The seed check makes two more runs. `ledger` gets each run, provided that there is a
    response to read. Raises ScreeningError if the simulator cannot be started.
    """
    simulator = simulator or connect(study)
    one_worker = study.changed(execution=study.execution.changed("Execution", workers=1))
    runner = open_runner(one_worker, simulator, transcript=True)
    if runner is None:
        raise InputError("An offline simulator cannot be run from here; export a batch instead.")
    with closing(runner):
        trial = _Trial(study, simulator.fingerprint(), runner, ledger, control or Control())
        try:
            first = trial.run(0)
            if not check_seed:
                return first
            use, report = _check_seed(trial, first)
        except _StoppedError:
            return None
    return replace(first, seed_use=use, seed_report=report)


class _Trial:
    def __init__(
        self,
        study: Study,
        fingerprint: str,
        runner: Runner,
        ledger: Ledger | None,
        control: Control,
    ) -> None:
        self._study, self._runner, self._ledger, self._control = study, runner, ledger, control
        points = np.full((2, len(study.space)), np.nan)
        batch = Batch(points, np.arange(2), stream="test")
        # Even a model that is said to be deterministic gets two seeds: that is what is checked.
        self._jobs = identify(batch, study.changed(deterministic=False), fingerprint)

    def run(self, row: int) -> Tryout:
        jobs = self._jobs.take([row])
        outcome = self._wait_for(jobs)
        declared = with_curves(self._study.responses, outcome.outputs)
        responses = declared or responses_in(outcome.outputs)
        reading = Reading(responses)
        if responses:
            outcome = reading.vetted(outcome)
            self._record(jobs, outcome)
        readings = reading.values(outcome.outputs)
        return Tryout(jobs.values(0), int(jobs.seeds[0]), outcome, responses, readings)

    def _wait_for(self, jobs: Jobs) -> Outcome:
        self._runner.start(jobs)
        while self._control.request != Status.STOPPED:
            for _, outcomes in self._runner.finished(_HEARTBEAT):
                return outcomes[0]
        raise _StoppedError

    def _record(self, jobs: Jobs, outcome: Outcome) -> None:
        if self._ledger is not None:
            self._ledger.add(jobs, [outcome])


def _check_seed(trial: _Trial, first: Tryout) -> tuple[SeedUse, str]:
    runs = [first]
    for row in (0, 1):
        if runs[-1].outcome.outputs and not runs[-1].outcome.failure:
            runs.append(trial.run(row))
    if len(runs) < 3 or runs[2].outcome.failure:
        use = SeedUse.UNKNOWN
    elif not _same(first.outcome.outputs, runs[1].outcome.outputs, first.responses):
        use = SeedUse.NOT_REPEATABLE
    elif not _same(first.outcome.outputs, runs[2].outcome.outputs, first.responses):
        use = SeedUse.HONOURED
    elif all(r.type in ("binary", "count") for r in first.responses if not r.derived):
        return SeedUse.UNKNOWN, _INCONCLUSIVE
    else:
        use = SeedUse.IGNORED
    return use, _SENTENCES[use]


def _same(one: Mapping[str, float], other: Mapping[str, float], among: Sequence[Response]) -> bool:
    """In the responses alone: a model may return its own running time beside them."""
    reading = Reading([response for response in among if not response.derived])
    pairs = zip(reading.values(one).values(), reading.values(other).values(), strict=True)
    curves = [
        (reading.curve(r.name, one), reading.curve(r.name, other))
        for r in among
        if r.type == "curve"
    ]
    return all(math.isclose(a, b, rel_tol=1e-12) for a, b in pairs) and all(
        a and b and len(a.values) == len(b.values) and np.allclose(a.values, b.values, 1e-12, 0)
        for a, b in curves
    )
