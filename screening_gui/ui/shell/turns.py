"""Slow changes to the window, made one at a time, with the user's input heard between them."""

import time
from collections import deque
from collections.abc import Callable
from functools import cache

from PySide6.QtCore import QCoreApplication, QObject, Qt, QTimer
from shiboken6 import isValid

_PAUSE_MS = 3
_MOST_PAUSES = 3  # in a row, so that a window that is never idle still gets on


class _Turns(QTimer):
    def __init__(self) -> None:
        super().__init__(QCoreApplication.instance(), singleShot=True, interval=_PAUSE_MS)
        self.setTimerType(Qt.TimerType.PreciseTimer)
        self.timeout.connect(self._end_pause)
        self._waiting: deque[tuple[QObject, Callable[[], object]]] = deque()
        self._pauses, self._paused_at = 0, 0.0

    def add(self, owner: QObject, action: Callable[[], object]) -> None:
        self._waiting.append((owner, action))
        if not self.isActive():
            self._pause()

    def _pause(self) -> None:
        if self._waiting:
            self._paused_at = time.monotonic()
            self.start()

    def _end_pause(self) -> None:
        self._pauses += 1
        was_busy = 1000 * (time.monotonic() - self._paused_at) > 3 * _PAUSE_MS
        if was_busy and self._pauses < _MOST_PAUSES:  # mostly with painting the last change
            self._pause()
            return
        owner, action = self._waiting.popleft()
        self._pauses = 0
        self._pause()  # before the action, which may open a dialog
        if isValid(owner):
            action()


_turns = cache(_Turns)


def in_its_turn(owner: QObject, action: Callable[[], object]) -> None:
    """Do `action` soon, unless `owner` is gone by then.

    Qt would deliver all the signals that are queued at once, however long they take together.
    """
    _turns().add(owner, action)


def turns_are_waiting() -> bool:
    return _turns().isActive()
