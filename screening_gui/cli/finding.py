"""`screening find`: what the window would propose from a simulator's input file."""

import gc
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from screening_gui.errors import InputError
from screening_gui.files.tables.writing import table_text
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.pointing import proposals
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.numbers import BATCH, Array, Numbers, objects
from screening_gui.text.decimals import Letters, letters_of, letters_of_numbers, text_of

_SIGNED = re.compile(r"\n['\s]*[=+\-@]").search  # as a spreadsheet's formula is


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
    for first in range(0, len(lines), BATCH):
        part = slice(first, first + BATCH)
        yield _rows(survey.numbers[part], lines[part], share)


def _rows(numbers: Numbers, lines: Array, share: float) -> str:
    """Put together by column, which is many times faster than a CSV writer."""
    seeds = numbers.kinds == "seed"
    value, line = letters_of_numbers(numbers.values + 0.0), letters_of_numbers(lines + 0.0)
    low, high = map(letters_of_numbers, proposals.ranges_of(numbers, share))
    low[seeds] = high[seeds] = 0
    names: list[str] = numbers.names.tolist()
    name = letters_of(names)
    holder: list[Letters | str] = ["{{", name, _each(_closing, numbers.styles)]
    if _needs_care(names):
        name = _each(_cell, np.where(seeds, "seed", numbers.names))
        holder = [_each(_cell, objects(map(proposals.placeholder, names, numbers.styles)))]
    elif seeds.any():
        name = letters_of(np.where(seeds, "seed", numbers.names).tolist())
    kind, unit = _each(str, numbers.kinds), _each(_cell, np.where(seeds, "", numbers.units))
    before: list[Letters | str] = [name, ",", value, ",", line, ","]
    return text_of([*before, *holder, ",", low, ",", high, ",", kind, ",", unit, "\n"])


def _each(written: Callable[[str], str], texts: Array) -> Letters:
    """Each different text is written once."""
    plain = texts.tolist()
    if plain.count(plain[0]) == len(plain):
        return letters_of([written(plain[0])])
    places = {text: at for at, text in enumerate(dict.fromkeys(plain))}
    return letters_of(list(map(written, places))).take(list(map(places.__getitem__, plain)), 0)


def _needs_care(cells: list[str]) -> bool:
    every = "\n".join(["", *cells])
    return "," in every or '"' in every or bool(_SIGNED(every))


def _cell(text: str) -> str:
    return table_text([("", text)])[1:-1] if "\n" in text or _needs_care([text]) else text


def _closing(style: str) -> str:
    """What follows the name in a placeholder."""
    return proposals.placeholder("", style).removeprefix("{{")
