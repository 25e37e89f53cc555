"""From a file that the user picks to a table of runs, asking only what the file leaves open."""

from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.errors import InputError
from screening_gui.files.factors.ranges import DecimalMarkError
from screening_gui.files.tables.grid import Grid, read_grid
from screening_gui.files.tables.run_table import has_header, read_run_table, run_table
from screening_gui.files.tables.salib_runs import read_salib_runs
from screening_gui.study.earlier import RunTable
from screening_gui.ui.pages.factors.importing import DECIMAL_MARKS
from screening_gui.ui.shell.waiting import wait_for
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import Choice, Dialog, Form, button, label

_KINDS = "Tables (*.csv *.tsv *.txt *.dat *.xlsx)"


def choose_run_table(parent: QWidget, folder: Path) -> RunTable | None:
    if not (path := dialogs.open_path(parent, "Choose a table of runs", folder, _KINDS)):
        return None
    found = wait_for(parent, f"Reading {path.name}…", lambda *_: _read(path))
    if isinstance(found, RunTable):
        return found
    dialog = _ReadingDialog(parent, path, found)
    return dialog.table if dialog.run() else None


def _read(path: Path) -> RunTable | Grid:
    """The grid, if there is something to ask about it."""
    grid = read_grid(path)
    if len(grid.sheets) > 1 or not has_header(grid):
        return grid
    try:
        return run_table(grid, source=path.name)
    except DecimalMarkError:
        return grid


class _ReadingDialog(Dialog):
    def __init__(self, parent: QWidget, path: Path, grid: Grid) -> None:
        super().__init__(parent, f"How to read {path.name}")
        self._path, self._form = path, Form()
        self.sheet, self.decimal = Choice({s: s for s in grid.sheets}), Choice(DECIMAL_MARKS)
        self.outputs, self.parameters = QLineEdit(), QLineEdit()
        self.sheet.set(grid.sheet)
        if grid.sheets:
            question = "Which sheet holds the runs?"
            self._form.add("Sheet", self.sheet, "The workbook's sheet to read.")
        elif has_header(grid):
            question = "A number such as 1,234 can be read in two ways."
        else:
            question = (
                "This file has no header. If it is a sample from SALib, add its output file. "
                "Otherwise leave these empty, and the columns are called x1, x2 and so on."
            )
            self._ask_path("Output file", self.outputs, "One line for each line of the sample.")
            self._ask_path("Parameter file", self.parameters, "Optional: it names the factors.")
        self._form.add("Decimal mark", self.decimal, "How to read a number such as 1,234.")
        self.lay_out("Read", label(question), self._form)
        self.setMinimumWidth(560)

    def _ask_path(self, title: str, field: QLineEdit, tip: str) -> None:
        def browse() -> None:
            if path := dialogs.open_path(self, title, self._path.parent):
                field.setText(str(path))

        chooser = button("Browse…", browse)
        chooser.setAccessibleName(f"Browse for the {title.lower()}")
        self._form.add(title, field, tip, chooser)

    def commit(self) -> None:
        outputs, parameters = (
            self._path.parent / text if (text := field.text().strip()) else None
            for field in (self.outputs, self.parameters)
        )
        if outputs:
            self.table = read_salib_runs(self._path, outputs, parameters)[0]
        elif parameters:
            raise InputError("A parameter file goes with an output file; choose that too.")
        else:
            sheet = self.sheet.value or ""
            self.table = read_run_table(self._path, decimal=self.decimal.value, sheet=sheet)
