"""The runs: one endless list of random corners, which depends on the study's seed alone."""

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.adaptive.randomness import random_bytes
from screening_gui.methods.base import Batch, Problem
from screening_gui.study.space import Ints

Corners = NDArray[np.bool_]  # (runs, units); True at `high`

_FIRST_BATCH = 12
_SMALLEST_BATCH = 4
_GROWTH = 1 / 16
_MOST_RUNS = 1_000_000
_MOST_CELLS = 100_000_000  # runs times units, at nine bytes each


def corners(problem: Problem, start: int, stop: int) -> Corners:
    """Rows `start` to `stop`."""
    units = len(problem.space)
    width = -(-units // 8)
    rows = random_bytes(b"adaptive", problem.seed, range(start, stop), width)
    packed = np.frombuffer(rows, dtype=np.uint8).reshape(-1, width)
    return np.unpackbits(packed, axis=1, count=units).astype(bool)


def batch_size(done: int, min_batch: int) -> int:
    return max(min_batch, _SMALLEST_BATCH, _FIRST_BATCH - done, int(done * _GROWTH))


class Design:
    """Hands out the list in batches. Thresholds and budgets only decide where it is cut off."""

    def __init__(self, problem: Problem, min_batch: int) -> None:
        self._problem, self._min_batch = problem, min_batch
        self._limit = min(_MOST_RUNS, _MOST_CELLS // len(problem.space))
        self.rows = corners(problem, 0, 0)
        self._first_seen: dict[bytes, int] = {}  # kept only where a repeated corner is free

    def next_batch(self, budget: int | None) -> Batch | None:
        done = len(self.rows)
        stop = min(done + batch_size(done, self._min_batch), self._limit)
        if self._problem.deterministic:
            stop = self._last_affordable(done, stop, budget)
        elif budget is not None:
            stop = min(stop, done + budget)
        if stop == done:
            return None
        self.rows = np.vstack([self.rows, corners(self._problem, done, stop)])
        return Batch(self.rows[done:], np.arange(done, stop))

    def upcoming(self, count: int) -> list[Batch]:
        """About so many of the next rows, in small batches."""
        done = len(self.rows)
        stop = min(done + count, self._limit) if self.unseen else done
        rows, numbers = corners(self._problem, done, max(stop, done)), np.arange(done, stop)
        parts = [slice(at, at + _SMALLEST_BATCH) for at in range(0, len(rows), _SMALLEST_BATCH)]
        return [Batch(rows[part], numbers[part]) for part in parts]

    def repeats(self, count: int) -> Batch:
        """The first rows again, under replication numbers that no row of the list has."""
        return Batch(corners(self._problem, 0, count), _MOST_RUNS + np.arange(count))

    def runs_to_cover(self, units: Ints) -> int:
        """About how many more runs bring a new corner of these units; 0 once all have come up."""
        every = 1 << len(units)
        lacking = every - len(np.unique(self.rows[:, units] @ (1 << np.arange(len(units)))))
        return lacking and every // lacking

    def _last_affordable(self, start: int, stop: int, budget: int | None) -> int:
        allowed = len(self._first_seen) + min(self.unseen, stop if budget is None else budget)
        for number, row in enumerate(corners(self._problem, start, stop), start):
            if len(self._first_seen) == allowed:
                return number
            self._first_seen.setdefault(np.packbits(row).tobytes(), number)
        return stop

    @property
    def unseen(self) -> int:
        """The most runs that could still tell anything new."""
        units = len(self._problem.space) if self._problem.deterministic else 60
        return (1 << min(units, 60)) - len(self._first_seen)

    @property
    def complete(self) -> bool:
        return not self.unseen

    @property
    def distinct(self) -> list[int]:
        return list(self._first_seen.values())

    @property
    def at_limit(self) -> bool:
        return len(self.rows) == self._limit
