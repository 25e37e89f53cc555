"""Windows runs a batch file through cmd.exe, which has its own rules for arguments and folders."""

import os
import re
import subprocess
from collections.abc import Sequence
from pathlib import PurePath, PureWindowsPath

from screening_gui.simulators.formats.placeholders import PLACEHOLDER

_SUFFIXES = (".bat", ".cmd")
# No quoting keeps these whole: cmd.exe reads them again wherever the file uses the argument.
_UNSAFE = re.compile(r'[&|<>^%!"\r\n]')
_SEPARATOR = re.compile("[,;=]")


def _is_batch_file(program: str) -> bool:
    return program.lower().endswith(_SUFFIXES)


def _is_cmd(program: str) -> bool:
    return PureWindowsPath(program).stem.lower() == "cmd"


def can_start_in(folder: PurePath, program: str) -> bool:
    """Started in a folder on a UNC path, cmd.exe goes on in the Windows folder."""
    return not (folder.drive.startswith("\\\\") and (_is_batch_file(program) or _is_cmd(program)))


def command_line(arguments: Sequence[str], typed: Sequence[str] = ()) -> str:
    """What Windows is given. `typed` is the command before its placeholders were filled."""
    if _is_batch_file(arguments[0]):
        return _through(os.environ.get("COMSPEC", "cmd.exe"), _batch_line(arguments, typed))
    match arguments:
        # Other programs read \" as a quotation mark within an argument; cmd.exe does not.
        case [program, "/c" | "/C", line] if _is_cmd(program) and '"' in line:
            return _through(program, line)
    return subprocess.list2cmdline(arguments)


def _through(shell: str, line: str) -> str:
    """With /s, cmd.exe removes the outer quotation marks and no others."""
    return f'"{shell}" /s /c "{line}"'


def _batch_line(arguments: Sequence[str], typed: Sequence[str]) -> str:
    """A batch file's arguments end at , ; and = as well as at a space.

    One of those that the user typed, as in `rate={{rate}}`, acts as it does at the prompt. One in a
    factor's value or in a path must not split it.
    """
    words = [f'"{arguments[0]}"']
    for position, argument in enumerate(arguments[1:], 1):
        if _UNSAFE.search(argument):
            raise OSError(0, 'an argument to a batch file cannot hold any of & | < > ^ % ! "')
        literal = PLACEHOLDER.sub("", typed[position]) if position < len(typed) else argument
        gained = len(_SEPARATOR.findall(argument)) > len(_SEPARATOR.findall(literal))
        if gained or not argument or re.search(r"\s", argument):
            # Doubled, or a program that is handed the argument would read \" as a quotation mark.
            argument = '"' + re.sub(r"(\\+)\Z", r"\1\1", argument) + '"'
        words.append(argument)
    return " ".join(words)
