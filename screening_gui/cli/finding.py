"""`screening find`: what the window would propose from a simulator's input file."""

import gc
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from screening_gui.errors import InputError
from screening_gui.files.tables.writing import table_text
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.pointing import proposals
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.text.numerals import number_text

_BATCH = 10_000


def find(path: Path) -> bool:
    file = TextFile.read(path)
    if file.binary:
        raise InputError(f"'{path.name}' is not a text file; give the simulator's input file.")
    collects = gc.isenabled()
    gc.disable()  # a million small records, with no cycle among them
    try:
        _print(Survey(file.text, path.name), proposals.share_of(proposals.DEFAULT_PERCENT))
    finally:
        if collects:
            gc.enable()
    return True


def _print(survey: Survey, share: float) -> None:
    lines = _lines(survey, share)
    while batch := "".join(islice(lines, _BATCH)):
        sys.stdout.write(batch)
    coarse = [n for n in survey.numbers if n.kind == "integer" and proposals.is_coarse(n, share)]
    notes = [*proposals.omissions(survey), proposals.coarse_warning(coarse, share)]
    if not survey.numbers:
        notes.append(proposals.nothing_found(survey))
    for note in filter(None, notes):
        print(note, file=sys.stderr)


def _lines(survey: Survey, share: float) -> Iterator[str]:
    """Written by hand where no cell needs quoting, which is several times faster."""
    yield table_text([proposals.FIELDS])
    known: dict[tuple[float, str, str], tuple[str, str]] = {}
    for number, line in proposals.with_lines(survey):
        _, _, value, kind, name, unit, _, _, style = number
        if kind == "seed":
            holder = proposals.placeholder(name, style)
            yield table_text([("seed", value, line, holder, "", "", kind, "")])
            continue
        if (texts := known.get((value, kind, unit))) is None:
            low, high = proposals.range_of(number, share)
            unit_text = table_text([("", unit)]) if unit else ",\n"
            texts = number_text(value), f"{number_text(low)},{number_text(high)},{kind}{unit_text}"
            if not proposals.may_reach_a_ceiling(value, share):
                known[value, kind, unit] = texts
        holder = f"{{{{{name}:{style}}}}}" if style else f"{{{{{name}}}}}"
        if name[0].isalnum() and "," not in name and '"' not in name:
            yield f"{name},{texts[0]},{line},{holder},{texts[1]}"
        else:
            yield f"{table_text([(name, value, line, holder)]).rstrip()},{texts[1]}"
