"""Asks before anything that came in someone else's study is run."""

import hashlib
import shlex
from pathlib import Path

from PySide6.QtWidgets import QWidget

from screening_gui.study.coupling import CommandSpec, FmuSpec, PythonSpec
from screening_gui.study.study import Study
from screening_gui.ui import preferences
from screening_gui.ui.widgets import dialogs

_SHOWN_BYTES = 100_000


def powers(study: Study) -> list[str]:
    """What running this study would do to the machine, a line each."""
    lines = []
    match study.simulator:
        case CommandSpec(command=command):
            lines.append(f"Run the command: {shlex.join(command)}")
        case PythonSpec(function=function, interpreter=interpreter):
            lines.append(f"Run the Python code: {function}")
            lines += [f"With the interpreter: {interpreter}"] * bool(interpreter)
        case FmuSpec(file=file):
            lines.append(f"Run the compiled code in the FMU: {file}")
    if study.execution.cluster not in ("", "local"):
        lines.append(f"Connect to the cluster at: {study.execution.cluster}")
    return lines


def _key(path: Path, study: Study) -> str:
    parts = [path.absolute(), study.folder.absolute(), *powers(study), *study.input_paths]
    return "trusted/" + hashlib.sha256(ascii([*map(str, parts)]).encode()).hexdigest()


def is_trusted(path: Path, study: Study) -> bool:
    return not powers(study) or preferences.store().contains(_key(path, study))


def grant(path: Path, study: Study) -> None:
    if powers(study):
        preferences.store().setValue(_key(path, study), True)


def consents(parent: QWidget | None, study: Study, *, files_on_disk: bool = True) -> bool:
    if not (lines := powers(study)):
        return True
    question = (
        "This study came from elsewhere. It will do the following, with your permissions:\n\n"
        + "\n".join(lines)
        + f"\nUsing files in: {study.folder if files_on_disk else 'the bundle'}"
        + "\n\nGo on only if you trust its source."
    )
    names = study.input_paths[:20] if files_on_disk else []
    texts = [*lines, *(_excerpt(study.folder / name) for name in names)]
    return dialogs.ask(parent, question, "Trust and run", "\n\n".join(texts))


def _excerpt(path: Path) -> str:
    if not path.is_file() or path.suffix.lower() == ".fmu":
        return f"--- {path}"
    with path.open("rb") as file:
        return f"--- {path}\n{file.read(_SHOWN_BYTES).decode(errors='replace')}"
