"""Drives one method over one ledger.

A first run, a resume, an offline round and a verification are all this same replay.
"""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from screening_gui.engine.ahead import AheadRecord, Lookahead
from screening_gui.engine.blind_spots import Repeats, ends_warnings, group_warnings
from screening_gui.engine.cautions import CUT_AFTER_DATA, cautions
from screening_gui.engine.earlier.training import check_earlier, design_seed, training_for
from screening_gui.engine.identity import identify
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.reading import Reading
from screening_gui.engine.responses.discovery import discovered, with_curves
from screening_gui.engine.responses.gridding import Gridding
from screening_gui.engine.responses.remarks import Remarks
from screening_gui.engine.supply import Control, Halt, Supply, give_up
from screening_gui.engine.workers.runners import Activity, Runner
from screening_gui.errors import InputError, counted
from screening_gui.methods.base import Batch, Problem, Procedure, Reply, Steps
from screening_gui.methods.registry import method_of, settings_for
from screening_gui.methods.revisions import revision_of
from screening_gui.methods.settings import Settings
from screening_gui.simulators.base import Jobs
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.findings import Findings
from screening_gui.study.formulas.restating import check_constraints
from screening_gui.study.response import DEFAULT_RESPONSE, Response, ResponseType
from screening_gui.study.result import Result, Status
from screening_gui.study.study import Study

_REPORT_EVERY = 0.05  # seconds


@dataclass(frozen=True)
class Progress:
    result: Result
    activity: tuple[Activity, ...] = ()
    seconds_per_run: float | None = None


class _ResponsesFound(Exception):  # noqa: N818
    """The first good run has shown what a model returns, or that a response is a curve."""


def assumed_responses(study: Study, kind: ResponseType = "continuous") -> tuple[Response, ...]:
    """The responses to screen or, until a model has shown its own, a stand-in for them."""
    if study.responses:
        return study.screened
    return tuple(Response(name=name, type=kind) for name in _named(study) or [DEFAULT_RESPONSE])


def _named(study: Study) -> list[str]:
    """The responses for which the plan has thresholds of their own."""
    settings = study.plan.settings.values() if study.plan else ()
    return next((list(value) for value in settings if isinstance(value, dict) and value), [])


def checked_settings(study: Study, kind: ResponseType = "continuous") -> list[Settings]:
    """Refuse a study that cannot be screened; else its settings for each response."""
    settings = _settings(study, kind)
    check_constraints(study.constraints, study.factors)
    if study.plan and method_of(study.plan).learns:
        check_earlier(study, assumed_responses(study, kind))
    return settings


def _settings(study: Study, kind: ResponseType) -> list[Settings]:
    if not len(study.space):
        raise InputError("There is no factor to screen; add factors or switch some on.")
    if study.plan is None:
        raise InputError("The study has no method; choose one.")
    if not (responses := assumed_responses(study, kind)):
        raise InputError("No response is marked for screening; mark at least one.")
    return settings_for(study.plan, responses, len(study.space))


class Driver:
    def __init__(
        self,
        study: Study,
        fingerprint: str,
        ledger: Ledger,
        runner: Runner | None = None,
        *,
        control: Control | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        preliminary: Iterable[bytes] = (),
        undeclared_type: ResponseType = "continuous",
        stop_after: int | None = None,
        made_ahead: AheadRecord | None = None,
        after_batch: Callable[["Driver"], None] = lambda _: None,
    ) -> None:
        """With no `runner`, the first run that the ledger lacks ends in WAITING and `pending`.

        `preliminary` names the pilot and test runs that count towards this screening.
        `stop_after` is the `batches` of an unfinished screening, to replay just that far.
        """
        self._stop_after, self._after_batch = stop_after, after_batch
        self.study = study  # gains its responses, if it declared none
        self.pending: Jobs | None = None
        self._fingerprint, self._ledger = fingerprint, ledger
        self._control = control or Control()
        self._seed = design_seed(study, method_of(study.plan)) if study.plan else study.seed
        seeded = study if study.deterministic else study.changed(seed=self._seed)
        self._identify = partial(identify, study=seeded, fingerprint=fingerprint)
        self._ahead = Lookahead(
            ledger, self._identify, 1 + study.retries, made_ahead or AheadRecord()
        )
        self._supply = runner and Supply(
            ledger,
            runner,
            self._control,
            self._report,
            seeds_vary=not study.deterministic,
            ahead=self._ahead,
        )
        self._on_progress = on_progress
        self._next_report = 0.0
        self._preliminary = list(preliminary)
        self._undeclared_type = undeclared_type
        self._begin()

    def _begin(self) -> None:
        study = self.study
        settings = _settings(study, self._undeclared_type)
        assert study.plan is not None
        self._method = method_of(study.plan)
        self._responses = assumed_responses(study, self._undeclared_type)
        self._reading = Reading(study.responses, keep_spare=self._ledger.lasting)
        self._reading.open = True
        self._gridding = Gridding(self._responses, self._reading)
        self._remarks = Remarks(self._reading)
        forgotten = self._ledger.serve(self._reading)
        self._max_runs, self._cut_after_data = settings[0].max_runs, settings[0].cut_after_data
        self.used: dict[bytes, tuple[float, ...]] = {}  # every run that the answer rests on
        self._spent = self._failed = self._released = self._rounds = self.batches = 0
        self._last_failures: list[bytes] = []
        self._complaints: list[str] = []
        self._round: list[bytes] = []  # the new runs of the batch that is being answered
        self._seen = np.full((2, len(self._responses)), np.nan)  # least and greatest values
        for key in self._preliminary:
            if key not in forgotten or self._ledger.attempts(key):
                self._charge(key, len(self._ledger.attempts(key)), discover=False)
        offline = isinstance(study.simulator, OfflineSpec)
        problem = Problem(study.space, self._seed, self._budget(), study.deterministic, offline)
        self._training = training_for(study, self._method, self._responses)
        revision = revision_of(self._method, study.plan)
        problem = replace(problem, earlier=self._training.runs, revision=revision)
        self._repeats = Repeats(len(self._responses))
        self._procedure: Procedure = self._method.start(problem, self._responses, settings)

    def run(self) -> Result:
        try:
            try:
                self._drive()
            except _ResponsesFound:
                self._begin()
                self._drive()
        except Halt as halt:
            return self._end(halt.status, halt.reason)
        result = self._end(Status.DONE)
        if self._budget() == 0 and any(found.runs_left for found in result.findings):
            return self._result(Status.BUDGET, self._budget_reason())
        return result

    def so_far(self) -> Result:
        return self._result(Status.RUNNING)

    def _end(self, status: Status, reason: str = "") -> Result:
        if self._supply:
            self._supply.settle(status)
        return self._result(status, reason)

    def _drive(self) -> None:
        steps = self._procedure.steps()
        batch = self._next(steps, None)
        while batch is not None:
            if batch := self._next(steps, self._answer(batch)):
                self._after_batch(self)
                self._report()
        if self._failed and (
            blocked := next((f.blocked for f in self._procedure.snapshot() if f.blocked), "")
        ):
            give_up(self._ledger, self._last_failures, blocked)

    def _next(self, steps: Steps, reply: Reply | None) -> Batch | None:
        def think() -> Batch | None:
            try:
                return next(steps) if reply is None else steps.send(reply)
            except StopIteration:
                return None

        return self._supply.during(think) if self._supply else think()

    def _budget(self) -> int | None:
        return None if self._max_runs is None else max(0, self._max_runs - self._spent)

    def _budget_reason(self, next_step: int = 0) -> str:
        needs = f" (the next step needs {next_step:,} more)" if next_step else ""
        return (
            f"The budget of {counted(self._max_runs or 0, 'run')} ended the screening{needs}. "
            "Raise it and run again to decide the open factors; finished runs are reused."
        )

    def _answer(self, batch: Batch) -> Reply:
        # A pause waits for the first missing run, so that it never loses ground in a replay.
        if self._control.request == Status.STOPPED or self.batches == self._stop_after:
            raise Halt(Status.STOPPED)
        jobs = self._identify(batch)
        new = {key: row for row, key in enumerate(jobs.keys) if key not in self.used}
        allowed = self._allowances(len(new))
        missing = {
            row: limit - len(attempts)
            for (key, row), limit in zip(new.items(), allowed, strict=True)
            if len(attempts := self._ledger.attempts(key)) < limit
            and not (
                attempts and any(a.final or self._reading.complete(a.outputs) for a in attempts)
            )
        }
        self._look_ahead(batch, new, sum(allowed))
        self._round = list(new)
        self._obtain(jobs, missing)
        for key, limit in zip(new, allowed, strict=True):
            self._charge(key, limit)
        self._round = []
        self._rounds += bool(new)
        self.batches += 1
        values = np.array([self.used[key] for key in jobs.keys]).reshape(-1, len(self._responses))
        curves = self._gridding.curves(jobs.keys, values)
        self._seen[0] = np.fmin.reduce(np.vstack([self._seen[0], values]))
        self._seen[1] = np.fmax.reduce(np.vstack([self._seen[1], values]))
        if not self.study.deterministic:
            self._repeats.add(batch, list(new.values()), values)
        return Reply(values, self._budget(), curves)

    def _allowances(self, runs: int) -> list[int]:
        """Attempts for each new run. Spare budget goes by position, never by who fails first."""
        budget, retries = self._budget(), self.study.retries
        if budget is not None and runs > budget:
            raise Halt(Status.BUDGET, self._budget_reason(runs))
        retried = runs if budget is None or not retries else min(runs, (budget - runs) // retries)
        return [1 + retries] * retried + [1] * (runs - retried)

    def _look_ahead(self, batch: Batch, new: dict[bytes, int], most_attempts: int) -> None:
        budget = self._budget()
        spare = None if budget is None else budget - most_attempts
        # The method starts afresh once a model has named its responses, and may then go elsewhere.
        wanted = self.study.execution.run_ahead and (budget is None or self.study.responses)
        self._ahead.follow(batch.ahead if wanted else None, new, self.used, spare)

    def _obtain(self, jobs: Jobs, missing: dict[int, int]) -> None:
        if self._supply:
            self._supply.make(jobs, missing, self._reading)
        elif missing:
            self.pending = jobs.take(list(missing))
            raise Halt(
                Status.WAITING, f"Waiting for the results of {counted(len(missing), 'run')}."
            )

    def _charge(self, key: bytes, limit: int, *, discover: bool = True) -> None:
        attempts = self._ledger.attempts(key)[:limit]
        complete = [a for a in attempts if self._reading.complete(a.outputs)]
        good = complete[0] if complete else None
        best = good or max(attempts, key=lambda attempt: len(attempt.outputs), default=None)
        outputs = best.outputs if best else {}
        if good and discover and self._reading.open:
            self._declare(outputs)
        self._gridding.take(key, outputs)
        self._remarks.take(outputs)
        self._spent += len(attempts)
        self._released += self._ledger.released(key)
        self._failed += len(attempts) - len(complete)
        if good and good.complaint:
            self._complaints.append(good.complaint)
        if good is None:
            self._last_failures.append(key)
        elif self._supply:
            self._supply.proven = True
        values = self._reading.values(outputs)
        self.used[key] = tuple([values.get(r.name, math.nan) for r in self._responses])

    def _declare(self, outputs: Mapping[str, float]) -> None:
        self._reading.open = False
        if declared := self.study.responses:
            found = with_curves(declared, outputs)
        else:
            found = discovered(outputs, _named(self.study), self._undeclared_type)
        if found != declared:
            self.study = self.study.changed(responses=found)
            raise _ResponsesFound

    def _result(self, status: Status, reason: str = "") -> Result:
        findings = self._procedure.snapshot()
        so_far = [attempt for key in self._round for attempt in self._ledger.attempts(key)]
        released = self._released + sum(map(self._ledger.released, self._round))
        runs = self._spent + released + len(so_far)
        failed = self._failed + released + sum(bool(attempt.failure) for attempt in so_far)
        constant = self._seen[0] == self._seen[1] if len(self.used) > 1 else []
        warnings = cautions(
            findings,
            constant={
                r.name: v
                for r, v, c in zip(self._responses, self._seen[0], constant, strict=False)
                if c and r.name not in self._gridding.varied
            },
            runs=runs,
            failed=failed,
            last_failure=self._last_failure(),
            complaints=self._complaints,
        )
        warnings += [
            *self._remarks.warnings(),
            *self._gridding.warnings(),
            *self._training.warnings,
        ]
        if self._cut_after_data:
            warnings.append(CUT_AFTER_DATA)
        if status == Status.BUDGET:
            warnings.append(reason)
        if status != Status.RUNNING:
            warnings = self._with_blind_spots(findings, warnings)
        units = self.study.space.units
        name, rounds, ahead = self._method.name, self._rounds, self._ahead.runs
        result = Result(
            name, units, findings, runs, failed, warnings, status, reason, rounds, ahead
        )
        return replace(result, earlier_runs=self._training.used, grids=dict(self._gridding.grids))

    def _with_blind_spots(self, findings: Sequence[Findings], warnings: list[str]) -> list[str]:
        plan, space = self.study.plan, self.study.space
        assert plan is not None
        begun_by_1_0 = plan.revision == 1 and plan.defaults is None  # it verifies as it was
        if begun_by_1_0 or not (self._method.screens and self.batches):
            return warnings
        varied = (self._seen[0] < self._seen[1]).tolist()
        first = self._repeats.warnings(space, findings, varied)
        return [
            *first,
            *warnings,
            *group_warnings(space, findings),
            *ends_warnings(space, findings),
        ]

    def _last_failure(self) -> str:
        attempts = self._ledger.attempts(self._last_failures[-1]) if self._last_failures else ()
        return attempts[-1].failure if attempts else ""

    def _report(self) -> None:
        started = time.monotonic()
        if self._on_progress is None or started < self._next_report:
            return
        supply = self._supply
        activity, pace = (supply.activity(), supply.pace) if supply else ((), None)
        self._on_progress(Progress(self._result(Status.RUNNING), activity, pace))
        # Snapshots of a huge study are slow; keep them to a tenth of the time.
        self._next_report = started + max(_REPORT_EVERY, 10 * (time.monotonic() - started))
