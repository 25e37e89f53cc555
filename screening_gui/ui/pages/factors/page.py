"""The Factors page: the grid, its tools, and files in and out."""

from pathlib import Path

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QLineEdit

from screening_gui.errors import InputError, counted
from screening_gui.files.factors.cells import FIELDS
from screening_gui.files.factors.table import write_factors
from screening_gui.files.tables.grid import Grid
from screening_gui.study.formulas.constraints import unmet
from screening_gui.ui.pages.factors.constraints_dialog import ConstraintsDialog
from screening_gui.ui.pages.factors.grid import FactorGrid
from screening_gui.ui.pages.factors.importing import ImportPreview
from screening_gui.ui.pages.page import Page
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.readiness import METHOD, MODEL
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Banner,
    EmptyState,
    button,
    column,
    command,
    described,
    label,
    menu_button,
    row,
)

FACTOR_FILES = "CSV table (*.csv);;Excel workbook (*.xlsx);;SALib parameter file (*.txt)"
_EMPTY = (
    "Factors are the inputs to screen; each appears here with its low and its high value. Import "
    "or paste a table, type them in, or pick them in the simulator's input file on the Model page."
)


class FactorsPage(Page):
    topic = "factors"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        grid = self.grid = FactorGrid(document.sheet)
        grid.table_pasted.connect(self._preview)
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        described(self.filter, "Filter", "Show only factors whose name, unit or group holds this.")
        self.filter.textChanged.connect(grid.cells.filter)
        keys, history = QKeySequence.StandardKey, document.sheet.history
        edits = [
            command(grid, "Undo", history.undo, keys.Undo),
            command(grid, "Redo", history.redo, "Ctrl+Y"),
            command(grid, "Cut", grid.cut, keys.Cut),
            command(grid, "Copy", grid.copy, keys.Copy),
            command(grid, "Paste", grid.paste, keys.Paste),
            command(grid, "Clear cells", grid.clear_cells, "Del"),
            command(grid, "Fill down", grid.fill_down, "Ctrl+D"),
            command(grid, "Add a factor", self._add, "Ins"),
            command(grid, "Delete rows", grid.delete_rows, "Ctrl+Del"),
            command(grid, "Move up", lambda: grid.shift(-1), "Alt+Up"),
            command(grid, "Move down", lambda: grid.shift(1), "Alt+Down"),
            command(grid, "Switch on", lambda: grid.switch(True)),
            command(grid, "Switch off", lambda: grid.switch(False)),
            command(grid, "Distribution…", grid.choose_distribution),
        ]
        edits[1].setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        self.addActions(edits)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._undo = button("Undo", history.undo, "Ctrl+Z")
        self._redo = button("Redo", history.redo, "Ctrl+Y")
        tools = row(
            button("Add", self._add, "Add a factor below the selection (Ins)."),
            button("Delete", grid.delete_rows, "Delete the selected rows (Ctrl+Del)."),
            self._undo,
            self._redo,
            menu_button("Edit", edits[2:], "Paste, fill down, reorder, switch on and off."),
            button(
                "Distribution…",
                grid.choose_distribution,
                "Say which values of the selected factors are likelier.",
            ),
            button("Constraints…", self._constrain, "State conditions such as least < most."),
            None,
            button("Import…", self._import, "Read a CSV, TSV, xlsx or SALib file."),
            button("Export…", self._export, "Save as CSV, xlsx or a SALib file."),
        )
        self._show_error = button("Show", self._go_to_error, "Go to the cell.")
        self._breach = Banner(button("Restate…", self._constrain, "See the ways to meet it."))
        self.banner, self._count = Banner(self._show_error), label(role="muted")
        self._empty = EmptyState(
            "No factors yet",
            _EMPTY,
            button("Go to Model", lambda: self.go.emit(MODEL)),
            button("Type one in", self._add),
            button("Import a table…", self._import, role="primary"),
        )
        grid.viewport().setLayout(column(self._empty, margin=8))  # the grid still takes a paste
        onward = button("Next: Method", lambda: self.go.emit(METHOD), role="primary")
        question = label("Which inputs might matter, and over what ranges?", "heading", wrap=False)
        heading = row(question, None, (self.filter, 1))
        self.setLayout(
            column(
                heading, tools, (grid, 1), self.banner, self._breach, row((self._count, 1), onward)
            )
        )
        document.changed.connect(self.refresh_if_visible)
        history.indexChanged.connect(self.refresh_if_visible)

    def refresh(self) -> None:
        sheet, study = self.document.sheet, self.document.study
        self._undo.setEnabled(sheet.history.canUndo())
        self._redo.setEnabled(sheet.history.canRedo())
        self._show_error.setVisible(bool(sheet.errors))
        self.banner.say(sheet.problem, "error")
        self._empty.setVisible(not sheet.rows)
        self._breach.say("" if sheet.errors else unmet(study.constraints, study.factors), "warning")
        if self.document.template_trouble and not sheet.errors:
            self.banner.say(self.document.template_trouble, "error")
        enabled = [factor for factor in sheet.factors if factor.enabled]
        directed = sum(factor.direction != "?" for factor in enabled)
        self._count.setText(
            f"{counted(len(sheet.rows), 'factor')}, {len(enabled):,} on, {directed:,} with a "
            f"direction."
        )

    def _add(self) -> None:
        self.filter.clear()
        self.grid.add()

    def _constrain(self) -> None:
        rows = self.document.sheet.rows
        ConstraintsDialog(
            self, self.document, [rows[at].name for at in self.grid.sheet_rows()]
        ).run()

    def _go_to_error(self) -> None:
        self.filter.clear()
        at, error = min(self.document.sheet.errors.items())
        self.grid.show_cell(at, FIELDS.index(error.field) if error.field in FIELDS else 0)

    def _import(self) -> None:
        kinds = "Tables and factor lists (*.csv *.tsv *.txt *.xlsx *.pst *.in);;All files (*)"
        if path := dialogs.open_path(self, "Import factors", self.document.study.folder, kinds):
            self.take_file(path)

    def take_file(self, path: Path) -> bool:
        ImportPreview(self, self.document.sheet, path).run()
        return True

    @Slot(object)
    def _preview(self, grid: Grid) -> None:
        ImportPreview(self, self.document.sheet, grid).run()

    def _export(self) -> None:
        if problem := self.document.sheet.problem:
            raise InputError(f"Correct the table first. {problem}")
        start = self.document.beside("factors")
        dialogs.save(
            self,
            "Export the factors",
            start,
            FACTOR_FILES,
            lambda path: write_factors(self.document.study.factors, path),
        )
