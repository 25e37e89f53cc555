"""The files that a simulator needs: templates to fill in, and others to bring along."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screening_gui.errors import InputError
from screening_gui.report.columns import text_columns
from screening_gui.ui.pages.model.input_dialog import InputDialog
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import button, column, command, label, menu_button, row
from screening_gui.ui.widgets.path_edit import as_written
from screening_gui.ui.widgets.tables import Listing

_SCRIPTS = (".py", ".sh", ".bat", ".cmd", ".r", ".jl")


class TemplateList(QWidget):
    edited = Signal(object)  # the templates, by the file that each becomes

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._templates: dict[str, str] = {}
        self.table = Listing("Input files")
        self.table.activated.connect(lambda: dialogs.attempt(self, self._edit))
        tip = (
            "Open the simulator's own input file and pick the numbers to screen. Templates with "
            "{{name}} and PEST templates work as they are."
        )
        self.add = button("Open an input file…", self._add, tip)
        self._others = [
            button("Edit…", self._edit, "Pick more numbers in the selected file."),
            button("Remove", self._remove, "Stop using the selected file. It stays on disk."),
        ]
        self.setLayout(
            column(
                row((label("Input files", "strong"), 1), self.add, *self._others),
                self.table,
            )
        )

    def present(self, templates: Mapping[str, str]) -> None:
        self._templates = dict(templates)
        self.table.fill(
            text_columns(("Written as", "From the template"), [*templates.items()]),
            range(len(templates)),
        )
        self.table.fit_rows(3)
        for each in self._others:
            each.setEnabled(bool(templates))

    def _selected(self) -> str:
        rows = self.table.selected_items() or [0] * (len(self._templates) == 1)
        if not rows:
            raise InputError("Select an input file in the list first.")
        return [*self._templates][rows[0]]

    def _add(self) -> None:
        study = self._document.study
        program = Path(*getattr(study.simulator, "command", ())[:1])
        # The user's own script usually lies beside the model; an installed program does not.
        start = study.folder / (program.parent if program.suffix.lower() in _SCRIPTS else "")
        if path := dialogs.open_path(self, "Open the simulator's input file", start):
            self.open(path)

    def _edit(self) -> None:
        target = self._selected()
        self.open(self._document.study.folder / self._templates[target], target)

    def open(self, path: Path, target: str = "") -> None:
        dialog = InputDialog(self, self._document, path, target)
        if dialog.run():
            self.edited.emit(self._without(target) | {dialog.target: dialog.template})

    def _remove(self) -> None:
        self.edited.emit(self._without(self._selected()))

    def _without(self, target: str) -> dict[str, str]:
        return {name: source for name, source in self._templates.items() if name != target}


class SupportList(QWidget):
    edited = Signal(object)  # the changed fields of the simulator's definition

    def __init__(self, document: Document, ways: Mapping[str, str]) -> None:
        """`ways` gives each list's field, and what happens to its files in one word."""
        super().__init__()
        self._document, self._ways = document, ways
        self._entries: list[tuple[str, str]] = []  # a path, and the field that lists it
        self.table = Listing("Supporting files")
        additions = [
            command(self, f"{noun}, {word}…", partial(self._add, way, noun))
            for way, word in ways.items()
            for noun in ("File", "Folder")
        ]
        add = menu_button(
            "Add",
            additions,
            "Other files that the model reads. If one changes, old runs are not reused.",
        )
        self._remove_button = button("Remove", self._remove, "Stop using the selected files.")
        self.setLayout(
            column(
                row((label("Supporting files", "strong"), 1), add, self._remove_button),
                self.table,
            )
        )

    def present(self, **lists: Sequence[str]) -> None:
        self._entries = [(path, way) for way, paths in lists.items() for path in paths]
        rows = [(path, self._ways[way]) for path, way in self._entries]
        self.table.fill(text_columns(("File or folder", "In each run"), rows), range(len(rows)))
        self.table.fit_rows(3)
        self._remove_button.setEnabled(bool(rows))

    def _add(self, way: str, noun: str) -> None:
        folder, choose = (
            self._document.study.folder,
            dialogs.open_path if noun == "File" else dialogs.folder_path,
        )
        if path := choose(self, f"Add a supporting {noun.lower()}", folder):
            self._announce([*self._entries, (as_written(path, folder), way)])

    def _remove(self) -> None:
        gone = self.table.selected_items()
        self._announce([entry for at, entry in enumerate(self._entries) if at not in gone])

    def _announce(self, entries: list[tuple[str, str]]) -> None:
        self.edited.emit(
            {way: [p for p, own in dict(entries).items() if own == way] for way in self._ways}
        )
