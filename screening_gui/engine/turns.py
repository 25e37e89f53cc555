"""Lets Python compute on one thread without holding up the threads that start runs."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

_QUICK_TURN = 0.0002  # seconds
_HEAD_START = 0.2  # seconds for the first runs to get going
_changing = threading.Lock()
_earlier_turns: list[float] = []  # one for each block under way, on any thread


@contextmanager
def quick_turns() -> Iterator[None]:
    """Starting a run takes dozens of system calls, and each then waits out a busy thread's turn."""
    with _changing:
        _earlier_turns.append(sys.getswitchinterval())
        sys.setswitchinterval(_QUICK_TURN)
    try:
        yield
    finally:
        with _changing:
            sys.setswitchinterval(_earlier_turns.pop())


@contextmanager
def importing_meanwhile(*names: str) -> Iterator[None]:
    """Load slow modules while the block waits for runs, if it lasts long enough."""

    def load() -> None:
        for name in names:
            if not loader.finished.is_set():
                with quick_turns(), suppress(ImportError):
                    import_module(name)

    loader = threading.Timer(_HEAD_START, load)
    loader.start()
    try:
        yield
    finally:
        loader.cancel()
        loader.join()
