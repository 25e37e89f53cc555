import ast
import json
import os
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

from screening_gui import screen
from screening_gui.errors import InputError, ScreeningError
from screening_gui.simulators.connect import connect, shipped_files
from screening_gui.simulators.python import host
from screening_gui.study.factor import Factor
from tests.simulators.models import A, jobs_at, outcomes_at, python_study

FACTORS = [Factor(name, 0, 1, direction="+") for name in "abcd"]
SETTINGS = {"method": "csb", "delta0": 1, "delta1": 3}
SLOPE = 5


def test_a_host_lasts_in_its_own_folder_whatever_the_model_prints(tmp_path):
    (tmp_path / "k.txt").write_text("10")
    code = """
        import os, sys
        print("loading")
        calls = []
        def simulate(values, seed):
            print('{"columns": {"y": [0]}} 温度', sys.stdin.read()); os.write(1, b"\\xff\\n")
            calls.append(open("scratch", "w").close())
            return {"y": values["a"] * int(open("k.txt").read()), "calls": len(calls), "note": "ok"}
    """
    outcomes = outcomes_at(python_study(tmp_path, code, files=("k.txt",)), 0, 1)
    assert [o.outputs for o in outcomes] == [{"y": 10, "calls": 1}, {"y": 30, "calls": 2}]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["k.txt", "model.py"]


@pytest.mark.parametrize(
    ("misdeed", "message"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero\n  model.py, line 4"),
        ("return 'high'", "must return one number"),
        ("os._exit(7)", "exit code 7"),
        ("faulthandler._sigsegv()", "ended with exit code"),
        ("time.sleep(120)", "timed out"),
    ],
)
def test_the_run_after_a_bad_one_is_good(tmp_path, misdeed, message):
    code = f"""import faulthandler, os, time
def simulate(values, seed):
    if values["a"] == 1:
        {misdeed}
    return values["a"]
"""
    bad, good = outcomes_at(python_study(tmp_path, code, timeout=2), 0, 1)
    assert message in bad.failure
    assert (bad.outputs, good.outputs) == ({}, {"": 3})


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import no_such_package\nsimulate = 1", r"(?s)no_such_package.*line 1.*Install it"),
        ("def simulate(:", "SyntaxError"),
        ("simulate = 1", "not a function"),
        ("def other(): pass", "no function 'simulate'"),
    ],
)
def test_a_model_that_cannot_load_says_so_at_once(tmp_path, code, message):
    with pytest.raises(ScreeningError, match=message):
        outcomes_at(python_study(tmp_path, code), 0)


def test_another_interpreter_has_its_own_packages(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "env é"], check=True)
    code = """
        from importlib.util import find_spec
        def simulate(values, seed):
            return [find_spec(name) for name in ("pydantic", "hosted")] == [None, None]
    """
    assert outcomes_at(python_study(tmp_path, code, interpreter="env é"), 0)[0].outputs == {"": 1}
    with pytest.raises(InputError, match="'absent' was not found"):
        connect(python_study(tmp_path, code, interpreter="absent"))


def test_the_host_keeps_to_old_syntax():
    tree = ast.parse(Path(host.__file__).read_text(encoding="utf-8"), feature_version=(3, 8))
    imported = {getattr(node, "module", "") for node in ast.walk(tree)}
    assert not any(name.startswith("screening_gui") for name in imported)


@pytest.mark.parametrize("second", [Factor("b", 2, 4), Factor("b", "2", "4", kind="categorical")])
def test_vectorized(tmp_path, second):
    code = "def simulate(X, seeds): return {'y': X[:, 0] * X[:, 1].astype(float), 's': seeds}"
    study = python_study(tmp_path, code, factors=(A, second), vectorized=True)
    jobs = jobs_at(study, 0, 1)
    with closing(connect(study).worker()) as worker:
        outputs = [outcome.outputs for outcome in worker.run(jobs)]
    assert outputs == [{"y": 2, "s": jobs.seeds[0]}, {"y": 12, "s": jobs.seeds[1]}]


def test_imported_siblings_are_part_of_the_model(tmp_path):
    (tmp_path / "pkg").mkdir()
    for name, text in {
        "pkg/__init__.py": "from . import k",
        "pkg/k.py": "K = 1",
        "x.py": "",
    }.items():
        (tmp_path / name).write_text(text)
    study = python_study(tmp_path, "def simulate(v, s):\n import pkg\n return pkg.k.K")
    before = connect(study).fingerprint()
    assert outcomes_at(study, 0)[0].outputs == {"": 1}
    (tmp_path / "x.py").write_text("unused = 1")
    assert connect(study).fingerprint() == before
    (tmp_path / "pkg/k.py").write_text("K = 2")
    assert connect(study).fingerprint() != before
    assert outcomes_at(study, 0)[0].outputs == {"": 2}
    assert [path.name for path in shipped_files(study)] == ["model.py", "__init__.py", "k.py"]


def noisy(values, seed):
    return SLOPE * values["c"] + seed % 100 / 100


def test_workers_give_the_table_of_the_calling_process(monkeypatch):
    monkeypatch.setitem(globals(), "SLOPE", 7)
    direct = screen(noisy, FACTORS, **SETTINGS)
    assert screen(noisy, FACTORS, workers=2, **SETTINGS).table.equals(direct.table)
    here = os.getpid()
    elsewhere = screen(
        lambda v, s: 5 * v["a"] * (os.getpid() != here), FACTORS, workers=1, **SETTINGS
    )
    assert (direct.important, elsewhere.important) == (["c"], ["a"])


def test_workers_from_a_script_with_no_main_guard(tmp_path):
    (tmp_path / "s.py").write_text(
        "import json; from screening_gui import Factor, screen\n"
        "def model(X, seeds): return 5 * X[:, 1]\n"
        "factors = [Factor(name, 0, 1) for name in 'ab']\n"
        "result = screen(model, factors, method='sb', threshold=1, vectorized=True, workers=2)\n"
        "print(json.dumps(result.important))"
    )
    assert json.loads(subprocess.check_output([sys.executable, tmp_path / "s.py"])) == ["b"]


def test_a_model_that_cannot_be_sent_is_refused():
    lock = threading.Lock()
    with pytest.raises(InputError, match="leave out workers"):
        screen(lambda values, seed: lock.locked(), FACTORS, workers=2, **SETTINGS)
