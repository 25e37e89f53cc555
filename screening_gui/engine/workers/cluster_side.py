"""The part of a cluster screening that runs on Dask's workers."""

import shutil
import tempfile
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from screening_gui.engine.workers.parcel import Parcel, View
from screening_gui.simulators.base import Jobs, Outcome, Simulator, Worker
from screening_gui.study.space import Ints, Points, Space

_adding = threading.Lock()


@dataclass(eq=False)
class Setup:
    """Sent to each Dask worker once."""

    token: str
    simulator: Simulator
    space: Space
    transcript: bool
    view: View

    def itself(self) -> "Setup":
        return self


class _Pool:
    """One screening's workers on a Dask worker. They last between runs, to keep a model loaded.

    It is kept among that worker's plugins, so it is torn down if the scheduler is lost.
    """

    def __init__(self, scratch: str) -> None:
        self._scratch = scratch
        self._simulator: Simulator | None = None
        self._shared: bool | None = None
        self._unpacked: Path | None = None
        self._idle: list[Worker] = []
        self._busy: list[Worker] = []
        self._ended = False
        self._changed = threading.Condition()

    def has_model(self, setup: Setup, parcel: Parcel | None) -> bool:
        with self._changed:
            if self._shared is None:
                self._shared = setup.view.is_shared()
            if self._shared:
                self._simulator = setup.simulator
            elif parcel and not (self._simulator or self._ended):
                self._unpacked = self._unpacked or Path(tempfile.mkdtemp(dir=self._scratch))
                self._simulator = parcel.unpack(self._unpacked)
            return self._simulator is not None

    def run(self, setup: Setup, jobs: Jobs) -> list[Outcome]:
        from distributed import Reschedule

        with self._changed:
            if self._ended:
                raise Reschedule
            if not self._idle:
                assert self._simulator is not None
                self._idle.append(self._simulator.worker(transcript=setup.transcript))
            self._busy.append(worker := self._idle.pop())
        try:
            outcomes = worker.run(jobs)
        finally:
            with self._changed:
                self._busy.remove(worker)
                self._idle.append(worker)
                self._changed.notify_all()
        if self._ended:  # cut short by this worker's shutdown, which is no failure of the model
            raise Reschedule
        return outcomes if self._shared else list(map(_out_of_reach, outcomes))

    def teardown(self, worker: Any) -> None:
        with self._changed:
            self._ended = True
            for busy in self._busy:
                busy.abort()
            self._changed.wait_for(lambda: not self._busy, timeout=10)
            while self._idle:
                self._idle.pop().close()
            if self._unpacked:
                shutil.rmtree(self._unpacked, ignore_errors=True)


def _out_of_reach(outcome: Outcome) -> Outcome:
    """Its folder cannot be opened from the study's machine."""
    where = ", on the worker that made the run" * bool(outcome.failure and outcome.folder)
    return replace(outcome, failure=outcome.failure + where, folder="")


def _pool(dask_worker: Any, name: str) -> _Pool:
    with _adding:
        if name not in dask_worker.plugins:
            # A new mapping: the worker's own thread may be going through the old one.
            dask_worker.plugins = {**dask_worker.plugins, name: _Pool(dask_worker.local_directory)}
        pool: _Pool = dask_worker.plugins[name]
    return pool


@dataclass(eq=False)
class Call:
    """Jobs without their space, which is large and always the same."""

    task: str
    points: Points
    replications: Ints
    seeds: Ints
    keys: Sequence[bytes]

    def make(self, setup: Setup, parcel: Parcel | None) -> list[Outcome] | None:
        """None asks for the call again, with the model's files."""
        from distributed import get_worker

        worker = get_worker()
        pool = _pool(worker, setup.token)
        if not pool.has_model(setup, parcel):
            return None
        worker.log_event(setup.token, {"task": self.task, "address": worker.address})
        jobs = Jobs(setup.space, self.points, self.replications, self.seeds, self.keys)
        return pool.run(setup, jobs)


def end(token: str, dask_worker: Any) -> None:
    """End a screening's runs on this Dask worker, and all their processes."""
    _pool(dask_worker, token).teardown(dask_worker)
