"""The window's way to save what can be read of a damaged study."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from screening_gui.files.store.database import SUFFIX
from screening_gui.files.store.study_file import StudyFile
from screening_gui.recovery import recover
from screening_gui.ui import preferences
from screening_gui.ui.shell.waiting import wait_for
from screening_gui.ui.widgets import dialogs

_STUDIES = f"Study (*{SUFFIX})"


def offer_recovery(parent: QWidget, damaged: Path) -> StudyFile | None:
    question = (
        f"'{damaged.name}' is damaged, was altered by another program, or is not a study. What can "
        "still be read may be saved as a new study. The damaged file stays untouched."
    )
    return _recovered(parent, damaged) if dialogs.ask(parent, question, "Recover…") else None


def choose_and_recover(parent: QWidget) -> StudyFile | None:
    damaged = dialogs.open_path(parent, "The damaged study", preferences.studies_folder(), _STUDIES)
    return _recovered(parent, damaged) if damaged else None


def _recovered(parent: QWidget, damaged: Path) -> StudyFile | None:
    start = preferences.unused(damaged.with_name(f"{damaged.stem} recovered{SUFFIX}"))
    if not (path := dialogs.save_path(parent, "Save the recovered study as", start, _STUDIES)):
        return None
    if not (
        outcome := wait_for(parent, "Recovering the study…", lambda *_: recover(damaged, path))
    ):
        return None
    dialogs.tell(parent, outcome.text)
    return StudyFile.open(path)
