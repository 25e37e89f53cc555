"""An error that nobody foresaw goes to a local log and a calm dialog, after edits are saved."""

import sys
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from platformdirs import user_log_path
from PySide6.QtCore import QObject, Qt, Signal, Slot

from screening_gui.errors import ScreeningError
from screening_gui.ui.shell.window import MainWindow
from screening_gui.ui.widgets import dialogs

_LOG_BYTES = 2**20


def log_path() -> Path:
    return user_log_path("screening-gui", appauthor=False) / "errors.log"


class Mishaps(QObject):
    _happened = Signal(object)

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._told: set[str] = set()
        self._telling = False
        # Queued: the error may come from another thread, or from the middle of painting.
        self._happened.connect(self._tell, Qt.ConnectionType.QueuedConnection)
        sys.excepthook = self._catch

    def _catch(
        self, kind: type[BaseException], error: BaseException, _: TracebackType | None
    ) -> None:
        self._happened.emit(error)

    @Slot(object)
    def _tell(self, error: BaseException) -> None:
        story = "".join(traceback.format_exception(error))
        foreseen = isinstance(error, ScreeningError)
        if not foreseen and story not in self._told:
            _log(story)
        saved = False
        with suppress(Exception):
            saved = self._window.workspace is None or self._window.document.save()
        # One that repeats on every repaint must not keep the user from closing the window.
        if self._telling or (story in self._told and not foreseen):
            return
        self._told.add(story)
        self._telling = True
        kept = "Your edits and runs are saved" if saved else "Use File, Save as to keep your edits"
        calm = (
            f"Something unexpected happened, and the last action may not have finished. "
            f"{kept}.\n\nThe details are in {log_path()}. Nothing was sent anywhere."
        )
        dialogs.complain(self._window, str(error) if foreseen else calm, "" if foreseen else story)
        self._telling = False


def _log(story: str) -> None:
    with suppress(OSError):
        path = log_path()
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LOG_BYTES:
            path.replace(path.with_suffix(".old"))
        with path.open("a", encoding="utf-8", errors="replace") as log:
            log.write(f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}\n{story}\n")
