"""Naming a new study, and the few settings that belong to a study as a whole."""

from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.errors import InputError
from screening_gui.files.store.database import SUFFIX
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import Dialog, Form, button, label


def _folder_field(dialog: Dialog, form: Form, title: str, folder: Path, tip: str) -> QLineEdit:
    field = QLineEdit(str(folder))

    def browse() -> None:
        if path := dialogs.folder_path(dialog, title, Path(field.text())):
            field.setText(str(path))

    form.add(title, field, tip, button("Browse…", browse))
    return field


class NewStudyDialog(Dialog):
    """Once accepted, `path` is a free name in a folder that exists."""

    def __init__(self, parent: QWidget, name: str, folder: Path) -> None:
        super().__init__(parent, "New study")
        self.name, form = QLineEdit(name, maxLength=200), Form()
        self.name.selectAll()
        form.add("Name", self.name, "It titles the report and names the file.")
        self.folder = _folder_field(
            self, form, "Folder", folder, "Where the study and its templates are kept."
        )
        self.lay_out("Create", form, label("Edits and runs are saved as you go.", "muted"))
        self.setMinimumWidth(560)

    def commit(self) -> None:
        if not self.name.text().strip() or not self.folder.text().strip():
            raise InputError("Give the study a name and a folder.")
        folder = Path(self.folder.text().strip()).expanduser().absolute()
        self.path = folder / f"{dialogs.file_stem(self.name.text())}{SUFFIX}"
        if self.path.exists():
            raise InputError(f"'{self.path.name}' is already in that folder; choose another name.")
        folder.mkdir(parents=True, exist_ok=True)


class PropertiesDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Study properties")
        self._document, study, form = document, document.study, Form()
        self.name, self.seed = (
            QLineEdit(study.name, maxLength=200),
            QLineEdit(str(study.seed), maxLength=18),
        )
        form.add("Name", self.name, "It titles the report.")
        form.add(
            "Seed",
            self.seed,
            "Every run's seed comes from this one. Change it for an independent repeat.",
        )
        self.folder = _folder_field(
            self, form, "Model's folder", study.folder, "Where the model's relative paths start."
        )
        self.lay_out("OK", form)
        self.setMinimumWidth(560)

    def commit(self) -> None:
        if not self.seed.text().strip().isdecimal():
            raise InputError("The seed must be a whole number from 0 up.")
        if not (folder := Path(self.folder.text().strip()).absolute()).is_dir():
            raise InputError(f"There is no folder '{folder}'; choose another.")
        self._document.edit(
            name=self.name.text().strip(), seed=int(self.seed.text()), folder=folder
        )
