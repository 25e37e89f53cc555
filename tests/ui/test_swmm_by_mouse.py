"""From a SWMM model's own files to a screening, with no pattern typed, counting the clicks."""

import pytest
from PySide6.QtTest import QTest

from screening_gui.files.examples import example_named
from screening_gui.ui.pages.model.number_view import NumberView


class Clicks:
    """Each press of the mouse, one to enter each field, and two for each file that is chosen."""

    def __init__(self, user, patch):
        self.count = 0
        for owner, name, cost in (
            (QTest, "mouseClick", 1),
            (user, "menu", 2),
            (user, "choose", 2),
            (user, "type", 1),
            (user, "_take_path", 2),
        ):
            patch(owner, name, self._counted(getattr(owner, name), cost))

    def _counted(self, action, cost):
        def counted(*arguments, **options):
            self.count += cost
            return action(*arguments, **options)

        return counted


def connect(user, model, node, look=lambda name: None):
    def pick(dialog):
        for heading in ("%Imp", "Rough"):
            user.click_text(dialog.view, heading)
        look("input-file")
        user.click("Use these")

    def read(_):
        user.click("If the row is absent")
        look("response")
        user.click("OK")

    user.new_study()
    user.click("A program")
    user.click("Browse for Program", model.with_name("run_swmm.py"))
    user.in_dialog(pick)
    user.click("Open an input file", model)
    look("argument")
    user.click("Add it")
    user.click("Test run")
    user.wait_for_runs()
    report = model.with_suffix(".rpt").name
    user.tab(report)
    view = user.field(report, NumberView)
    text = view.toPlainText()
    row = text[text.index(f"  {node} ", text.index("Node Flooding Summary")) :].partition("\n")[0]
    user.in_dialog(read)
    user.click_text(view, row.rsplit(maxsplit=2)[0])


def start(user, look=lambda name: None):
    user.step("Method")
    look("method")
    user.click("Next")
    look("method-2")
    user.menu("Run", "Start")


@pytest.mark.skipif(not example_named("swmm").ready, reason="needs swmm-toolkit")
def test_two_columns_are_screened_for_a_nodes_flooding_in_30_clicks(user, tmp_path, monkeypatch):
    example_named("swmm").copy_to(tmp_path)
    clicks = Clicks(user, monkeypatch.setattr)
    connect(user, tmp_path / "town.inp", "Market")
    start(user)
    assert clicks.count <= 30
    document = user.window.document
    user.wait(lambda: document.file.runs.count() >= 3 or not document.busy)
    document.stop()
    user.wait_for_runs()
    names = [f"S{n}.%Imperv" for n in range(1, 13)] + [f"C{n}.Roughness" for n in range(1, 13)]
    assert [factor.name for factor in user.study.factors] == names
    (response,) = user.study.responses
    assert (response.row, response.if_absent, response.pattern) == ({"Node": "Market"}, 0, "")
    assert len({run.outputs[response.name] for run in document.file.runs if not run.failure}) > 1
