"""An input file on screen, however large, with its picks marked."""

import re
from collections.abc import Callable, Iterable

from PySide6.QtCore import QPoint, QSignalBlocker, Qt, QTimer, Slot
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QResizeEvent, QTextCharFormat
from PySide6.QtWidgets import QScrollBar, QTextEdit

from screening_gui.ui.pages.model.number_view import NumberView
from screening_gui.ui.widgets import theme

Marks = Callable[[int, int], Iterable[tuple[int, int, bool]]]  # start, end, and whether picked

# Qt needs seconds to take in a million lines, so of a long text it holds those near the view.
_HELD_WHOLE = 60_000  # characters
_LINES_NEAR = 500
_LONGEST_LINE = 5000
_BROKEN_AT = 100
_BREAKABLE = re.compile(rf"([^\n]{{{_BROKEN_AT}}}[^\n, ]*)[, ]")


class InputView(NumberView):
    def __init__(self, text: str) -> None:
        super().__init__("Input file", "")
        self.document().setUndoRedoEnabled(False)
        self.marks: Marks = lambda _start, _end: ()
        self.bar = QScrollBar(self)  # over the whole of a long text; to be placed beside the view
        self.bar.setAccessibleName("Place in the file")
        self.bar.valueChanged.connect(self._scroll_to)
        self._follower = QTimer(self, interval=0, singleShot=True)
        self._follower.timeout.connect(self._follow)
        self.verticalScrollBar().valueChanged.connect(lambda: self._follower.start())
        self.load(text)

    def load(self, text: str) -> None:
        """If the text only goes on from the present one, the user keeps their place."""
        goes_on, is_long = self._text and text.startswith(self._text), len(text) > _HELD_WHOLE
        self._text, self._folded = text, ""
        policy = Qt.ScrollBarPolicy
        self.setVerticalScrollBarPolicy(
            policy.ScrollBarAlwaysOff if is_long else policy.ScrollBarAsNeeded
        )
        with QSignalBlocker(self.bar):
            self.bar.setRange(0, len(text) * is_long)
        if goes_on:
            self._follow()
        else:
            self._hold_around(0)
        self.bar.setVisible(is_long)

    def _hold_around(self, position: int) -> None:
        text, first, last = self._text, position, position
        if len(text) <= _HELD_WHOLE:
            first, last = 0, len(text)
        for _ in range(_LINES_NEAR):  # a line that is too long counts as many
            before = text.rfind("\n", max(first - _LONGEST_LINE, 0), max(first - 1, 0))
            first = before + 1 if before >= 0 else max(first - _BROKEN_AT, 0)
            after = text.find("\n", last + 1, last + _LONGEST_LINE)
            last = after if after >= 0 else min(last + _BROKEN_AT, len(text))
        part = text[first:last]
        if max(map(len, part.split("\n"))) > _LONGEST_LINE:
            part = _BREAKABLE.sub("\\1\n", part)  # Qt takes minutes over one endless line
        self._show(first, part)

    def _visible(self) -> tuple[int, int]:
        corners = QPoint(0, 0), QPoint(0, self.viewport().height())
        top, bottom = (self.cursorForPosition(corner).block() for corner in corners)
        return self.in_text(top.position()), self.in_text(bottom.position() + bottom.length())

    @Slot()
    def _follow(self) -> None:
        """After scrolling, which must not reach the end of what is held."""
        own, (top, bottom) = self.verticalScrollBar(), self._visible()
        near_first = self._first and own.value() < _LINES_NEAR // 4
        near_last = self._last < len(self._text) and own.maximum() - own.value() < _LINES_NEAR // 4
        if near_first or near_last:
            self._scroll_to(top)
        with QSignalBlocker(self.bar):
            self.bar.setPageStep(bottom - top)
            self.bar.setSingleStep(1 + (bottom - top) // max(own.pageStep(), 1))
            self.bar.setValue(top if bottom < len(self._text) else bottom)
        self.mark_visible()

    @Slot(int)
    def _scroll_to(self, position: int) -> None:
        cursor, sideways = self.textCursor(), self.horizontalScrollBar().value()
        start, end = map(self.in_text, (cursor.selectionStart(), cursor.selectionEnd()))
        self._hold_around(position)
        if not self._first <= start <= end <= self._last:
            start = end = position
        self.setTextCursor(self.cursor_at(start, end))
        self.verticalScrollBar().setValue(self.cursor_at(position, position).blockNumber())
        self._follower.stop()
        self.horizontalScrollBar().setValue(sideways)
        self.mark_visible()

    def reveal(self, start: int, end: int) -> None:
        if not self._first <= start <= end <= self._last:
            self._hold_around(start)
            self._follower.start()
        super().reveal(start, end)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.MoveToStartOfDocument):
            self.reveal(0, 0)
        elif event.matches(QKeySequence.StandardKey.MoveToEndOfDocument):
            self.reveal(len(self._text), len(self._text))
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.mark_visible()

    @Slot()
    def mark_visible(self) -> None:
        colours, marks = theme.current(), []
        for start, end, picked in self.marks(*self._visible()):
            mark = QTextEdit.ExtraSelection()
            mark.cursor = self.cursor_at(start, end)
            if picked:
                mark.format.setBackground(QColor(colours.accent))
                mark.format.setForeground(QColor(colours.on_accent))
            else:
                mark.format.setForeground(QColor(colours.accent))
                mark.format.setUnderlineStyle(QTextCharFormat.UnderlineStyle.DotLine)
            marks.append(mark)
        self.setExtraSelections(marks)
