import queue
from contextlib import closing

import pytest

from screening_gui.engine.workers import runners
from screening_gui.engine.workers.runners import LocalRunner
from screening_gui.errors import StorageError
from screening_gui.simulators.base import Simulator, Worker


class Held(Simulator):
    """Its calls are names, and each ends when the test lets it."""

    def __init__(self):
        self.begun, self.endings = queue.SimpleQueue(), queue.SimpleQueue()

    def fingerprint(self):
        return ""

    def worker(self, *, transcript=False):
        return HeldWorker(self)


class HeldWorker(Worker):
    def __init__(self, held):
        self._held = held

    def run(self, jobs):
        self._held.begun.put(jobs)
        if error := self._held.endings.get(timeout=60):
            raise error
        return []

    def abort(self):
        self._held.endings.put(None)


@pytest.fixture
def held():
    return Held()


@pytest.fixture
def runner(held):
    """Two calls are under way, and a third waits."""
    with closing(LocalRunner(held, 2)) as runner:
        for name in "abc":
            runner.start(name)
        assert {held.begun.get(timeout=60) for _ in "ab"} == {"a", "b"}
        yield runner


def test_a_waiting_call_starts_when_a_worker_is_free_and_before_anyone_asks(held, runner):
    assert held.begun.empty()
    held.endings.put(None)
    assert held.begun.get(timeout=60) == "c"
    assert runner.withdraw() == []
    assert runner.finished(60)[0][0] in "ab"


def test_a_waiting_call_does_not_follow_a_full_disk(held, runner):
    held.endings.put(StorageError("full"))
    with pytest.raises(StorageError):
        runner.finished(60)
    assert runner.withdraw() == ["c"]


def test_closing_starts_no_waiting_call(held, runner):
    runner.close()
    assert held.begun.empty()


@pytest.mark.parametrize(("brief", "backlog"), [((0, 1e9), 1), ((0, 1e-12), 0)])
def test_only_brief_runs_may_wait(held, runner, monkeypatch, brief, backlog):
    monkeypatch.setattr(runners, "_BRIEF_RUNS", brief)
    assert runner.backlog == 0  # until one has ended
    held.endings.put(None)
    runner.finished(60)
    assert runner.backlog == backlog
