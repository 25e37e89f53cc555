"""Makes runs on a Dask cluster whose workers have this package."""

import itertools
import queue
import secrets
import threading
import time
import warnings
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

from screening_gui.engine.workers import cluster_side
from screening_gui.engine.workers.cluster_connection import PATIENCE, open_client
from screening_gui.engine.workers.parcel import Parcel, View
from screening_gui.engine.workers.runners import Activity, Finished
from screening_gui.errors import ScreeningError
from screening_gui.simulators.base import Jobs, Outcome, Simulator, run_id
from screening_gui.study.study import Study

_CENSUS_EVERY = 0.5  # seconds
_LEAST_BACKLOG = 200  # calls; an adaptive cluster grows by the work that waits at its scheduler
_MOST_RESCUES = 2


@dataclass(eq=False)
class _Task:
    jobs: Jobs
    place: int  # in the queue
    rescues: int = 0
    future: Any = None
    worker: str = ""  # once it has begun
    since: float = 0.0


class ClusterRunner:
    def __init__(self, study: Study, simulator: Simulator, *, transcript: bool = False) -> None:
        self.chunk = simulator.chunk
        self._study, self._token = study, f"screening-{secrets.token_hex(8)}"
        view = View.of(study, simulator)
        setup = cluster_side.Setup(self._token, simulator, study.space, transcript, view)
        self._tasks: dict[str, _Task] = {}
        self._places = itertools.count()
        self._ended: queue.Queue[str] = queue.Queue()
        self._threads: dict[str, int] = {}  # by worker
        self._parcel: Any = None  # sent only once a worker turns out to need it
        self._lost = False
        self._closing = threading.Event()
        with ExitStack() as stack:
            self._client = open_client(study.execution, study.folder, stack)
            self._client.subscribe_topic(self._token, self._note_start)
            self._setup = self._send(setup)
            self._take_census()
            self._connection = stack.pop_all()
        self._census = threading.Thread(target=self._keep_census, daemon=True)
        self._census.start()

    @property
    def slots(self) -> int:
        return max(1, sum(self._threads.values()))

    @property
    def backlog(self) -> int:
        # A cluster of our own never grows, and a vectorised call can be tens of megabytes.
        if not self._study.execution.remote:
            return 0
        return max(self.slots, _LEAST_BACKLOG if self.chunk == 1 else 0)

    def start(self, jobs: Jobs) -> None:
        self._submit(_Task(jobs, next(self._places)))

    def withdraw(self) -> list[Jobs]:
        surplus = max(0, len(self._tasks) - self.slots)
        waiting = [name for name, task in self._tasks.items() if not task.worker]
        # Word of a start takes a moment, so those that may have a worker are left alone.
        waiting.sort(key=lambda name: self._tasks[name].place)
        tasks = [self._tasks.pop(name) for name in waiting[max(0, len(waiting) - surplus) :]]
        for task in tasks:
            task.future.release()
        return [task.jobs for task in tasks]

    def finished(self, wait: float) -> list[Finished]:
        try:
            name = self._ended.get(timeout=wait)
        except queue.Empty:
            if self._lost or self._client.status != "running":
                self._lost = True
                raise _lost() from None
            return []
        if (task := self._tasks.get(name)) is None:  # withdrawn
            return []
        try:
            outcomes = self._outcomes(task)
        except TimeoutError:
            task.future.add_done_callback(lambda _: self._ended.put(name))
            return []
        del self._tasks[name]
        if outcomes is None:
            self._submit(_Task(task.jobs, task.place, task.rescues))
            return []
        return [(task.jobs, outcomes)]

    def activity(self) -> tuple[Activity, ...]:
        states, now = [], time.monotonic()
        for worker in sorted(self._threads):
            states += [
                Activity(worker, run_id(task.jobs.keys[0]), now - task.since)
                for task in self._tasks.values()
                if task.worker == worker
            ] or [Activity(worker)]
        return tuple(states) or (Activity("Waiting for the cluster's first worker"),)

    def close(self) -> None:
        self._closing.set()
        with self._connection, suppress(Exception):  # the cluster may be gone
            for task in self._tasks.values():
                task.future.release()
            if not self._lost and self._client.status == "running":
                self._client.run(
                    cluster_side.end, self._token, on_error="ignore", callback_timeout=PATIENCE
                )
        self._census.join(_CENSUS_EVERY)

    def _send(self, thing: cluster_side.Setup | Parcel) -> Any:
        """As a task and not scattered data, so that Dask can make it again when a worker dies."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(thing.itself, pure=False)

    def _submit(self, task: _Task) -> None:
        jobs, name = task.jobs, f"screening-{secrets.token_hex(8)}"
        call = cluster_side.Call(name, jobs.points, jobs.replications, jobs.seeds, jobs.keys)
        self._tasks[name] = task
        try:
            task.future = self._client.submit(
                call.make, self._setup, self._parcel, key=name, priority=-task.place
            )
        except Exception as error:
            del self._tasks[name]
            raise _lost() from error
        task.future.add_done_callback(lambda _: self._ended.put(name))

    def _outcomes(self, task: _Task) -> list[Outcome] | None:
        """None if the task is to be submitted again."""
        from distributed import KilledWorker

        try:
            # Fetching waits for the task again if its worker died with the result.
            outcomes: list[Outcome] | None = task.future.result(timeout=_CENSUS_EVERY + 2)
        except KilledWorker:
            # Dask also blames the tasks that were only waiting on those workers.
            if not task.worker and task.rescues < _MOST_RESCUES:
                task.rescues += 1
                return None
            failure = "Each worker that took this run died; it may need more memory or time."
            seconds = time.monotonic() - task.since if task.worker else 0.0
            return [Outcome({}, failure, seconds)] * len(task.jobs)
        except (ScreeningError, TimeoutError):
            raise
        except Exception as error:
            if task.future.status != "error":
                raise _lost() from error
            raise ScreeningError(
                f"A worker could not make a run ({error!r:.200}). Check that every worker has "
                "this version of screening-gui, then resume."
            ) from error
        if outcomes is None and self._parcel is None:
            self._parcel = self._send(Parcel.of(self._study))
        return outcomes

    def _note_start(self, event: tuple[float, dict[str, str]]) -> None:
        if task := self._tasks.get(event[1]["task"]):
            task.since, task.worker = time.monotonic(), event[1]["address"]

    def _keep_census(self) -> None:
        """On its own thread, so that a silent scheduler cannot hold up Stop."""
        while not self._lost and not self._closing.wait(_CENSUS_EVERY):
            self._take_census()

    def _take_census(self) -> None:
        try:
            self._threads = self._client.nthreads(callback_timeout=PATIENCE)
        except Exception:
            self._lost = True


def _lost() -> ScreeningError:
    return ScreeningError(
        "The connection to the cluster's scheduler was lost. Start the cluster again and resume; "
        "finished runs are kept."
    )
