"""The spreadsheet-like view of the factors, and what can be done to its selection."""

from collections import defaultdict

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal, Slot
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import (
    QComboBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from screening_gui.errors import InputError
from screening_gui.files.factors.cells import FIELDS
from screening_gui.files.factors.layout import guess_layout
from screening_gui.files.tables.grid import parse_grid
from screening_gui.files.tables.writing import table_text
from screening_gui.study.factor import DIRECTIONS, KINDS
from screening_gui.ui.pages.factors.distribution_dialog import DistributionDialog
from screening_gui.ui.pages.factors.grid_model import ENABLED, GridModel
from screening_gui.ui.shell.sheet import Sheet
from screening_gui.ui.widgets.tables import Index, compact, selected_spans

_OPTIONS = {"kind": KINDS, "direction": DIRECTIONS}
_CHARACTERS = (28, 10, 10, 9, 12, 8, 12, 9, 12, 6, 4, 20)


class _Editors(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if FIELDS[index.column()] not in _OPTIONS:
            return super().createEditor(parent, option, index)
        editor = QComboBox(parent)
        editor.addItems(_OPTIONS[FIELDS[index.column()]])
        editor.activated.connect(lambda: self.commitData.emit(editor))
        return editor


class FactorGrid(QTableView):
    table_pasted = Signal(object)  # a Grid with headings of its own

    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self.sheet = sheet
        self.cells = GridModel(self, sheet)
        self.setModel(self.cells)
        self.setItemDelegate(_Editors(self))
        compact(self, "Factors")
        self.setEditTriggers(self.editTriggers() | QTableView.EditTrigger.SelectedClicked)
        for column, characters in enumerate(_CHARACTERS):
            self.setColumnWidth(column, self.fontMetrics().averageCharWidth() * characters + 18)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self._place = (0, 0, 0)
        self.cells.modelAboutToBeReset.connect(self._note_place)
        self.cells.modelReset.connect(self._return_to_place)

    @Slot()
    def _note_place(self) -> None:
        current = self.currentIndex()
        self._place = (current.row(), current.column(), self.verticalScrollBar().value())

    @Slot()
    def _return_to_place(self) -> None:
        row, column, scrolled = self._place
        self.updateGeometries()
        self.verticalScrollBar().setValue(scrolled)
        if row >= 0:
            self.setCurrentIndex(self.cells.index(min(row, self.cells.rowCount() - 1), column))

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab goes along the row, as in a spreadsheet, and leaves the table at the row's end."""
        current = self.currentIndex()
        beside = current.siblingAtColumn(current.column() + (1 if forward else -1))
        if self.hasFocus() and beside.isValid():
            self.setCurrentIndex(beside)
            return True
        return super().focusNextPrevChild(forward)

    def _selected(self) -> tuple[list[int], list[int]]:
        """The rows and the columns that the selection touches."""
        spans = selected_spans(self)
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        columns = {c for span in spans for c in range(span.left(), span.right() + 1)}
        return sorted(rows), sorted(columns)

    def sheet_rows(self) -> list[int]:
        return [self.cells.shown[row] for row in self._selected()[0]]

    def _write(self, title: str, texts: dict[int, str], *, skip: int = 0) -> None:
        """Put one text, by column, in each selected cell, less those of the first `skip` rows."""
        skipped = self._selected()[0][:skip]
        edits: dict[int, dict[str, str]] = defaultdict(dict)
        for span in selected_spans(self):
            columns = [c for c in range(span.left(), span.right() + 1) if c in texts]
            for row in range(span.top(), span.bottom() + 1):
                if row not in skipped:
                    edits[self.cells.shown[row]] |= {FIELDS[c]: texts[c] for c in columns}
        self.sheet.edit(title, edits)

    def add(self) -> None:
        at = max(self.sheet_rows(), default=len(self.sheet.rows) - 1) + 1
        self.sheet.insert(at)
        self.show_cell(at, 0)
        self.edit(self.currentIndex())

    def show_cell(self, sheet_row: int, column: int) -> None:
        self.setFocus()
        self.setCurrentIndex(self.cells.index(self.cells.shown.index(sheet_row), column))

    def delete_rows(self) -> None:
        self.sheet.delete(self.sheet_rows())

    def clear_cells(self) -> None:
        if len(self._selected()[1]) == len(FIELDS):
            self.delete_rows()
        else:
            self._write("clear", {c: "" for c in range(len(FIELDS)) if c != ENABLED})

    def shift(self, step: int) -> None:
        if self.cells.wanted:
            raise InputError("Rows cannot be moved past hidden ones; clear the filter first.")
        spans = [(s.top(), s.left(), s.bottom(), s.right()) for s in selected_spans(self)]
        if self.sheet.move(self.sheet_rows(), step):
            moved, index = QItemSelection(), self.cells.index
            for top, left, bottom, right in spans:
                moved.select(index(top + step, left), index(bottom + step, right))
            self.setCurrentIndex(index(spans[0][0] + step, spans[0][1]))
            self.selectionModel().select(moved, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def fill_down(self) -> None:
        rows, columns = self._selected()
        if rows:
            source = max(0, rows[0] - 1) if len(rows) == 1 else rows[0]
            texts = {column: self.cells.text(source, column) for column in columns}
            self._write("fill down", texts, skip=len(rows) > 1)

    def switch(self, on: bool) -> None:
        edits = {at: {"enabled": str(on).lower()} for at in self.sheet_rows()}
        self.sheet.edit("switch on" if on else "switch off", edits)

    def choose_distribution(self) -> None:
        if not (rows := self.sheet_rows()):
            raise InputError("Select the factors that are to have the distribution.")
        dialog = DistributionDialog(self, self.sheet.rows[rows[0]])
        if dialog.run():
            self.sheet.edit("set the distribution", dict.fromkeys(rows, dialog.texts))

    def copy(self) -> None:
        rows, columns = self._selected()
        block = [[self.cells.text(row, column) for column in columns] for row in rows]
        QGuiApplication.clipboard().setText(table_text(block, "\t"))

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        if not text.strip():
            return
        rows, columns = self._selected()
        grid = parse_grid(text, delimiter="\t" if rows or "\t" in text else "")
        layout = guess_layout(grid)
        if layout.complete and (layout.header is not None or not self.sheet.rows):
            self.table_pasted.emit(grid)
        elif rows and grid.rows == [grid.rows[0][:1]]:
            self._write("paste", dict.fromkeys(columns, grid.cell(0, 0)))
        else:
            end, fields = len(self.sheet.rows), FIELDS[columns[0] if columns else 0 :]
            if max(map(len, grid.rows)) > len(fields):
                raise InputError("The pasted cells run past the last column; paste further left.")
            below = self.cells.shown[rows[0] :] if rows else ()
            targets = [*below, *range(end, end + len(grid.rows))]
            pasted = (dict(zip(fields, cells, strict=False)) for cells in grid.rows)
            self.sheet.edit("paste", dict(zip(targets, pasted, strict=False)))
