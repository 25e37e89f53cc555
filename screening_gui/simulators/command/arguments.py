"""Finds the program and the files that a command's arguments name."""

import os
import re
import shutil
import sys
from pathlib import Path

from screening_gui.errors import InputError
from screening_gui.simulators.model_files import (
    content_digest,
    covers,
    python_sources,
    run_folder_path,
)
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.study import Study

_SCRIPTS = {
    *(".awk", ".bash", ".bat", ".cmd", ".dll", ".exe", ".jar", ".jl", ".js", ".lua", ".m"),
    *(".php", ".pl", ".ps1", ".py", ".pyz", ".r", ".rb", ".sh", ".tcl", ".vbs"),
}
_NOT_FOUND = re.compile(
    r"(?i)no such file|not found|does not exist|(can ?not|can't|could not|unable to) (find|open)"
).search
# The installed program's interpreter would not let a script import its neighbours.
_RUN_SCRIPT = (
    "import os, runpy, sys; del sys.argv[0]; sys.path.insert(0, os.path.dirname(sys.argv[0])); "
    "runpy.run_path(sys.argv[0], run_name='__main__')"
)


class CommandLine:
    """A run starts in a folder of its own, where the study's files would not be found.

    So a program or script among them is given by its full path, which lets it find its own
    neighbours. Any other file is copied: the run might write to it.
    """

    def __init__(self, spec: CommandSpec, study: Study) -> None:
        self._words = spec.command
        self.in_place: dict[int, Path] = {}  # by position in the command
        self.copied: dict[str, Path] = {}
        names = (*spec.templates, *spec.files, *spec.links)
        self._provided = list(filter(None, map(run_folder_path, names)))
        written = {run_folder_path(response.source) for response in study.responses}
        for position, word in enumerate(spec.command):
            path, name = Path(os.path.abspath(study.folder / word)), run_folder_path(word)
            if position == 0 and sys.platform == "win32" and not os.path.isfile(path):
                path = path.with_name(f"{path.name}.exe") if path.name else path
            if not os.path.isfile(path) or self._is_provided(word) or (name and name in written):
                continue
            is_data = position > 0 and not _is_script(path)
            if is_data and name:
                self.copied[name] = path
            # Data given by its full path may be a log, whose growth is no change of the model.
            elif not (is_data and os.path.isabs(word)):
                self.in_place[position] = path

    def files(self) -> list[Path]:
        return [
            *self.copied.values(),
            *(p for f in self.in_place.values() for p in _with_imports(f)),
        ]

    def definition(self) -> list[object]:
        """The command for a fingerprint, with a file's content in place of its path."""
        return [
            [content_digest(path) for path in _with_imports(self.in_place[position])]
            if position in self.in_place
            else word
            for position, word in enumerate(self._words)
        ]

    def check_program(self, search_path: str | None) -> None:
        word = self._words[0]
        if path := self.in_place.get(0):
            if path.suffix != ".py" and not os.access(path, os.X_OK):
                raise InputError(
                    f"'{word}' is not marked as a program; run chmod +x on it, or put its "
                    "interpreter first in the command."
                )
        elif not (self._is_provided(word) or "{{" in word or shutil.which(word, path=search_path)):
            hint = "give each argument separately" if " " in word else "install it"
            raise InputError(
                f"The program '{word}' was not found on the PATH or in the study's folder; {hint}, "
                "or give its full path."
            )

    def resolved(self, filled: list[str], folder: Path, search_path: str | None) -> list[str]:
        """The arguments for a run in `folder`."""
        program, *rest = (str(self.in_place.get(at, word)) for at, word in enumerate(filled))
        # Windows looks for a program from our folder and not from the run's.
        if os.path.isfile(folder / program):
            program = str(folder / program)
        else:
            program = shutil.which(program, path=search_path) or program
        if program.endswith(".py") and (sys.platform == "win32" or not _runs_by_itself(program)):
            return [sys.executable, "-c", _RUN_SCRIPT, program, *rest]
        return [program, *rest]

    def _is_provided(self, word: str) -> bool:
        name = run_folder_path(word)
        return name is not None and covers(self._provided, name)


def with_remedy(failure: str, arguments: list[str], folder: Path) -> str:
    """For a run that failed for want of a file which the command names."""
    if _NOT_FOUND(failure):
        for word in arguments[1:]:
            is_file_name = re.search(r"\.[^\W\d]\w*$", word) and run_folder_path(word)
            if is_file_name and word in failure and not os.path.exists(folder / word):
                return (
                    f"{failure}\nEach run starts in a folder of its own, which has no '{word}'. "
                    "If the model reads it, add it to the supporting files."
                )
    return failure


def _with_imports(path: Path) -> list[Path]:
    return list(python_sources(path).values()) if path.suffix == ".py" else [path]


def _is_script(path: str | Path) -> bool:
    return Path(path).suffix.lower() in _SCRIPTS or _names_an_interpreter(path)


def _runs_by_itself(path: str) -> bool:
    return os.access(path, os.X_OK) and _names_an_interpreter(path)


def _names_an_interpreter(path: str | Path) -> bool:
    try:
        with open(path, "rb") as file:
            return file.read(2) == b"#!"
    except OSError:
        return False
