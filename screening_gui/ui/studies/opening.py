"""Every way to come by a study file: new, opened, from TOML, from an example, or a copy."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from screening_gui.errors import InputError, StorageError
from screening_gui.files.examples import Example
from screening_gui.files.foreign.recognising import foreign_study, is_foreign_study
from screening_gui.files.store.database import SUFFIX, DamagedStudyError
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.toml_study import read_study
from screening_gui.study.study import Study
from screening_gui.ui import preferences
from screening_gui.ui.shell.document import Document
from screening_gui.ui.studies.naming import NewStudyDialog
from screening_gui.ui.widgets import dialogs

OPENABLE = (SUFFIX, ".toml", ".zip")
FILE_KINDS = (
    f"Studies (*{SUFFIX} *.toml *.zip *.pst *.in);;PEST control files (*.pst);;"
    "Dakota inputs (*.in *.dak *.inp);;All files (*)"
)


def new_file(
    parent: QWidget,
    study: Study | None = None,
    folder: Path | None = None,
    *,
    at_home: bool = False,
) -> StudyFile | None:
    """An empty study, or `study` under a new name. `at_home` puts its model's folder there too."""
    home = folder or preferences.studies_folder()
    dialog = NewStudyDialog(
        parent, study.name if study else preferences.unused(home / f"My study{SUFFIX}").stem, home
    )
    if not dialog.run():
        return None
    if study is None:
        preferences.store().setValue("studies", str(dialog.path.parent))
    if study is None or at_home:
        study = (study or Study()).changed(folder=dialog.path.parent)
    return StudyFile.create(dialog.path, study.changed(name=dialog.name.text().strip()))


def open_file(parent: QWidget, path: Path) -> StudyFile | None:
    if (is_toml := path.suffix.lower() == ".toml") or is_foreign_study(path):
        notes: list[str] = []
        study = read_study(path, notes=notes) if is_toml else foreign_study(path, notes)
        if notes:
            dialogs.tell(parent, "\n".join(notes))
        return new_file(parent, study, path.parent)
    if path.suffix.lower() == ".zip":
        from screening_gui.ui.studies.bundles import open_bundle

        return open_bundle(parent, path)
    try:
        file = _opened(path)
    except DamagedStudyError:
        from screening_gui.ui.studies.recovering import offer_recovery

        return offer_recovery(parent, path)
    if file.migration_notice:
        dialogs.tell(parent, file.migration_notice)
    return file


def _opened(path: Path) -> StudyFile:
    try:
        return StudyFile.open(path)
    except StorageError:
        return StudyFile.open(path, writable=False)


def example_file(example: Example) -> StudyFile:
    """Always a fresh copy, so that an example starts from its beginning."""
    folder = preferences.unused(preferences.studies_folder() / "Examples" / example.name)
    study = read_study(example.copy_to(folder))
    return StudyFile.create(folder / f"{example.name}{SUFFIX}", study)


def copied_file(parent: QWidget, document: Document) -> StudyFile | None:
    if document.busy:
        raise InputError("Runs are under way; pause them before saving a copy.")
    start = preferences.unused(document.file.path)
    if not (path := dialogs.save_path(parent, "Save the study as", start, f"Study (*{SUFFIX})")):
        return None
    if path.exists():
        raise InputError(
            f"'{path.name}' exists, and may hold runs that would be lost; choose a new name."
        )
    copy = document.file.copy_to(path)
    document.write_to(copy)
    return copy
