"""A worker that keeps a Python model loaded in a host process, and restarts it after a crash."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from screening_gui.errors import ScreeningError
from screening_gui.simulators import model_files
from screening_gui.simulators.base import Jobs, Outcome, Transcript, Worker
from screening_gui.simulators.processes import STOPPED, Supervisor, foreign_environment
from screening_gui.simulators.python import host
from screening_gui.simulators.python.replies import outcomes_of
from screening_gui.simulators.run_folder import new_run_folder, shown

_LEAST_TIME_TO_LOAD = 120  # seconds; an import can take far longer than a run
_TIME_TO_LEAVE = 2  # seconds for the model's own clean-up


@dataclass(frozen=True)
class HostedModel:
    title: str
    path: list[str]  # where its imports are looked for first
    source: str = ""  # a file or module, and
    name: str = ""  # the function in it; or
    pickled: bytes = b""  # the callable itself
    vectorized: bool = False
    interpreter: str = ""
    timeout: float | None = None
    folder: Path | None = None  # to run in; None: a scratch folder for each worker
    files: Mapping[str, Path] = field(default_factory=dict)  # copied to the scratch folder


class HostedWorker(Worker):
    def __init__(self, model: HostedModel, transcript: bool = False) -> None:
        self._model, self._transcript = model, transcript
        environment = foreign_environment() if model.interpreter else os.environ
        # The same order of sets in every worker, or results could depend on which made a run.
        self._supervisor = Supervisor({**environment, "PYTHONHASHSEED": "0"})
        self._host: subprocess.Popen[bytes] | None = None

    def run(self, jobs: Jobs) -> list[Outcome]:
        """Raises ScreeningError if the model cannot be loaded, which no retry would cure."""
        try:
            if self._host is None:
                self._load()
        except InterruptedError:
            return [Outcome({}, STOPPED)] * len(jobs)
        self._supervisor.forget_printed()
        outcomes = outcomes_of(self._ask(*self._request(jobs), self._model.timeout), len(jobs))
        if complaint := self._supervisor.complaint(merged=True):
            outcomes = [o if o.failure else replace(o, complaint=complaint) for o in outcomes]
        if self._transcript:
            sent = f"{self._model.title}(values, seed={jobs.seeds[0]})"
            printed = {"stdout": shown(self._supervisor.printed("stderr"))}
            return [replace(o, transcript=Transcript(sent, {}, printed)) for o in outcomes]
        return outcomes

    def abort(self) -> None:
        self._supervisor.abort()

    def close(self) -> None:
        if self._host:
            self._dismiss()
        self._supervisor.close()

    def _load(self) -> None:
        model = self._model
        interpreter = model.interpreter or sys.executable
        try:
            folder = model.folder or self._scratch_folder()
            self._host = self._supervisor.start([interpreter, host.__file__], folder, piped=True)
        except InterruptedError:
            raise
        except OSError as error:
            raise ScreeningError(
                f"The model could not be started: {error}. Check the interpreter and the files."
            ) from error
        request = {key: getattr(model, key) for key in ("path", "source", "name", "vectorized")}
        timeout = model.timeout and max(model.timeout, _LEAST_TIME_TO_LOAD)
        failure = self._ask(request, model.pickled, timeout).get("failure")
        if self._supervisor.verdict == STOPPED:
            raise InterruptedError
        if failure:
            if self._host:
                self._dismiss()
            remedy = "Correct the model, and check that the interpreter is Python 3.8 or later."
            if failure.startswith(("ModuleNotFoundError", "ImportError")):
                remedy = f"Install it for {interpreter}, or name an interpreter that has it."
            raise ScreeningError(f"'{model.title}' could not be loaded. {failure}\n{remedy}")

    def _scratch_folder(self) -> Path:
        if self._supervisor.scratch is None:
            self._supervisor.scratch = new_run_folder(None, "screening-worker")
            for name, source in self._model.files.items():
                model_files.copy(source, self._supervisor.scratch / name)
        return self._supervisor.scratch

    def _request(self, jobs: Jobs) -> tuple[dict[str, Any], bytes]:
        if not self._model.vectorized:
            return {"values": jobs.values(0), "seed": int(jobs.seeds[0])}, b""
        matrix = jobs.space.matrix(jobs.numeric())
        if matrix.dtype == object:
            return {"seeds": jobs.seeds.tolist(), "rows": matrix.tolist()}, b""
        return {"seeds": jobs.seeds.tolist()}, matrix.astype("<f8", copy=False).tobytes()

    def _ask(self, request: dict[str, Any], payload: bytes, timeout: float | None) -> Any:
        assert self._host and self._host.stdin and self._host.stdout
        started, reply = time.perf_counter(), None
        with self._supervisor.watching(timeout), suppress(OSError, ValueError):
            self._host.stdin.write(json.dumps({**request, "size": len(payload)}).encode() + b"\n")
            self._host.stdin.write(payload)
            self._host.stdin.flush()
            for line in self._host.stdout:
                if host.MARK in line:
                    reply = json.loads(line.partition(host.MARK)[2])
                    break
        if reply is not None and not self._supervisor.verdict:
            return reply
        seconds = time.perf_counter() - started
        return {"failure": self._supervisor.failure(self._dismiss()), "seconds": seconds}

    def _dismiss(self) -> int:
        """Close the pipes, on which the host leaves, and return its exit code."""
        assert self._host and self._host.stdin and self._host.stdout
        for pipe in (self._host.stdin, self._host.stdout):
            with suppress(OSError):
                pipe.close()
        self._host = None
        with self._supervisor.watching(_TIME_TO_LEAVE):
            return self._supervisor.wait()
