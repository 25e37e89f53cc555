"""Questions, complaints and file choosers. All text is shown as typed."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QMainWindow, QMessageBox, QWidget

from screening_gui.errors import ScreeningError
from screening_gui.ui import preferences

APP_NAME = "Screening"
TABLE_FILES = "CSV table (*.csv);;Excel workbook (*.xlsx)"


def _box(parent: QWidget | None, icon: QMessageBox.Icon, text: str, detail: str) -> QMessageBox:
    box = QMessageBox(icon, APP_NAME, text[:3000], parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDetailedText(detail)
    return box


def _answer(box: QMessageBox) -> object:
    box.exec()
    box.deleteLater()
    return box.clickedButton()


def complain(parent: QWidget | None, text: str, detail: str = "") -> None:
    _answer(_box(parent, QMessageBox.Icon.Warning, text, detail))


def tell(parent: QWidget | None, text: str, detail: str = "") -> None:
    _answer(_box(parent, QMessageBox.Icon.Information, text, detail))


def ask(parent: QWidget | None, text: str, yes: str, detail: str = "") -> bool:
    box = _box(parent, QMessageBox.Icon.Question, text, detail)
    accept = box.addButton(yes, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    return _answer(box) is accept


def attempt(parent: QWidget | None, action: Callable[[], object]) -> bool:
    """Do `action`, and show the message of any error that a user can remedy."""
    try:
        action()
    except ScreeningError as error:
        complain(parent, str(error))
    except OSError as error:
        complain(parent, file_trouble(error))
    else:
        return True
    return False


def file_trouble(error: OSError) -> str:
    subject = f"'{error.filename}'" if error.filename else "A file"
    return (
        f"{subject} could not be used ({error.strerror or error}). Check its place, your "
        "permission and the free disk space, then try again."
    )


def open_path(parent: QWidget, title: str, start: Path, filters: str = "") -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(start), _or_any(filters))
    return Path(name) if name else None


def folder_path(parent: QWidget, title: str, start: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(start))
    return Path(name) if name else None


def save(
    parent: QWidget, title: str, start: Path, filters: str, write: Callable[[Path], object]
) -> None:
    """Ask where, write there, and say so."""
    if path := save_path(parent, title, start, filters):
        write(path)
        preferences.store().setValue("saved", str(path.parent))
        if isinstance(window := parent.window(), QMainWindow):
            window.statusBar().showMessage(f"Saved {path}", 10_000)


def save_path(parent: QWidget, title: str, start: Path, filters: str) -> Path | None:
    """A name typed without one of the filters' endings gets the chosen filter's."""
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), filters)
    if not name:
        return None
    if Path(name).suffix.lower() in re.findall(r"\*(\.\w+)", filters):
        return Path(name)
    path = Path(name + re.findall(r"\*(\.\w+)", chosen or filters)[0])
    if path.exists() and not ask(parent, f"'{path.name}' exists. Replace it?", "Replace"):
        return None
    return path


def file_stem(name: str) -> str:
    """A user's title as a file name that every system accepts."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).strip(" .")[:80] or "Study"


def _or_any(filters: str) -> str:
    return ";;".join(filter(None, [filters, "All files (*)"]))


@contextmanager
def busy_cursor() -> Iterator[None]:
    """For short work that must stay on the window's thread, such as drawing."""
    QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QGuiApplication.restoreOverrideCursor()
