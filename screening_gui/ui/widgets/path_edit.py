"""A path that is typed or browsed for."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import button, described, row


def as_written(path: Path, folder: Path) -> str:
    """Relative where it lies in the study's folder, so that the two can move together."""
    folder = folder.absolute()
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else str(path)


class PathEdit(QWidget):
    edited = Signal()

    def __init__(
        self, document: Document, title: str, text: str = "", *, filters: str = "", empty: str = ""
    ) -> None:
        super().__init__()
        self._document, self._title, self._filters = document, title, filters
        self.line = described(QLineEdit(text, placeholderText=empty), title)
        self.line.editingFinished.connect(self.edited)
        self.browse = button("Browse…", self._browse)
        self.browse.setAccessibleName(f"Browse for {title}")
        self.setLayout(row((self.line, 1), self.browse))

    def text(self) -> str:
        return self.line.text().strip()

    def _browse(self) -> None:
        folder = self._document.study.folder
        if path := dialogs.open_path(self, self._title, folder, self._filters):
            self.line.setText(as_written(path, folder))
            self.edited.emit()
