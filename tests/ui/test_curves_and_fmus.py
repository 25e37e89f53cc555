import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from screening_gui.files.examples import example_named
from screening_gui.files.toml_study import read_study
from screening_gui.report.over_time import time_title
from screening_gui.study.response import Response
from screening_gui.study.study import Plan
from screening_gui.ui.pages.model.curve_dialog import CurveDialog
from screening_gui.ui.pages.model.number_view import NumberView
from screening_gui.ui.plots.paper import Easel, as_image
from tests.files.test_kept_output import AREA, FLOW, Lab, Z
from tests.simulators.models import python_study

needs_sh = pytest.mark.skipif(not shutil.which("sh"), reason="the model is a shell script")
needs_fmpy = pytest.mark.skipif(not example_named("building").ready, reason="needs fmpy")


def pixels_near(image, colour):
    points = ((x, y) for x in range(0, image.width(), 2) for y in range(0, image.height(), 2))
    return [x for x, y in points if image.pixelColor(x, y).name() == colour]


@needs_sh
def test_a_clicked_heading_gives_summaries_of_runs_already_made(user, tmp_path):
    lab = Lab(tmp_path)
    lab.screen(*lab.study.responses)
    user.menu("File", "Open…", lab.path)
    user.step("Model")
    user.in_dialog("Trust and run")
    user.click("Test run")
    user.wait_for_runs()

    def summarise(dialog):
        assert "a curve of 3 points, from 0 to 3" in user.words()
        user.click("The whole curve")
        user.click("Peak")
        user.type("The level", "5")
        user.click("OK")

    user.tab("flow.csv")
    user.in_dialog(summarise)
    user.click_text(user.field("flow.csv", NumberView), "t,", offset=0)
    formulas = [response.expression for response in user.study.responses]
    assert formulas == ["", "", "peak(q)", "time_above(q, 5)"]

    def fewer(dialog):
        user.click("Time above a level")
        user.click("OK")

    user.in_dialog(fewer)
    user.click("Summaries…")
    lab.log.write_text("")
    user.run()
    assert [found.response for found in user.result.findings] == ["y", "q peak"]
    assert (sorted(user.result.important), lab.log.read_text()) == (["a", "c"], "")


@needs_sh
def test_the_window_asks_before_it_makes_runs_again(user, tmp_path):
    lab = Lab(tmp_path, keep_mb=0)
    _, runs = lab.screen(*lab.study.responses)
    user.menu("File", "Open…", lab.path)
    user.window.document.edit(responses=(Z,))
    user.in_dialog("Cancel")
    user.run()
    assert f"not kept for {runs} of the {runs} runs" in user.messages[-1]
    assert len(lab.log.read_text().split()) == runs
    user.in_dialog("Make them again")
    user.in_dialog("Trust and run")
    user.run()
    assert user.result.important == ["b"]


def test_the_curves_tab_shows_when_each_factor_acts(user, tmp_path):
    code = "def simulate(v, seed): return [v['a']] * 10 + [0] * 30 + [-v['b'] / 2] * 10"
    lab = Lab(tmp_path).study
    study = python_study(tmp_path, code, factors=lab.factors, responses=(Response(name="q"),))
    plan = Plan("adaptive")
    user.open_study(study.changed(plan=plan, deterministic=True), tmp_path / "a.screening")
    user.in_dialog("Trust and run")
    user.run()
    user.step("Results")
    user.tab("Curves")
    user.wait(lambda: "coloured by a" in user.words())
    assert "a acts between 0 and 9" in user.words()
    assert "b acts between 40 and 49" in user.words()
    tab = user.page.tabs.curves
    user.click_plot(tab.effects.plot, 45, -0.5)
    user.wait(lambda: "coloured by b" in user.words())
    assert len(list(tab.runs.plot.data())) == 1 + 50 * user.result.runs
    with Easel() as easel:
        plot = easel.laid_out(type(tab.effects.plot), tab.effects.plot.view)
        image = as_image(plot, 1)
        assert all(pixels_near(image, c) for c in (plot.theme.important, plot.theme.undecided))


def test_a_time_axis_has_the_unit_in_which_it_was_read(user):
    user.new_study()
    output = {"stdout": "Time (hr:min),Day,q\n0:30,1,4\n1:30,2,5\n"}
    curve = Response(name="q", column="q", against="Time (hr:min)")
    dialog = CurveDialog(user.window, user.window.document, curve, output, [curve.against, "Day"])
    assert time_title(dialog.response()) == "Time (s)"
    dialog.against.set("Day")
    dialog.against.chosen.emit()
    assert time_title(dialog.response()) == "Day"
    assert "time_unit" not in dialog.response().model_dump()  # earlier records stay equal
    dialog.against.set("")
    assert time_title(dialog.response()) == "Point"


@needs_fmpy
def test_an_fmu_is_connected_by_ticking(user, tmp_path):
    example_named("building").copy_to(tmp_path / "room")
    user.new_study()
    user.click("An FMU")

    def tick(dialog):
        user.type("Search", "window")
        user.click("Tick all shown")
        table = dialog.parameters
        assert table.model().index(0, 2).data() == "m2"
        place = table.visualRect(table.model().index(1, 4)).center()
        QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place)
        user.click("Use these")

    user.in_dialog(tick)
    user.click("Browse for FMU file", tmp_path / "room/Building.fmu")
    assert [f.name for f in user.study.factors] == ["window.area", "window.g", "weather.sun"]
    assert {time_title(response) for response in user.study.responses} == {"Time (s)"}
    user.type("Stop time", "3600")
    user.click("Test run")
    user.wait_for_runs()
    assert "temperature = a curve of 13 points, from 0 to 3600" in user.words().replace("3,6", "36")


@needs_fmpy
def test_someone_elses_fmu_runs_only_with_consent(user, tmp_path):
    study = read_study(example_named("building").copy_to(tmp_path / "room"))
    user.open_study(study, tmp_path / "room/a.screening")
    user.in_dialog("Cancel")
    user.run()
    assert "compiled code in the FMU: Building.fmu" in user.messages[-1]
    assert user.window.document.file.runs.count() == 0


@needs_sh
def test_a_summary_can_be_confirmed(user, tmp_path):
    lab = Lab(tmp_path)
    lab.screen(FLOW, AREA)
    user.menu("File", "Open…", lab.path)
    user.step("Results")
    user.in_dialog(lambda dialog: user.click(dialog.main_button))
    user.in_dialog("Trust and run")
    user.tab("Confirm")
    user.page.tabs.confirm.ask()
    user.wait_for_runs()
    confirmation = user.window.document.latest.result
    assert (confirmation.method, confirmation.findings[0].effect[2]) == ("confirm", 15)
