import gc

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from screening_gui.ui import preferences
from screening_gui.ui.shell.tasks import Task
from screening_gui.ui.shell.window import MainWindow
from screening_gui.ui.widgets import theme
from tests.ui.user import User


@pytest.fixture(autouse=True)
def own_settings(qapp, tmp_path):
    QSettings.setPath(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings")
    )
    preferences.store().setValue("studies", str(tmp_path / "studies"))
    theme.apply_scheme("light")
    gc.disable()  # as the program does: a worker thread must not collect widgets
    yield
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()


@pytest.fixture
def user(qtbot, monkeypatch):
    window = MainWindow()
    window.resize(1366, 700)
    window.show()
    window.activateWindow()
    qtbot.waitActive(window)
    user = User(window, monkeypatch.setattr)
    yield user
    window.shut_down()
    assert not [task for task in window.findChildren(Task) if task.isRunning()]
    window.close()
    window.deleteLater()
    assert not user.surprises
