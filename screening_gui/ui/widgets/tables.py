"""Read-only tables that fetch a cell only when it is on screen."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelectionRange,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from screening_gui.files.tables.writing import table_text
from screening_gui.report.columns import Column
from screening_gui.ui.widgets import dialogs, theme
from screening_gui.ui.widgets.search import TableSearch
from screening_gui.ui.widgets.text import tooltip

Index = QModelIndex | QPersistentModelIndex
NO_PARENT = QModelIndex()
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
# Looked up once: views ask for every role of every cell, and enum access is slow.
DISPLAY, EDIT = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole
TIP = Qt.ItemDataRole.ToolTipRole
_ALIGNMENT, _COLOUR = Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.ForegroundRole


class ListingModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.columns: Sequence[Column] = ()
        self.items = np.arange(0)  # the item in each row; sorting reorders only this

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == _ALIGNMENT:
            return _RIGHT if column.numeric else _LEFT
        return column.title if role == DISPLAY else tooltip(column.tip) if role == TIP else None

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role not in (DISPLAY, EDIT, TIP, _ALIGNMENT, _COLOUR):
            return None
        column, item = self.columns[index.column()], int(self.items[index.row()])
        if role == _ALIGNMENT:
            return _RIGHT if column.numeric else _LEFT
        if role == _COLOUR:
            return theme.current().verdict(column.verdict(item)) if column.verdict else None
        text = column.text(item)
        return text.partition("\n")[0] if role != TIP else tooltip(text[:2000])

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self.columns[index.column()].edit
        return super().flags(index) | (
            Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag.NoItemFlags
        )

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        edit, item = self.columns[index.column()].edit, int(self.items[index.row()])
        return edit is not None and dialogs.attempt(None, lambda: edit(item, str(value)))

    def fill(self, columns: Sequence[Column], items: Any) -> None:
        self.beginResetModel()
        self.columns, self.items = columns, np.asarray(items, dtype=np.int64)
        self.endResetModel()

    def grow(self, items: Any) -> None:
        """Rows were added at the end; the selection and the scroll position stay."""
        if len(items) > len(self.items):
            self.beginInsertRows(NO_PARENT, len(self.items), len(items) - 1)
            self.items = np.asarray(items, dtype=np.int64)
            self.endInsertRows()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if not 0 <= column < len(self.columns):
            return
        by = self.columns[column]
        keys = (
            by.order[self.items] if by.order is not None else [*map(by.text, self.items.tolist())]
        )
        items = self.items[np.argsort(keys, kind="stable")]
        self.fill(self.columns, items if order == Qt.SortOrder.AscendingOrder else items[::-1])


def selected_spans(view: QTableView) -> list[QItemSelectionRange]:
    selection = view.selectionModel().selection()
    return [selection.at(at) for at in range(selection.count())]


def compact(view: QTableView, name: str) -> None:
    view.setAccessibleName(name)
    TableSearch(view)
    view.setWordWrap(False)
    view.setTabKeyNavigation(False)  # or Tab could never leave the table
    view.setAlternatingRowColors(True)
    view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 9)
    view.horizontalHeader().setHighlightSections(False)
    view.horizontalHeader().setStretchLastSection(True)


class Listing(QTableView):
    picked = Signal(object)  # the items that the user selected

    def __init__(
        self, name: str, *, sortable: bool = False, model: ListingModel | None = None
    ) -> None:
        super().__init__()
        self.listing = model or ListingModel()
        self.setModel(self.listing)
        compact(self, name)
        self.verticalHeader().hide()
        self.setShowGrid(False)
        self.setProperty("role", "listing")
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(sortable)
        self._following = False
        self._needs: list[int] = []
        self._fitted = 0  # the height that shows its rows, where that is kept
        self.horizontalScrollBar().rangeChanged.connect(self._keep_fitted)
        self.selectionModel().selectionChanged.connect(self._announce)

    def fill(self, columns: Sequence[Column], items: Any) -> None:
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.listing.fill(columns, items)
        self.horizontalHeader().setStretchLastSection(bool(columns) and not columns[-1].numeric)
        width = self.fontMetrics().horizontalAdvance
        self._needs = []
        for column in columns[:60]:
            texts = [column.text(int(item))[:48] for item in self.listing.items[:40]]
            self._needs.append(max(map(width, [*column.title.split("\n"), *texts])) + 26)
        self._fit_columns()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _fit_columns(self) -> None:
        """Long names give way, so that the figures beside them stay in sight."""
        excess = max(0, sum(self._needs) - self.viewport().width())
        for position, need in enumerate(self._needs):
            self.setColumnWidth(
                position, max(min(need, 130), need - excess) if position == 0 else need
            )

    def fit_rows(self, most: int) -> None:
        """Be as tall as the rows, up to `most` of them, and hidden with none."""
        rows = min(most, self.listing.rowCount())
        header = self.horizontalHeader().sizeHint().height()
        self._fitted = header + rows * self.verticalHeader().defaultSectionSize() + 4
        self._keep_fitted()
        self.setVisible(rows > 0)

    def _keep_fitted(self) -> None:
        if self._fitted:
            bar = self.horizontalScrollBar()
            self.setFixedHeight(self._fitted + bool(bar.maximum()) * bar.sizeHint().height())

    def selected_items(self) -> list[int]:
        spans = selected_spans(self)
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return [int(item) for item in self.listing.items[sorted(rows)]]

    def follow(self, items: Any) -> None:
        """Show a selection that was made elsewhere."""
        rows = np.flatnonzero(np.isin(self.listing.items, items))
        self._following = True
        self.clearSelection()
        model = self.selectionModel()
        flags = model.SelectionFlag.Select | model.SelectionFlag.Rows
        for row in rows[:200].tolist():
            model.select(self.listing.index(row, 0), flags)
        if len(rows):
            self.scrollTo(self.listing.index(int(rows[0]), 0))
        self._following = False

    def _announce(self) -> None:
        if not self._following:
            self.picked.emit(np.array(self.selected_items(), dtype=np.int64))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        columns = self.listing.columns
        rows = [[column.text(item) for column in columns] for item in self.selected_items()]
        QGuiApplication.clipboard().setText(table_text(rows, "\t"))
