"""Turns numbers in the simulator's own input file into factors and placeholders."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.errors import InputError, counted
from screening_gui.report.columns import Column
from screening_gui.simulators.formats.fields import SEED
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.model_files import inside_run_folder
from screening_gui.simulators.pointing.inputs import Number, find_numbers, make_factors, number_at
from screening_gui.study.factor import Factor
from screening_gui.ui import preferences
from screening_gui.ui.pages.model.number_view import NumberView
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Dialog,
    Form,
    NumberEdit,
    button,
    column,
    label,
    panel,
    row,
    side_by_side,
)
from screening_gui.ui.widgets.path_edit import as_written
from screening_gui.ui.widgets.tables import Listing
from screening_gui.ui.widgets.text import value_text

_TEMPLATE_ENDINGS = (".tpl", ".template")
_HINT = (
    "Click a number to make it a factor, and again to undo that. Double-click a name to change it; "
    "the name “seed” passes the run's seed instead. Your file is not changed: a template is saved "
    "with the study."
)


class InputDialog(Dialog):
    """Once accepted, `template` is what to fill in and `target` the file to write in each run."""

    def __init__(self, parent: QWidget, document: Document, path: Path, target: str = "") -> None:
        """A `target` means that `path` is already one of the study's templates."""
        self._file = TextFile.read(path)
        if self._file.binary:
            raise InputError(f"'{path.name}' is not a text file; add it as a supporting file.")
        super().__init__(parent, f"Pick the factors in {path.name}")
        self._document, self._path, self._in_place = document, path, bool(target)
        self._taken = {row.name for row in document.sheet.rows}
        self._numbers: list[Number] = []
        self._factors: dict[str, Factor] = {}
        self.view, self.table = NumberView("Input file", self._file.text), Listing("Chosen numbers")
        self.view.pointed.connect(self._toggle)
        self.table.picked.connect(self._reveal)
        self.percent = NumberEdit(10)
        self.percent.textChanged.connect(self._present)
        bare = path.stem if path.suffix.lower() in _TEMPLATE_ENDINGS else path.name
        self.name = QLineEdit(target or bare)
        form = Form()
        form.add(
            "Range, ± %",
            self.percent,
            "Each range is this far either side of the number. You can edit the ranges afterwards.",
        )
        form.add("Written as", self.name, "The name under which the simulator expects this file.")
        self.find_all = button(
            "Find all numbers", self._find_all, "Propose every number that looks like an input."
        )
        remove = button("Remove", self._remove, "Leave the selected numbers as they are.")
        self._count = label(role="muted")
        chosen = panel(column(row(self.find_all, remove, (self._count, 1)), (self.table, 1), form))
        self.lay_out("Use these", label(_HINT), (side_by_side("input", self.view, chosen, 0.56), 1))
        self.resize(1060, 620)
        self._present()

    def _names(self) -> set[str]:
        return self._taken | {number.name for number in self._numbers}

    @Slot(int)
    def _toggle(self, position: int) -> None:
        others = [n for n in self._numbers if not n.start <= position <= n.end]
        if len(others) == len(self._numbers):
            found = number_at(self._file.text, position, self.name.text(), self._names())
            others += [found] if found and all(n.start != found.start for n in others) else []
        self._choose(others)

    def _find_all(self) -> None:
        with dialogs.busy_cursor():
            chosen = {number.start for number in self._numbers}
            found = find_numbers(self._file.text, self.name.text(), self._names())
            self._choose(self._numbers + [number for number in found if number.start not in chosen])
        if not found:
            self.problem.say("No labelled numbers were found. Click the numbers yourself.")

    def _remove(self) -> None:
        gone = set(self.table.selected_items())
        self._choose([number for at, number in enumerate(self._numbers) if at not in gone])

    def _choose(self, numbers: list[Number]) -> None:
        self._numbers = sorted(numbers, key=lambda number: number.start)
        self.view.mark((number.start, number.end) for number in self._numbers)
        self._present()

    def _made(self) -> tuple[str, list[Factor]]:
        return make_factors(self._file.text, self._numbers, self.percent.value() or 0.0)

    @Slot()
    def _present(self) -> None:
        self._work_out_ranges()
        numbers = self._numbers

        def span(at: int) -> str:
            factor = self._factors.get(numbers[at].name)
            if factor is None:
                return "the run's seed" if numbers[at].name == SEED else ""
            return f"{value_text(factor.low)} to {value_text(factor.high)} {factor.unit}"

        columns = [
            Column("Factor            ", lambda at: numbers[at].name, edit=self._rename),
            Column("Value", lambda at: value_text(float(numbers[at].value)), numeric=True),
            Column("Range", span),
        ]
        self.table.fill(columns, range(len(numbers)))
        self._count.setText(f"{counted(len(numbers), 'number')} chosen")

    def _work_out_ranges(self) -> None:
        try:
            self._factors = {factor.name: factor for factor in self._made()[1]}
            self.problem.say("")
        except InputError as error:
            self._factors = {}
            self.problem.say(str(error), "error")

    def _rename(self, at: int, name: str) -> None:
        self._numbers[at] = replace(self._numbers[at], name=name.strip())
        self._work_out_ranges()

    @Slot(object)
    def _reveal(self, rows: list[int]) -> None:
        if len(rows):
            number = self._numbers[rows[0]]
            self.view.setTextCursor(self.view.cursor_at(number.start, number.end))

    def commit(self) -> None:
        self.target = inside_run_folder(self.name.text().strip(), "The file")
        text, factors = self._made()
        folder, path = self._document.study.folder, self._path
        if self._numbers:
            if not (self._in_place and path.suffix.lower() in _TEMPLATE_ENDINGS):
                path = preferences.unused(folder / f"{Path(self.target).name}.tpl")
            self._file.with_text(text).write(path)
        self.template = as_written(path, folder)
        self._document.sheet.merge("add factors from a file", factors)
