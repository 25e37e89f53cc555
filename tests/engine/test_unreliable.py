"""Every method on a model of which one run in ten crashes, hangs or gives NaN."""

import pytest

from screening_gui.files.store.study_file import StudyFile
from screening_gui.methods.registry import screening_methods
from screening_gui.study.coupling import Execution
from screening_gui.study.result import Status
from screening_gui.workflow import conduct
from tests.simulators.models import all_ended, python_study
from tests.studies import EFFECTS, small_study

# The same runs go wrong however often they are tried, which is the harder case.
MODEL = """
import os, random, time
print(os.getpid(), file=open({log!r}, "a"))
def simulate(values, seed):
    chance = random.Random(repr((seed, values)))
    fate = chance.random()
    if fate < 0.04:
        os._exit(3)
    if fate < 0.06:
        time.sleep(120)
    if fate < 0.1:
        return float("nan")
    return sum(effect * values[name] for name, effect in {effects}.items()) + chance.gauss(0, 0.5)
"""


@pytest.mark.parametrize("method", [method.name for method in screening_methods()])
def test_it_finds_the_factors_and_leaves_no_process(tmp_path, method):
    log = tmp_path / "pids"
    model = python_study(tmp_path, MODEL.format(log=str(log), effects=EFFECTS), timeout=0.5)
    study = small_study(
        method, simulator=model.simulator, folder=tmp_path, execution=Execution(workers=2)
    )
    with StudyFile.create(tmp_path / "a.screening", study) as file:
        result = conduct(file).result
        assert result.runs + result.runs_ahead == file.runs.count()
        assert 0 <= len(file.runs.failed()) - result.failed <= result.runs_ahead
    assert (result.status, result.important) == (Status.DONE, ["x2", "x6"])
    assert all_ended(log)
