from itertools import product

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

from screening_gui.engine.driver import checked_settings
from screening_gui.errors import InputError
from screening_gui.files.toml_study import read_study, write_study
from screening_gui.simulators.offline import input_templates
from screening_gui.study.study import Plan
from screening_gui.ui.pages.model import input_dialog, input_view

TEXT = "least = 4.0\nmost = 4.5\nservers = 2\nqueue = fifo\n"


def opened(user, tmp_path, pick, text=TEXT):
    (tmp_path / "in.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
    user.new_study()
    user.click("Run elsewhere")
    user.in_dialog(pick)
    user.click("Open an input file", tmp_path / "in.txt")


def take_all(user):
    def pick(_):
        user.click("Find all numbers")
        user.click("Use these")

    return pick


def written(user, **values):
    values = {factor.name: factor.default for factor in user.study.factors} | values
    return input_templates(user.study).files(values, 1)["in.txt"].decode()


def test_a_whole_number_a_word_and_a_formula(user, tmp_path):
    def answer(name, text):
        def step(_):
            user.type(name, text)
            user.click("OK")

        user.in_dialog(step)

    def pick(dialog):
        user.click("Find all numbers")
        assert "1 to 3: ± 50 %" in user.words()
        user.click("Allow fractions")
        answer("Besides fifo", "lifo; random")
        user.click_text(dialog.view, "queue")
        dialog.table.selectRow(1)
        answer("Formula", "2 * least")
        user.click("Formula…")
        user.click("Use these")

    opened(user, tmp_path, pick)
    assert [(f.name, f.low, f.high) for f in user.study.factors] == [
        ("least", 3.6, 4.4), ("servers", 1.8, 2.2), ("queue", "fifo", "random"),
    ]  # fmt: skip
    assert written(user, queue="lifo") == "least = 4\nmost = 8\nservers = 2\nqueue = lifo\n"


def test_the_template_follows_renaming_deleting_switching_off_and_undo(user, tmp_path):
    opened(user, tmp_path, take_all(user))
    sheet, first = user.window.document.sheet, user.study.simulator
    sheet.edit("edit", {0: {"name": "most"}})  # wrong for a moment
    sheet.edit("edit", {1: {"name": "least"}})
    assert written(user, most=1.0, least=9.0).startswith("least = 1\nmost = 9\n")
    sheet.edit("edit", {2: {"enabled": "false"}})
    sheet.delete([0])
    assert written(user, least=9.0).startswith("least = 4\nmost = 9\nservers = 2\n")
    for _ in range(2):
        sheet.history.undo()
    assert written(user, most=1.0).startswith("least = 1\n")
    for _ in range(2):
        sheet.history.undo()
    assert user.study.simulator == first
    folder = user.study.folder
    user.menu("File", "Close study")
    assert [path.name for path in folder.glob("*.tpl")] == ["in.txt.tpl"]


@pytest.mark.parametrize("way", ["Narrow the ranges", "Screen the gap", "Move them together"])
def test_ranges_that_break_a_constraint_are_refused_and_restated(user, tmp_path, way):
    opened(user, tmp_path, take_all(user))
    user.step("Factors")

    def state(dialog):
        dialog.text.setPlainText("least < most")
        user.click("OK")
        assert "least = 4.4 and most = 4.05" in user.words()
        user.click("OK")

    user.in_dialog(state)
    user.click("Constraints…")
    write_study(user.study.changed(plan=Plan("morris")), tmp_path / "study.toml")
    with pytest.raises(InputError, match=r"break the constraint 'least < most'.*Narrow least"):
        checked_settings(read_study(tmp_path / "study.toml"))

    def restate(_):
        user.click(way)
        assert "They hold in every run" in user.words()
        user.click("OK")

    user.in_dialog(restate)
    user.click("Restate…")
    assert "break the constraint" not in user.words()
    space = user.study.space
    corners = np.array([*product((False, True), repeat=len(space))])
    for point in space.numeric(corners):
        least, most = written(user, **space.values(point)).split()[2:6:3]
        assert float(least) < float(most)


def test_a_large_file_is_searched_in_the_background_and_by_ctrl_f(user, tmp_path, monkeypatch):
    monkeypatch.setattr(input_dialog, "_SHOWN_AT_ONCE", 2000)
    text = "".join(f"rate_{n} = {n}.5\n" for n in range(9000))

    def pick(dialog):
        user.click_text(dialog.view, "rate_2 = ")
        QTest.keyClick(dialog, Qt.Key.Key_F, Qt.KeyboardModifier.ControlModifier)
        assert dialog.find_box.hasFocus()
        QTest.keyClicks(dialog.find_box, "RATE_890")
        user.wait(lambda: not dialog.searching)
        assert dialog.view.textCursor().block().text() == "rate_890 = 890.5"
        QTest.keyClick(dialog.find_box, Qt.Key.Key_Return)
        assert dialog.view.textCursor().block().text() == "rate_8900 = 8900.5"
        user.click_text(dialog.view, "rate_8900 = ")
        user.click("Use these")

    opened(user, tmp_path, pick, text)
    assert [factor.name for factor in user.study.factors] == ["rate_2", "rate_8900"]
    assert written(user) == text


@pytest.mark.parametrize("end", ["\n", " "])
def test_a_long_text_scrolls_from_end_to_end(qtbot, end):
    text = "".join(f"😀{n},{end}" for n in range(30_000 if end == " " else 9000))
    view = input_view.InputView(text)
    qtbot.addWidget(view)
    view.show()

    def top():
        block = view.cursorForPosition(QPoint(0, 0)).block()
        position = view.in_text(block.position())
        assert text.startswith(block.text(), position)
        return position

    own, tops = view.verticalScrollBar(), [0]
    while own.value() < own.maximum():
        own.setValue(own.value() + 300)
        QApplication.processEvents()
        tops.append(top())
    assert tops == sorted(set(tops))
    assert view.toPlainText().endswith(text[-7:])
    assert view.blockCount() < 1100
    view.bar.setValue(len(text) // 2)
    assert len(text) // 2 - 120 < top() <= len(text) // 2
    QTest.keyClick(view, Qt.Key.Key_Home, Qt.KeyboardModifier.ControlModifier)
    QApplication.processEvents()
    assert top() == view.bar.value() == 0


def test_a_template_that_is_edited_shows_what_was_chosen(user, tmp_path):
    def first(dialog):
        user.click_text(dialog.view, "least = ")
        user.click("Use these")

    def again(dialog):
        assert "3 numbers found, 1 chosen" in user.words()
        user.click_text(dialog.view, "{{le")
        assert "in the template already" in user.words()
        user.click_text(dialog.view, "most = ")
        assert "3 numbers found, 2 chosen" in user.words()
        assert [dialog.picks.listed(at).name for at in (0, 1)] == ["most", "least"]
        user.click("Use these")

    opened(user, tmp_path, first)
    user.in_dialog(again)
    user.click(next(b for b in user.visible(QPushButton) if b.text() == "Edit…" and b.isEnabled()))
    assert written(user, least=1.5, most=2.5) == TEXT.replace("4.0", "1.5").replace("4.5", "2.5")


def test_a_guessed_language_is_told_and_the_chosen_one_is_kept(user, tmp_path):
    data = "Iн = 1.5\r\nёж = 2.5\r\n".encode("cp1251")

    def pick(_):
        assert "was read as cp1252" in user.words()
        user.choose("Language", "Korean")
        assert "is not written in cp949" in user.words()
        user.choose("Language", "Cyrillic")
        assert "was read as" not in user.words()
        user.click("Find all numbers")
        user.click("Use these")

    opened(user, tmp_path, pick, data)
    assert [factor.name for factor in user.study.factors] == ["Iн", "ёж"]
    assert input_templates(user.study).files({"Iн": 1.5, "ёж": 2.5}, 1) == {"in.txt": data}


def test_a_value_that_is_left_out_is_named_in_the_window(user, tmp_path):
    def pick(_):
        user.click("Find all numbers")
        assert "Line 2: R1 was left out" in user.words()
        user.click("Use these")

    opened(user, tmp_path, pick, "Divider\nR1 1 2 4k7\nE1 3 0 vcvs 1 2 10\n.end\n")
    assert [(factor.name, factor.default) for factor in user.study.factors] == [("E1", 10)]


def test_a_range_that_is_made_up_for_a_zero_is_told(user, tmp_path):
    def pick(_):
        user.click("Find all numbers")
        assert "'limit' is 0, so its range of 0 to 0.1 is made up, and so for 1" in user.words()
        user.click("Leave out zeros")
        assert "made up" not in user.words()
        user.click("Use these")

    opened(user, tmp_path, pick, "limit = 0.0\nrate = 1.5\noffset = 0\n")
    assert [factor.name for factor in user.study.factors] == ["rate"]


def test_more_numbers_than_can_be_screened_are_not_all_taken(user, tmp_path, monkeypatch):
    monkeypatch.setattr("screening_gui.ui.pages.model.input_dialog._MOST_AT_ONCE", 2)

    def pick(_):
        user.click("Find all numbers")
        assert "has 3 numbers, and at most 2 can be taken" in user.words()
        assert "3 numbers found, 0 chosen" in user.words()
        user.click("Cancel")

    opened(user, tmp_path, pick, "limit = 4.0\nrate = 1.5\noffset = 2.5\n")


def test_escape_asks_before_it_drops_what_was_chosen(user, tmp_path, monkeypatch):
    answers = [False, True]
    monkeypatch.setattr(input_dialog.dialogs, "ask", lambda *_: answers.pop(0))

    def pick(dialog):
        user.click("Find all numbers")
        QTest.keyClick(dialog, Qt.Key.Key_Escape)
        assert dialog.isVisible()
        QTest.keyClick(dialog, Qt.Key.Key_Escape)
        assert not dialog.isVisible()

    opened(user, tmp_path, pick)
    assert not answers


def test_the_offer_of_a_column_does_not_cover_the_number_that_was_clicked(user, tmp_path):
    def pick(dialog):
        view = dialog.view
        corner = QPoint(0, view.viewport().height() - 25)
        user.click_text(view, f"P{view.cursorForPosition(corner).blockNumber() - 1},")
        user.pause(0.1)
        assert user.button("One multiplier")
        assert view.viewport().rect().contains(view.cursorRect().center())
        dialog.reject()

    opened(user, tmp_path, pick, "id,length\n" + "".join(f"P{n},1{n}.5\n" for n in range(90)))
