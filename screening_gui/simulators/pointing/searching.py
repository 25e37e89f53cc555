"""Reads and searches a large input file in a process of its own.

On a thread, one regular expression or one sort can hold Python's lock, and so the window, for half
a second.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from screening_gui.errors import InputError, ScreeningError
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.numbers import Numbers

_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_MARK = b"\0survey\n"  # a start-up script may have printed before it


class Search(NamedTuple):
    path: Path
    encoding: str  # empty unless the user has named it
    file_name: str  # that the simulator knows it by
    taken: Collection[str]

    def here(self) -> tuple[TextFile, Survey]:
        file = TextFile.read(self.path, self.encoding)
        return file, Survey(file.text, self.file_name, self.taken)


def searched_apart(search: Search, stopped: Callable[[], bool]) -> tuple[TextFile, Survey]:
    with subprocess.Popen(
        [sys.executable, "-P", "-c", _SERVE, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        assert process.stdin and process.stdout
        threading.Thread(target=_end_if_stopped, args=(process, stopped), daemon=True).start()
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            with process.stdin:
                pickle.dump(search, process.stdin)
            if any(line.endswith(_MARK) for line in process.stdout):
                return _received(process.stdout)
    raise ScreeningError(
        "The search ended early, perhaps for want of memory; open the file again, or move the "
        "data that you will not screen to a file of its own."
    )


def _end_if_stopped(process: "subprocess.Popen[bytes]", stopped: Callable[[], bool]) -> None:
    while process.poll() is None:
        if stopped():
            process.kill()
        time.sleep(0.02)


def _received(reply: IO[bytes]) -> tuple[TextFile, Survey]:
    """In small batches, between which the window has its turn."""
    if isinstance(outcome := pickle.load(reply), str):
        raise InputError(outcome)
    file, survey, count = outcome
    batches = [pickle.load(reply) for _ in range(count)]
    survey.numbers = Numbers.joined(batches)
    while batches:  # freed all at once, they would hold the lock too
        batches.pop()
    return file, survey


def serve() -> None:
    gc.disable()  # a million small records, with no cycle among them
    reply = sys.stdout.buffer
    reply.write(_MARK)
    try:
        file, survey = pickle.load(sys.stdin.buffer).here()
    except InputError as error:
        pickle.dump(str(error), reply)
    else:
        survey.numbers.contexts.table.fill(())  # they have served to settle the names
        batches = list(survey.numbers.batches())
        survey.numbers = Numbers.of([])
        for part in ((file, survey, len(batches)), *batches):
            pickle.dump(part, reply)
    reply.flush()
    os._exit(0)  # without freeing them one by one
