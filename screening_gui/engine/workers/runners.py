"""Where runs are made: in the calling thread, or on several workers of this machine."""

import queue
import threading
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Protocol

from screening_gui.simulators.base import Jobs, Outcome, Simulator, Worker, run_id

Finished = tuple[Jobs, list[Outcome]]
# Mean seconds. Quicker runs than these wait for the disk in any case.
_BRIEF_RUNS = 0.02, 0.25


class Activity(NamedTuple):
    worker: str
    run: str = ""  # empty while idle
    seconds: float = 0.0
    ahead: bool = False  # the method has not asked for this run yet
    overdue: bool = False  # it has taken far longer than the runs before it


class Runner(Protocol):
    @property
    def slots(self) -> int:
        """How many calls may be under way at once."""

    @property
    def backlog(self) -> int:
        """How many more may be started, to wait for a worker."""

    @property
    def chunk(self) -> int:
        """The most runs in one call."""

    def start(self, jobs: Jobs) -> None: ...

    def withdraw(self) -> list[Jobs]:
        """Take back the calls that are waiting for a worker."""

    def finished(self, wait: float) -> list[Finished]:
        """The calls that have ended, after waiting up to `wait` seconds for one.

        Raises ScreeningError if the place where runs happen is lost.
        """

    def activity(self) -> tuple[Activity, ...]: ...

    def close(self) -> None:
        """End the calls under way, and every process that they started."""


class InlineRunner:
    slots, backlog = 1, 0

    def __init__(self, simulator: Simulator) -> None:
        self.chunk = simulator.chunk
        self._worker = simulator.worker()
        self._finished: list[Finished] = []

    def start(self, jobs: Jobs) -> None:
        self._finished.append((jobs, self._worker.run(jobs)))

    def withdraw(self) -> list[Jobs]:
        return []

    def finished(self, wait: float) -> list[Finished]:
        finished, self._finished = self._finished, []
        return finished

    def activity(self) -> tuple[Activity, ...]:
        return ()

    def close(self) -> None:
        self._worker.close()


class LocalRunner:
    """A thread for each worker. Threads only wait: users' models run in processes of their own."""

    def __init__(self, simulator: Simulator, workers: int, *, transcript: bool = False) -> None:
        self.slots, self.chunk = workers, simulator.chunk
        self._workers = [simulator.worker(transcript=transcript) for _ in range(workers)]
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="screening-worker")
        self._lock = threading.Lock()
        self._busy: dict[Worker, tuple[Jobs, float]] = {}
        self._waiting = deque[Jobs]()
        # A SimpleQueue can wait for ever once a signal has come near the end of its time-out.
        self._ended: queue.Queue[Finished | BaseException] = queue.Queue()
        self._calls, self._seconds = 0, 0.0  # of those that have ended

    @property
    def backlog(self) -> int:
        """Between brief runs a worker would lose much of its time in waiting to be fed."""
        least, most = (self._calls * seconds for seconds in _BRIEF_RUNS)
        return int(self.slots > 1 and self.chunk == 1 and least < self._seconds < most)

    def start(self, jobs: Jobs) -> None:
        with self._lock:
            if worker := next((each for each in self._workers if each not in self._busy), None):
                self._busy[worker] = (jobs, time.monotonic())
                self._threads.submit(self._work, worker)
            else:
                self._waiting.append(jobs)

    def _work(self, worker: Worker) -> None:
        goes_on = True
        while goes_on:
            jobs, since = self._busy[worker]
            ended: Finished | BaseException
            try:
                ended = jobs, worker.run(jobs)
            except BaseException as error:
                ended = error
            with self._lock:
                self._calls += 1
                self._seconds += time.monotonic() - since
                if goes_on := bool(self._waiting) and isinstance(ended, tuple):
                    self._busy[worker] = (self._waiting.popleft(), time.monotonic())
                else:
                    del self._busy[worker]
            self._ended.put(ended)

    def withdraw(self) -> list[Jobs]:
        with self._lock:
            waiting, self._waiting = self._waiting, deque()
        return list(waiting)

    def finished(self, wait: float) -> list[Finished]:
        try:
            ended = self._ended.get(timeout=wait)
        except queue.Empty:
            return []
        if isinstance(ended, BaseException):
            raise ended
        return [ended]

    def activity(self) -> tuple[Activity, ...]:
        def state(number: int, worker: Worker) -> Activity:
            if (call := self._busy.get(worker)) is None:
                return Activity(f"Worker {number}")
            jobs, since = call
            return Activity(f"Worker {number}", run_id(jobs.keys[0]), time.monotonic() - since)

        return tuple(state(number, worker) for number, worker in enumerate(self._workers, 1))

    def close(self) -> None:
        self.withdraw()
        for worker in list(self._busy):
            worker.abort()
        self._threads.shutdown()
        with ThreadPoolExecutor(len(self._workers)) as threads:  # each waits for its processes
            list(threads.map(lambda worker: worker.close(), self._workers))
