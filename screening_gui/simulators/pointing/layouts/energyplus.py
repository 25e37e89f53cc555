"""EnergyPlus objects: fields between commas, up to a semicolon, each named in a `!-` comment."""

import re
from collections.abc import Iterator
from functools import lru_cache

from screening_gui.simulators.pointing.layouts.base import (
    labelled,
    numeral,
    row_name,
)
from screening_gui.simulators.pointing.layouts.precedents import Form, Found, Precedents, outline_of

_NO_INPUTS = re.compile(
    r"version|runperiod.*|output.*|globalgeometryrules|schedule:year|scheduletypelimits",
    re.IGNORECASE,
).fullmatch
_GEOMETRY = re.compile(r".*:detailed|site:location|sizingperiod:.*|zone", re.IGNORECASE).fullmatch
_COUNT = re.compile(r"(?i)number of (?!people)|^(zone )?multiplier$|timestep").search
_FIELD = re.compile(r"\s*+([^,;]*+)([,;])")


def in_energyplus(text: str) -> Iterator[Found]:
    kind = owner = ""
    position = index = 0  # of the line in the text, and of the field in its object
    whole_objects = Precedents[tuple[Form, slice, str]]()  # each on a line, with no comment
    for line in text.split("\n"):
        start, position, at = position, position + len(line) + 1, 0
        is_whole = not index and line.endswith(";") and "!" not in line and line.count(";") == 1
        if is_whole and (like := whole_objects.get(outline_of(line), line)):
            yield start, like[0], line[like[1]], "", (like[2],), 0
            continue
        code, _, comment = line.partition("!")
        numbers = []
        while field := _FIELD.match(code, at):
            token, at = field[1].rstrip(), field.end()
            last = field[2] == ";"
            if index == 0:
                kind = owner = token
            elif index == 1 and (
                comment.rstrip().endswith("Name") or (token and not numeral(token))
            ):
                owner = token if comment.rstrip().endswith("Name") or not comment else kind
            elif numeral(token) and (known := _field(kind, comment, index, index == 1 and last)):
                label, unit, column, real = known
                name = f"{owner}.{label}" if label else kind
                place, role = start + field.start(1), label.replace(".", " ") or kind
                if number := labelled(place, token, role, name, unit, column, (kind,), real=real):
                    numbers.append(number)
            index = 0 if last else index + 1
        yield from numbers
        if is_whole and whole_objects.wants(outline_of(line), line):
            after_kind = line.find(",")
            span = slice(at := line.find(owner, after_kind), at + len(owner))
            if at > 0 and owner != kind and (form := Form.of(numbers, start, owner)):
                free = [(after_kind, len(line))]
                whole_objects.add(outline_of(line), line, free, (form, span, kind))


@lru_cache(maxsize=2**14)
def _field(kind: str, comment: str, index: int, alone: bool) -> tuple[str, str, str, bool] | None:
    """Its label, unit and column, and whether it takes fractions; None if it is no input."""
    label, _, unit = comment.lstrip("- ").partition("{")
    label = row_name(label)
    if _NO_INPUTS(kind) or (not label and _GEOMETRY(kind)):
        return None
    label = label or ("" if alone else f"field {index}")
    return label, unit.partition("}")[0], f"{label} in {kind}", not _COUNT(label or kind)
