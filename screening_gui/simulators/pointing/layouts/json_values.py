"""JSON: numbers named by their keys, and by the objects that hold them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from screening_gui.simulators.pointing.layouts.base import (
    Number,
    NumberKind,
    blanked,
    labelled,
    names_a_quantity,
    numeral,
    tidy,
)
from screening_gui.simulators.pointing.layouts.json_objects import JSON_TOKEN, Model, Objects
from screening_gui.simulators.pointing.layouts.precedents import (
    PLAIN_NUMBER,
    Found,
    lone_form,
)
from screening_gui.simulators.pointing.layouts.vocabulary import (
    AXES,
    LINK_KEYS,
    NAMING_KEYS,
    Role,
    role_of,
)

_NEXT_IN_LIST = re.compile(rf"\s*+,\s*+{PLAIN_NUMBER}(?=[\s,\]])").match
_NEXT_IN_OBJECT = re.compile(rf'\s*+,\s*+"(\w++)"\s*+:\s*+{PLAIN_NUMBER}(?=[\s,}}])').match


@dataclass(slots=True)
class _Container:
    # The first number of a list, or of a key in its rows, shows how the others are named.
    firsts: dict[str, Number] = field(default_factory=dict)
    plain: Number | None = None  # and so does the first of an object that is in no list
    objects: Objects | None = None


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
        self._model: Model | None = None

    def numbers(self) -> Iterator[Found]:
        text, path, names = self._text, self._path, self._names
        depth = 0  # at which the model opened
        while self._position < len(text) and (token := JSON_TOKEN.match(text, self._position)):
            key, string, mark, digits = token.groups()
            self._position = token.end()
            if mark in ("{", "["):
                if key is not None and path:
                    path[-1] = key
                if mark == "{" and path and not self._model:
                    objects = self._open[-1].objects = self._open[-1].objects or Objects()
                    like = objects.records(text, token.start(), path[-1])
                    if isinstance(like, list):
                        self._position = objects.end
                        yield from like
                        continue
                    self._model, depth = like, len(path)
                path.append("" if mark == "{" else 1)
                names.append("")
                self._open.append(_Container())
            elif not path:
                continue
            elif mark == ",":
                if isinstance(place := path[-1], int):
                    path[-1] = place + 1
            elif mark:
                del path[-1], names[-1], self._open[-1]
                if self._model and len(path) == depth:
                    self._learn(self._model)
            elif key in NAMING_KEYS:
                if not names[-1] or key != "id":
                    names[-1] = string or digits or ""
                    self._open[-1].plain = self._open[-1].objects = None
            elif digits and (number := self._number(token, key, digits)):
                yield number
                if self._model:
                    self._model.numbers.append(number)
                elif key is None and "" in self._open[-1].firsts:
                    yield from self._rest_of_list()
                elif plain := self._open[-1].plain:
                    yield from self._rest_of_object(plain.context)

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
            form = lone_form(self._position - start, not item[2], first.column)
            yield start, form, stem, "", first.context, place

    def _rest_of_object(self, context: tuple[str, ...]) -> Iterator[Found]:
        while item := _NEXT_IN_OBJECT(self._text, self._position):
            if not names_a_quantity(key := item[1]) or key == "value" or key in AXES:
                return
            start, self._position = item.span(2)
            self._path[-1] = key
            yield start, lone_form(self._position - start, not item[3]), key, "", context, 0

    def _learn(self, model: Model) -> None:
        self._model, objects = None, self._open[-1].objects
        if objects and self._position == model.start + len(model.piece):
            objects.learn(model, self._path[-1])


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
