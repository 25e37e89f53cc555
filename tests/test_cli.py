import json
import signal
import subprocess
import sys
import time
import zipfile
from collections import Counter
from pathlib import Path

import psutil
import pytest

from screening_gui.cli import main
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.grid import read_grid
from screening_gui.files.tables.writing import write_table
from screening_gui.files.toml_study import write_study
from screening_gui.study.coupling import Execution, OfflineSpec, PythonSpec
from screening_gui.study.study import Plan
from tests.studies import small_study

COMMAND = [sys.executable, "-m", "screening_gui"]
# While the file "hold" exists, every run from the fourteenth on hangs.
MODEL = """
import os, pathlib, time
HERE = pathlib.Path(__file__).parent

def simulate(values, seed):
    with open(HERE / "calls", "a") as log:
        log.write(f"{seed}{list(values.values())}\\n")
    if (HERE / "hold").exists() and len((HERE / "calls").read_text().splitlines()) >= 14:
        (HERE / f"{os.getpid()}.pid").touch()
        time.sleep(120)
    return 10 * values["x2"] + seed % 7 / 7 * values["x5"]
"""


def stored_runs(name):
    with StudyFile.open(Path(name), writable=False) as file:
        return file.runs.count()


@pytest.fixture
def screening(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that has s.toml; gives its exit code and output."""
    (folder := tmp_path / "mes études").mkdir()
    monkeypatch.chdir(folder)
    write_study(small_study(), Path("s.toml"))

    def run(line):
        code = main(line.split())
        return code, *capsys.readouterr()

    return run


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_run_resume_and_export(screening):
    code, out, err = screening("run s.toml --out s.screening --json")
    result = strict(out)
    assert (code, result["important"], result["failed"]) == (0, ["x2", "x6"], 0)
    assert None in (row["effect"] for row in result["table"])
    assert "runs" in err
    assert "2 of 6 factors matter: x2 and x6" in screening("run s.screening")[1]
    assert screening("export s.screening --table t.xlsx --runs r.csv")[0] == 0
    assert read_grid(Path("t.xlsx")).rows[1][:3] == ["x2", "response", "important"]
    assert len(read_grid(Path("r.csv")).rows) == 1 + result["runs"]


def test_a_screening_of_whole_ranges_says_what_fixing_the_rest_loses(screening):
    write_study(small_study("adaptive"), Path("s.toml"))
    out = screening("run s.toml --out s.screening")[1]
    assert out.splitlines()[1].startswith("Fixing the other 4 factors loses at most")
    estimate, bound = strict(screening("run s.screening --json")[1])["remainder"]["response"]
    assert max(estimate, 0.5**2 / (10**2 + 7**2 + 0.5**2)) <= bound < 1


def test_a_report_and_a_bundle_that_verifies_until_it_is_changed(screening):
    screening("run s.toml --out s.screening")
    line = [*COMMAND, "export", "s.screening", "--report", "r.pdf", "--bundle", "b.zip"]
    subprocess.run(line, check=True)
    assert Path("r.pdf").read_bytes().startswith(b"%PDF")
    code, out, _ = screening("verify b.zip --rerun")
    assert (code, "Verified. 2 of 6 factors" in out) == (0, True)
    with zipfile.ZipFile("b.zip", "a") as bundle:
        assert "report.html" in bundle.namelist()
        bundle.writestr("extra.txt", "")
    code, out, _ = screening("verify b.zip")
    assert (code, "'extra.txt' was added" in out) == (1, True)


def test_a_second_toml_adds_a_screening_that_reuses_the_runs(screening):
    runs = strict(screening("run s.toml --out s.screening --json")[1])["runs"]
    write_study(small_study(plan=Plan("csb", {"delta0": 8, "delta1": 16})), Path("s.toml"))
    assert screening("run s.toml --out s.screening --workers 2")[0] == 0
    with StudyFile.open(Path("s.screening")) as file:
        assert (len(file.summaries()), file.runs.count()) == (2, runs)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run s.toml", "add --out s.screening"),
        ("run none.toml --out x.screening", "cannot be opened"),
        ("run s.toml --out x.screening --workers 0", "--workers"),
        ("run s.toml --out s-factors.csv", "not a screening study"),
        ("run s-factors.csv", "not a screening study"),
        ("factors .", "cannot be opened"),
        ("factors s-factors.csv --encoding nothing", "no encoding"),
        ("export x.screening", "Say what to save"),
        ("export x.screening --table t.csv --runs t.csv", "the same"),
        ("export x.screening --report r.doc", ".pdf or .html"),
        ("verify s.toml", "not a zip"),
        ("example nothing", "no example"),
    ],
)
def test_bad_input_gives_one_message_and_changes_nothing(screening, line, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, out, err = screening(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_factors_prints_the_reading_or_names_the_cell(screening):
    Path("f.csv").write_text("Parameter;Min;Max\n温度;1;1,234", encoding="utf-16")
    code, _, err = screening("factors f.csv")
    assert (code, "cell C2" in err, "--decimal" in err) == (2, True, True)
    assert "\n温度,1,1.234,?,continuous" in screening("factors f.csv --decimal comma")[1]


def test_an_offline_study_from_start_to_end(screening):
    write_study(small_study("sb", simulator=OfflineSpec()), Path("s.toml"))
    code, _, err = screening("run s.toml --out s.screening")
    assert code == 0
    while "screening batch export" in err:
        assert screening("batch export s.screening b.csv")[0] == 0
        header, *rows = read_grid(Path("b.csv")).rows
        write_table([header, *([*row[:-1], 9 * int(row[4])] for row in rows)], Path("b.csv"))
        code, out, err = screening("batch import s.screening b.csv")
    assert (code, "1 of 6 factors matters: x3" in out) == (0, True)
    assert "No runs are needed" in screening("batch export s.screening b.csv")[2]


def test_a_model_that_keeps_failing_exits_with_1_and_its_reason(screening):
    Path("m.py").write_text("def f(values, seed):\n    raise OSError('no licence')")
    write_study(small_study(simulator=PythonSpec(function="m.py:f")), Path("s.toml"))
    code, out, err = screening("run s.toml --out s.screening --json")
    assert (code, strict(out)["important"], "no licence" in err) == (1, [], True)


def test_examples_are_listed_and_screened(screening):
    assert "weinberg" in screening("example")[1]
    assert "x20" in strict(screening("example weinberg --out kept --json")[1])["important"]
    assert Path("kept/weinberg.screening").is_file()


def test_the_command_never_imports_qt(screening):
    code = (
        "import sys; from screening_gui.cli import main; main(sys.argv[1:]); "
        "sys.exit(any(name.startswith(('PySide', 'pyqtgraph')) for name in sys.modules))"
    )
    subprocess.run(
        [sys.executable, "-c", code, "run", "s.toml", "--out", "s.screening"], check=True
    )
    assert Path("s.screening").is_file()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("name", "workers", "method"),
    [
        *(("SIGKILL", workers, method) for workers in (1, 2) for method in ("csb", "adaptive")),
        ("SIGINT", 2, "csb"),
        ("SIGTERM", 1, "csb"),
    ],
)
def test_after_a_signal_only_the_runs_under_way_are_repeated(screening, name, workers, method):
    Path("m.py").write_text(MODEL)
    study = small_study(method, simulator=PythonSpec(function="m.py:simulate"))
    # Which runs are made ahead depends on timing.
    write_study(study.changed(execution=Execution(run_ahead=False)), Path("s.toml"))
    unbroken = screening("run s.toml --out whole.screening --json")[1]
    needed = Counter(Path("calls").read_text().splitlines())
    Path("calls").unlink()
    Path("hold").touch()
    line = [*COMMAND, "run", "s.toml", "--out", "s.screening", "--workers", str(workers)]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        while len(held := list(Path().glob("*.pid"))) < workers and process.poll() is None:
            time.sleep(0.02)
        # A worker starts its next run while the last is being written, which a kill could cut.
        finished = len(Path("calls").read_text().splitlines()) - workers
        while stored_runs("s.screening") < finished and process.poll() is None:
            time.sleep(0.02)
        models = [psutil.Process(int(path.stem)) for path in held]
        process.send_signal(getattr(signal, name))
        err = process.communicate()[1]
    if name != "SIGKILL":
        assert (process.returncode, "Traceback" in err, "To go on" in err) == (1, False, True)
    alive = psutil.wait_procs(models, timeout=5)[1]
    assert [model for model in alive if model.status() != psutil.STATUS_ZOMBIE] == []
    Path("hold").unlink()
    assert screening(f"run s.screening --json --workers {workers}")[1] == unbroken
    made = Counter(Path("calls").read_text().splitlines())
    assert (made.keys(), (made - needed).total()) == (needed.keys(), workers)
