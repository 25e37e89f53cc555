"""`screening find`: what the window would propose from a simulator's input file."""

import gc
import re
import sys
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

import numpy as np

from screening_gui.errors import InputError
from screening_gui.files.tables.writing import table_text
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.pointing import proposals
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.labels import Array, Labels
from screening_gui.simulators.pointing.numbers import Numbers
from screening_gui.text.decimals import (
    Letters,
    letters_of,
    letters_of_numbers,
    letters_of_wholes,
    text_of,
)

_SIGNED = re.compile(r"\n['\s]*[=+\-@]").search  # as a spreadsheet's formula is
_BATCH = 10_000
_Parts = list[Letters | str]


def find(path: Path, encoding: str) -> bool:
    file = TextFile.read(path, encoding)
    if file.binary:
        raise InputError(f"'{path.name}' is not a text file; give the simulator's input file.")
    if file.is_guess:
        print(f"{file.doubt(path.name)} If they are wrong, add --encoding.", file=sys.stderr)
    collects = gc.isenabled()
    gc.disable()  # a million small records, with no cycle among them
    try:
        _print(Survey(file.text, path.name), proposals.share_of(proposals.DEFAULT_PERCENT))
    finally:
        if collects:
            gc.enable()
    return True


@np.errstate(over="ignore")
def _print(survey: Survey, share: float) -> None:
    sys.stdout.writelines(_table(survey, share))
    coarse = proposals.coarse_among(survey.numbers, share)
    notes = [*proposals.omissions(survey), proposals.coarse_warning(coarse, share)]
    notes.append(proposals.zero_warning(proposals.zeros_among(survey.numbers), share))
    if not survey.numbers:
        notes.append(proposals.nothing_found(survey))
    for note in filter(None, notes):
        print(note, file=sys.stderr)


def _table(survey: Survey, share: float) -> Iterator[str]:
    yield table_text([proposals.FIELDS])
    lines = proposals.lines_of(survey)
    for first, numbers in zip(count(0, _BATCH), survey.numbers.batches(_BATCH)):
        yield _rows(numbers, lines[first : first + _BATCH], share)


def _rows(numbers: Numbers, lines: Array, share: float) -> str:
    """Put together by column, which is many times faster than a CSV writer."""
    seeds = numbers.kinds.are("seed")
    value, line = letters_of_numbers(numbers.values + 0.0), letters_of_wholes(lines)
    low, high = map(letters_of_numbers, proposals.ranges_of(numbers, share))
    kind, unit = _each(str, numbers.kinds), _each(_cell, numbers.units)
    low[seeds] = high[seeds] = unit[seeds] = 0
    name, holder = _names_and_placeholders(numbers, seeds)
    before = [*name, ",", value, ",", line, ",", *holder]
    return text_of([*before, ",", low, ",", high, ",", kind, ",", unit, "\n"])


def _names_and_placeholders(numbers: Numbers, seeds: Array) -> tuple[_Parts, _Parts]:
    stems: list[str] = numbers.stems.table.tolist()
    if _needs_care(stems):
        names = numbers.names
        holders = map(proposals.placeholder, names, numbers.styles.tolist())
        shown = ["seed" if is_seed else name for name, is_seed in zip(names, seeds, strict=True)]
        return [letters_of(list(map(_cell, shown)))], [letters_of(list(map(_cell, holders)))]
    name: _Parts = [letters_of(stems).take(numbers.stems.codes, 0)]
    if (repeated := numbers.repeats[:, None] > 0).any():
        name += letters_of(["_"]) * repeated, letters_of_wholes(numbers.repeats) * repeated
    holder = ["{{", *name, _each(_closing, numbers.styles)]
    if seeds.any():
        name = [*(part * ~seeds[:, None] for part in name), letters_of(["seed"]) * seeds[:, None]]
    return name, holder


def _each(written: Callable[[str], str], texts: Labels) -> Letters:
    return letters_of(list(map(written, texts.table))).take(texts.codes, 0)


def _needs_care(cells: list[str]) -> bool:
    every = "\n".join(["", *cells])
    return "," in every or '"' in every or bool(_SIGNED(every))


def _cell(text: str) -> str:
    return table_text([("", text)])[1:-1] if "\n" in text or _needs_care([text]) else text


def _closing(style: str) -> str:
    """What follows the name in a placeholder."""
    return proposals.placeholder("", style).removeprefix("{{")
