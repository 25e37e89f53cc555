"""JSON: numbers named by their keys, and by the objects that hold them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import NamedTuple

from screening_gui.simulators.pointing.layouts.base import (
    Number,
    NumberKind,
    blanked,
    labelled,
    numeral,
    tidy,
)
from screening_gui.simulators.pointing.layouts.precedents import (
    Field,
    Form,
    Found,
    Precedents,
    Spelling,
    outline_of,
)
from screening_gui.simulators.pointing.layouts.vocabulary import (
    AXES,
    LINK_KEYS,
    NAMING_KEYS,
    Role,
    role_of,
)
from screening_gui.text.printed import NUMBER

_STRING = r'"((?:[^"\\\n]++|\\.)*+)"'
_JSON_TOKEN = re.compile(
    rf'(?:,(?=\s*+"[^"\n]*+"\s*+:))?\s*+(?:{_STRING}\s*+:\s*+)?'
    rf"(?:{_STRING}|([\[\]{{}},])|((?>{NUMBER}))(?![\w.])|[^\s\[\]{{}},]++|\Z)"
)
_NEXT_IN_LIST = re.compile(
    r"\s*+,\s*+(-?[0-9]{1,15}+((?:\.[0-9]++)?+(?:[eE][-+]?[0-9]{1,2}+)?+))(?=[\s,\]])"
).match
_LONGEST_OBJECT = 2000  # that may set a precedent


class _Object(NamedTuple):
    """How the numbers of an object with none inside it are named."""

    form: Form
    context: tuple[str, ...]
    stem: Spelling | None = None  # what it calls itself
    key: Spelling | None = None  # under which it stands, and which ends the context
    listed: str = ""  # or else this and its place do


@dataclass(slots=True)
class _Container:
    # The first number of a list, or of a key in its rows, shows how the others are named.
    firsts: dict[str, Number] = field(default_factory=dict)
    plain: Number | None = None  # and so does the first of an object that is in no list
    precedents: Precedents[list[_Object]] | None = None


def in_json(text: str) -> Iterator[Found]:
    if "/*" in text or ("//" in text and re.search(r"//(?<![:/]//)", text)):
        text = blanked(text, r"/\*(?s:.*?)(?:\*/|\Z)|//.*")
    return _Reader(text).numbers()


class _Reader:
    def __init__(self, text: str) -> None:
        self._text, self._position = text, 0
        self._path: list[str | int] = []  # a key for each open object, a place for each open array
        self._names: list[str] = []  # what each calls itself, as in {"name": "pump", ...}
        self._open: list[_Container] = []
        # The innermost object, if it is to set a precedent: its first token, and its numbers.
        self._model: tuple[re.Match[str], list[Number]] | None = None

    def numbers(self) -> Iterator[Found]:
        text, path, names = self._text, self._path, self._names
        while self._position < len(text) and (token := _JSON_TOKEN.match(text, self._position)):
            key, string, mark, digits = token.groups()
            self._position = token.end()
            if mark in ("{", "["):
                if key is not None and path:
                    path[-1] = key
                if mark == "{" and path and (records := self._like_precedent(token)) is not None:
                    yield from records
                    continue
                path.append("" if mark == "{" else 1)
                names.append("")
                self._open.append(_Container())
            elif not path:
                continue
            elif mark == ",":
                if isinstance(place := path[-1], int):
                    path[-1] = place + 1
            elif mark:
                own = names.pop()
                del path[-1], self._open[-1]
                if mark == "}" and self._model and path:
                    self._learn(*self._model, own)
                    self._model = None
            elif key in NAMING_KEYS:
                if not names[-1] or key != "id":
                    names[-1] = string or digits or ""
                    self._open[-1].plain = self._open[-1].precedents = None
            elif digits and (number := self._number(token, key, digits)):
                yield number
                if self._model:
                    self._model[1].append(number)
                elif key is None and "" in self._open[-1].firsts:
                    yield from self._rest_of_list()

    def _number(self, token: re.Match[str], key: str | None, digits: str) -> Number | None:
        path, names, inner = self._path, self._names, self._open[-1]
        is_plain = key and key != "value" and key not in AXES
        if inner.plain and key and is_plain:
            path[-1] = key
            return labelled(token.start(4), digits, key, context=inner.plain.context)
        in_row = key and names[-1] and len(path) > 1 and isinstance(path[-2], int)
        alike = self._open[-2].firsts if in_row else inner.firsts if key is None else {}
        if (first := alike.get(key or "")) and (read := numeral(digits)):
            stem = first.name.rpartition("_")[0]
            name = tidy(f"{names[-1]}.{key}") if key else f"{stem}_{path[-1]}"
            kind: NumberKind = "integer" if read[1] else "continuous"
            return Number(*token.span(4), read[0], kind, name, "", first.column, first.context)
        path[-1] = path[-1] if key is None else key
        number = _json_number(token, path[-8:], names[-8:])
        if number and key != "value" and number.kind != "seed":
            if role_of(key or number.name) is Role.QUANTITY:
                alike[key or ""] = number
            if is_plain and not number.column:
                inner.plain = number
        return number

    def _rest_of_list(self) -> Iterator[Found]:
        first, place = self._open[-1].firsts[""], self._path[-1]
        stem = f"{first.name.rpartition('_')[0]}_"
        while isinstance(place, int) and (item := _NEXT_IN_LIST(self._text, self._position)):
            start, self._position = item.span(1)
            self._path[-1] = place = place + 1
            form = _lone(self._position - start, not item[2], first.column)
            yield start, form, stem, "", first.context, place

    def _like_precedent(self, token: re.Match[str]) -> list[Found] | None:
        """The numbers of the object that opens here, which is then passed over."""
        start, outer, self._model = token.start(), self._open[-1], None
        if not (end := self._text.find("}", start, start + _LONGEST_OBJECT) + 1):
            return None
        piece = self._text[start:end]
        precedents = outer.precedents = outer.precedents or Precedents()
        if (known := precedents.get(outline := outline_of(piece), piece)) is None:
            if piece.count("{") == 1 and precedents.wants(outline, piece):
                self._model = token, []
            return None
        self._position, records = end, list[Found]()
        for form, context, stem, key, listed in known:
            if key or listed:
                context = (*context, key(piece) if key else f"{listed}_{self._path[-1]}")
            records.append((start, form, stem(piece) if stem else "", "", context, 0))
        return records

    def _learn(self, token: re.Match[str], numbers: list[Number], own: str) -> None:
        start, place = token.start(), self._path[-1]
        piece, objects = self._text[start : self._position], []
        has_x, has_y, has_z = (f'"{axis}"' in piece for axis in "xyz")
        if piece.count("}") > 1 or ((has_x or has_y or has_z) and not (has_x and has_y)):
            return  # whether those are a place depends on the text around
        parts = list(_JSON_TOKEN.finditer(piece))
        free = [part.span(group) for part in parts for group in (2, 4)] + [parts[0].span(1)]
        naming = [p.span(2 if p[2] else 4) for p in parts if p[1] in NAMING_KEYS]
        for context, run in groupby(numbers, attrgetter("context")):
            group, outer, last = list(run), context[:-1], "".join(context[-1:])
            form = Form.of(group, start, "")
            if not form:
                return
            if isinstance(place, str):
                if last != token[1] or own or any(number.column for number in group):
                    return
                objects.append(_Object(form, outer, key=itemgetter(slice(*parts[0].span(1)))))
            elif own and all(f"{number.name}.".startswith(f"{own}.") for number in group):
                form = Form.of(group, start, own)
                if not form or len(naming) > 1:
                    return
                objects.append(_Object(form, context, stem=itemgetter(slice(*naming[0]))))
            elif last.endswith(f"_{place}") and last != own and last not in piece:
                objects.append(_Object(form, outer, listed=last.rpartition("_")[0]))
            elif not own and not context:
                objects.append(_Object(form, context))
            else:
                return
        if precedents := self._open[-1].precedents:
            precedents.add(outline_of(piece), piece, free, objects)


@lru_cache(maxsize=2**10)
def _lone(length: int, whole: bool, column: str) -> Form:
    return Form([Field(0, length, "integer" if whole else "continuous", "", "", column, "")])


def _json_number(token: re.Match[str], steps: list[str | int], names: list[str]) -> Number | None:
    keys = [step for step in steps if isinstance(step, str)] or ["value"]
    label = names[-1] if steps[-1] == "value" and names[-1] else keys[-1]
    if len(steps) > 1:
        if label in LINK_KEYS and token[4].isdigit() and isinstance(steps[-2], int):
            return None
        if len(keys) > 1 and role_of(keys[-2]) is Role.NEVER:
            return None
        if label in AXES:
            around = token.string[max(0, token.start() - 120) : token.end() + 120]
            if '"x"' in around and '"y"' in around:
                return None
    *context, name = _json_path(steps, names)
    if names[-1] and context and steps[-1] != "value" and isinstance(steps[-2:][0], int):
        name = f"{context.pop()}.{name}"  # a row of a table
    column = f"{keys[-1]} in {keys[-2]}" if len(keys) > 1 else keys[-1]
    in_a_list = int in map(type, steps)
    return labelled(token.start(4), token[4], label, name, "", column * in_a_list, tuple(context))


def _json_path(steps: list[str | int], names: list[str]) -> tuple[str, ...]:
    path = ["value"]
    for step, name, next_name in zip(steps, names, [*names[1:], ""], strict=True):
        if isinstance(step, str):
            path += [name] if name and step == "value" else filter(None, [name, step])
        elif not next_name:
            path[-1] += f"_{step}"
    return tuple(path[1:] or path)
