from screening_gui import workflow
from screening_gui.files.store.study_file import StudyFile
from screening_gui.simulators.builtin.catalog import known_model
from screening_gui.study.coupling import BuiltinSpec
from screening_gui.study.study import Plan, Study


def test_asking_an_old_question_again_makes_its_answer_the_latest(tmp_path):
    study = Study(factors=known_model("weinberg-24").factors, simulator=BuiltinSpec())
    with StudyFile.create(tmp_path / "s.screening", study) as file:
        for threshold in (200, 150, 200):
            workflow.conduct(file, study.changed(plan=Plan("sb", {"threshold": threshold})))
        assert len(file.summaries()) == 2
        assert file.runs.count() == 17
        assert workflow.latest_screening(file).result.important == ["x20", "x17", "x24"]
