import os
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from screening_gui.errors import InputError
from screening_gui.simulators import processes
from screening_gui.simulators.connect import connect, shipped_files
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from tests.simulators.models import (
    HANGS_WITH_AN_ORPHAN,
    A,
    Y,
    all_ended,
    command_study,
    eventually,
    jobs_at,
    logged_pids,
    outcomes_at,
)

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs sh or symbolic links")


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "étude 1").mkdir()
    return path


@pytest.fixture
def study(folder):
    """A model with a template, a sibling module, and files that are copied, linked and named."""
    (folder / "data").mkdir()
    contents = {"in.tpl": "{{a}}", "data/k": "10", "big": "100", "cfg": "1000", "out": "y = 0"}
    for name, text in {**contents, "helper.py": "read = lambda p: float(open(p).read())"}.items():
        (folder / name).write_text(text)
    code = """
        import sys, helper
        assert sys.stdin.read() == ""
        total = sum(map(helper.read, ["sub/in", "data/k", "big", sys.argv[1]]))
        print("y =", total, file=open(sys.argv[2], "w"))
    """
    files = {"templates": {"sub/in": "in.tpl"}, "files": ("data",), "links": ("big",)}
    responses = (Y.changed("", source="out"),)
    study = command_study(folder, code, responses=responses, **files)
    return with_spec(study, command=("model.py", "cfg", "out"))


def with_spec(study, **changes):
    return study.changed(simulator=study.simulator.changed("", **changes))


def test_a_run_has_its_files_and_leaves_nothing(study, folder):
    assert [o.outputs for o in outcomes_at(study, 0, 1)] == [{"y": 1111}, {"y": 1113}]
    assert not (folder / "runs").exists()
    assert (folder / "out").read_text() == "y = 0"
    (kept,) = outcomes_at(with_spec(study, keep_folders=True), 1)
    assert Path(kept.folder, "sub/in").read_text() == "3"


def test_brief_runs_leave_at_most_the_last_folder_until_the_worker_closes(study, folder):
    with closing(connect(study, folder / "runs").worker()) as worker:
        worker.run(jobs_at(study, 0, 0.5, 1))
        assert sum(path.is_dir() for path in (folder / "runs").iterdir()) <= 1
    assert not (folder / "runs").exists()


def test_fingerprint_follows_content_and_not_place(study, folder, tmp_path):
    fingerprints = [connect(study).fingerprint()]
    moved = study.changed(folder=shutil.copytree(folder, tmp_path / "moved"))
    assert connect(with_spec(moved, timeout=5, keep_folders=True)).fingerprint() == fingerprints[0]
    names = ["big", "cfg", "data/k", "helper.py", "in.tpl", "model.py"]
    assert shipped_files(study) == [folder / name for name in names]
    for name in names:
        (folder / name).write_text((folder / name).read_text() + "\n")
        fingerprints.append(connect(study).fingerprint())
    other_reader = study.changed(responses=(study.responses[0].changed("", pick="last"),))
    assert len({*fingerprints}) == len(names) + 1
    assert connect(other_reader).fingerprint() == fingerprints[-1]


def test_a_log_that_the_model_keeps_is_not_part_of_it(folder):
    code = "import sys; print('y = 1', file=open(sys.argv[1], 'a')); print('y = 1')"
    study = command_study(folder, code, str(folder / "log"), "{{a}}")
    before = connect(study).fingerprint()
    outcomes_at(study, 0)
    assert (folder / "log").exists()
    assert connect(study).fingerprint() == before


def test_a_crash_gives_its_exit_code_and_error_output_and_keeps_its_folder(folder):
    code = """
        import sys
        print("y = 1")
        print("x\\n" * 9999, "no licence", file=sys.stderr)
        sys.exit(3)
    """
    (outcome,) = outcomes_at(command_study(folder, code), 0)
    assert outcome.outputs == {}
    assert outcome.failure.splitlines()[0].endswith("exit code 3. It printed: no licence")
    assert outcome.folder in outcome.failure
    assert len(outcome.failure) < 1000
    assert Path(outcome.folder, "stdout.log").read_text() == "y = 1\n"


def test_an_old_output_file_does_not_pass_for_a_result(folder):
    (folder / "out").write_text("y = 5")
    study = command_study(folder, "", files=("out",), responses=(Y.changed("", source="out"),))
    assert "no such file" in outcomes_at(study, 0)[0].failure


def test_one_unreadable_response_does_not_lose_the_other(folder):
    responses = (Y, Response(name="z", pattern=r"z = (\S+)"))
    (outcome,) = outcomes_at(
        command_study(folder, "print('y = 1 z = NaN')", responses=responses), 0
    )
    assert outcome.outputs == {"y": 1}
    assert "'NaN'" in outcome.failure


def test_a_value_stays_one_argument(folder):
    value = "a b; echo $HOME `x` {{a}}"
    factors = (Factor("a", value, "b", kind="categorical"),)
    code = f"import sys; print('y =', sys.argv[1:] == [{value!r}])"
    assert outcomes_at(command_study(folder, code, factors=factors), 0)[0].outputs == {"y": 1}


@posix_only
@pytest.mark.parametrize("program", ["run", "./run"])
def test_a_program_in_the_study_folder(folder, program):
    (folder / "run").write_text('#!/bin/sh\necho "$1"\n')
    study = command_study(folder, "", responses=())
    study = study.changed(simulator=CommandSpec(command=(program, "{{a}}")))
    with pytest.raises(InputError, match="chmod"):
        connect(study)
    (folder / "run").chmod(0o755)
    assert outcomes_at(study, 1)[0].outputs == {"response": 3}
    assert shipped_files(study) == [folder / "run"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"command": ()}, "no command"),
        ({"command": ("no-such-simulator", "{{a}}")}, "not found"),
        ({"command": (sys.executable, "{{b}}")}, "names no factor"),
        ({"templates": {}}, "No placeholder holds 'a'"),
        ({"templates": {"in": "absent"}}, "no file"),
        ({"files": ("absent",)}, "no file or folder"),
        ({"files": (".",)}, "holds the study"),
        ({"templates": {"data/in": "in.tpl"}, "files": (), "links": ("data",)}, "your original"),
    ],
)
def test_a_wrong_definition_is_refused_before_any_run(study, changes, message):
    with pytest.raises(InputError, match=message):
        connect(with_spec(study, **changes))


def test_a_time_out_fails_the_run_and_the_worker_goes_on(folder):
    code = "import sys, time; print('y = 1', flush=True); time.sleep(120 * (sys.argv[1] == '1'))"
    late, prompt = outcomes_at(command_study(folder, code, timeout=2), 0, 1)
    assert (late.outputs, prompt.outputs) == ({}, {"y": 1})
    assert "timed out after 2 s" in late.failure


def test_stop_ends_a_grandchild_that_left_the_group(folder):
    log = folder / "pids"
    study = command_study(folder, HANGS_WITH_AN_ORPHAN.format(log=str(log)))
    with closing(connect(study).worker()) as worker, ThreadPoolExecutor() as threads:
        call = threads.submit(worker.run, jobs_at(study, 0))
        eventually(lambda: len(logged_pids(log)) == 2)
        worker.abort()
        assert "stopped" in call.result()[0].failure
        assert all_ended(log)
        assert "stopped" in worker.run(jobs_at(study, 0))[0].failure


@pytest.mark.parametrize("kind", ["command", "python"])
def test_killing_this_program_ends_the_model(folder, kind):
    log = folder / "pids"
    code = HANGS_WITH_AN_ORPHAN.format(log=str(log)) + "simulate = None"
    script = (
        "import pathlib, sys; from tests.simulators import models; "
        f"models.outcomes_at(models.{kind}_study(pathlib.Path(sys.argv[1]), sys.argv[2]), 0)"
    )
    environment = {**os.environ, "TMPDIR": str(folder)}
    root = Path(__file__).parents[2]
    with subprocess.Popen(
        [sys.executable, "-c", script, folder, code], cwd=root, env=environment
    ) as parent:
        eventually(lambda: len(logged_pids(log)) == 2)
        parent.kill()
    assert all_ended(log)
    assert eventually(lambda: not list(folder.glob("screening-worker-*")))


def test_endless_printing_is_ended(folder, monkeypatch):
    monkeypatch.setattr(processes, "MAX_TEXT_BYTES", 1000)
    code = "import time\nwhile True: print('x' * 999, flush=True); time.sleep(0.01)"
    assert "printed more than" in outcomes_at(command_study(folder, code), 0)[0].failure


def test_our_libraries_stay_out_of_the_environment(monkeypatch, tmp_path):
    ours = Path(sysconfig.get_path("purelib"))
    monkeypatch.setenv("LD_LIBRARY_PATH", os.pathsep.join([str(ours / "Qt"), str(tmp_path)]))
    monkeypatch.setenv("PYTHONPATH", str(ours))
    monkeypatch.setenv("PYTHONHOME", sys.base_prefix)
    environment = processes.foreign_environment()
    assert environment["LD_LIBRARY_PATH"] == str(tmp_path)
    assert not {"PYTHONPATH", "PYTHONHOME"} & environment.keys()


def test_a_dakota_driver(folder):
    code = """
        import sys
        rows = [line.split() for line in open(sys.argv[2])]
        assert rows[0] == ["2", "variables"] and rows[3:5] == [["2", "functions"], ["1", "ASV_1:f"]]
        a, n = float(rows[1][0]), int(rows[2][0])
        print("FAIL" if n == 5 else f"{a * n} one\\n{a + n}", file=open(sys.argv[3], "w"))
    """
    factors = (A, Factor("n of", 4, 5, kind="integer"))
    responses = (Response(name="f"), Response(name="g"))
    study = command_study(
        folder, code, "-v", factors=factors, responses=responses, protocol="dakota"
    )
    good, bad = outcomes_at(study, 0, 1)
    assert good.outputs == {"f": 4, "g": 5}
    assert (bad.outputs, "reported failure" in bad.failure) == ({}, True)
