"""What the engine adds to a run: beside `xargs -P2` on a command, and beside a bare loop.

python -m tests.benchmarks.throughput [command | engine | unreliable]
"""

import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil

from screening_gui import Factor
from screening_gui.engine.identity import identify
from screening_gui.engine.reading import Reading
from screening_gui.engine.supply import Control, Supply
from screening_gui.engine.workers.placement import open_runner
from screening_gui.engine.workers.runners import InlineRunner
from screening_gui.files.store.ledger import StoredLedger
from screening_gui.files.store.study_file import StudyFile
from screening_gui.methods.base import Batch
from screening_gui.methods.registry import method_named, screening_methods
from screening_gui.simulators.connect import connect
from screening_gui.simulators.python.function import FunctionSimulator
from screening_gui.study.coupling import CommandSpec, Execution
from screening_gui.study.response import Response
from screening_gui.study.study import Study
from screening_gui.workflow import conduct
from tests.benchmarks.sizes import sized
from tests.studies import small_study

COMMAND_RUNS = sized(1000)
SLEEPER = 'sleep 0.1; echo "y = $0"'
RESPONSES = (Response(name="y", pattern=r"y = (\S+)"),)
UNRELIABLE = """
fate=$(( $(echo "$*" | cksum | cut -d' ' -f1) % 3000 ))
if [ $fate -lt 100 ]; then kill -SEGV $$; fi
if [ $fate -lt 200 ]; then setsid sleep 600 & sleep 600; fi
if [ $fate -lt 300 ]; then echo "y = NaN"; exit; fi
awk "BEGIN { print \\"y =\\", 10 * $3 + 0.5 * $5 + 7 * $7 + $fate / 1500 }"
"""


def through_the_engine(study, runner, points):
    """Seconds, and this process's CPU seconds, to identify, make and commit these runs."""
    with StudyFile.create(study.folder / "a.screening", study) as file, closing(runner):
        started, cpu = time.perf_counter(), time.process_time()
        jobs = identify(Batch(points, np.arange(len(points))), study, "")
        supply = Supply(StoredLedger(file.runs, "", "test"), runner, Control(), lambda: None)
        supply.make(jobs, dict.fromkeys(range(len(jobs)), 1), Reading(study.responses))
        seconds = time.perf_counter() - started, time.process_time() - cpu
        assert (file.runs.count(), supply.failed) == (len(points), 0)
    return seconds


def command(folder):
    started = time.perf_counter()
    subprocess.run(
        ["xargs", "-P2", "-n1", "sh", "-c", SLEEPER],
        input=b"1\n" * COMMAND_RUNS,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    peer = time.perf_counter() - started
    study = Study(
        factors=(Factor("a", 0, 1),),
        simulator=CommandSpec(command=("sh", "-c", SLEEPER, "{{a}}"), timeout=60),
        responses=RESPONSES,
        execution=Execution(workers=2),
        folder=folder,
    )
    runner = open_runner(study, connect(study, folder / "a.runs"))
    ours, cpu = through_the_engine(study, runner, np.ones((COMMAND_RUNS, 1), bool))
    print("| Runs of 0.1 s | xargs -P2 | Two workers | Share of its speed | Our CPU a run |")
    print("|---|---|---|---|---|")
    cost = f"{1000 * cpu / COMMAND_RUNS:.1f} ms"
    print(f"| {COMMAND_RUNS:,} | {peer:.1f} s | {ours:.1f} s | {peer / ours:.1%} | {cost} |\n")


def _trivial(points, seeds):
    return points.sum(axis=1)


def _vectorised_row(runs, folder):
    factors = tuple(Factor(f"x{number}", 0, 1) for number in range(20))
    study = Study(factors=factors, responses=(Response(name="y"),), folder=folder)
    points = np.random.default_rng(1).random((runs, len(factors))) < 0.5
    started = time.perf_counter()
    for seed in range(runs):
        _trivial(points[seed : seed + 1], seed)
    bare = time.perf_counter() - started
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    runner = InlineRunner(FunctionSimulator(_trivial, study.space, vectorized=True))
    ours, cpu = through_the_engine(study, runner, points)
    grown = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    return f"| {runs:,} | {runs / bare:,.0f} | {runs / ours:,.0f} | {cpu:.2f} s | {grown:.0f} MB |"


def engine(folder):
    print("| Runs | Bare loop, runs/s | Engine, runs/s | CPU time | Added memory |")
    print("|---|---|---|---|---|")
    for runs in sized((10_000, 30_000, 100_000), [100]):
        (folder / str(runs)).mkdir()
        # A new process each time, since peak memory never falls.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            print(process.submit(_vectorised_row, runs, folder / str(runs)).result())
    print()


def unreliable(folder):
    """One run in ten crashes, hangs or prints NaN, and does so again when it is retried."""
    print("| Method | End | Runs | Failed | Important | Undecided | Stray processes |")
    print("|---|---|---|---|---|---|---|")
    for method in sized(screening_methods(), [method_named("sb")]):
        study = small_study(method.name, responses=RESPONSES, execution=Execution(workers=2))
        arguments = ("{{seed}}", *(f"{{{{{factor.name}}}}}" for factor in study.factors))
        simulator = CommandSpec(command=("sh", "-c", UNRELIABLE, "sh", *arguments), timeout=0.5)
        study = study.changed(simulator=simulator, folder=folder)
        with StudyFile.create(folder / f"{method.name}.screening", study) as file:
            result = conduct(file).result
        stray = sum(str(folder) in (p.info["cwd"] or "") for p in psutil.process_iter(["cwd"]))
        undecided = (result.table.verdict == "undecided").sum()
        cells = (result.status, result.runs, result.failed, " ".join(result.important), undecided)
        print(f"| {method.name}", *cells, f"{stray} |", sep=" | ")


if __name__ == "__main__":
    for benchmark in (command, engine, unreliable):
        if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                benchmark(Path(scratch))
