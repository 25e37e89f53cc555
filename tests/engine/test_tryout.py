import math
import threading

import pytest

from screening_gui.engine.supply import Control
from screening_gui.engine.tryout import SeedUse, try_out
from screening_gui.files.store.ledger import StoredLedger
from screening_gui.files.store.study_file import StudyFile
from screening_gui.simulators.connect import connect
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from tests.simulators.models import A, Y, command_study, python_study


def recorded(study, **options):
    """The test run, and how many runs the study file gained."""
    simulator = connect(study)
    with StudyFile.create(study.folder / "a.screening", study) as file:
        ledger = StoredLedger(file.runs, simulator.fingerprint(), "test")
        return try_out(study, simulator, ledger, **options), file.runs.count()


def test_it_shows_what_was_sent_and_read(tmp_path):
    (tmp_path / "t").write_text("{{a}} {{b}}")
    study = command_study(
        tmp_path,
        "print('y =', sum(map(float, open('in').read().split())))",
        factors=(A, Factor("b", 0, 10, default=1)),
        responses=(Y, Response(name="half", expression="y / 2")),
        templates={"in": "t"},
    )
    tryout, runs = recorded(study)
    assert (tryout.values, tryout.readings, runs) == ({"a": 2, "b": 1}, {"y": 3, "half": 1.5}, 1)
    assert tryout.outcome.transcript.inputs == {"in": "2 1"}
    assert tryout.outcome.transcript.outputs == {"stdout": "y = 3.0\n", "stderr": ""}


def test_with_no_factor_or_response_it_collects_the_files_that_were_written(tmp_path):
    for name in ("same", "rewritten"):
        (tmp_path / name).write_text("1")
    code = "for n, t in dict(new='2', rewritten='3', binary='\\0').items(): open(n, 'w').write(t)"
    study = command_study(
        tmp_path, code, "-v", factors=(), responses=(), files=("same", "rewritten")
    )
    tryout, runs = recorded(study, check_seed=True)
    assert tryout.outcome.transcript.outputs == {
        "stdout": "",
        "stderr": "",
        "new": "2",
        "rewritten": "3",
    }
    assert (tryout.outcome.failure, tryout.seed_use, runs) == ("", SeedUse.UNKNOWN, 0)


@pytest.mark.parametrize(
    ("returned", "use", "expected_runs"),
    [
        ("seed / 7", SeedUse.HONOURED, 3),
        ("1.5", SeedUse.IGNORED, 3),
        ("next(counter)", SeedUse.NOT_REPEATABLE, 3),
        ("float('nan')", SeedUse.UNKNOWN, 1),
    ],
)
def test_the_seed_check(tmp_path, returned, use, expected_runs):
    code = f"counter = iter(range(9))\ndef simulate(values, seed): return {returned}"
    tryout, runs = recorded(
        python_study(tmp_path, code).changed(deterministic=True), check_seed=True
    )
    assert (tryout.seed_use, runs) == (use, expected_runs)
    assert math.isnan(tryout.readings["response"]) == (use == SeedUse.UNKNOWN)


def test_a_binary_response_cannot_show_that_a_model_is_deterministic(tmp_path):
    responses = (Response(name="won", type="binary"),)
    study = python_study(tmp_path, "def simulate(v, s): return True", responses=responses)
    assert try_out(study, check_seed=True).seed_use == SeedUse.UNKNOWN


def test_stop_cancels_it(tmp_path):
    control = Control()
    threading.Timer(0.3, control.stop).start()
    study = command_study(tmp_path, "import time; time.sleep(600)")
    assert recorded(study, control=control) == (None, 0)
