"""Gets runs made: dispatch, commit, retry, keep idle workers fed, and know when to give up."""

import contextvars
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from screening_gui.engine.ahead import Lookahead
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.reading import Reading
from screening_gui.engine.turns import quick_turns
from screening_gui.engine.workers.runners import Activity, Runner
from screening_gui.errors import ScreeningError, StorageError
from screening_gui.simulators.base import Jobs, Outcome, run_id
from screening_gui.study.result import Status

# Failed runs in a row that pause a screening, before and after its first good run. A model that
# fails on half of its range seldom reaches either by chance.
_PATIENCE_AT_FIRST = 10
_PATIENCE = 25
_HEARTBEAT = 0.05  # seconds
_WHILE_THINKING = 0.003  # seconds between looks at the workers while the method computes
_TRIVIAL_RUN = 0.001  # seconds; a vectorised model that is this fast gains nothing from guesses
_BRIEF_RUN, _GRACE = 0.15, 1.0  # seconds: runs this brief get so long to end after the answer
_OVERDUE_TIMES, _OVERDUE_AFTER = 5, 10.0  # times the mean run, and seconds at least

T = TypeVar("T")


class Control:
    """Lets another thread end a screening. Going on again is a replay over the ledger."""

    def __init__(self) -> None:
        self.request: Status | None = None

    def pause(self) -> None:
        """Start no more runs, and keep those under way."""
        self.request = self.request or Status.PAUSED

    def stop(self) -> None:
        """End the runs under way too."""
        self.request = Status.STOPPED


class Halt(Exception):  # noqa: N818
    def __init__(self, status: Status, reason: str = "") -> None:
        super().__init__(reason)
        self.status, self.reason = status, reason


@dataclass(slots=True)
class _Order:
    """A run that is waiting for a worker, or under way."""

    jobs: Jobs
    row: int
    tries: int  # left, the present one included
    more_if_needed: bool = False  # then failing these is not yet the run's failure
    good_before_failing: float = math.inf  # the good runs that were made until it first failed


class Supply:
    def __init__(
        self,
        ledger: Ledger,
        runner: Runner,
        control: Control,
        on_beat: Callable[[], None],
        *,
        seeds_vary: bool = False,
        ahead: Lookahead | None = None,
    ) -> None:
        self._ledger, self._runner, self._control, self._on_beat = ledger, runner, control, on_beat
        self._ahead = ahead
        self._reading = Reading(())
        self._orders: dict[bytes, _Order] = {}
        self._needed: set[bytes] = set()  # the orders that the method is waiting for
        self._fresh, self._again = deque[bytes](), deque[bytes]()
        self._calls = 0  # under way
        self._unsaved: StorageError | None = None
        self._ended = False
        self._context = contextvars.copy_context()  # the method's, whichever thread it is on
        self._streak: list[bytes] = []
        self._streak_seeds: set[int] = set()
        self._seeds_vary = seeds_vary  # then a streak on one common seed may be that seed's fault
        self.proven = False  # some run has succeeded
        self.made = 0
        self.failed = 0
        self.seconds = 0.0

    @property
    def pace(self) -> float | None:
        """The mean seconds of a run."""
        return self.seconds / self.made if self.made else None

    def make(self, jobs: Jobs, tries: Mapping[int, int], reading: Reading) -> None:
        """Run each row of `tries` until it succeeds or has had that many more attempts.

        Runs that were started ahead may still be under way afterwards.
        """
        self._reading = reading
        self._order(jobs, tries)
        try:
            self._dispatch()
            while self._calls and (self._needed or self._keeps_failing()):
                self._collect(_HEARTBEAT)
                if self._control.request == Status.STOPPED:
                    break
                self._dispatch()
                self._on_beat()
            if self._ahead:
                # Now or never: the method cannot be asked while it thinks.
                self._ahead.consult(self._runner.slots if self._may_run_ahead() else 0)
        except ScreeningError as error:
            raise Halt(Status.FAILING, str(error)) from error
        if self._keeps_failing():
            summary = f"The last {len(self._streak)} runs all failed."
            if self._seeds_vary and len(self._streak_seeds) == 1:
                summary += " They shared one seed; if that is the cause, change the study's seed."
            give_up(self._ledger, self._streak, summary)
        if self._needed and self._control.request:
            raise Halt(self._control.request)

    def during(self, thinking: Callable[[], T]) -> T:
        """What `thinking` returns. Runs are committed and started while it works."""
        if not self._calls:
            return self._context.run(thinking)
        thought: Future[T] = Future()

        def think() -> None:
            try:
                thought.set_result(self._context.run(thinking))
            except BaseException as error:
                thought.set_exception(error)

        threading.Thread(target=think, name="screening-method", daemon=True).start()
        try:
            with quick_turns():
                while self._calls and not wait([thought], _WHILE_THINKING).done:
                    self._collect(0)
                    self._dispatch()
        except ScreeningError as error:
            thought.exception()  # a method cannot give a snapshot while it works
            raise Halt(Status.FAILING, str(error)) from error
        return thought.result()

    def settle(self, status: Status) -> None:
        """Keep what can be kept of the runs under way. No answer waits long for a needless run."""
        grace = math.inf if status == Status.PAUSED or self._unsaved else 0.0
        if status.finished and (self.pace or 0.0) < _BRIEF_RUN:
            grace = _GRACE
        deadline = time.monotonic() + grace
        self._ended = True
        with suppress(ScreeningError):
            self._dispatch()  # takes back the calls that are still waiting
            self._collect(0)
            while self._calls and time.monotonic() < deadline:
                if self._control.request == Status.STOPPED:
                    break
                self._collect(_HEARTBEAT)

    def activity(self) -> tuple[Activity, ...]:
        ahead = set(map(run_id, self._ahead.unused)) if self._ahead else set()
        limit = max(_OVERDUE_AFTER, _OVERDUE_TIMES * self.pace) if self.pace else math.inf
        return tuple(
            state._replace(ahead=state.run in ahead, overdue=state.seconds > limit)
            for state in self._runner.activity()
        )

    def _order(self, jobs: Jobs, tries: Mapping[int, int]) -> None:
        self._needed = {jobs.keys[row] for row in tries}
        for row, count in tries.items():
            if started := self._orders.get(key := jobs.keys[row]):
                started.tries, started.more_if_needed = count, False
            else:
                self._orders[key] = _Order(jobs, row, count)
                self._fresh.append(key)

    def _dispatch(self) -> None:
        runner = self._runner
        if self._winding_down():
            for jobs in reversed(runner.withdraw()):
                self._calls -= 1
                self._fresh.extendleft(reversed(jobs.keys))
        while not self._winding_down() and self._calls < runner.slots + runner.backlog:
            if self._again or self._fresh:
                # A retry goes alone: one bad row may have failed a whole vectorised call.
                keys = [self._again.popleft()] if self._again else self._next_chunk()
            elif not (keys := self._next_ahead()):
                return
            orders = [self._orders[key] for key in keys]
            runner.start(orders[0].jobs.take([order.row for order in orders]))
            self._calls += 1

    def _next_chunk(self) -> list[bytes]:
        size = min(self._runner.chunk, math.ceil(len(self._fresh) / self._runner.slots))
        batch = self._orders[self._fresh[0]].jobs
        keys: list[bytes] = []
        while len(keys) < size and self._orders[self._fresh[0]].jobs is batch:
            keys.append(self._fresh.popleft())
        return keys

    def _may_run_ahead(self) -> bool:
        # Not in a replay, which may well reach its end without any new run.
        under_way = bool(self.made or self._calls) and not self._winding_down()
        trivial = self._runner.chunk > 1 and (self.pace or 0.0) < _TRIVIAL_RUN
        return under_way and self._runner.slots + self._runner.backlog > 1 and not trivial

    def _next_ahead(self) -> list[bytes]:
        slots = self._runner.slots
        if self._ahead is None or not self._may_run_ahead():
            return []
        self._ahead.consult(slots)
        if (chosen := self._ahead.take(slots, idle=self._calls < slots)) is None:
            return []
        jobs, row, tries = chosen
        self._orders[jobs.keys[row]] = _Order(jobs, row, tries, tries < self._ahead.tries)
        return [jobs.keys[row]]

    def _collect(self, patience: float) -> None:
        """Commit every call that has ended, after waiting up to `patience` seconds for one."""
        for turn in range(self._calls):
            if not (ended := self._runner.finished(0 if turn else patience)):
                return
            for done, outcomes in ended:
                self._calls -= 1
                vetted = [self._reading.vetted(outcome) for outcome in outcomes]
                try:
                    # The worker need not wait for the disk, unless it runs on this very thread.
                    if self._runner.slots > 1 and not any(outcome.failure for outcome in vetted):
                        self._dispatch()
                finally:
                    self._commit(done, vetted)
            if self._unsaved and not self._ended:
                raise self._unsaved

    def _commit(self, done: Jobs, outcomes: list[Outcome]) -> None:
        try:
            self._ledger.add(done, outcomes)
        except StorageError as error:
            self._unsaved = error  # the ledger holds them for later, and any that follow
            return
        for key, outcome in zip(done.keys, outcomes, strict=True):
            self._count(key, outcome)

    def _count(self, key: bytes, outcome: Outcome) -> None:
        order = self._orders[key]
        order.tries -= 1
        self.made += 1
        self.failed += bool(outcome.failure)
        self.seconds += outcome.seconds
        good = self.made - self.failed
        if outcome.outputs and not outcome.failure:
            self.proven = True
            self._streak.clear()
            self._streak_seeds.clear()
        elif order.tries:
            order.good_before_failing = min(order.good_before_failing, good)
            self._again.append(key)
            return
        # A vectorised call's retries all come together, and are no streak.
        elif order.good_before_failing >= good and not order.more_if_needed:
            self._streak.append(key)
            self._streak_seeds.add(int(order.jobs.seeds[order.row]))
        del self._orders[key]
        self._needed.discard(key)

    def _keeps_failing(self) -> bool:
        if self.proven and self._seeds_vary and len(self._streak_seeds) == 1:
            return False
        return len(self._streak) >= (_PATIENCE if self.proven else _PATIENCE_AT_FIRST)

    def _winding_down(self) -> bool:
        return bool(self._ended or self._unsaved or self._control.request) or self._keeps_failing()


def give_up(ledger: Ledger, failed: list[bytes], summary: str) -> None:
    """Pause with the last failure as the reason. Resuming makes these runs again."""
    cause = next((a.failure for key in reversed(failed) for a in ledger.attempts(key)[-1:]), "")
    ledger.release(failed)
    remedy = "Correct the cause and resume; finished runs are kept."
    raise Halt(Status.FAILING, "\n".join(filter(None, [summary, cause, remedy])))
