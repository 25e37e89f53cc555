"""Starts a model's processes, watches them, and sees that none outlives its run."""

import os
import secrets
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from screening_gui.simulators import batch_file, disk_room, guard
from screening_gui.simulators.complaints import complaint
from screening_gui.simulators.formats.text_file import MAX_TEXT_BYTES, TEXT_LIMIT, TextFile
from screening_gui.simulators.kept_folders import KEPT_END, both_ends

STREAMS = ("stdout", "stderr")
STOPPED = "The run was stopped."
_OUTPUT_CHECK = 0.25  # seconds between looks at how much a process has printed
_TAIL_BYTES, _TAIL_LINES = 2000, 12
_SEARCH_PATHS = (
    "PATH",
    "PYTHONPATH",
    "LD_LIBRARY_PATH",
    "DYLD_LIBRARY_PATH",
    "QT_PLUGIN_PATH",
    "QT_QPA_PLATFORM_PLUGIN_PATH",
)

_DETACHED: dict[str, Any]
if sys.platform == "win32":
    _DETACHED = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _DETACHED = {"start_new_session": True}


def foreign_environment() -> dict[str, str]:
    """The user's environment, less whatever would make their program load our libraries."""
    ours = {Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")}
    if (home := Path(__file__).parents[2]).joinpath("pydantic").is_dir():
        ours.add(home)  # an installer's own folder of packages
    environment = dict(os.environ)
    environment.pop("PYQTGRAPH_QT_LIB", None)
    if Path(environment.get("PYTHONHOME", "")) == Path(sys.base_prefix):
        del environment["PYTHONHOME"]
    for name in environment.keys() & _SEARCH_PATHS:
        entries = environment.pop(name).split(os.pathsep)
        if kept := [e for e in entries if not any(map(Path(e).is_relative_to, ours))]:
            environment[name] = os.pathsep.join(kept)
    return environment


class Supervisor:
    """One worker's processes, one at a time. Only `abort` may be called from another thread."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self.verdict = ""  # why the process was ended, if it did not end by itself
        self.scratch: Path | None = None  # deleted at the end, even if this program is killed
        self._mark = f"SCREENING_WORKER_{secrets.token_hex(8).upper()}"
        self._environment = {**environment, self._mark: "1"}
        self._lock = threading.Lock()
        self._aborted = False
        self._process: subprocess.Popen[bytes] | None = None
        self._guard: subprocess.Popen[bytes] | None = None
        self._printed: dict[str, IO[bytes]] = {}
        self._disks: tuple[Path, ...] = ()  # a folder on each that the process's results go to
        self._filled: Path | None = None

    def start(
        self,
        arguments: Sequence[str],
        folder: Path,
        *,
        piped: bool = False,
        typed: Sequence[str] = (),
    ) -> subprocess.Popen[bytes]:
        """Raises OSError if it cannot start. `piped` opens standard input and output to us.

        `typed` is the command before its placeholders were filled.
        """
        if sys.platform == "win32":
            arguments = batch_file.command_line(arguments, typed)
        with self._lock:
            if self._aborted:
                raise InterruptedError(0, "it was stopped")
            self._guard = self._guard or self._start_guard()
            self._close_printed()
            self.verdict, self._filled = "", None
            self._disks = () if piped else (folder, Path(tempfile.gettempdir()))
            # Files, not pipes: a grandchild that keeps a pipe open would make the run hang.
            self._printed = {name: tempfile.TemporaryFile(buffering=0) for name in STREAMS}  # noqa: SIM115
            self._process = subprocess.Popen(
                arguments,
                cwd=folder,
                env={**self._environment, "PWD": str(folder)},
                stdin=subprocess.PIPE if piped else subprocess.DEVNULL,
                stdout=subprocess.PIPE if piped else self._printed["stdout"],
                stderr=self._printed["stderr"],
                **_DETACHED,
            )
            self._tell_guard(self._process.pid)
            return self._process

    @contextmanager
    def watching(self, timeout: float | None) -> Iterator[None]:
        """End the process if the block lasts too long. The block itself waits without polling."""
        done, looking = threading.Event(), threading.Lock()
        threading.Thread(target=self._watch, args=(done, looking, timeout), daemon=True).start()
        try:
            yield
        finally:
            with looking:  # quicker than waiting for the thread to wake and end
                done.set()

    def wait(self) -> int:
        """The exit code. Whatever the process left running in its group is ended."""
        assert self._process is not None
        code = self._process.wait()
        with self._lock:
            guard.end_group(self._process.pid)
            if code and not self.verdict:
                guard.end_tree(0, self._mark)
            self._process = None
            self._tell_guard(0)
        return code

    def full_disk(self) -> Path | None:
        """A folder that ran out of room, so that what the ended process wrote may be cut short."""
        folder, temporary = self._disks
        if self._filled:
            return self._filled
        if not all(map(disk_room.can_grow, self._printed.values())):
            return temporary
        return None if disk_room.has_room(folder) else folder

    def failure(self, code: int) -> str:
        """How the process ended, and the last that it printed."""
        tail = self._tail("stderr") or self._tail("stdout")
        first = self.verdict or f"The model ended with {_describe_exit(code)}."
        return f"{first} It printed: {tail}" if tail else first

    def explained(self, problem: str) -> str:
        """A problem with the output of a process that seemed to end well."""
        tail = self._tail("stderr")
        return f"{problem} The exit code was 0." + (f" It printed: {tail}" if tail else "")

    def printed(self, stream: str, size: int = MAX_TEXT_BYTES + 1) -> bytes:
        file = self._printed[stream]
        size = min(size, file.seek(0, os.SEEK_END))
        file.seek(0)
        return file.read(size)

    def printed_in_brief(self, stream: str) -> bytes:
        """All of it, or its two ends."""
        start = self.printed(stream, 2 * KEPT_END + 1)
        if len(start) <= 2 * KEPT_END:
            return start
        return both_ends(start, self._printed_end(stream, KEPT_END))

    def complaint(self, *, merged: bool = False) -> str:
        """An error that the process printed, if any. `merged`: standard error has both streams."""
        briefs = map(self.printed_in_brief, STREAMS)
        stdout, stderr = (TextFile.from_bytes(data).text if data else "" for data in briefs)
        return complaint(stderr, "") if merged else complaint(stdout, stderr)

    def _printed_end(self, stream: str, size: int) -> bytes:
        file = self._printed[stream]
        file.seek(max(0, file.seek(0, os.SEEK_END) - size))
        return file.read(size)

    def forget_printed(self) -> None:
        for file in self._printed.values():
            file.seek(0)  # the process shares this position
            file.truncate()

    def end(self, verdict: str) -> None:
        with self._lock:
            if self._process:
                self.verdict = self.verdict or verdict
                guard.end_tree(self._process.pid, self._mark)

    def abort(self) -> None:
        self._aborted = True
        self.end(STOPPED)

    def close(self) -> None:
        if self._process:
            self.end(STOPPED)
            self.wait()
        if self._guard:
            self._guard.communicate()  # it sweeps up on its way out
            self._guard = None
        if self.scratch:
            shutil.rmtree(self.scratch, ignore_errors=True)
        self._close_printed()

    def _watch(self, done: threading.Event, looking: threading.Lock, timeout: float | None) -> None:
        deadline = time.monotonic() + (timeout or float("inf"))
        while not done.wait(min(_OUTPUT_CHECK, deadline - time.monotonic())):
            with looking:
                if not done.is_set() and (verdict := self._reason_to_end(deadline, timeout)):
                    self.end(verdict)
                    return

    def _reason_to_end(self, deadline: float, timeout: float | None) -> str:
        if time.monotonic() >= deadline:
            return f"The run timed out after {timeout:g} s and was ended."
        if any(os.fstat(f.fileno()).st_size > MAX_TEXT_BYTES for f in self._printed.values()):
            return f"The model printed more than {TEXT_LIMIT} and was ended."
        self._filled = next(filter(disk_room.has_run_out, self._disks), None)
        return "The disk is full." if self._filled else ""

    def _tail(self, stream: str) -> str:
        end = self._printed_end(stream, _TAIL_BYTES)
        text = TextFile.from_bytes(end.lstrip(bytes(range(0x80, 0xC0)))).text
        lines = text.strip().splitlines()[-_TAIL_LINES:]
        # Warnings quote a failure's first line, and a program's last line is its most telling.
        return "\n".join([lines[-1].strip(), "", *lines] if len(lines) > 1 else lines)

    def _start_guard(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [sys.executable, "-P", guard.__file__, self._mark, *filter(None, [self.scratch])],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **_DETACHED,
        )

    def _tell_guard(self, pid: int) -> None:
        assert self._guard and self._guard.stdin
        with suppress(OSError):  # someone ended it; runs can go on without
            self._guard.stdin.write(b"%d\n" % pid)

    def _close_printed(self) -> None:
        for file in self._printed.values():
            file.close()


def _describe_exit(code: int) -> str:
    if code < 0:
        with suppress(ValueError):
            return f"exit code {code} ({signal.Signals(-code).name})"
    return f"exit code {code}" if code < 2**16 else f"exit code {code:#x}"
