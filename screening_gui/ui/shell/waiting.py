"""Work that the user waits for, while the window goes on painting."""

from typing import Any

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from screening_gui.errors import ScreeningError
from screening_gui.ui.shell.tasks import Task, Work
from screening_gui.ui.widgets.parts import button, column, label, row

_QUICK_MS = 300  # work that ends within this shows no dialog


class _Waiting(QDialog):
    def __init__(self, parent: QWidget, message: str, *, can_stop: bool) -> None:
        super().__init__(parent)
        self.setWindowTitle("Please wait")
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        self.task = Task(self)
        stop = button("Stop", self.reject)
        self.setLayout(column(label(message), QProgressBar(maximum=0), row(None, stop), margin=16))
        stop.setVisible(can_stop)

    def reject(self) -> None:
        self.task.control.stop()


def wait_for(parent: QWidget, message: str, work: Work, *, can_stop: bool = False) -> Any:
    """Return what `work` returns on another thread, or raise ScreeningError with its message."""
    dialog, loop = _Waiting(parent, message, can_stop=can_stop), QEventLoop()
    outcomes: list[Any] = []
    failures: list[str] = []
    dialog.task.succeeded.connect(outcomes.append)
    dialog.task.failed.connect(failures.append)
    dialog.task.ended.connect(loop.quit)
    dialog.task.do(work)
    quick = QTimer(dialog, singleShot=True, interval=_QUICK_MS)
    quick.timeout.connect(loop.quit)
    quick.start()
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    quick.stop()
    if dialog.task.busy:
        dialog.show()
        loop.exec()
    dialog.task.shut_down()
    dialog.hide()
    dialog.deleteLater()
    if not outcomes:
        raise ScreeningError(failures[0] if failures else "The work was not finished.")
    return outcomes[0]
