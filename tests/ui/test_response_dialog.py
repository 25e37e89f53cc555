import sys

from PySide6.QtWidgets import QLineEdit

from screening_gui.study.coupling import CommandSpec
from screening_gui.study.factor import Factor
from screening_gui.study.study import Study
from screening_gui.ui.pages.model.number_view import NumberView

PROGRAM = """
print("Spills\\n======\\n\\nBasin   Hours   Volume")
print("  7       1.5    12.25\\n  8       2.5    30.50")
print("\\nlag = 950 ms")
"""


def test_a_click_is_shown_in_words_and_an_absent_row_is_one_tick(user, tmp_path):
    (tmp_path / "model.py").write_text(PROGRAM)
    simulator = CommandSpec(command=(sys.executable, "model.py", "{{a}}"))
    study = Study(factors=(Factor("a", 0, 1),), simulator=simulator, folder=tmp_path)
    user.open_study(study, tmp_path / "s.screening")
    user.step("Model")
    user.in_dialog("Trust and run")
    user.click("Test run")
    user.wait_for_runs()

    def cell(dialog):
        assert "Column “Volume” in the row of Basin 8, under “Spills”" in user.words()
        user.click("Use every row")
        assert "reads 42.75" in user.words()
        user.click("Use every row")
        user.click("If the row is absent, use 0")
        user.click("OK")

    def labelled(dialog):
        def expression_shows():
            return any("\\" in edit.text() for edit in user.visible(QLineEdit))

        assert "The number after “lag =”, in the printed output, converted to ms." in user.words()
        assert not expression_shows()
        user.click("Change how it is found")
        assert expression_shows()
        user.click("OK")

    for step, before in ((cell, "2.5"), (labelled, "lag")):
        user.in_dialog(step)
        user.click_text(user.field("stdout", NumberView), before)
    volume, lag = user.study.responses
    assert (volume.row, volume.if_absent, volume.pick) == ({"Basin": "8"}, 0, "only")
    assert (lag.unit, lag.read_in) == ("ms", "ms")
