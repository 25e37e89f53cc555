"""The record of every attempt at a run. This one lives in memory; a study file's adds the disk."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from screening_gui.engine.reading import Reading
from screening_gui.simulators.base import Jobs, Outcome
from screening_gui.study.curves.outputs import Outputs


class Attempt(NamedTuple):
    outputs: Mapping[str, float]  # finite values only
    failure: str
    complaint: str = ""
    final: bool = False  # it failed, and a retry would not help


class Ledger:
    lasting = False  # whether a later screening may want what this one does not

    def __init__(self) -> None:
        self._attempts: dict[bytes, list[Attempt]] = {}
        self._released: Counter[bytes] = Counter()
        self._reading = Reading(())

    def serve(self, reading: Reading) -> set[bytes]:
        """Forget the good attempts that did not record a curve which `reading` needs.

        Returns the keys of those runs, which will be made again.
        """
        self._reading, forgotten = reading, set()
        for key, attempts in self._attempts.items():
            for attempt in list(attempts):
                may_lack = reading.has_curves or isinstance(attempt.outputs, Outputs)
                if may_lack and not attempt.failure and reading.lacking(attempt.outputs):
                    self._attempts[key] = [a for a in self._attempts[key] if a is not attempt]
                    forgotten.add(key)
        return forgotten

    def attempts(self, key: bytes) -> Sequence[Attempt]:
        """In the order they were made, less those that were released."""
        return self._attempts.get(key, ())

    def released(self, key: bytes) -> int:
        return self._released.get(key, 0)

    def remember(self, key: bytes, attempt: Attempt, *, released: bool = False) -> None:
        """Take in an attempt that is already on record elsewhere."""
        if released:
            self._released[key] += 1
        else:
            self._attempts.setdefault(key, []).append(attempt)

    def add(self, jobs: Jobs, outcomes: Sequence[Outcome]) -> None:
        for key, outcome in zip(jobs.keys, outcomes, strict=True):
            self.remember(key, Attempt(outcome.outputs, outcome.failure, outcome.complaint))

    def release(self, keys: Iterable[bytes]) -> None:
        """Set these runs' failed attempts aside, so that they are made again. They still count."""
        for key in keys:
            attempts = self._attempts.get(key, [])
            kept = [attempt for attempt in attempts if not attempt.failure]
            self._released[key] += len(attempts) - len(kept)
            self._attempts[key] = kept
