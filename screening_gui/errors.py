"""Errors whose message is fit to show a user: the cause, then the remedy."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

# Not at run time: pydantic breaks if PySide6 is imported between its first import and first use.
if TYPE_CHECKING:
    from pydantic import ValidationError


class ScreeningError(Exception):
    """The work could not be done."""


class InputError(ScreeningError, ValueError):
    """A study, setting or file is wrong, and nothing was run or changed."""


class FactorError(InputError):
    """One field of one factor is wrong."""

    def __init__(self, message: str, field: str = "name") -> None:
        super().__init__(message)
        self.field = field


class StorageError(ScreeningError):
    """A file could not be written."""


def listed(names: Sequence[str], most: int = 5) -> str:
    """Join names for a sentence: 'a, b and c', or 'a, b and 7 more'."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def explain(error: "ValidationError", subject: str, known: Sequence[str] = ()) -> InputError:
    """Turn pydantic's report into sentences about `subject`."""
    sentences = []
    for problem in error.errors():
        key = ".".join(map(str, problem["loc"]))
        if problem["type"] == "missing":
            sentences.append(f"'{key}' is missing; give it a value.")
        elif problem["type"] == "extra_forbidden":
            remedy = f"use {', '.join(known)}" if known else "remove it or check its spelling"
            sentences.append(f"'{key}' is not a setting here; {remedy}.")
        elif problem["type"] == "value_error":
            sentences.append(problem["msg"].removeprefix("Value error, "))
        else:
            rule = problem["msg"].removeprefix("Input ")
            sentences.append(f"'{key}' {rule[0].lower()}{rule[1:]}, not {problem['input']!r:.60}.")
    return InputError(f"{subject}: {' '.join(sentences)}")
