"""Precedents for the small objects that a large JSON file is made of."""

import re
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from screening_gui.simulators.pointing.layouts.base import (
    Number,
)
from screening_gui.simulators.pointing.layouts.precedents import (
    WORD,
    Form,
    Found,
    Precedents,
    outline_of,
)
from screening_gui.simulators.pointing.layouts.vocabulary import (
    NAMING_KEYS,
)
from screening_gui.text.printed import NUMBER

_STRING = r'"((?:[^"\\\n]++|\\.)*+)"'
JSON_TOKEN = re.compile(
    rf'(?:,(?=\s*+"[^"\n]*+"\s*+:))?\s*+(?:{_STRING}\s*+:\s*+)?'
    rf"(?:{_STRING}|([\[\]{{}},])|((?>{NUMBER}))(?![\w.])|[^\s\[\]{{}},]++|\Z)"
)
_NAME = re.compile(rf'(?s:.*?)"name": ?"{WORD}"')
_LONGEST = 2000  # characters


class _Group(NamedTuple):
    """Numbers of an object that have one context."""

    form: Form
    context: tuple[str, ...]
    stem: slice  # where the object names itself, if their names start with that
    at: int = -1  # the place of the label in the context that each object has its own of
    label: slice | None = None  # where that is spelt; else it ends in the object's place


class Model(NamedTuple):
    """An object that is being read in full, to set a precedent."""

    start: int
    piece: str
    numbers: list[Number]


class Objects:
    """Those of one list, or of one outer object."""

    def __init__(self) -> None:
        self._precedents = Precedents[list[_Group]](_NAME)
        self.end = 0  # of the last object that followed a precedent

    def records(self, text: str, start: int, place: str | int) -> list[Found] | Model | None:
        """For the object whose token starts there, if it has a precedent or is to set one."""
        end, limit = start, start + _LONGEST
        while end := text.find("}", end, limit) + 1:
            if (piece := text[start:end]).count("{") == piece.count("}"):
                break
        else:
            return None
        if (known := self._precedents.get(outline := outline_of(piece), piece)) is None:
            return Model(start, piece, []) if self._precedents.wants(outline, piece) else None
        self.end, records = end, list[Found]()
        for form, context, stem, at, label in known:
            if at >= 0:
                own = piece[label] if label else f"{context[at]}{place}"
                context = (*context[:at], own, *context[at + 1 :])
            records.append((start, form, piece[stem], "", context, 0))
        return records

    def learn(self, model: Model, place: str | int) -> None:
        """Unless it is in doubt what the names and contexts of its numbers are made from."""
        start, piece, numbers = model
        parts = list(JSON_TOKEN.finditer(piece))
        has_x, has_y, has_z = (f'"{axis}"' in piece for axis in "xyz")
        if (has_x or has_y or has_z) and not (has_x and has_y):
            return  # whether those are a place depends on the text around
        spans = [part.span(2 if part[2] else 4) for part in parts if part[1] in NAMING_KEYS]
        spans += [parts[0].span(1)] * isinstance(place, str)
        if len(spans) > 1 or any(left == right for left, right in spans):
            return
        own = slice(*spans[0]) if spans else slice(0)
        groups = [
            _group(list(run), start, piece, own, place)
            for _, run in groupby(numbers, attrgetter("context"))
        ]
        if all(groups):
            free = [part.span(group) for part in parts for group in (2, 4)]
            self._precedents.add(outline_of(piece), piece, free + spans, list(filter(None, groups)))


def _group(
    numbers: list[Number], start: int, piece: str, own: slice, place: str | int
) -> _Group | None:
    name, context = piece[own], numbers[0].context
    named = [at for at, label in enumerate(context) if name and label == name]
    listed = [at for at, label in enumerate(context) if label.endswith(f"_{place}")]
    is_row = name and all(f"{number.name}.".startswith(f"{name}.") for number in numbers)
    form = Form.of(numbers, start, name if is_row else "")
    is_in_column = name and any(name in number.column.split(" in ") for number in numbers)
    if not form or is_in_column or len(named) + len(listed) + bool(is_row) > 1:
        return None
    if name and piece.count(f'"{name}') > 1:
        return None
    if is_row:
        return _Group(form, context, own) if isinstance(place, int) else None
    if named:
        return _Group(form, context, slice(0), named[0], own)
    if listed and isinstance(place, int):
        at = listed[0]
        stem = context[at].removesuffix(str(place))
        is_inner = f'"{stem[:-1]}' in piece
        return (
            None
            if is_inner
            else _Group(form, (*context[:at], stem, *context[at + 1 :]), slice(0), at)
        )
    return None if context or name else _Group(form, context, slice(0))
