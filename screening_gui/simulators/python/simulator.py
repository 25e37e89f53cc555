"""A function in a Python file or module, run by our interpreter or by the user's own."""

import os
import shutil
from pathlib import Path

from screening_gui.errors import InputError
from screening_gui.simulators.base import Simulator, Worker, fingerprint_of, vector_chunk
from screening_gui.simulators.model_files import (
    content_digest,
    module_files,
    python_sources,
    supporting,
)
from screening_gui.simulators.processes import foreign_environment
from screening_gui.simulators.python.hosted import HostedModel, HostedWorker
from screening_gui.study.coupling import PythonSpec
from screening_gui.study.study import Study


class PythonSimulator(Simulator):
    def __init__(self, spec: PythonSpec, study: Study) -> None:
        folder = Path(os.path.abspath(study.folder))
        source, _, name = spec.function.strip().rpartition(":")
        if not source or not all(map(str.isidentifier, name.split("."))):
            raise InputError(
                f"The function is '{spec.function}'; give a file and name, like model.py:simulate."
            )
        path, module = [str(folder)], source
        if source.endswith(".py"):
            source, module = os.path.abspath(folder / source), ""
            _check_script(Path(source), name)
            path.insert(0, os.path.dirname(source))
        files = supporting(folder, spec.files)
        remote = study.execution.remote
        self._model = HostedModel(
            spec.function,
            path,
            source,
            name,
            vectorized=spec.vectorized,
            interpreter=spec.interpreter and _interpreter(spec.interpreter, folder, remote),
            timeout=spec.timeout,
            files=files,
        )
        self.chunk = vector_chunk(study.space) if spec.vectorized else 1
        self._fingerprint = fingerprint_of(
            "python",
            module,
            name,
            {name: content_digest(path) for name, path in code_files(spec, folder).items()},
            {name: content_digest(path) for name, path in files.items()},
            spec.vectorized and study.space.names,  # its columns go by position
        )

    def fingerprint(self) -> str:
        return self._fingerprint

    def worker(self, *, transcript: bool = False) -> Worker:
        return HostedWorker(self._model, transcript)


def code_files(spec: PythonSpec, folder: Path) -> dict[str, Path]:
    """The model's file, and the modules that it imports from beside itself or the study."""
    source = spec.function.strip().rpartition(":")[0]
    if source.endswith(".py"):
        script = Path(os.path.abspath(folder / source))
        return python_sources(script, [script.parent, folder])
    found: dict[str, Path] = {}
    for path in module_files(source, folder) if source else ():
        found |= python_sources(path, [folder])
    return found


def _check_script(path: Path, name: str) -> None:
    content_digest(path)  # refuses a file that is missing or cannot be read
    code = path.read_bytes() if path.is_file() else b""
    if name.isascii() and name.partition(".")[0].encode() not in code and b"import *" not in code:
        raise InputError(f"'{path.name}' has no function '{name}'; correct the name.")


def _interpreter(name: str, folder: Path, remote: bool) -> str:
    """A program, a name on the PATH, or an environment's folder. Its links are not followed."""
    path = Path(os.path.abspath(folder / os.path.expanduser(name)))
    for program in (path, path / "bin/python", path / "Scripts/python.exe", path / "python.exe"):
        if os.path.isfile(program):
            return str(program)
    if found := name if remote else shutil.which(name, path=foreign_environment().get("PATH")):
        return found
    raise InputError(
        f"The interpreter '{name}' was not found; give the full path of its python program, or "
        "leave it empty to use this program's own."
    )
