"""Takes the user's name, the machine's name and their folders out of what a bundle holds."""

import getpass
import os
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from screening_gui.files.store.runs import Run
from screening_gui.files.store.study_file import Screening
from screening_gui.study.coupling import CommandSpec, PythonSpec, SimulatorSpec
from screening_gui.study.study import Study

_SLASH = r"[\\/]+"  # Python's messages double a backslash
_ANYONES_HOME = rf"(?<![\w.])(?:/home|(?:[A-Za-z]:)?{_SLASH}Users){_SLASH}[^\\/\s'\"]+"
_NOBODY = {"", "root", "user", "admin", "administrator", "localhost"}


class Privacy:
    def __init__(self, folders: Iterable[Path], runs: Iterable[Run], cluster: str = "") -> None:
        """`folders` are the study's own, which messages will call "."."""
        self._home = _path_pattern([Path(os.path.expanduser("~"))])
        self._folders = _path_pattern(folders)
        user = ""
        with suppress(KeyError, OSError):  # an account with no name
            user = getpass.getuser()
        scheduler = re.sub(r"^\w+://|:\d+$|^local$", "", cluster)
        self._user = _word_pattern([user])
        self._host = _word_pattern([scheduler, platform.node().partition(".")[0]], r"(\.[\w-]+)*")
        failures = {text for run in runs for text in _messages(run) if text}
        self._failures = {failure: self.message(failure) for failure in failures}

    def message(self, text: str) -> str:
        return self._without_names(self._without_home(re.sub(self._folders, ".", text)))

    def _without_home(self, text: str) -> str:
        return re.sub(_ANYONES_HOME, "~", re.sub(self._home, "~", text))

    def _without_names(self, text: str) -> str:
        return re.sub(self._user, "USER", re.sub(self._host, "HOST", text))

    def model_file(self, data: bytes) -> bytes:
        """Only our own home folder goes: a bare name may be a word that the model needs."""
        return data if b"\0" in data else re.sub(self._home.encode(errors="replace"), b"~", data)

    def named_in(self, data: bytes) -> bool:
        patterns = (self._home, self._user, self._host)
        return any(re.search(pattern.encode(errors="replace"), data) for pattern in patterns)

    def run(self, run: Run) -> Run:
        failure, complaint = (self._failures.get(t, "") for t in (run.failure, run.complaint))
        others = tuple(
            other._replace(failure=self._failures.get(other.failure, ""))
            for other in run.other_readings
        )
        return run._replace(failure=failure, complaint=complaint, folder="", other_readings=others)

    def screening(self, screening: Screening) -> Screening:
        study = screening.study.changed(simulator=self._simulator(screening.study.simulator))
        if result := screening.result:
            warnings = list(map(self._warning, result.warnings))
            result = replace(result, warnings=warnings, reason=self.message(result.reason))
        return replace(screening, study=study, result=result)

    def _warning(self, text: str) -> str:
        """A warning may end with a failure's first line. The rest stays as a replay gives it."""
        for failure, clean in self._failures.items():
            if text.endswith(line := failure.splitlines()[0]) and line:
                return text.removesuffix(line) + clean.splitlines()[0]
        return text

    def _simulator(self, spec: SimulatorSpec | None) -> SimulatorSpec | None:
        match spec:
            case CommandSpec(command=command):
                return spec.model_copy(update={"command": tuple(map(self._argument, command))})
            case PythonSpec(interpreter=interpreter):
                return spec.model_copy(update={"interpreter": self._argument(interpreter)})
        return spec

    def _argument(self, word: str) -> str:
        # Placeholders and the model's own files keep their names, or it would no longer run.
        if re.fullmatch(r"\w[\w/-]*\.(py|sh|exe|bat|jar|[Rm])|.*\{\{.*", word):
            return self._without_home(word)
        return self._without_names(self._without_home(word))


def _messages(run: Run) -> list[str]:
    return [run.complaint, *(reading.failure for reading in run.readings)]


def at_home(study: Study) -> Study:
    """With this user's home folder for the ~ in its command, which no shell will expand."""
    if not isinstance(spec := study.simulator, CommandSpec):
        return study
    words = (os.path.expanduser(w) if w[:2] in ("~/", "~\\") else w for w in spec.command)
    return study.changed(simulator=spec.model_copy(update={"command": tuple(words)}))


def _path_pattern(paths: Iterable[Path]) -> str:
    spellings = {form(path) for path in paths for form in (os.path.abspath, os.path.realpath)}
    patterns = [
        _SLASH.join(map(re.escape, re.split(_SLASH, spelling)))
        for spelling in sorted(spellings, key=lambda text: (-len(text), text))
        if len(Path(spelling).parts) > 1
    ]
    return rf"(?i)(?<![\w.])(?:{'|'.join(patterns) or '(?!)'})(?![\w-])"


def _word_pattern(words: Iterable[str], tail: str = "") -> str:
    patterns = [re.escape(word) for word in words if word.lower() not in _NOBODY]
    return rf"(?i)(?<![^\W_])(?:{'|'.join(patterns) or '(?!)'})(?![^\W_]){tail}"
