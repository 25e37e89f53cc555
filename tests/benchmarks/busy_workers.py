"""The share of the workers' time that goes into runs which the answer uses.

python -m tests.benchmarks.busy_workers [adaptive | ends | csb | morris ...] [--workers 16 64]

Runs sleep for 2 s on average, so they need no processor; the fitting and the study file are real.
`--simulated` skips the sleeping and leaves out the fitting, to average over seeds quickly.
"""

import argparse
import random
import tempfile
import threading
import time
from contextlib import closing
from itertools import product
from pathlib import Path

import numpy as np

from screening_gui import Factor
from screening_gui.engine.driver import Driver
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.workers.runners import LocalRunner
from screening_gui.files.store.ledger import StoredLedger
from screening_gui.files.store.study_file import StudyFile
from screening_gui.simulators.base import Outcome, Simulator, Worker
from screening_gui.study.coupling import Execution
from screening_gui.study.response import Response
from screening_gui.study.study import Plan, Study
from tests.benchmarks.sizes import few, sized
from tests.engine.farm import Farm

FACTORS = tuple(Factor(f"x{number}", 0, 1, direction="+") for number in range(60))
EFFECTS = {"x3": 9.0, "x11": 6.0, "x12": 5.0, "x30": 4.5, "x41": 1.0, "x55": 7.0}
_SCALE = sized(1, 0.001)
LENGTHS = {  # each averages 2 s
    "uniform": lambda draw: draw.uniform(0.2, 3.8) * _SCALE,
    "exponential": lambda draw: draw.expovariate(0.5) * _SCALE,
}
THRESHOLDS = {"delta0": 2, "delta1": 4}
PLANS = {
    "adaptive": Plan("adaptive", THRESHOLDS),
    "ends": Plan("adaptive", {**THRESHOLDS, "whole_range": False}),
    "csb": Plan("csb", THRESHOLDS),
    "csfd": Plan("csfd", THRESHOLDS),
    "morris": Plan("morris", {"trajectories": 5}),
}


def model_with(noise):
    def model(values, seed):
        level = sum(effect * values[name] for name, effect in EFFECTS.items())
        own = random.Random(f"{seed} {sum(values.values())}")  # so common seeds do not cancel it
        return {"y": level + own.gauss(0, noise)}

    return model


class Sleeper(Simulator):
    def __init__(self, model, length):
        self.model, self.length, self.lengths = model, length, {}

    def fingerprint(self):
        return ""

    def worker(self, *, transcript=False):
        return Sleep(self)


class Sleep(Worker):
    def __init__(self, sleeper):
        self._sleeper, self._ended = sleeper, threading.Event()

    def run(self, jobs):
        (key,), sleeper = jobs.keys, self._sleeper
        seconds = sleeper.lengths[key] = sleeper.length(random.Random(key + b"length"))
        self._ended.wait(seconds)
        return [Outcome(sleeper.model(jobs.values(0), int(jobs.seeds[0])), "", seconds)]

    def abort(self):
        self._ended.set()


def slept(study, model, length):
    sleeper = Sleeper(model, length)
    with (
        tempfile.TemporaryDirectory() as folder,
        StudyFile.create(Path(folder, "a.screening"), study) as file,
        closing(LocalRunner(sleeper, study.execution.workers)) as runner,
    ):
        started = time.perf_counter()
        driver = Driver(study, "", StoredLedger(file.runs, "", study.plan.method), runner)
        result = driver.run()
        return result, sum(map(sleeper.lengths.get, driver.used)), time.perf_counter() - started


def simulated(study, model, length):
    farm = Farm(ledger := Ledger(), study.execution.workers, model=model, length=length)
    driver = Driver(study, "", ledger, farm)
    result = driver.run()
    return result, sum(map(farm.lengths.get, driver.used)), farm.clock


def row(name, workers, lengths, ahead, options):
    # More workers get a noisier model, so that each still has 10 runs or more.
    model, figures = model_with(sized(options.noise, 0.1) * (workers / 16) ** 0.5), []
    for seed in few(range(1, options.seeds + 1)):
        execution = Execution(workers=workers, run_ahead=ahead)
        study = Study("", seed, FACTORS, None, (Response(name="y"),), PLANS[name], False, execution)
        measure = simulated if options.simulated else slept
        result, useful, seconds = measure(study, model, LENGTHS[lengths])
        figures.append((result.runs, result.runs_ahead, useful / workers / seconds))
    (runs, unused, share), most = np.mean(figures, axis=0), np.max(figures, axis=0)[1]
    cells = name, workers, lengths, "on" if ahead else "off", f"{runs:.0f}"
    return f"| {' | '.join(map(str, cells))} | {unused:.0f} ({most:.0f}) | {share:.0%} |"


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("plans", nargs="*", default=["adaptive", "ends", "csb"])
    parser.add_argument("--workers", type=int, nargs="+", default=[16])
    parser.add_argument("--noise", type=float, default=4.0)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--simulated", action="store_true")
    parser.add_argument("--also-without", action="store_true", help="and with running ahead off")
    options = parser.parse_args()
    switches = (True, False) if options.also_without else (True,)
    cases = list(product(options.plans, options.workers, LENGTHS, switches))
    print("| Method | Workers | Run lengths | Ahead | Runs | Unused (most) | Time in use |")
    print("|---|---|---|---|---|---|---|")
    for case in few(cases):
        print(row(*case, options), flush=True)


if __name__ == "__main__":
    main()
