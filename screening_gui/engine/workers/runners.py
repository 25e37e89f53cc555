"""Where runs are made: in the calling thread, or on several workers of this machine."""

import queue
import time
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, Protocol

from screening_gui.simulators.base import Jobs, Outcome, Simulator, Worker, run_id

Finished = tuple[Jobs, list[Outcome]]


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

    backlog = 0

    def __init__(self, simulator: Simulator, workers: int, *, transcript: bool = False) -> None:
        self.slots, self.chunk = workers, simulator.chunk
        self._workers = [simulator.worker(transcript=transcript) for _ in range(workers)]
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="screening-worker")
        self._busy: dict[Worker, tuple[Jobs, float]] = {}
        self._ended: queue.SimpleQueue[tuple[Worker, Future[list[Outcome]]]] = queue.SimpleQueue()

    def start(self, jobs: Jobs) -> None:
        worker = next(worker for worker in self._workers if worker not in self._busy)
        self._busy[worker] = (jobs, time.monotonic())
        call = self._threads.submit(worker.run, jobs)
        call.add_done_callback(lambda ended: self._ended.put((worker, ended)))

    def withdraw(self) -> list[Jobs]:
        return []

    def finished(self, wait: float) -> list[Finished]:
        try:
            worker, call = self._ended.get(timeout=wait)
        except queue.Empty:
            return []
        return [(self._busy.pop(worker)[0], call.result())]

    def activity(self) -> tuple[Activity, ...]:
        def state(number: int, worker: Worker) -> Activity:
            if worker not in self._busy:
                return Activity(f"Worker {number}")
            jobs, since = self._busy[worker]
            return Activity(f"Worker {number}", run_id(jobs.keys[0]), time.monotonic() - since)

        return tuple(state(number, worker) for number, worker in enumerate(self._workers, 1))

    def close(self) -> None:
        for worker in self._busy:
            worker.abort()
        self._threads.shutdown()
        with ThreadPoolExecutor(len(self._workers)) as threads:  # each waits for its processes
            list(threads.map(lambda worker: worker.close(), self._workers))
