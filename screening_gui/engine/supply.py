"""Gets a batch's missing runs made: dispatch, commit, retry, and know when to give up."""

import math
from collections import deque
from collections.abc import Callable, Mapping

from screening_gui.engine.ledger import Ledger
from screening_gui.engine.reading import Reading
from screening_gui.engine.workers.runners import Runner
from screening_gui.errors import ScreeningError
from screening_gui.simulators.base import Jobs
from screening_gui.study.result import Status

# Failed runs in a row that pause a screening, before and after its first good run. A model that
# fails on half of its range seldom reaches either by chance.
_PATIENCE_AT_FIRST = 10
_PATIENCE = 25
_HEARTBEAT = 0.05  # seconds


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


class Supply:
    def __init__(
        self,
        ledger: Ledger,
        runner: Runner,
        control: Control,
        on_beat: Callable[[], None],
        *,
        seeds_vary: bool = False,
    ) -> None:
        self._ledger, self._runner, self._control, self._on_beat = ledger, runner, control, on_beat
        self._streak: list[bytes] = []
        self._streak_seeds: set[int] = set()
        self._seeds_vary = seeds_vary  # then a streak on one common seed may be that seed's fault
        self.proven = False  # some run has succeeded
        self.made = 0
        self.failed = 0
        self.seconds = 0.0

    def make(self, jobs: Jobs, tries: Mapping[int, int], reading: Reading) -> None:
        """Run each row of `tries` until it succeeds or has had that many more attempts."""
        left = {jobs.keys[row]: (row, count) for row, count in tries.items()}
        fresh, again = deque(tries), deque[int]()
        first_failed: dict[bytes, int] = {}  # the good runs made until then
        under_way = 0
        try:
            while under_way or ((fresh or again) and not self._winding_down()):
                while (fresh or again) and under_way < self._runner.slots:
                    if self._winding_down():
                        break
                    # A retry goes alone: one bad row may have failed a whole vectorised call.
                    rows = [again.popleft()] if again else self._next_chunk(fresh)
                    self._runner.start(jobs.take(rows))
                    under_way += 1
                for done, outcomes in self._runner.finished(_HEARTBEAT):
                    under_way -= 1
                    vetted = [reading.vetted(outcome) for outcome in outcomes]
                    self._ledger.add(done, vetted)
                    for key, outcome in zip(done.keys, vetted, strict=True):
                        row, count = left.pop(key)
                        self.made += 1
                        self.failed += bool(outcome.failure)
                        self.seconds += outcome.seconds
                        if outcome.outputs and not outcome.failure:
                            self.proven = True
                            self._streak.clear()
                            self._streak_seeds.clear()
                        elif count > 1:
                            first_failed.setdefault(key, self.made - self.failed)
                            left[key] = (row, count - 1)
                            again.append(row)
                        # A vectorised call's retries all come together, and are no streak.
                        elif first_failed.get(key, math.inf) >= self.made - self.failed:
                            self._streak.append(key)
                            self._streak_seeds.add(int(jobs.seeds[row]))
                if self._control.request == Status.STOPPED:
                    break
                self._on_beat()
        except ScreeningError as error:
            raise Halt(Status.FAILING, str(error)) from error
        if self._keeps_failing():
            summary = f"The last {len(self._streak)} runs all failed."
            if self._seeds_vary and len(self._streak_seeds) == 1:
                summary += " They shared one seed; if that is the cause, change the study's seed."
            give_up(self._ledger, self._streak, summary)
        if left and self._control.request:
            raise Halt(self._control.request)

    def _next_chunk(self, fresh: deque[int]) -> list[int]:
        size = min(self._runner.chunk, math.ceil(len(fresh) / self._runner.slots))
        return [fresh.popleft() for _ in range(size)]

    def _keeps_failing(self) -> bool:
        if self.proven and self._seeds_vary and len(self._streak_seeds) == 1:
            return False
        return len(self._streak) >= (_PATIENCE if self.proven else _PATIENCE_AT_FIRST)

    def _winding_down(self) -> bool:
        return self._control.request is not None or self._keeps_failing()


def give_up(ledger: Ledger, failed: list[bytes], summary: str) -> None:
    """Pause with the last failure as the reason. Resuming makes these runs again."""
    cause = next((a.failure for key in reversed(failed) for a in ledger.attempts(key)[-1:]), "")
    ledger.release(failed)
    remedy = "Correct the cause and resume; finished runs are kept."
    raise Halt(Status.FAILING, "\n".join(filter(None, [summary, cause, remedy])))
