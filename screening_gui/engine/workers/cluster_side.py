"""The part of a cluster screening that runs on Dask's workers."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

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

    def itself(self) -> "Setup":
        return self


class _Pool:
    """One screening's workers on a Dask worker. They last between runs, to keep a model loaded.

    It is kept among that worker's plugins, so it is torn down if the scheduler is lost.
    """

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._busy: list[Worker] = []
        self._ended = False
        self._changed = threading.Condition()

    def run(self, setup: Setup, jobs: Jobs) -> list[Outcome]:
        from distributed import Reschedule

        with self._changed:
            if self._ended:
                raise Reschedule
            if not self._idle:
                self._idle.append(setup.simulator.worker(transcript=setup.transcript))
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
        return outcomes

    def teardown(self, worker: Any) -> None:
        with self._changed:
            self._ended = True
            for busy in self._busy:
                busy.abort()
            self._changed.wait_for(lambda: not self._busy, timeout=10)
            while self._idle:
                self._idle.pop().close()


def _pool(dask_worker: Any, token: str) -> _Pool:
    name = f"screening-{token}"
    with _adding:
        if name not in dask_worker.plugins:
            # A new mapping: the worker's own thread may be going through the old one.
            dask_worker.plugins = {**dask_worker.plugins, name: _Pool()}
        pool: _Pool = dask_worker.plugins[name]
    return pool


@dataclass(eq=False)
class Call:
    """Jobs without their space, which is large and always the same."""

    points: Points
    replications: Ints
    seeds: Ints
    keys: Sequence[bytes]

    def make(self, setup: Setup) -> list[Outcome]:
        from distributed import get_worker

        jobs = Jobs(setup.space, self.points, self.replications, self.seeds, self.keys)
        return _pool(get_worker(), setup.token).run(setup, jobs)


def end(token: str, dask_worker: Any) -> None:
    """End a screening's runs on this Dask worker, and all their processes."""
    _pool(dask_worker, token).teardown(dask_worker)
