"""A new or corrected reader costs no run, and what was concluded before still verifies."""

import shutil
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pytest

from screening_gui import Factor, screen
from screening_gui.cli import main
from screening_gui.errors import InputError
from screening_gui.files.bundle import build_bundle, open_bundle, verify_bundle
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.toml_study import write_study
from screening_gui.simulators.command.simulator import CommandSimulator
from screening_gui.study.coupling import CommandSpec, Execution
from screening_gui.study.curves.outputs import curves_in
from screening_gui.study.response import Response
from screening_gui.study.result import Status
from screening_gui.study.study import Plan, Study
from screening_gui.workflow import conduct, remaking_notice

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="the model is a shell script")

MODEL = """
echo run >> {log}
echo "y = $((10 * $1))"; echo "z = $((10 * $2))"
printf 't,q\\n0,0\\n1,%s\\n3,0\\n' $((10 * $3)) > flow.csv
if [ $1 = 1 ]; then echo "w = 1"; fi
"""
FACTORS = tuple(Factor(name, 0, 1, kind="integer") for name in "abc")
Y, Z = (Response(name=name, pattern=rf"{name} = (\S+)") for name in "yz")
FLOW = Response(name="q", source="flow.csv", column="q", against="t", screen=False)
AREA = Response(name="area", expression="integral(q)")
FIXED = Plan("factorial", {"delta0": 2, "delta1": 4})


class Lab:
    def __init__(self, folder, extra="", **execution):
        self.folder, self.log = folder, folder / "calls.log"
        (folder / "model.sh").write_text(MODEL.format(log=self.log) + extra)
        simulator = CommandSpec(command=("sh", "model.sh", "{{a}}", "{{b}}", "{{c}}"))
        execution = Execution(**execution)
        self.study = Study("Lab", 1, FACTORS, simulator, (Y,), FIXED, True, execution, folder)
        self.path = folder / "lab.screening"
        StudyFile.create(self.path, self.study).close()

    def screen(self, *responses):
        """The result, and how many runs it made."""
        self.log.write_text("")
        with StudyFile.open(self.path) as file:
            file.save(self.study.changed(responses=responses))
            self.notice = remaking_notice(file, file.study)
            self.screening = conduct(file)
        return self.screening.result, len(self.log.read_text().split())

    def bundle(self, **options):
        with StudyFile.open(self.path) as file:
            build_bundle(file, self.screening, **options).save(self.folder / "lab.zip")
        verification = verify_bundle(self.folder / "lab.zip")
        assert verification.ok, verification.text
        return self.folder / "lab.zip"


def test_new_responses_are_read_from_the_same_runs(tmp_path):
    lab = Lab(tmp_path)
    first, runs = lab.screen(Y)
    assert (first.important, runs) == (["a"], first.runs)
    second, made = lab.screen(Y, Z, FLOW, AREA)
    assert (sorted(second.important), second.runs, made, lab.notice) == ([*"abc"], runs, 0, "")
    assert second.table.set_index(["response", "factor"]).effect["area", "c"] == pytest.approx(15)
    swapped, made = lab.screen(Z.changed("", name="y"))
    assert (swapped.important, made) == (["b"], 0)
    assert lab.screen(Y)[0].table.equals(first.table)
    assert lab.screening.id == 1
    assert verify_bundle(lab.bundle(), rerun=True).text.count("Replay of screening") == 3


def test_runs_that_failed_only_for_a_wrong_reader_are_not_made_again(tmp_path):
    lab = Lab(tmp_path)
    failed, runs = lab.screen(Y.changed("", pattern=r"why = (\S+)"))
    assert failed.failed == runs > 0
    mended, made = lab.screen(Y)
    assert (mended.status, mended.important, mended.failed, made) == (Status.DONE, ["a"], 0, 0)
    lab.bundle()


def test_a_reader_that_fails_costs_no_run(tmp_path):
    lab = Lab(tmp_path)
    _, runs = lab.screen(Y)
    with pytest.raises(InputError, match=f"'x' could not be read.*all {runs} runs"):
        lab.screen(Y, Response(name="x", source="none.txt"))
    partly, made = lab.screen(Y, Response(name="w", pattern=r"w = (\S+)", screen=False))
    assert (partly.failed, made) == (runs // 2, 0)
    lab.bundle()


def test_a_crash_stays_a_failure_under_any_reader(tmp_path):
    lab = Lab(tmp_path, "[ $1$2$3 != 111 ]", retries=0)
    lab.study = lab.study.changed(plan=Plan("sb", {"threshold": 1}))
    assert lab.screen(Y)[0].failed == 1
    assert lab.screen(Z)[0].failed >= 1
    assert lab.notice == ""


@pytest.mark.parametrize(
    ("extra", "execution"),
    [("", {"keep_mb": 0}), ('yes "# $(printf %060000d 0)" | head -n 20 >> flow.csv', {})],
    ids=["switched off", "a large file that nothing read"],
)
def test_what_was_not_kept_is_announced_and_made_again(tmp_path, extra, execution):
    lab = Lab(tmp_path, extra, **execution)
    _, runs = lab.screen(Y, Z)
    assert lab.screen(Z.changed("", name="renamed"))[1] == 0
    result, made = lab.screen(Y, FLOW, AREA)
    assert f"holds 'q' was not kept for {runs} of the {runs} runs in this study: R" in lab.notice
    assert (sorted(result.important), result.runs, result.failed) == (["a", "c"], runs, 0)
    assert made == runs
    lab.bundle()


def test_the_limit_holds(tmp_path):
    lab = Lab(tmp_path, "head -c 400000 /dev/urandom | base64", keep_mb=1)
    _, runs = lab.screen(Y)
    with StudyFile.open(lab.path) as file:
        assert 2**19 < file.runs.blobs.limited_bytes() <= 2**20
    assert lab.screen(Z)[1] == runs - 2


def test_runs_under_a_fingerprint_that_took_in_the_readers_are_reused(tmp_path, monkeypatch):
    lab = Lab(tmp_path, keep_mb=0)
    with monkeypatch.context() as patch:  # as 1.0 made them
        patch.setattr(CommandSimulator, "fingerprint", lambda s: s.fingerprint_with(s.reading))
        first, runs = lab.screen(Y, Z)
    with closing(sqlite3.connect(lab.path)) as sql:
        (old,) = sql.execute("SELECT DISTINCT fingerprint FROM runs").fetchone()
    with StudyFile.open(lab.path) as file, file._database.transaction() as sql:
        sql.execute("UPDATE runs SET extras = ''")
        sql.execute("UPDATE screenings SET readers = '{}'")
    assert lab.screen(Y, Z)[0].table.equals(first.table)
    assert (lab.screen(Z)[1], lab.screening.fingerprint, lab.screening.id) == (0, old, 2)
    assert lab.screen(Y.changed("", pattern=Z.pattern, pick="last"))[1] == runs
    assert (lab.screening.result.important, "'y' was not kept" in lab.notice) == (["b"], True)
    with StudyFile.open(open_bundle(lab.bundle(personal=True), tmp_path / "there")) as file:
        assert conduct(file).id == lab.screening.id


@pytest.mark.parametrize("kept_output", [False, True])
def test_a_bundle_carries_the_output_if_asked(tmp_path, kept_output):
    lab = Lab(tmp_path)
    _, runs = lab.screen(FLOW, AREA)
    path = lab.bundle(kept_output=kept_output, personal=True)
    assert any(name.startswith("kept/") for name in zipfile.ZipFile(path).namelist())  # the curves
    lab.path = open_bundle(path, tmp_path / "there")
    lab.study = lab.study.changed(folder=tmp_path / "there/model")
    result, made = lab.screen(Z)
    assert (result.important, made) == (["b"], 0 if kept_output else runs)


def test_a_python_model_keeps_its_arrays_for_a_later_summary(tmp_path):
    def model(values, seed):
        return {"y": values["a"], "q": np.arange(3.0) * values["b"]}

    factors = [Factor(name, 0, 1, direction="+") for name in "ab"]
    screen(model, factors, method="sb", threshold=0.5, path=tmp_path / "a.screening")
    with StudyFile.open(tmp_path / "a.screening") as file:
        for run in file.runs:
            b = file.runs.values(run.request)["b"]
            assert curves_in(run.outputs)["q"].values.tolist() == [0, b, 2 * b]


def test_the_command_line_says_which_runs_it_makes_again(tmp_path, capsys):
    lab = Lab(tmp_path, keep_mb=0)
    _, runs = lab.screen(Y)
    write_study(lab.study.changed(responses=(Y, Z)), tmp_path / "lab.toml")
    assert main(["run", str(tmp_path / "lab.toml"), "--out", str(lab.path)]) == 0
    assert f"holds 'z' was not kept for {runs} of the {runs} runs" in capsys.readouterr().err


@pytest.mark.parametrize("others", [(), (Y,)])
def test_asking_a_dakota_driver_for_another_result_is_announced(tmp_path, others):
    lab = Lab(tmp_path, """printf '%s f\\n%s g\\n' $((10 * $1)) $((10 * $2)) > "$5" """)
    lab.study = lab.study.changed(simulator=lab.study.simulator.changed("", protocol="dakota"))
    f, g = Response(name="f"), Response(name="g")
    _, runs = lab.screen(f, *others)
    assert (lab.screen(f, *others, Z)[1], lab.notice) == (0, "")
    assert lab.screen(f, g, *others)[1] == runs > 0
    assert f"{runs} runs asked for others" in lab.notice
    assert (lab.screen(f, g, *others, Z)[1], lab.notice) == (0, "")


@pytest.mark.parametrize("deterministic", [True, False])
def test_other_seeds_for_a_model_now_taken_otherwise_are_announced(tmp_path, deterministic):
    lab = Lab(tmp_path)
    lab.study = lab.study.changed(deterministic=deterministic)
    lab.screen(Y)
    lab.study = lab.study.changed(deterministic=not deterministic)
    assert lab.screen(Y, Z)[1] > 0
    assert "That changes the seeds" in lab.notice
    lab.study = lab.study.changed(deterministic=deterministic)
    assert (lab.screen(Y, Z)[1], lab.notice) == (0, "")
