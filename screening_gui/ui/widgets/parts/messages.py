"""Banners, dialogs, and what a page shows while it is empty."""

from typing import Any, Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFrame,
    QWidget,
)

from screening_gui.errors import InputError
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts.arranging import Item, column, row, scrolling
from screening_gui.ui.widgets.parts.controls import label, set_role


class Banner(QFrame):
    """A message that stays beside what it is about, and is hidden while it is empty."""

    def __init__(self, *beside: QWidget, most_lines: int = 5) -> None:
        super().__init__()
        self._label = label()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._area = scrolling(column(self._label))
        self._most_lines = most_lines
        layout = row((self._area, 1), *beside)
        layout.setContentsMargins(10, 6, 10, 6)
        self.setLayout(layout)
        self.hide()

    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, level: Literal["info", "warning", "error"] = "info") -> None:
        self._label.setText(text)
        set_role(self, level)
        self.setVisible(bool(text))
        self._fit()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        line = self.fontMetrics().lineSpacing()
        needed = self._label.heightForWidth(max(100, self._area.width() - 20))
        self._area.setFixedHeight(max(line, min(needed, self._most_lines * line)) + 2)


class Dialog(QDialog):
    """Closes on its main button only once `commit` has raised no objection."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.problem = Banner()
        self._buttons = QDialogButtonBox()
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def lay_out(self, verb: str, *items: Item) -> None:
        """With no `verb` the dialog only shows something."""
        standard = QDialogButtonBox.StandardButton
        self._buttons.addButton(standard.Cancel if verb else standard.Close)
        if verb:
            self.main_button = self._buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
            self.main_button.setProperty("role", "primary")
            self.main_button.setDefault(True)
        self.setLayout(column(*items, self.problem, self._buttons, margin=14))

    def commit(self) -> None:
        """Take the user's entries, or raise InputError."""

    def accept(self) -> None:
        try:
            self.commit()
        except InputError as error:
            self.problem.say(str(error), "error")
        except OSError as error:
            self.problem.say(dialogs.file_trouble(error), "error")
        else:
            super().accept()

    def run(self) -> bool:
        accepted = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return accepted


class EmptyState(QFrame):
    """Says what will appear in its place, and has the buttons that get there."""

    def __init__(self, title: str, text: str, *buttons: QWidget) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._title, self._text = label(title, "heading"), label(text, "muted")
        for each in (self._title, self._text):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        words = row(None, (column(self._title, self._text), 4), None)
        self.setLayout(column(None, words, row(None, *buttons, None), None, margin=12))

    def say(self, title: str, text: str) -> None:
        self._title.setText(title)
        self._text.setText(text)
