"""An input file on screen, however large, with its picks marked."""

import re
from collections.abc import Callable, Iterable

from PySide6.QtCore import QPoint, QTimer, Slot
from PySide6.QtGui import QColor, QResizeEvent, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QTextEdit

from screening_gui.ui.pages.model.number_view import NumberView
from screening_gui.ui.widgets import theme

Marks = Callable[[int, int], Iterable[tuple[int, int, bool]]]  # start, end, and whether picked

_CHUNK = 100_000  # characters that are laid out between two events
_LONGEST_LINE = 5000
_BREAKABLE = re.compile(r"([^\n]{100}[^\n, ]*)[, ]")


class InputView(NumberView):
    def __init__(self, text: str) -> None:
        super().__init__("Input file", text, shown=0)
        self.document().setUndoRedoEnabled(False)
        self._loaded = 0
        self._awaited: tuple[int, int] | None = None
        self.marks: Marks = lambda _start, _end: ()
        self._loader = QTimer(self, interval=0)
        self._loader.timeout.connect(self._load_more)
        self._loader.start()
        self._load_more()
        self.moveCursor(QTextCursor.MoveOperation.Start)
        self.verticalScrollBar().valueChanged.connect(self.mark_visible)

    @property
    def loading(self) -> bool:
        return self._loaded < len(self._text)

    @Slot()
    def _load_more(self) -> None:
        chunk = self._text[self._loaded : self._loaded + _CHUNK]
        self._loaded += len(chunk)
        if max(map(len, chunk.split("\n"))) > _LONGEST_LINE:
            chunk = _BREAKABLE.sub("\\1\n", chunk)  # Qt takes minutes over one endless line
        end = QTextCursor(self.document())
        end.movePosition(QTextCursor.MoveOperation.End)
        end.insertText(chunk)
        if not self.loading:
            self._loader.stop()
        if self._awaited:
            self.reveal(*self._awaited)

    def reveal(self, start: int, end: int) -> None:
        self._awaited = (start, end) if end > self._loaded else None
        if not self._awaited:
            super().reveal(start, end)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.mark_visible()

    @Slot()
    def mark_visible(self) -> None:
        corners = QPoint(0, 0), QPoint(0, self.viewport().height())
        top, bottom = (self.cursorForPosition(corner).block() for corner in corners)
        first, last = (
            self.in_text(top.position()),
            self.in_text(bottom.position() + bottom.length()),
        )
        colours, marks = theme.current(), []
        for start, end, picked in self.marks(first, min(last, self._loaded - 1)):
            mark = QTextEdit.ExtraSelection()
            mark.cursor = self.cursor_at(start, min(end, self._loaded))
            if picked:
                mark.format.setBackground(QColor(colours.accent))
                mark.format.setForeground(QColor(colours.on_accent))
            else:
                mark.format.setForeground(QColor(colours.accent))
                mark.format.setUnderlineStyle(QTextCharFormat.UnderlineStyle.DotLine)
            marks.append(mark)
        self.setExtraSelections(marks)
