"""Another tool's command line and working folder, as a command simulator needs them."""

import re
import shlex
import sys
from collections.abc import Collection, Sequence
from pathlib import Path

from screening_gui.errors import InputError, counted
from screening_gui.files.store.database import SUFFIX
from screening_gui.simulators.model_files import files_in

MAX_COPIED_BYTES = 2**30
_NEEDS_A_SHELL = re.compile(r"[<>|&;$`*%]|^\w+=").search
_OURS = re.compile(rf"(?i)^\.|{re.escape(SUFFIX)}([.-].*)?$|\.runs$|^__pycache__$").search


def command_of(lines: Sequence[str], source: str) -> tuple[str, ...]:
    """Through the system's shell only where the lines need one."""
    if sys.platform != "win32":
        lines = [re.sub(r"(?i)>\s*nul\b", "> /dev/null", x.replace(".\\", "./")) for x in lines]
    if len(lines) > 1 or _NEEDS_A_SHELL(lines[0]):
        if sys.platform == "win32":
            return ("cmd", "/c", " && ".join(lines))
        return ("sh", "-c", 'PATH=".:$PATH"; ' + " && ".join(lines))
    try:
        words = shlex.split(lines[0].replace("\\", "/"))
    except ValueError:
        words = []
    if not words:
        raise InputError(
            f"{source}: its command is empty or has an open quotation mark; correct it."
        )
    return tuple(words)


def files_beside(path: Path, leave_out: Collection[str], notes: list[str]) -> tuple[str, ...]:
    """The model ran in the folder of `path`, so each run gets a copy of what is there."""
    unwanted = {name.lower() for name in (*leave_out, path.name)}
    entries = [
        entry
        for entry in sorted(path.parent.iterdir())
        if not (_OURS(entry.name) or entry.name.lower() in unwanted)
        and (entry.is_file() or entry.is_dir())
    ]
    try:
        size = sum(file.stat().st_size for entry in entries for file in files_in(entry))
    except (InputError, OSError):
        size = MAX_COPIED_BYTES + 1
    if size > MAX_COPIED_BYTES:
        notes.append(
            "Its folder is too large to copy for each run; list the files that the model needs as "
            "supporting files."
        )
        return ()
    if entries:
        notes.append(
            f"Each run gets a copy of the {counted(len(entries), 'other item')} in its folder "
            f"({size / 2**20:,.1f} MB)."
        )
    return tuple(entry.name for entry in entries)
