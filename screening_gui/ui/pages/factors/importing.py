"""The preview that shows how a user's table was understood, and lets them correct it."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QGridLayout, QWidget

from screening_gui.errors import InputError, counted
from screening_gui.files.factors.cells import FIELDS
from screening_gui.files.factors.layout import MEANINGS, Layout, guess_layout
from screening_gui.files.factors.table import interpret, open_factor_grid
from screening_gui.files.tables.grid import Grid, column_letters
from screening_gui.report.columns import text_columns
from screening_gui.ui.pages.factors.grid_model import HEADINGS
from screening_gui.ui.shell.sheet import Row, Sheet
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Choice,
    Dialog,
    check,
    described,
    label,
    row,
    scrolling,
    spin,
)
from screening_gui.ui.widgets.tables import Listing

_MOST_COLUMNS = 60
DECIMAL_MARKS = {"": "not known yet", ".": "point: 1,234.5", ",": "comma: 1.234,5"}
ENCODINGS = {
    "": "automatic",
    "utf-8": "UTF-8",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "cp949": "Korean",
}


class ImportPreview(Dialog):
    def __init__(self, parent: QWidget, sheet: Sheet, source: Path | Grid) -> None:
        grid, layout = (
            (source, guess_layout(source)) if isinstance(source, Grid) else open_factor_grid(source)
        )
        super().__init__(parent, "Import factors")
        self._sheet, self._source = sheet, source
        self._rows: list[list[str]] = []
        self._fault = ""
        self.meanings: list[Choice] = []
        self._columns = QGridLayout()
        self.header = spin(0, 10_000, 0)
        self.header.setSpecialValueText("none")
        self.decimal, self.encoding = Choice(DECIMAL_MARKS), Choice(ENCODINGS)
        self.worksheet = Choice({title: title for title in grid.sheets})
        self.worksheet.set(grid.sheet)
        self.keep = check(
            "Keep the present factors", "Those of the same name are replaced; new ones go below."
        )
        self.keep.setVisible(bool(sheet.rows))
        options = row()
        for title, field, tip, wanted in (
            ("Header row", self.header, "The row of headings; the factors follow it.", True),
            ("Decimal mark", self.decimal, "How to read a number such as 1,234.", True),
            ("Sheet", self.worksheet, "The workbook's sheet to read.", len(grid.sheets) > 1),
            ("Language", self.encoding, "Change it if letters look wrong.", bool(grid.notes)),
        ):
            described(field, title, tip)
            if wanted:
                options.addLayout(row(label(title, wrap=False), field))
        options.addStretch()
        self.table, self._count = Listing("Factors as read"), label(role="strong")
        columns = scrolling(self._columns)
        columns.setFixedHeight(7 * self.fontMetrics().lineSpacing() + 14)
        heading = label("What each column means", "strong")
        self.lay_out("Import", options, heading, columns, self._count, (self.table, 1), self.keep)
        self.resize(920, 600)
        self._load(grid, layout)
        self.header.valueChanged.connect(self._read)
        self.decimal.chosen.connect(self._read)
        for choice in (self.worksheet, self.encoding):
            choice.chosen.connect(lambda: dialogs.attempt(self, self._reopen))

    def _reopen(self) -> None:
        assert isinstance(self._source, Path)
        sheet, encoding = self.worksheet.value or "", self.encoding.value
        self._load(*open_factor_grid(self._source, encoding=encoding, sheet=sheet))

    def _load(self, grid: Grid, layout: Layout) -> None:
        self._grid, self._layout = grid, layout
        while item := self._columns.takeAt(0):
            if widget := item.widget():
                widget.deleteLater()
        first = 0 if layout.header is None else layout.header + 1
        self.meanings = []
        for column, meaning in enumerate(layout.columns[:_MOST_COLUMNS]):
            heading = "" if layout.header is None else grid.cell(layout.header, column)
            samples = [
                cells[column][:22] for cells in grid.rows[first : first + 2] if column < len(cells)
            ]
            choice = Choice(MEANINGS)
            choice.setMinimumContentsLength(12)
            choice.set(meaning)
            choice.chosen.connect(self._read)
            described(
                choice, f"Meaning of column {column_letters(column)}", "How this column is read."
            )
            self.meanings.append(choice)
            title = label(f"{column_letters(column)}: {heading[:20]}", "strong", wrap=False)
            for line, part in enumerate(
                (title, choice, label("\n".join(samples), "muted", wrap=False))
            ):
                self._columns.addWidget(part, line, column)
        self.header.blockSignals(True)
        self.header.setValue(first)
        self.header.blockSignals(False)
        self.decimal.set(layout.decimal)
        self._read()

    def _read(self) -> None:
        chosen = (
            *(choice.value for choice in self.meanings),
            *self._layout.columns[_MOST_COLUMNS:],
        )
        header = min(self.header.value(), len(self._grid.rows)) - 1
        layout = replace(
            self._layout,
            header=None if header < 0 else header,
            columns=chosen,
            decimal=self.decimal.value,
        )
        try:
            table = interpret(self._grid, layout)
        except InputError as error:
            self._rows, self._fault = [], str(error)
            self.problem.say(self._fault, "error")
        else:
            self._rows, self._fault = table.rows, ""
            self.problem.say("\n".join(table.notes))
        self._count.setText(f"{counted(len(self._rows), 'factor')} as read")
        columns = text_columns([HEADINGS[field][0] for field in FIELDS], self._rows)
        used = [c for at, c in enumerate(columns) if any(cells[at] for cells in self._rows)]
        self.table.fill(used, range(len(self._rows)))

    def commit(self) -> None:
        if self._fault:
            raise InputError(self._fault)
        rows = [Row(cells) for cells in self._rows]
        if self.keep.isChecked():
            present, new = {row.name for row in self._sheet.rows}, {row.name: row for row in rows}
            updated = [new.get(row.name, row) for row in self._sheet.rows]
            rows = updated + [row for row in rows if row.name not in present]
        self._sheet.change("import", rows)
