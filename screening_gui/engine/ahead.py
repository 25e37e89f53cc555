"""Chooses the runs that idle workers make before the method asks for them.

They only go into the ledger, so what the method is sent never depends on them.
"""

from collections import deque
from collections.abc import Callable, Collection, Container, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from screening_gui.engine.ledger import Ledger
from screening_gui.methods.base import Batch, Foresight, Guess
from screening_gui.simulators.base import Jobs

# Runs for each worker: those that may be put at risk, under way or made, and those looked at.
AT_RISK = 2
_DEPTH = 8


@dataclass(frozen=True)
class AheadRecord:
    """Carries the runs made ahead from one sitting to the next, even after a kill."""

    keys: Iterable[bytes] = ()
    save: Callable[[Collection[bytes]], None] = lambda keys: None


class Lookahead:
    def __init__(
        self, ledger: Ledger, identify: Callable[[Batch], Jobs], tries: int, record: AheadRecord
    ) -> None:
        self.tries = tries  # attempts at one run
        self.unused = {key for key in record.keys if ledger.attempts(key)}  # made or under way
        self._ledger, self._identify, self._save = ledger, identify, record.save
        self._foresight: Foresight | None = None
        self._asked: Container[bytes] = ()
        self._used: Container[bytes] = ()
        self._spare: int | None = None
        self._queue: deque[tuple[Jobs, int, bool]] = deque()  # a row, and whether it is certain
        self._safe: set[bytes] = set()
        self._had_certain = self._has_certain = False  # among any guesses, and the latest

    @property
    def runs(self) -> int:
        """Attempts that were made ahead, and that the method has not asked for."""
        ledger = self._ledger
        return sum(len(ledger.attempts(key)) + ledger.released(key) for key in self.unused)

    def follow(
        self,
        foresight: Foresight | None,
        asked: Container[bytes],
        used: Container[bytes],
        spare: int | None,
    ) -> None:
        """Move on to a batch. `spare` is the budget that it leaves even if it needs every retry."""
        self.unused = {key for key in self.unused if key not in asked}
        self._foresight, self._asked, self._used, self._spare = foresight, asked, used, spare
        self._queue.clear()

    def consult(self, workers: int) -> None:
        """Get the method's guesses, once a batch. It must be paused at that batch."""
        foresight, self._foresight = self._foresight, None
        if foresight is None or not workers:
            return
        depth = _DEPTH * workers
        guessed: set[bytes] = set()
        self._safe, self._has_certain = set(), False
        for jobs, guess in self._affordable(foresight(depth), depth):
            self._safe.update(jobs.keys if guess.safe else ())
            if guess.certain:
                self._had_certain = self._has_certain = True
            for row, key in enumerate(jobs.keys):
                if self._is_new(key) and key not in guessed:
                    guessed.add(key)
                    if key not in self.unused and not self._ledger.attempts(key):
                        self._queue.append((jobs, row, guess.certain))
        if self._queue:
            self._save(self.unused | {jobs.keys[row] for jobs, row, _ in self._queue})

    def take(self, workers: int, *, idle: bool) -> tuple[Jobs, int, int] | None:
        """The next run to start ahead, if there is room for one: jobs, row and attempts."""
        if not self._queue:
            return None
        jobs, row, certain = self._queue[0]
        if not (idle or certain):  # it would wait for a worker in front of needed runs
            return None
        if jobs.keys[row] not in self._safe and not self._has_room(workers):
            return None
        self._queue.popleft()
        self.unused.add(jobs.keys[row])
        return jobs, row, self.tries if jobs.keys[row] in self._safe else 1

    def _has_room(self, workers: int) -> bool:
        """Whether one more run may be put at risk. A second stage gets room of its own."""
        second_stage = self._had_certain and not self._has_certain
        attempts = sum(len(self._ledger.attempts(key)) or 1 for key in self.unused - self._safe)
        return attempts < (1 + second_stage) * AT_RISK * workers

    def _is_new(self, key: bytes) -> bool:
        return key not in self._asked and key not in self._used

    def _affordable(self, guesses: Iterable[Guess], depth: int) -> Iterator[tuple[Jobs, Guess]]:
        """The first `depth` runs; under a budget, only those that cannot displace a needed one."""
        if self._spare is not None:
            guesses = takewhile(lambda guess: guess.certain, guesses)
        owed = set(self.unused)
        for guess in guesses:
            whole = guess.batch
            head = replace(
                whole, points=whole.points[:depth], replications=whole.replications[:depth]
            )
            jobs = self._identify(head)
            owed.update(filter(self._is_new, jobs.keys))
            at_most = len(owed) + len(whole.points) - len(jobs) + guess.reserve
            if self._spare is not None and at_most * self.tries > self._spare:
                return
            yield jobs, guess
            if (depth := depth - len(jobs)) <= 0:
                return
