"""Keeps the runs of a model that is edited during a screening from passing for the original's."""

import os
import time
from pathlib import Path

from screening_gui.engine.workers.runners import Activity, Finished, Runner
from screening_gui.errors import InputError, ScreeningError
from screening_gui.simulators.base import Jobs
from screening_gui.simulators.connect import connect, files_in_use
from screening_gui.study.study import Study

_RECENT = 0.05  # seconds for which a look at the files serves for starting runs


class ModelWatch:
    def __init__(self, study: Study, fingerprint: str) -> None:
        self._study, self._fingerprint = study, fingerprint
        self._stamps = {path: _stamp(path) for path in files_in_use(study)}
        self.looked = time.monotonic()
        if self._stamps and not self._same_model():  # since the fingerprint was taken
            raise _changed("One of the model's files")

    def check(self) -> None:
        """Raises ScreeningError if the model differs. A file that was only saved again is fine."""
        now = {path: _stamp(path) for path in self._stamps}
        touched = [path for path, stamp in now.items() if stamp != self._stamps[path]]
        if touched and not self._same_model():
            culprit = min(touched, key=Path.is_dir)
            raise _changed(f"The model's {'folder' if culprit.is_dir() else 'file'} '{culprit}'")
        self._stamps, self.looked = now, time.monotonic()

    def _same_model(self) -> bool:
        try:
            return connect(self._study).fingerprint() == self._fingerprint
        except InputError:
            return False


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = os.stat(path)
    except OSError:
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def _changed(subject: str) -> ScreeningError:
    return ScreeningError(
        f"{subject} changed during the screening, so the runs under way were not used. Undo the "
        "change and resume to go on with the finished runs, or resume as it is to screen the "
        "changed model afresh."
    )


class WatchedRunner:
    """Looks at the model's files before a run starts, and before its outcome is handed on."""

    def __init__(self, runner: Runner, watch: ModelWatch) -> None:
        self._runner, self._watch, self.chunk = runner, watch, runner.chunk

    @property
    def slots(self) -> int:
        return self._runner.slots

    @property
    def backlog(self) -> int:
        return self._runner.backlog

    def start(self, jobs: Jobs) -> None:
        if time.monotonic() - self._watch.looked > _RECENT:
            self._watch.check()
        self._runner.start(jobs)

    def withdraw(self) -> list[Jobs]:
        return self._runner.withdraw()

    def finished(self, wait: float) -> list[Finished]:
        if finished := self._runner.finished(wait):
            self._watch.check()
        return finished

    def activity(self) -> tuple[Activity, ...]:
        return self._runner.activity()

    def close(self) -> None:
        self._runner.close()
