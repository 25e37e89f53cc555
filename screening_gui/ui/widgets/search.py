"""Ctrl+F for a table: a box in its corner that goes from match to match."""

import time
from collections.abc import Callable, Iterator

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Slot
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QLineEdit, QTableView, QWidget

from screening_gui.ui.widgets.parts import button, described, label, row

_SLICE = 0.02  # seconds of searching between repaints
_HEADING = -1


class FindKey(QShortcut):
    """Of several views in sight, Ctrl+F goes to the one with the focus, or else the longest."""

    def __init__(self, view: QWidget, begin: Callable[[], None], rows: Callable[[], int]) -> None:
        super().__init__(QKeySequence.StandardKey.Find, view)
        self._view, self._begin, self._rows = view, begin, rows
        self.activated.connect(begin)
        self.activatedAmbiguously.connect(self._begin_in_the_likeliest)

    @Slot()
    def _begin_in_the_likeliest(self) -> None:
        window = self._view.window()
        focus = window.focusWidget()

        def claim(key: FindKey) -> tuple[bool, int]:
            return key._view is focus or key._view.isAncestorOf(focus), key._rows()

        in_sight = (key for key in window.findChildren(FindKey) if key._view.isVisible())
        max(in_sight, key=claim)._begin()


class TableSearch(QFrame):
    """It looks down the first column, then along the headings, then through the other cells."""

    def __init__(self, view: QTableView) -> None:
        super().__init__(view)
        self._view = view
        self._cells: Iterator[tuple[int, int]] = iter(())
        self._from_the_top = True  # nothing has matched since the search last began
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._look)
        self.field: QLineEdit | None = None  # made when first wanted: there are many tables
        self.hide()
        FindKey(view, self.open, lambda: view.model().rowCount())
        action = QAction("Find… (Ctrl+F)", view)
        action.triggered.connect(self.open)
        view.addAction(action)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def _build(self) -> QLineEdit:
        field = described(QLineEdit(placeholderText="Find in this table"), "Find in this table")
        field.textChanged.connect(self._begin)
        self.state = label(role="muted", wrap=False)
        onward = button("Next", self._timer.start, "Go to the next match (Enter).")
        layout = row(field, self.state, onward, button("Close", self._close))
        layout.setContentsMargins(6, 4, 6, 4)
        self.setLayout(layout)
        self.setProperty("role", "card")
        self.style().polish(self)
        self._view.installEventFilter(self)
        self._view.model().modelReset.connect(self._rewind)
        return field

    @Slot()
    def open(self) -> None:
        self.field = self.field or self._build()
        self._place()
        self.show()
        self.field.setFocus()
        self.field.selectAll()

    def _close(self) -> None:
        self._timer.stop()
        self.hide()
        self._view.setFocus()

    def _place(self) -> None:
        area, size = self._view.viewport().geometry(), self.sizeHint()
        self.resize(min(380, area.width() - 8), size.height())
        self.move(area.right() - self.width() - 3, area.bottom() - self.height() - 3)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            QTimer.singleShot(0, self, self._place)  # once the viewport has followed
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """No key goes on to the table, where it might edit a cell."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._timer.start()
        elif event.key() == Qt.Key.Key_Escape:
            self._close()

    @Slot()
    def _rewind(self) -> None:
        rows, columns = (
            range(self._view.model().rowCount()),
            range(self._view.model().columnCount()),
        )

        def cells() -> Iterator[tuple[int, int]]:
            yield from ((line, 0) for line in rows)
            yield from ((_HEADING, column) for column in columns)
            yield from ((line, column) for line in rows for column in columns[1:])

        self._cells, self._from_the_top = cells(), True

    @Slot()
    def _begin(self) -> None:
        self._rewind()
        self._timer.start()

    @Slot()
    def _look(self) -> None:
        assert self.field is not None
        wanted, model = self.field.text().strip().casefold(), self._view.model()
        if not wanted:
            return self._rest("")
        deadline = time.monotonic() + _SLICE
        for line, column in self._cells:
            if line == _HEADING:
                heading = model.headerData(column, Qt.Orientation.Horizontal)
                text = heading and str(heading).replace("\n", " ")
            else:
                text = (index := model.index(line, column)).isValid() and index.data()
            if text and wanted in str(text).casefold() and not self._view.isColumnHidden(column):
                return self._go(line, column)
            if time.monotonic() > deadline:
                return self.state.setText("Searching…")
        if self._from_the_top:
            self._rest("No match")
        return self._rewind()

    def _go(self, line: int, column: int) -> None:
        view, self._from_the_top = self._view, False
        self._rest("")
        index = view.model().index(max(0, view.rowAt(0)) if line == _HEADING else line, column)
        selection = view.selectionModel()
        flags = selection.SelectionFlag.ClearAndSelect
        if view.selectionBehavior() == view.SelectionBehavior.SelectRows:
            flags |= selection.SelectionFlag.Rows
        selection.setCurrentIndex(index, flags)
        view.scrollTo(index, view.ScrollHint.PositionAtCenter)

    def _rest(self, state: str) -> None:
        self._timer.stop()
        self.state.setText(state)
