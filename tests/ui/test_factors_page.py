import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from screening_gui.files.factors.table import read_factors
from screening_gui.study.factor import Factor
from screening_gui.study.study import Study
from screening_gui.ui.widgets import theme
from tests.ui.pixels import count_pixels
from tests.ui.studies import AWKWARD

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier
FACTORS = (
    Factor("arrival", 1, 2, unit="1/h"),
    Factor("servers", 2, 5, kind="integer"),
    Factor("rework", 0, 0.2),
)


@pytest.fixture
def grid(user, tmp_path):
    user.open_study(Study(factors=FACTORS), tmp_path / "s.screening")
    user.step("Factors")
    return user.page.grid


def select(grid, first, last=None):
    grid.setFocus()
    grid.setCurrentIndex(grid.cells.index(*first))
    block = QItemSelection(grid.cells.index(*first), grid.cells.index(*(last or first)))
    grid.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)


def enter(user, grid, cell, text):
    select(grid, cell)
    QTest.keyClick(grid, Key.Key_F2)
    QTest.keyClicks(QApplication.focusWidget(), text)
    QTest.keyClick(QApplication.focusWidget(), Key.Key_Return)
    user.pause()


def names(user):
    return [factor.name for factor in user.study.factors]


def test_typing_undo_and_redo(user, grid):
    enter(user, grid, (0, 2), "3.5")
    assert user.study.factors[0].high == 3.5
    QTest.keyClick(grid, Key.Key_Z, CTRL)
    assert user.study.factors == FACTORS
    user.click("Redo")
    assert user.study.factors[0].high == 3.5


def test_an_error_is_marked_blocks_the_run_and_survives_closing(user, grid, tmp_path):
    enter(user, grid, (1, 2), "2.5")
    assert "whole number" in grid.cells.index(1, 2).data(Qt.ItemDataRole.ToolTipRole)
    select(grid, (0, 0))
    assert count_pixels(grid, theme.LIGHT.error) > 200
    user.in_dialog("OK")
    user.menu("Run", "Start")
    assert "Row 2" in user.messages[-1]
    user.menu("File", "Close study")
    user.menu("File", "Open…", tmp_path / "s.screening")
    user.step("Factors")
    assert user.page.grid.cells.text(1, 2) == "2.5"
    enter(user, user.page.grid, (1, 2), "6")
    assert user.study.factors[1].high == 6


def test_add_delete_move_and_switch_off(user, grid):
    select(grid, (0, 0))
    user.click("Add")
    QTest.keyClicks(QApplication.focusWidget(), "fresh")
    QTest.keyClick(QApplication.focusWidget(), Key.Key_Return)
    user.pause()
    assert names(user) == ["arrival", "fresh", "servers", "rework"]
    user.menu("Edit", "Move down")
    user.menu("Edit", "Move down")
    assert names(user) == ["arrival", "servers", "rework", "fresh"]
    user.click("Delete")
    select(grid, (0, 10))
    QTest.keyClick(grid, Key.Key_Space)
    assert [factor.enabled for factor in user.study.factors] == [False, True, True]


def test_fill_down_touches_only_the_filtered_rows(user, grid):
    user.type("Filter", "E")
    assert grid.cells.rowCount() == 2
    QGuiApplication.clipboard().setText("-")
    select(grid, (0, 3))
    QTest.keyClick(grid, Key.Key_V, CTRL)
    select(grid, (0, 3), (1, 3))
    QTest.keyClick(grid, Key.Key_D, CTRL)
    assert [factor.direction for factor in user.study.factors] == ["?", "-", "-"]


def test_awkward_names_go_to_a_spreadsheet_and_back(user, grid):
    user.window.document.sheet.replace("", [Factor(name, -1, 1) for name in AWKWARD])
    select(grid, (0, 0), (3, 2))
    QTest.keyClick(grid, Key.Key_C, CTRL)
    assert QGuiApplication.clipboard().text().startswith("'=1+1\t-1\t1\n<b>x</b>")
    user.click("Undo")
    select(grid, (2, 0))
    QTest.keyClick(grid, Key.Key_V, CTRL)
    assert names(user) == ["arrival", "servers", *AWKWARD]


def test_an_ambiguous_number_is_asked_about(user, grid, tmp_path):
    (tmp_path / "f.tsv").write_text("Parameter\tMin\tMax\nmass\t1\t1,234\n")

    def answer(dialog):
        user.click("Import")
        assert "C2" in user.words()
        user.choose("Decimal mark", "comma")
        user.click("Keep the present")
        user.click("Import")

    user.in_dialog(answer)
    user.window.take_file(tmp_path / "f.tsv")
    assert user.study.factors == (*FACTORS, Factor("mass", 1, 1.234))
    user.click("Export…", tmp_path / "out")
    assert read_factors(tmp_path / "out.csv").factors() == user.study.factors


def test_pasted_words_set_the_kind(user, grid):
    QGuiApplication.clipboard().setText("night\tFALSE\tTRUE\nrule\tfifo\tlifo")
    select(grid, (1, 0))
    QTest.keyClick(grid, Key.Key_V, CTRL)
    assert [factor.kind for factor in user.study.factors] == [
        "continuous",
        "boolean",
        "categorical",
    ]


def test_a_distribution_is_chosen_by_mouse_and_can_set_the_range(user, grid):
    def choose(dialog):
        user.choose("Distribution", "Normal")
        user.type("Mean", "120")
        user.type("Standard deviation", "1.5")
        user.click("Set")
        assert "almost never falls between 1 and 2" in dialog.problem.text()
        user.click("Set low and high")
        user.click("Set")

    select(grid, (0, 0))
    user.in_dialog(choose)
    user.click("Distribution…")
    user.wait(lambda: user.study.factors[0].distribution == "normal(120, 1.5)")
    assert user.study.factors[0].high == pytest.approx(120 + 1.645 * 1.5, abs=0.01)
