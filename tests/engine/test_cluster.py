"""On real Dask clusters, all bound to the loopback interface."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psutil
import pytest

from screening_gui.engine.driver import Driver
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.supply import Control
from screening_gui.engine.workers.parcel import View
from screening_gui.engine.workers.placement import open_runner
from screening_gui.errors import InputError
from screening_gui.simulators.connect import connect
from screening_gui.study.coupling import CommandSpec, Execution
from screening_gui.study.factor import Factor
from screening_gui.study.result import Status
from screening_gui.study.study import Plan
from tests.simulators.models import (
    HANGS_WITH_AN_ORPHAN,
    all_ended,
    command_study,
    eventually,
    logged_pids,
    python_study,
)

dask = pytest.importorskip("dask", reason="needs the extra 'cluster'")
distributed = pytest.importorskip("distributed", reason="needs the extra 'cluster'")

FACTORS = tuple(Factor(name, 0, 1, direction="+") for name in "abcdef")
PLAN = Plan("csb", {"delta0": 1, "delta1": 3})
# The first run to find the trap logs its process and hangs.
MODEL = """
import os, random, time
def simulate(values, seed):
    try:
        os.remove({trap!r})
    except OSError:
        return 5 * values["b"] + 4 * values["e"] + random.Random(repr((seed, values))).gauss(0, 0.3)
    with open({log!r}, "w") as log:
        print(os.getpid(), file=log)
    time.sleep(120)
"""


@pytest.fixture
def study(tmp_path):
    code = MODEL.format(trap=str(tmp_path / "trap"), log=str(tmp_path / "pids"))
    return python_study(tmp_path, code, factors=FACTORS).changed(plan=PLAN)


@contextmanager
def scheduler(threads=2):
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=threads,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    try:
        yield cluster
    finally:
        # Or it would try for half a minute to reach a scheduler that a test has closed.
        with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
            cluster.close()


@contextmanager
def screening(study, **execution):
    """A screening under way in another thread."""
    study, control = study.changed(execution=Execution(**execution)), Control()
    with closing(open_runner(study, connect(study))) as runner, ThreadPoolExecutor() as threads:
        try:
            yield threads.submit(Driver(study, "", Ledger(), runner, control=control).run), control
        finally:
            control.stop()


def result_of(study, **execution):
    with screening(study, **execution) as (call, _):
        return call.result()


def test_a_killed_worker_does_not_change_the_table(study, tmp_path):
    direct = result_of(study)
    (tmp_path / "trap").touch()
    with screening(study, cluster="local", workers=2) as (call, _):
        assert eventually(lambda: logged_pids(tmp_path / "pids"))
        ours = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [s for p in ours if p.is_running() for s in p.net_connections()]
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        psutil.Process(logged_pids(tmp_path / "pids")[0]).parent().kill()
        result = call.result()
    assert (result.status, result.runs, result.important) == (Status.DONE, direct.runs, ["b", "e"])
    assert result.table.equals(direct.table)
    assert all_ended(tmp_path / "pids")


def test_stop_ends_the_processes_on_the_workers(tmp_path):
    log = tmp_path / "pids"
    study = command_study(tmp_path, HANGS_WITH_AN_ORPHAN.format(log=str(log))).changed(plan=PLAN)
    with scheduler() as cluster:
        with screening(study, cluster=cluster.scheduler_address) as (call, control):
            eventually(lambda: len(logged_pids(log)) >= 2)
            control.stop()
            assert call.result().status == Status.STOPPED
        assert all_ended(log)


def test_a_lost_scheduler_pauses_with_a_reason(study, tmp_path):
    (tmp_path / "trap").touch()
    with scheduler() as cluster, screening(study, cluster=cluster.scheduler_address) as (call, _):
        assert eventually(lambda: logged_pids(tmp_path / "pids"))
        cluster.sync(cluster.scheduler.close)
        result = call.result()
        assert all_ended(tmp_path / "pids")
    assert result.status == Status.FAILING
    assert "scheduler was lost" in result.reason


def test_an_adaptive_cluster_grows_to_its_maximum(tmp_path):
    gate = tmp_path / "gate"
    script = f'until [ -e "{gate}" ]; do sleep 0.1; done; echo "y = $0"'
    study = command_study(tmp_path, "").changed(plan=PLAN)
    study = study.changed(simulator=CommandSpec(command=("sh", "-c", script, "{{a}}")))
    with scheduler(threads=1) as cluster:
        cluster.adapt(minimum=1, maximum=4, interval="100ms", target_duration="200ms")
        with screening(study, cluster=cluster.scheduler_address) as (call, _):
            assert eventually(lambda: len(cluster.scheduler.workers) == 4)
            gate.touch()
            assert call.result().status == Status.DONE


def test_a_pause_takes_back_the_runs_that_wait_at_the_scheduler(tmp_path):
    gate, log = tmp_path / "gate", tmp_path / "pids"
    script = f'echo $$ >> "{log}"; until [ -e "{gate}" ]; do sleep 0.1; done; echo "y = $0"'
    simulator = CommandSpec(command=("sh", "-c", script, "{{a}}"))
    study = command_study(tmp_path, "").changed(plan=PLAN, simulator=simulator)
    with (
        scheduler(threads=1) as cluster,
        screening(study, cluster=cluster.scheduler_address) as (call, control),
    ):
        tasks = cluster.scheduler.tasks
        assert eventually(lambda: logged_pids(log) and len(tasks) >= 10)
        control.pause()
        assert eventually(lambda: len(tasks) == 2)  # the model, and the run under way
        gate.touch()
        result = call.result()
    assert (result.status, result.runs, len(logged_pids(log))) == (Status.PAUSED, 1, 1)


SENT = """
import os, sys
import gain
def simulate(values, seed):
    assert {home!r} not in __file__ and os.path.isdir("data/empty")
    return gain.K * float(open("data/k.txt").read()) * values["a"]
if __name__ == "__main__":
    print("y =", simulate({{"a": float(sys.argv[1])}}, 0))
"""


@pytest.mark.parametrize("build", [command_study, python_study])
def test_workers_that_cannot_see_the_folder_are_sent_the_model(tmp_path, monkeypatch, build):
    (tmp_path / "data" / "empty").mkdir(parents=True)
    (tmp_path / "data" / "k.txt").write_text("5")
    (tmp_path / "gain.py").write_text("K = 2")
    study = build(tmp_path, SENT.format(home=str(tmp_path)), files=("data",))
    study = study.changed(plan=Plan("sb", {"threshold": 1}))
    assert (view := View.of(study, connect(study))).is_shared()
    (tmp_path / "gain.py").write_text("K = 20")
    assert not view.is_shared()
    monkeypatch.setattr(View, "is_shared", lambda _: False)
    with scheduler() as cluster:
        assert result_of(study, cluster=cluster.scheduler_address).table.effect[0] == 200
        monkeypatch.setattr("screening_gui.engine.workers.parcel.MAX_BYTES", 10)
        assert "too large to send" in result_of(study, cluster=cluster.scheduler_address).reason


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_tls(study, tmp_path):
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout k.pem -out c.pem"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    files = {"tls_ca": "c.pem", "tls_cert": "c.pem", "tls_key": "k.pem"}
    assert result_of(study, cluster="local", **files).important == ["b", "e"]


@pytest.mark.parametrize(
    ("execution", "message"),
    [
        ({"cluster": "tls://127.0.0.1:1"}, "needs tls_ca"),
        ({"cluster": "tcp://127.0.0.1:1", "tls_ca": "ca.pem"}, "begin with tls://"),
        ({"cluster": "local", "tls_ca": "model.py", "tls_cert": "absent"}, "cannot be used"),
        ({"cluster": "nonsense://127.0.0.1:1"}, "not a scheduler's address"),
    ],
)
def test_wrong_settings_are_refused_before_connecting(study, execution, message):
    with pytest.raises(InputError, match=message):
        result_of(study, **execution)
