import pytest

from screening_gui.files.store.study_file import StudyFile
from screening_gui.study.coupling import Execution
from screening_gui.study.factor import Factor
from screening_gui.study.study import Plan
from screening_gui.workflow import conduct
from tests.engine.test_cluster import result_of, scheduler
from tests.files.test_kept_output import AREA, FLOW, Lab, Y
from tests.simulators.models import python_study


def test_curves_come_back_from_a_cluster(tmp_path):
    code = "def simulate(v, seed): return [0, 2, 5], [0, 3 * v['a'], -3 * v['a']]"
    study = python_study(tmp_path, code, factors=(Factor("a", 0, 1), Factor("b", 0, 1)))
    study = study.changed(plan=Plan("adaptive"), deterministic=True)
    with scheduler() as cluster:
        table = result_of(study, cluster=cluster.scheduler_address).curves["response"]
    assert table.a.to_dict() == pytest.approx({0: 0, 2: 3, 5: -3}, abs=1e-6)


def test_output_from_a_cluster_is_kept(tmp_path):
    lab = Lab(tmp_path)
    with scheduler() as cluster, StudyFile.open(lab.path) as file:
        conduct(file, lab.study.changed(execution=Execution(cluster=cluster.scheduler_address)))
    result, made = lab.screen(Y, FLOW, AREA)
    assert (sorted(result.important), made) == (["a", "c"], 0)
