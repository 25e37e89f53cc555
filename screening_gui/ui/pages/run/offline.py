"""Carrying an offline study's runs out, and their results back in."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from screening_gui.errors import InputError, counted
from screening_gui.files.offline.batches import export_batch, sample_notes
from screening_gui.files.offline.importing import BatchPreview, commit_batch, preview_batch
from screening_gui.files.offline.sheets import results_grid
from screening_gui.report.columns import text_columns
from screening_gui.ui import preferences
from screening_gui.ui.pages.factors.importing import DECIMAL_MARKS
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.waiting import wait_for
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import Choice, Dialog, Form, label
from screening_gui.ui.widgets.tables import Listing


def export_next_runs(parent: QWidget, document: Document, *, with_inputs: bool) -> None:
    document.require_idle()
    start = preferences.unused(document.beside("batch.csv"))
    if path := dialogs.save_path(parent, "Export the next runs", start, dialogs.TABLE_FILES):
        inputs = preferences.unused(path.with_name(f"{path.stem} inputs")) if with_inputs else None
        count = wait_for(
            parent, "Writing the runs…", lambda *_: export_batch(document.file, path, inputs=inputs)
        )
        dialogs.tell(
            parent,
            f"Wrote {counted(count, 'run')} to {path.name}"
            + (f", and their input files to '{inputs.name}'" if inputs else "")
            + ". Fill in the response columns and import the file, whole or in parts. You can "
            "close "
            "this program in the meantime."
            + "".join(f"\n\n{note}" for note in sample_notes(document.file, path)),
        )


class ResultsPreview(Dialog):
    def __init__(self, parent: QWidget, document: Document, path: Path) -> None:
        document.require_idle()
        grid = results_grid(document.file, path)
        preview = preview_batch(document.file, grid)
        super().__init__(parent, "Import results")
        self._document, self._path, self._grid = document, path, grid
        self._summary, self.table = label(role="strong"), Listing("The file as read")
        self.decimal = Choice(DECIMAL_MARKS)
        self.decimal.chosen.connect(lambda: dialogs.attempt(self, self._read_again))
        self.sheet = Choice({title: title for title in grid.sheets})
        self.sheet.set(grid.sheet)
        self.sheet.chosen.connect(lambda: dialogs.attempt(self, self._read_again))
        form = Form()
        if len(grid.sheets) > 1:
            form.add("Sheet", self.sheet, "The workbook's sheet that has the results.", None)
        if preview.needs_decimal:
            form.add("Decimal mark", self.decimal, "How to read a number such as 1,234.", None)
        self.lay_out("Import", self._summary, form, (self.table, 1))
        self.resize(900, 540)
        self._present(preview)

    def _read_again(self) -> None:
        self._grid = results_grid(self._document.file, self._path, sheet=self.sheet.value or "")
        self._present(preview_batch(self._document.file, self._grid, decimal=self.decimal.value))

    def _present(self, preview: BatchPreview) -> None:
        self._preview = preview
        self._summary.setText(preview.summary)
        titles = [
            f"{self._grid.cell(preview.header, column)}\n→ {meaning or 'not used'}"
            for column, meaning in enumerate(preview.columns)
        ]
        rows = range(preview.header + 1, len(self._grid.rows))
        factors = {factor.name for factor in self._document.study.factors}
        columns = text_columns(titles, self._grid.rows)
        columns.sort(key=lambda column: column.title.partition("\n")[0] in factors)  # results first
        self.table.fill(columns, rows)
        self.problem.say(
            "\n".join(preview.problems or preview.notes), "error" if preview.problems else "info"
        )

    def commit(self) -> None:
        if self._preview.problems:
            self._read_again()  # the user may have corrected the file
        if self._preview.problems:
            raise InputError("Nothing was imported.\n" + "\n".join(self._preview.problems))
        commit_batch(self._document.file, self._preview)
