"""Small real simulators for the tests, and a look at the processes that they leave."""

import sys
import textwrap
import time
from contextlib import closing, suppress

import numpy as np
import psutil

from screening_gui.engine.identity import identify
from screening_gui.methods.base import Batch
from screening_gui.simulators.connect import connect
from screening_gui.study.coupling import CommandSpec, PythonSpec
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.study import Study

A = Factor("a", 1, 3, direction="+")
Y = Response(name="y", pattern=r"y = (\S+)")

# Starts a grandchild that leaves the process group and loses its parent, then hangs.
HANGS_WITH_AN_ORPHAN = """
import os, subprocess, sys, time
orphan = "import subprocess, sys; print(subprocess.Popen([sys.executable, '-S', '-c', " \\
    "'import time; time.sleep(120)'], start_new_session=True).pid, file=open(sys.argv[1], 'a'))"
subprocess.run([sys.executable, "-S", "-c", orphan, {log!r}])
print(os.getpid(), file=open({log!r}, "a"), flush=True)
time.sleep(120)
"""


def command_study(folder, code, *arguments, factors=(A,), responses=(Y,), **spec):
    (folder / "model.py").write_text(textwrap.dedent(code), encoding="utf-8")
    command = (sys.executable, "-S", "model.py", *(arguments or ["{{a}}"]))
    simulator = CommandSpec(command=command, **spec)
    return Study(factors=factors, responses=responses, simulator=simulator, folder=folder)


def python_study(folder, code, *, factors=(A,), responses=(), **spec):
    (folder / "model.py").write_text(textwrap.dedent(code), encoding="utf-8")
    simulator = PythonSpec(function="model.py:simulate", **spec)
    return Study(factors=factors, responses=responses, simulator=simulator, folder=folder)


def jobs_at(study, *coded):
    """One run for each coded value, with every factor there."""
    points = np.repeat(np.array(coded, float)[:, None], len(study.space), axis=1)
    return identify(Batch(points, np.arange(len(coded))), study, "")


def outcomes_at(study, *coded):
    with closing(connect(study, study.folder / "runs").worker()) as worker:
        jobs = jobs_at(study, *coded)
        return [worker.run(jobs.take([row]))[0] for row in range(len(jobs))]


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return met


def logged_pids(log):
    return [int(word) for word in log.read_text().split()] if log.exists() else []


def all_ended(log):
    def alive(pid):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE

    return bool(logged_pids(log)) and eventually(lambda: not any(map(alive, logged_pids(log))), 20)
