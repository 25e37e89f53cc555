"""Which of a study's runs belong to the function that was handed to `screen`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from screening_gui.files.store.study_file import StudyFile
from screening_gui.simulators.base import fingerprint_of
from screening_gui.simulators.python.code_digest import code_digest
from screening_gui.simulators.python.dependencies import dependency_digest


@contextmanager
def recognised(file: StudyFile, model: Callable[..., Any]) -> Iterator[str]:
    """The model's fingerprint, for a block in which the model may run.

    The first model with some code takes that code's digest, as in studies that knew no more than
    this. One with the same code and other dependencies is another model.
    """
    known: dict[str, str] = file.note("functions") or {}  # by state: its fingerprint
    code, state = _digests(model)
    if state not in known:
        by_code = (file.note("aliases") or {}).get(code, code)
        known[state] = state if by_code in known.values() else by_code
        file.set_notes(functions=known)
    try:
        yield known[state]
    finally:
        # A model may change its own state, as one that counts its calls does, and stay the same.
        if (after := _digests(model)[1]) != state:
            file.set_notes(functions={**known, after: known[state]})


def _digests(model: Callable[..., Any]) -> tuple[str, str]:
    code = code_digest(model)
    return code, fingerprint_of(code, dependency_digest(model))
