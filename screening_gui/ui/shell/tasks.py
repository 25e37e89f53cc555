"""Slow work on a QThread, with its progress and its end delivered on the window's thread."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, QTimer, Signal, Slot

from screening_gui.engine.supply import Control
from screening_gui.errors import ScreeningError
from screening_gui.ui.shell.turns import in_its_turn
from screening_gui.ui.widgets.dialogs import file_trouble

Report = Callable[[Any], None]
Work = Callable[[Control, Report], Any]
_FRAME_MS = 45


class Task(QThread):
    """Does one piece of work at a time. Starting another stops the first and drops its outcome."""

    progressed = Signal(object)  # the newest report only, once a frame
    succeeded = Signal(object)
    failed = Signal(str)
    ended = Signal()  # before either of the two above

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.control = Control()
        self.busy = False
        self._work: Work | None = None
        self._queued: Work | None = None
        self._reports: list[Any] = []
        self._outcome: Any = None
        self._error: Exception | None = None
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._deliver)
        self.finished.connect(self._await_turn)

    def do(self, work: Work) -> None:
        if self.busy:
            self._queued = work
            self.control.stop()
            return
        self.busy, self._work, self.control = True, work, Control()
        self._outcome = self._error = None
        self._timer.start()
        self.start()

    def run(self) -> None:
        assert self._work is not None
        try:
            self._outcome = self._work(self.control, self._report)
        except Exception as error:
            self._error = error

    def _report(self, progress: Any) -> None:
        self._reports[:] = [progress]

    @Slot()
    def _deliver(self) -> None:
        if self._reports and self._queued is None:
            self.progressed.emit(self._reports.pop())

    @Slot()
    def _await_turn(self) -> None:
        in_its_turn(self, self._finish)

    def _finish(self) -> None:
        if not self.busy:
            return
        self.wait()
        self._timer.stop()
        self._reports.clear()
        self.busy = False
        if self._queued is not None:
            work, self._queued = self._queued, None
            self.do(work)
            return
        error, outcome = self._error, self._outcome
        self._work = self._outcome = self._error = None
        self.ended.emit()
        if error is None:
            self.succeeded.emit(outcome)
        elif isinstance(error, ScreeningError):
            self.failed.emit(str(error))
        elif isinstance(error, OSError):
            self.failed.emit(file_trouble(error))
        else:
            raise error

    def shut_down(self) -> None:
        """Destroying a running QThread aborts the program, so every owner calls this first."""
        self._queued = None
        self.busy = False
        self.control.stop()
        self._timer.stop()
        self.wait()


def shut_down_tasks(owner: QObject) -> None:
    for task in owner.findChildren(Task):
        task.shut_down()
