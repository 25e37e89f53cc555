"""The manual's TOML and Python samples, run as they stand."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from unittest.mock import patch

import pytest
import tomli_w

from screening_gui import Factor, screen
from screening_gui.cli import main
from screening_gui.files.toml_study import read_study
from tests.docs.models import STUDY, pack_plant, write_models
from tests.docs.pages import blocks, each


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_models()


def test_every_block_is_of_a_kind_that_is_run():
    others = [block for block in blocks() if block.language not in ("sh", "toml", "python")]
    assert [block.page for block in others] == ["architecture.md"]  # its diagram


@each(blocks("toml"))
def test_toml_is_a_study_that_finds_the_factor(sample, capsys):
    study = STUDY | (own := tomllib.loads(sample.text))
    simulator = study["simulator"]
    if simulator["kind"] != "command" and "responses" not in own:
        study["responses"] = [{"name": "wait"}]
    if "interpreter" in simulator:
        simulator["interpreter"] = sys.executable
    Path("study.toml").write_text(tomli_w.dumps(study))
    execution = read_study(Path("study.toml")).execution
    if execution.cluster:  # which is not here
        assert execution.model_dump(exclude_defaults=True) == own["execution"]
        return
    if "ngspice" in simulator.get("command", ()) and not shutil.which("ngspice"):
        pytest.skip("needs ngspice")
    if simulator["kind"] == "fmu":
        pytest.importorskip("fmpy")
        pack_plant()
    assert main(["run", "study.toml", "--out", "study.screening", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    due = ("waiting", []) if simulator["kind"] == "offline" else ("done", ["load"])
    assert (result["status"], result["important"], result["failed"]) == (*due, 0)


def flow(values, seed):
    return {"flow": [0, values["load"], 0.5], "cost": 2 * values["load"]}


def run_sample(sample, **given):
    factors = [Factor("load", 1, 2), Factor("other", 1, 2)]
    context = {"screen": screen, "model": flow, "factors": factors, **given}
    exec(compile(sample.text, sample.page, "exec"), context)
    return context


@each([block for block in blocks("python") if "SLURM" not in block.text])
def test_python_runs_and_prints_what_its_comments_say(sample, capsys):
    run_sample(sample)
    printed = capsys.readouterr().out.splitlines()
    for promised in re.findall(r"^print\(.*\)  # (.*)", sample.text, re.MULTILINE):
        assert promised in printed


@pytest.fixture
def queue(tmp_path, monkeypatch):
    """A Slurm that starts each job at once on this machine, with all traffic kept on loopback."""
    dask = pytest.importorskip("dask")
    if sys.platform != "linux":
        pytest.skip("the stand-in for Slurm is made of shell scripts")
    scripts = {
        "sbatch": 'cp "$1" job.$$; setsid bash job.$$ >/dev/null 2>&1 & echo "Submitted job $!"',
        "scancel": 'kill -- "-$1"',
    }
    for name, script in scripts.items():
        Path(name).write_text(f"#!/bin/bash\n{script}\n")
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    jobqueue = pytest.importorskip("dask_jobqueue")
    with dask.config.set({"jobqueue.slurm.interface": "lo", "jobqueue.slurm.processes": 1}):
        yield jobqueue


def screen_on(cluster, **execution):
    if not cluster.worker_spec:  # one job, however brief the runs are
        cluster.adapt(minimum_jobs=1, maximum_jobs=1)
    execution["cluster"] = cluster.scheduler_address
    Path("study.toml").write_text(tomli_w.dumps(STUDY | {"execution": execution}))
    assert main(["run", "study.toml", "--out", "study.screening", "--json"]) == 0


def test_the_recipe_for_slurm_gives_a_cluster_that_screens(queue, capsys):
    plain, _ = (block for block in blocks("python") if "SLURM" in block.text)
    made = []

    def noting(**options):
        made.append(real(**options))
        return made[0]

    real = queue.SLURMCluster
    with patch.object(queue, "SLURMCluster", noting):
        run_sample(plain, input=lambda _: screen_on(*made))
    address, _, result = capsys.readouterr().out.partition("\n")
    assert address == "tcp://127.0.0.1:8786"
    assert json.loads(result)["important"] == ["load"]
    assert "#SBATCH -A my-project" in next(Path().glob("job.*")).read_text()


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_the_recipe_for_tls_gives_a_cluster_that_screens(queue, capsys):
    _, secure = (block for block in blocks("python") if "SLURM" in block.text)
    (certify,) = (block for block in blocks("sh") if block.text.startswith("openssl"))
    subprocess.run(certify.text.split(), check=True, capture_output=True)
    with run_sample(secure, SLURMCluster=queue.SLURMCluster)["cluster"] as cluster:
        assert cluster.scheduler_address.startswith("tls://")
        screen_on(cluster, tls_ca="cert.pem", tls_cert="cert.pem", tls_key="key.pem")
    assert json.loads(capsys.readouterr().out)["important"] == ["load"]
