import sys

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
)

from screening_gui.errors import StorageError
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.toml_study import read_study
from screening_gui.ui import self_test
from screening_gui.ui.shell import mishaps
from screening_gui.ui.shell.readiness import STEPS
from tests.ui.studies import known_study


def test_a_recent_study_reopens_on_its_result(user, tmp_path):
    user.open_study(known_study(), tmp_path / "mine.screening")
    user.run()
    sentence = user.result.sentence
    user.menu("File", "Close study")
    user.pick("Recent studies", "mine")
    assert sentence in user.words()


def test_a_foreign_file_is_refused_and_the_open_study_stays(user, tmp_path):
    user.open_study(known_study(), tmp_path / "mine.screening")
    (foreign := tmp_path / "notes.screening").write_text("not a study")
    user.in_dialog("Cancel")  # it could be a study whose first page is lost, so recovery is offered
    user.menu("File", "Open…", foreign)
    assert "notes.screening" in user.messages[-1]
    assert foreign.read_text() == "not a study"
    assert user.window.document.file.path.name == "mine.screening"


def test_a_dropped_study_opens(user, tmp_path):
    StudyFile.create(tmp_path / "s.screening", known_study()).close()
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(tmp_path / "s.screening")])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    for event in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(user.window, event(QPointF(9, 9), *how))
    user.wait(lambda: user.window.workspace)


def test_toml_goes_out_and_in(user, tmp_path):
    user.open_study(known_study(), tmp_path / "s.screening")
    user.menu("File", "Export as TOML", tmp_path / "out.toml")
    assert read_study(tmp_path / "out.toml") == known_study()
    user.in_dialog("Create")
    user.menu("File", "Open…", tmp_path / "out.toml")
    assert user.window.document.file.path.name != "s.screening"
    assert user.study == known_study()


def test_edits_that_cannot_be_saved_go_to_a_copy(user, tmp_path, monkeypatch):
    def full(**_):
        raise StorageError("The disk is full.")

    user.open_study(known_study(), tmp_path / "s.screening")
    user.run()
    runs = user.result.runs
    monkeypatch.setattr(user.window.document.file, "set_notes", full)
    user.window.document.edit(seed=77)
    user.wait(lambda: "not saved" in user.words())
    user.in_dialog("Cancel")
    assert not user.window.close()
    user.menu("File", "Save as", tmp_path / "copy.screening")
    with StudyFile.open(tmp_path / "copy.screening", writable=False) as copy:
        assert (copy.study.seed, copy.runs.count()) == (77, runs)


def test_an_unexpected_error_is_logged_and_edits_are_saved(user, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(mishaps, "log_path", lambda: tmp_path / "errors.log")
    mishaps.Mishaps(user.window)
    user.open_study(known_study(), tmp_path / "s.screening")
    user.window.document.edit(seed=77)
    user.in_dialog("OK")
    sys.excepthook(KeyError, KeyError("unforeseen"), None)
    user.wait(lambda: user.messages)
    assert "unforeseen" not in user.messages[0]
    assert "unforeseen" in (tmp_path / "errors.log").read_text()
    with StudyFile.open(tmp_path / "s.screening", writable=False) as file:
        assert file.study.seed == 77


@pytest.mark.parametrize("step", STEPS)
def test_each_page_has_help_names_a_tab_order_and_fits_a_small_screen(user, tmp_path, step):
    user.open_study(known_study("adaptive"), tmp_path / "s.screening")
    user.run()
    QTest.keyClick(user.window, str(STEPS.index(step) + 1), Qt.KeyboardModifier.ControlModifier)
    assert type(user.page).__name__ == f"{step}Page"
    size = user.window.minimumSizeHint()
    assert size.width() <= 1366
    assert size.height() <= 680

    kinds = (
        QAbstractButton,
        QLineEdit,
        QComboBox,
        QAbstractSpinBox,
        QAbstractItemView,
        QPlainTextEdit,
    )
    parts = (QComboBox, QAbstractSpinBox, QLineEdit, QAbstractItemView)
    controls = {
        control
        for kind in kinds
        for control in user.page.findChildren(kind)
        if control.isVisible() and control.isEnabled()
        if not isinstance(control, QHeaderView) and not isinstance(control.parent(), parts)
    }
    assert all(
        c.accessibleName() or (isinstance(c, QAbstractButton) and c.text()) for c in controls
    )
    reached = set()
    for _ in range(80):
        QTest.keyClick(QApplication.focusWidget() or user.window, Qt.Key.Key_Tab)
        reached.add(QApplication.focusWidget())
    # Arrow keys move within a group of buttons.
    assert {c for c in controls if not (isinstance(c, QAbstractButton) and c.group())} <= reached

    QTest.keyClick(user.window, Qt.Key.Key_F1)
    assert user.window.manual.topic == user.page.topic
    assert len(user.window.manual.browser.toPlainText()) > 500


def test_the_self_test_passes_and_can_fail(capsys, monkeypatch):
    assert self_test.run() == 0
    monkeypatch.setattr(self_test, "WEINBERG", self_test.WEINBERG[::-1])
    monkeypatch.setattr(self_test, "_CHECKS", dict(list(self_test._CHECKS.items())[:1]))
    assert self_test.run() == 1
    assert "FAILED" in capsys.readouterr().out
