"""Workers on a clock of their own, so that tests of dispatch depend on no real timing."""

import heapq
import random
from collections import Counter

from screening_gui.engine.driver import Driver
from screening_gui.engine.ledger import Ledger
from screening_gui.simulators.base import Outcome
from tests.studies import small_model


class Farm:
    """A runner whose runs take uneven times, and which can interrupt the driver."""

    chunk, backlog = 1, 0

    def __init__(self, ledger, slots=1, failing=0.0, interrupt=None, model=None, length=None):
        self.slots, self.started, self.ended = slots, Counter(), Counter()
        self.clock, self.lengths = 0.0, {}
        self._ledger, self._failing, self._interrupt = ledger, failing, interrupt
        self._model = model or (lambda values, seed: {"": small_model(values, seed)})
        self._length = length or (lambda draw: draw.expovariate(0.5))
        self._under_way = []

    def start(self, jobs):
        (key,) = jobs.keys
        self.started[key] += 1
        self.lengths[key] = self._length(random.Random(key + b"length"))
        heapq.heappush(self._under_way, (self.clock + self.lengths[key], key, jobs))
        assert len(self._under_way) <= self.slots

    def finished(self, wait):
        if not wait:  # the clock moves only while the driver waits
            return []
        self.clock, key, jobs = heapq.heappop(self._under_way)
        attempt = len(self._ledger.attempts(key))
        self.ended[key] += 1
        if self._interrupt:
            self._interrupt(self.ended.total())
        if random.Random(key + bytes([attempt])).random() < self._failing:
            return [(jobs, [Outcome({}, "crash", self.lengths[key])])]
        outputs = self._model(jobs.values(0), int(jobs.seeds[0]))
        return [(jobs, [Outcome(outputs, "", self.lengths[key])])]

    def activity(self):
        return ()

    def withdraw(self):
        return []


def drive(study, ledger=None, control=None, **farm):
    ledger = ledger or Ledger()
    runner = Farm(ledger, **farm)
    return Driver(study, "model", ledger, runner, control=control).run(), runner.ended


def answer(result):
    return result.table.to_csv(), result.runs, result.failed, result.status, result.warnings
