"""Slow work for a tab, of which only the latest answer is shown."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from PySide6.QtCore import QObject, Slot

from screening_gui.engine.supply import Control
from screening_gui.ui.shell.tasks import Task

_Answer = TypeVar("_Answer")


class _Request(NamedTuple):
    question: object
    work: Callable[[Control], Any]
    show: Callable[[Any], None]


class Errand(QObject):
    """Work under way is left to end, since the next question usually needs the same fit."""

    def __init__(self, parent: QObject, complain: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._wanted: _Request | None = None
        self._begun: _Request | None = None
        self._complain = complain
        self._task = Task(self)
        self._task.succeeded.connect(self._take)
        self._task.failed.connect(self._take_failure)

    def ask(
        self, question: object, work: Callable[[Control], _Answer], show: Callable[[_Answer], None]
    ) -> bool:
        """Returns False, and does nothing, if the question is the same as the last."""
        if self._wanted and self._wanted.question == question:
            return False
        self._wanted = _Request(question, work, show)
        if not self._task.busy:
            self._begin()
        return True

    def _begin(self) -> None:
        request = self._begun = self._wanted
        assert request is not None
        self._task.do(lambda control, _: request.work(control))

    @Slot(object)
    def _take(self, answer: object) -> None:
        if self._wanted and self._begun is self._wanted:
            self._wanted.show(answer)
        else:
            self._begin()

    @Slot(str)
    def _take_failure(self, reason: str) -> None:
        if self._begun is self._wanted:
            self._wanted = None
            self._complain(reason)
        else:
            self._begin()
