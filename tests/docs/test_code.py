"""The manual's TOML and Python samples, run as they stand."""

import json
import re
import shutil
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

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


@each(blocks("python"))
def test_python_runs_and_prints_what_its_comments_say(sample, capsys, monkeypatch):
    # There is no queue here, so the recipe for Slurm meets a stand-in.
    queue = SimpleNamespace(SLURMCluster=Mock())
    monkeypatch.setitem(sys.modules, "dask_jobqueue", queue)
    if "distributed" in sample.text:
        pytest.importorskip("distributed")
    factors = [Factor("load", 1, 2), Factor("other", 1, 2)]
    context = {"screen": screen, "model": flow, "factors": factors, "input": str, **vars(queue)}
    exec(compile(sample.text, sample.page, "exec"), context)
    printed = capsys.readouterr().out.splitlines()
    for promised in re.findall(r"^print\(.*\)  # (.*)", sample.text, re.MULTILINE):
        assert promised in printed
