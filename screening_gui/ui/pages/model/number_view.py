"""A text in which the user points at numbers, and a box to search it."""

import re
from bisect import bisect_left
from collections.abc import Iterable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QTextCursor
from PySide6.QtWidgets import QLineEdit, QTextEdit

from screening_gui.ui.widgets import theme
from screening_gui.ui.widgets.parts import TextView, described, label

_MOST_MARKS = 3000


class NumberView(TextView):
    pointed = Signal(int)  # a position in the text

    def __init__(self, name: str, text: str) -> None:
        super().__init__(name)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self._text, self._folded = text, ""
        self._show(0, text)

    def _show(self, first: int, part: str) -> None:
        """The `part` of the text that starts at `first`."""
        self._first, self._last = first, first + len(part)
        # Qt counts these characters twice, and a Windows line end once.
        wide = () if part.isascii() else re.finditer("[\U00010000-\U0010ffff]", part)
        self._wide = [match.start() for match in wide]
        self._returns = [match.start() for match in re.finditer("\r\n", part)]
        self.setPlainText(part)

    def _to_qt(self, position: int) -> int:
        within = min(max(position, self._first), self._last) - self._first
        return within + bisect_left(self._wide, within) - bisect_left(self._returns, within)

    def in_text(self, qt_position: int) -> int:
        shown = range(self._first, self._last)
        return self._first + bisect_left(shown, qt_position, key=self._to_qt)

    def _point(self) -> None:
        cursor = self.textCursor()
        middle = (cursor.selectionStart() + cursor.selectionEnd()) // 2
        self.pointed.emit(self.in_text(middle))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._point()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self._point()
        else:
            super().keyPressEvent(event)

    def cursor_at(self, start: int, end: int) -> QTextCursor:
        cursor = QTextCursor(self.document())
        cursor.setPosition(self._to_qt(start))
        cursor.setPosition(self._to_qt(end), QTextCursor.MoveMode.KeepAnchor)
        return cursor

    def reveal(self, start: int, end: int) -> None:
        self.setTextCursor(self.cursor_at(start, end))

    def search(self, wanted: str, step: int) -> bool:
        """Selects the next match (1), the one before (-1), or the first from here on (0)."""
        text = self._folded = self._folded or _folded(self._text)
        wanted, here = _folded(wanted), self.in_text(self.textCursor().selectionStart())
        if step >= 0:
            found = text.find(wanted, here + step)
            found = found if found >= 0 else text.find(wanted, 0, here + len(wanted))
        else:
            found = text.rfind(wanted, 0, here + len(wanted) - 1)
            found = found if found >= 0 else text.rfind(wanted, here)
        if found >= 0:
            self.reveal(found, found + len(wanted))
            self.centerCursor()  # what is wanted lies under a title or a heading
        return found >= 0

    def mark(self, spans: Iterable[tuple[int, int]]) -> None:
        marks = []
        for start, end in list(spans)[:_MOST_MARKS]:
            mark = QTextEdit.ExtraSelection()
            mark.cursor = self.cursor_at(start, end)
            mark.format.setBackground(QColor(theme.current().selection))
            mark.format.setFontUnderline(True)
            marks.append(mark)
        self.setExtraSelections(marks)


def _folded(text: str) -> str:
    """In lower case, and as long as it was."""
    return text.replace("İ", "i").lower()


class FindBox(QLineEdit):
    def __init__(self, view: NumberView) -> None:
        super().__init__(placeholderText="Find in the file (Ctrl+F)", clearButtonEnabled=True)
        described(self, "Find in the file", "Enter goes to the next, and Shift+Enter back.")
        self._view = view
        self.outcome = label(role="muted", wrap=False)
        self.textChanged.connect(lambda: self.go(0))

    def begin(self) -> None:
        self.setFocus()
        self.selectAll()

    def go(self, step: int) -> None:
        found = not self.text() or self._view.search(self.text(), step)
        self.outcome.setText("" if found else "Not found")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # or the dialog would close
            self.go(-1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)
        else:
            super().keyPressEvent(event)
