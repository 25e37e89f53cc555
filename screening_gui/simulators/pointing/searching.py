"""Reads and searches a large input file in a process of its own.

On a thread, one regular expression or one sort can hold Python's lock, and so the window, for half
a second.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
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
    with TemporaryFile() as request, TemporaryFile() as reply:
        pickle.dump(search, request)
        request.seek(0)
        with subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE, *sys.path],
            stdin=request,
            stdout=reply,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as process:
            while process.returncode is None:
                if stopped():
                    process.kill()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.02)
        reply.seek(0)
        if process.returncode or not any(line.endswith(_MARK) for line in reply):
            raise ScreeningError(
                "The search ended early, perhaps for want of memory or disk space; open the file "
                "again, or move the data that you will not screen to a file of its own."
            )
        return _received(reply)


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
        survey.numbers.contexts.fill(())  # they have served to settle the names
        batches = list(survey.numbers.batches())
        survey.numbers = Numbers.of([])
        for part in ((file, survey, len(batches)), *batches):
            pickle.dump(part, reply)
    reply.flush()
    os._exit(0)  # without freeing them one by one
