"""The part of a cluster screening that runs on Dask's workers."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field

from screening_gui.simulators.base import Jobs, Outcome, Simulator, Worker
from screening_gui.simulators.processes import STOPPED
from screening_gui.study.space import Ints, Points, Space


@dataclass(eq=False)
class Setup:
    """Sent to each Dask worker once."""

    token: str
    simulator: Simulator
    space: Space
    transcript: bool

    def itself(self) -> "Setup":
        return self


@dataclass
class _Pool:
    """One screening's workers in this process. They last between runs, to keep a model loaded."""

    idle: list[Worker] = field(default_factory=list)
    busy: list[Worker] = field(default_factory=list)
    ended: bool = False


_pools: dict[str, _Pool] = {}
_changed = threading.Condition()


@dataclass(eq=False)
class Call:
    """Jobs without their space, which is large and always the same."""

    points: Points
    replications: Ints
    seeds: Ints
    keys: Sequence[bytes]

    def make(self, setup: Setup) -> list[Outcome]:
        jobs = Jobs(setup.space, self.points, self.replications, self.seeds, self.keys)
        with _changed:
            pool = _pools.setdefault(setup.token, _Pool())
            if pool.ended:
                return [Outcome({}, STOPPED)] * len(jobs)
            if not pool.idle:
                pool.idle.append(setup.simulator.worker(transcript=setup.transcript))
            pool.busy.append(worker := pool.idle.pop())
        try:
            return worker.run(jobs)
        finally:
            with _changed:
                pool.busy.remove(worker)
                pool.idle.append(worker)
                _changed.notify_all()


def end(token: str) -> None:
    """End a screening's runs on this Dask worker, and all their processes."""
    with _changed:
        pool = _pools.setdefault(token, _Pool())
        pool.ended = True
        for worker in pool.busy:
            worker.abort()
        _changed.wait_for(lambda: not pool.busy, timeout=10)
        while pool.idle:
            pool.idle.pop().close()
