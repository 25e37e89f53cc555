"""`screening find`: what the window would propose from a simulator's input file."""

import gc
import re
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np

from screening_gui.errors import InputError
from screening_gui.files.tables.writing import table_text
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.pointing import proposals
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.numbers import BATCH, Array, Numbers, objects
from screening_gui.text.decimals import exact_texts, rounded_texts
from screening_gui.text.numerals import number_text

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
    numbers, lines = survey.numbers, proposals.lines_of(survey)
    values, ranges = _values_and_ranges(numbers, share)
    for first in range(0, len(numbers), BATCH):
        part = slice(first, first + BATCH)
        yield _rows(numbers[part], values[part], lines[part], ranges[part])


def _rows(numbers: Numbers, values: Array, lines: Array, ranges: Array) -> str:
    """Joined from their pieces at once, which is many times faster than a CSV writer."""
    seeds = numbers.kinds == "seed"
    names, units = np.where(seeds, "seed", numbers.names), np.where(seeds, "", numbers.units)
    distinct, which = np.unique(lines, return_inverse=True)
    places = objects([f",{line}," for line in distinct.tolist()])[which]
    closings = _each(_closing, numbers.styles)
    holders = ["{{", numbers.names, closings]
    if _needs_care(names.tolist()):
        names = objects(map(_cell, names))
        holders = [objects(map(_cell, "{{" + numbers.names + closings))]
    columns = [names, values, places, *holders, ranges, _each(_last_cell, units)]
    pieces = np.empty((len(numbers), len(columns)), object)
    for at, column in enumerate(columns):
        pieces[:, at] = column
    return "".join(pieces.ravel().tolist())


def _each(written: Callable[[str], str], texts: Array) -> Array | str:
    """One text stands for all, where all are the same."""
    plain = texts.tolist()
    if plain.count(plain[0]) == len(plain):
        return written(plain[0])
    return objects(map(cache(written), plain))


def _values_and_ranges(numbers: Numbers, share: float) -> tuple[Array, Array]:
    """For each number, the text of its value, and that of its low, high and kind.

    Each starts with a comma.
    """
    distinct, which = np.unique(numbers.values + 0.0, return_inverse=True)  # -0 becomes 0
    values = ("," + objects(exact_texts(distinct)))[which]
    size = abs(numbers.values)
    # Most ranges are the value and its share, in the digits that `range_of` would give.
    is_usual = (numbers.kinds == "continuous") & (size > 1e-300) & (size < 1e300)
    near = np.flatnonzero(proposals.may_reach_a_ceiling(numbers.values, share))
    ceilings = np.zeros(len(numbers))
    ceilings[near] = list(map(proposals.ceiling, numbers.names[near], numbers.units[near]))
    is_usual &= ceilings == 0
    wanted = np.bincount(which[is_usual], minlength=len(distinct)) > 0
    middles, texts = distinct[wanted], np.empty(len(distinct), object)
    reach = abs(middles) * share
    ends = zip(rounded_texts(middles - reach), rounded_texts(middles + reach), strict=True)
    texts[wanted] = objects([f",{low},{high},continuous" for low, high in ends])
    ranges = texts[which]

    @cache
    def unusual(value: float, kind: str, ceiling: float) -> str:
        if kind == "seed":
            return ",,,seed"
        low, high = proposals.range_under(ceiling, value, kind, share)
        return f",{number_text(low)},{number_text(high)},{kind}"

    traits = (each[~is_usual].tolist() for each in (numbers.values, numbers.kinds, ceilings))
    ranges[~is_usual] = objects(map(unusual, *traits))
    return values, ranges


def _needs_care(cells: list[str]) -> bool:
    every = "\n".join(["", *cells])
    return "," in every or '"' in every or bool(_SIGNED(every))


def _cell(text: str) -> str:
    return table_text([("", text)])[1:-1] if "\n" in text or _needs_care([text]) else text


def _last_cell(text: str) -> str:
    return f",{_cell(text)}\n"


def _closing(style: str) -> str:
    """What follows the name in a placeholder."""
    return proposals.placeholder("", style).removeprefix("{{")
