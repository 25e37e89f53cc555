"""What real machines do to a screening: edits, full disks, huge output, kills, hidden errors."""

import errno
import json
import os
from pathlib import Path

import pytest

from screening_gui.cli.running import unfinished
from screening_gui.files.bundle.building import build_bundle
from screening_gui.files.store.study_file import StudyFile
from screening_gui.simulators import disk_room, kept_folders
from screening_gui.simulators.complaints import complaint
from screening_gui.simulators.run_folder import new_run_folder
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.result import Status
from screening_gui.study.study import Plan
from screening_gui.workflow import conduct
from tests.simulators.models import command_study, outcomes_at, python_study

PLAN = Plan("sb", {"threshold": 1})
ECHO = "import sys; print('y =', sys.argv[1])"


def screened(study):
    path = study.folder / "a.screening"
    study = study.changed(plan=PLAN)
    with StudyFile.open(path) if path.exists() else StudyFile.create(path, study) as file:
        return conduct(file, study).result, [run.outputs for run in file.runs]


# In the first run at the high end, it saves an edit as a user would.
EDITS = """
import os, sys
{read}
def simulate(values, seed):
    if values["a"] > 2 and os.path.exists({once!r}):
        os.remove({once!r})
        open({edited!r}, "w").write("K = 30")
    return K * values["a"]
if __name__ == "__main__":
    print("y =", simulate({{"a": float(sys.argv[1])}}, 0))
"""


@pytest.mark.parametrize("kind", ["files", "links", "import", "python", "new file"])
def test_a_model_that_is_edited_midway_pauses_and_mixes_nothing(tmp_path, kind):
    (tmp_path / "data").mkdir()
    (tmp_path / "gain.py").write_text("K = 2")
    (once := tmp_path / "once").touch()
    edited = tmp_path / {"new file": "data/more.txt"}.get(kind, "gain.py")
    read = "exec(open('gain.py').read())" if kind in ("files", "links") else "from gain import K"
    code = EDITS.format(read=read, once=str(once), edited=str(edited))
    if kind == "python":
        study = python_study(tmp_path, code)
    else:
        spec = {"import": {}, "new file": {"files": ("data",)}}.get(kind, {kind: ("gain.py",)})
        study = command_study(tmp_path, code, **spec)
    result, stored = screened(study)
    assert (result.status, "changed during" in result.reason) == (Status.FAILING, True)
    assert [list(outputs.values()) for outputs in stored] == [[2]]
    result, stored = screened(study)
    assert (result.table.effect[0], len(stored)) == (4 if kind == "new file" else 60, 3)


def test_a_file_saved_unchanged_or_an_edited_template_stops_nothing(tmp_path):
    (tmp_path / "in.txt").write_text("{{a}}")
    code = """
        import os
        os.utime(__file__, (1, 1))
        print('y =', open('in.txt').read())
    """
    study = command_study(tmp_path, code, "-", templates={"in.txt": "in.txt"})
    assert screened(study)[0].table.effect[0] == 2
    code = (
        f"print('y =', open('in.txt').read()); open({str(tmp_path / 'in.txt')!r}, 'w').write('9')"
    )
    study = command_study(tmp_path, code, "-", templates={"in.txt": "in.txt"})
    assert screened(study)[0].table.effect[0] == 2


@pytest.mark.parametrize("probe", ["can_grow", "has_room"])
def test_output_from_a_full_disk_is_neither_a_number_nor_a_failure(tmp_path, monkeypatch, probe):
    study = command_study(tmp_path, ECHO)
    with monkeypatch.context() as patch:
        patch.setattr(disk_room, probe, lambda _: False)
        result, stored = screened(study)
    assert (result.status, "was full" in result.reason, stored) == (Status.FAILING, True, [])
    result, _ = screened(study)
    assert (result.runs, result.failed, (tmp_path / "a.runs").exists()) == (2, 0, False)


def test_only_a_lack_of_room_counts_as_full(tmp_path, monkeypatch):
    with (tmp_path / "out").open("w+b", buffering=0) as file:
        file.write(b"12")
        assert disk_room.can_grow(file)
    assert (tmp_path / "out").read_bytes() == b"12"
    for number, room in [(errno.ENOSPC, False), (errno.EDQUOT, False), (errno.EACCES, True)]:

        def refuse(number=number, **_):
            raise OSError(number, os.strerror(number))

        monkeypatch.setattr(disk_room.tempfile, "TemporaryFile", refuse)
        assert disk_room.has_room(tmp_path) is room


def test_failed_runs_keep_the_ends_of_large_output_in_a_few_folders(tmp_path, monkeypatch):
    monkeypatch.setattr(kept_folders, "MAX_FAILED_BYTES", 2**20)
    monkeypatch.setattr(kept_folders, "MAX_FAILED_FOLDERS", 2)
    (tmp_path / "big.dat").write_bytes(b"x" * 2**21)
    code = """
        import sys
        for file in (sys.stdout, open('trace.txt', 'w')):
            print('first', '.' * 3_000_000, 'last', file=file, flush=True)
        sys.exit(3)
    """
    outcomes = outcomes_at(command_study(tmp_path, code, links=("big.dat",)), 0, 0.5, 1)
    assert [bool(outcome.folder) for outcome in outcomes] == [True, True, False]
    assert "not kept" in outcomes[2].failure
    assert len(list((tmp_path / "runs").iterdir())) == 2
    for name in ("stdout.log", "trace.txt"):
        text = Path(outcomes[0].folder, name).read_text()
        assert (text[:5], text[-5:], len(text) < 200_000) == ("first", "last\n", True)
    assert (tmp_path / "big.dat").stat().st_size == 2**21


def test_resuming_removes_the_folders_of_killed_runs_alone(tmp_path):
    killed, kept = (new_run_folder(tmp_path / "a.runs", "R1") for _ in range(2))
    kept_folders.mark_under_way(killed)
    (killed / "locked").mkdir()
    (killed / "locked" / "scratch").touch()
    (killed / "locked").chmod(0o500)
    screened(command_study(tmp_path, ECHO))
    assert list((tmp_path / "a.runs").iterdir()) == [kept]


def test_a_waiting_pilot_cannot_bring_in_a_command(tmp_path):
    hidden = command_study(tmp_path, ECHO).changed(plan=Plan("pilot"))
    shown = hidden.changed(simulator=OfflineSpec(), plan=PLAN)
    with StudyFile.create(tmp_path / "a.screening", shown) as file:
        waiting = conduct(file, shown.changed(plan=hidden.plan))
        assert unfinished(file).plan.method == "pilot"
        file.save_result(waiting.id, hidden, waiting.result)
        assert unfinished(file).simulator == OfflineSpec()


def test_an_error_printed_with_exit_code_0_is_quoted_and_travels(tmp_path):
    code = (
        f"{ECHO}\nif float(sys.argv[1]) > 2: print('ERROR: no mesh in', __file__, file=sys.stderr)"
    )
    result, _ = screened(command_study(tmp_path, code))
    assert result.warnings[0].startswith("1 of 2 runs printed an error")
    assert result.warnings[0].endswith(f"ERROR: no mesh in {tmp_path / 'model.py'}")
    with StudyFile.open(tmp_path / "a.screening") as file:
        assert conduct(file, again=True).result.warnings == result.warnings
        files = build_bundle(file, file.screening(1)).files
    assert json.loads(files["records/runs.jsonl"].splitlines()[1])["complaint"].endswith(
        "in ./model.py"
    )
    assert not any(str(tmp_path).encode() in data for data in files.values())


def test_a_python_model_is_held_to_the_errors_of_its_own_run(tmp_path):
    code = """
        def simulate(values, seed):
            print("ERROR: no mesh" if values["a"] > 2 else "3 customers failed to board")
            return 1
    """
    outcomes = outcomes_at(python_study(tmp_path, code), 1, 0)
    assert [outcome.complaint for outcome in outcomes] == ["ERROR: no mesh", ""]


@pytest.mark.parametrize(
    ("line", "on_stdout", "on_stderr"),
    [
        ("ERROR: solver gave up", True, True),
        ("[12:01:03] [ERROR] mesh is empty", True, True),
        ("*** Fatal error: bad deck", True, True),
        ("  ERROR 138: node has no outlet", True, True),
        ("Error in solve(A): singular", True, True),
        ("Newton iteration did not converge", True, True),
        ("Traceback (most recent call last):", True, True),
        ("ZeroDivisionError: division by zero", False, True),
        ("run.sh: 3: solver: not found", False, True),
        ("step 7 failed", False, True),
        ("Error: 1.2e-05", False, False),
        ("error = 0.003", False, False),
        ("Continuity Error (%) ..... 0.1", False, None),
        ("standard error of the mean 0.2", False, False),
        ("finished with 0 errors, 0 failed", False, False),
        ("convergence failures: 0", False, False),
        ("Error: none", False, False),
        ("converged in 7 steps", False, False),
        ("Warning: the option is deprecated", False, False),
    ],
)
def test_errors_are_told_from_quantities(line, on_stdout, on_stderr):
    text = f"starting\n{line}\ndone\n"
    assert complaint(text, "") == line.strip() * on_stdout
    assert on_stderr is None or complaint("", text) == line.strip() * on_stderr
