import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from screening_gui.files.store.study_file import StudyFile
from screening_gui.methods.registry import screening_methods
from screening_gui.study.result import Status
from screening_gui.study.study import Plan
from screening_gui.ui.widgets import theme
from screening_gui.workflow import conduct
from tests.ui.pixels import count_pixels
from tests.ui.studies import known_study, python_study

ABOVE_150 = ["x20", "x17", "x24", "x21", "x22", "x18"]


def test_an_example_runs_in_two_clicks(user):
    user.open_example("Weinberg")
    user.click("Start")
    user.wait_for_runs()
    assert set(user.result.important) == set(ABOVE_150)


@pytest.mark.parametrize("method", [method.name for method in screening_methods()])
def test_every_method_draws_every_picture_while_it_runs_and_after(user, tmp_path, method):
    user.open_study(known_study(method, delay=0.002), tmp_path / "s.screening")
    user.run()
    assert "x20" in user.result.important
    assert count_pixels(user.page.intervals.plot, theme.LIGHT.important) > 20
    picture = user.page.picture
    for at in range(picture.choice.count()):
        picture.choice.setCurrentIndex(at)
        user.pause()
        inks = (theme.LIGHT.important, theme.LIGHT.accent, theme.LIGHT.unimportant)
        assert sum(count_pixels(picture.plot, ink) for ink in inks) > 20, picture.plot.title


@pytest.mark.parametrize("control", ["Pause", "Stop"])
def test_an_interrupted_run_resumes_to_the_same_table(user, tmp_path, control):
    with StudyFile.create(tmp_path / "unbroken.screening", known_study()) as file:
        unbroken = conduct(file).result
    user.open_study(known_study(delay=0.02), tmp_path / "s.screening")
    user.click("Start")
    user.wait(lambda: user.window.document.file.runs.count() > 12)
    user.click(control)
    user.wait_for_runs()
    assert user.result.status == {"Pause": Status.PAUSED, "Stop": Status.STOPPED}[control]
    assert "undecided" in set(user.result.table.verdict)
    user.click("Resume")
    user.wait_for_runs()
    assert user.result.table.equals(unbroken.table)
    assert user.window.document.file.runs.count() == unbroken.runs


def test_selecting_in_one_plot_selects_in_the_other(user, tmp_path):
    user.open_study(known_study(), tmp_path / "s.screening")
    user.run()
    tree, intervals = user.page.picture.plot, user.page.intervals.plot
    user.click_plot(intervals, 100, 0)
    assert [user.result.units[unit] for unit in tree.selection] == ["x20"]
    assert count_pixels(tree, theme.LIGHT.selection) > 500
    story = tree.hit(tree.box.viewRange()[0][1], 0)
    assert "replications" in story.text
    user.click_plot(tree, 0.9 * tree.box.viewRange()[0][1], 0)
    assert list(intervals.selection) == list(story.units)

    whole = tree.box.viewRange()[1]
    QTest.keyClick(tree, Qt.Key.Key_Plus)
    assert tree.box.viewRange()[1][1] < whole[1]
    QTest.keyClick(tree, Qt.Key.Key_Home)
    assert tree.box.viewRange()[1] == whole


def test_plots_follow_the_colour_scheme(user, tmp_path):
    user.open_study(known_study(), tmp_path / "s.screening")
    user.run()
    user.menu("View", "Dark")
    user.pause()
    tree = user.page.picture.plot
    assert count_pixels(tree, theme.DARK.base) > 50_000
    assert count_pixels(tree, theme.DARK.important) > 20
    assert count_pixels(tree, theme.LIGHT.base) == 0


def test_someone_elses_code_runs_only_with_consent(user, tmp_path):
    witness = tmp_path / "ran"
    study = python_study(tmp_path, f"open({str(witness)!r}, 'w'); return 5 * values['b']")
    user.open_study(study, tmp_path / "s.screening")
    user.step("Model")
    user.in_dialog("Cancel")
    user.click("Test run")
    user.in_dialog("Cancel")
    user.run()
    assert "model.py:simulate" in user.messages[-1]
    assert not witness.exists()

    user.in_dialog("Trust and run")
    user.run()
    assert user.result.important == ["b"]
    user.menu("File", "Close study")
    user.menu("File", "Open…", tmp_path / "s.screening")
    user.run()
    assert len(user.messages) == 3


def test_a_failing_model_pauses_with_its_reason_and_can_be_retried(user, tmp_path):
    licence = tmp_path / "licence"
    study = python_study(tmp_path, f"open({str(licence)!r}); return 5 * values['b']")
    user.open_study(study, tmp_path / "s.screening")
    user.in_dialog("Trust and run")
    user.run()
    assert "paused by failures" in user.words()
    assert "FileNotFoundError" in user.words()
    assert set(user.result.table.verdict) == {"undecided"}

    user.tab("Runs and workers")
    user.click("Only failed runs")
    assert user.page.runs.table.listing.rowCount() == user.result.failed > 0
    user.page.runs.table.selectRow(0)
    assert "seed = " in user.page.runs.details.toPlainText()
    licence.touch()
    user.click("Retry failed runs")
    user.wait_for_runs()
    assert user.result.important == ["b"]


def test_closing_during_a_run_asks_and_then_leaves_no_process(user, tmp_path):
    pid = tmp_path / "pid"
    study = python_study(
        tmp_path, f"print(os.getpid(), file=open({str(pid)!r}, 'w'), flush=True); time.sleep(99)"
    )
    user.open_study(study, tmp_path / "s.screening")
    user.in_dialog("Trust and run")
    user.click("Start")
    user.wait(lambda: pid.exists() and pid.read_text().endswith("\n"))
    user.tab("Runs and workers")
    user.wait(lambda: user.page.runs.workers.isVisible())
    user.in_dialog("Cancel")
    assert not user.window.close()
    assert user.window.document.busy
    user.in_dialog("Stop the runs")
    assert user.window.close()
    assert not psutil.pid_exists(int(pid.read_text()))
    with StudyFile.open(tmp_path / "s.screening") as file:
        assert file.summaries()[-1].status == Status.STOPPED


def test_impossible_settings_are_refused_before_any_run(user, tmp_path):
    study = known_study().changed(plan=Plan("csb", {"delta0": 4, "delta1": 2}))
    user.open_study(study, tmp_path / "s.screening")
    user.wait(lambda: "must be above Δ₀" in user.words())
    user.in_dialog("OK")
    user.click("Start screening")
    assert "raise Δ₁" in user.messages[-1]
    assert user.window.document.file.runs.count() == 0


def test_workers_are_set_from_the_run_page(user, tmp_path):
    user.open_study(known_study(), tmp_path / "s.screening")

    def two(dialog):
        user.type("Workers", "2")
        user.click("OK")

    user.in_dialog(two)
    user.click("1 worker")
    assert user.study.execution.workers == 2
