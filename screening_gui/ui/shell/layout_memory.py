"""Remembers the window's size and its splitters."""

from PySide6.QtCore import QByteArray
from PySide6.QtWidgets import QMainWindow, QSplitter, QWidget

from screening_gui.ui.preferences import store


def restore_window(window: QMainWindow) -> None:
    geometry = store().value("layout/window")
    if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
        room = window.screen().availableGeometry()
        window.resize(min(1340, room.width() - 10), min(820, room.height() - 40))


def save_window(window: QMainWindow) -> None:
    store().setValue("layout/window", window.saveGeometry())


def watch_splitters(page: QWidget) -> None:
    for splitter in page.findChildren(QSplitter):
        _watch(splitter, f"layout/{splitter.objectName()}")


def _watch(splitter: QSplitter, key: str) -> None:
    if isinstance(state := store().value(key), QByteArray):
        splitter.restoreState(state)
    splitter.splitterMoved.connect(lambda: store().setValue(key, splitter.saveState()))
