"""JSON and XML."""

import re
from collections.abc import Iterator

from screening_gui.simulators.pointing.layouts.base import (
    MASK,
    Number,
    NumberKind,
    blanked,
    labelled,
    numeral,
    tidy,
)
from screening_gui.simulators.pointing.layouts.vocabulary import Role, role_of
from screening_gui.text.printed import NUMBER

_NAMING = ("name", "key", "id")
_LINKS = ("from", "to", "source", "target")  # of a graph's edge
_AXES = ("x", "y", "z")
_STRING = r'"((?:[^"\\\n]++|\\.)*+)"'
_JSON_TOKEN = re.compile(
    rf'(?:,(?=\s*+"[^"\n]*+"\s*+:))?\s*+(?:{_STRING}\s*+:\s*+)?'
    rf"(?:{_STRING}|([\[\]{{}},])|((?>{NUMBER}))(?![\w.])|[^\s\[\]{{}},]++|\Z)"
)
_TAG = re.compile(r"""<(/?)([\w:.-]++)((?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)>([^<]*+)""")
_ATTRIBUTE = re.compile(r"""([\w:.-]++)\s*+=\s*+(?:"\s*+([^"]*?)\s*"|'\s*+([^']*?)\s*')""")
_LIST = re.compile(rf"[\s,\[\]]*+(?:(?:(?>{NUMBER})|{MASK}++)(?![^\s,\]])[\s,\[\]]*+)++").fullmatch


def in_json(text: str) -> Iterator[Number]:
    if "/*" in text or ("//" in text and re.search(r"(?<![:/])//", text)):
        text = blanked(text, r"/\*(?s:.*?)(?:\*/|\Z)|//.*")
    path: list[str | int] = []  # a key for each open object, a position for each open array
    names: list[str] = []  # what each calls itself, as in {"name": "pump", ...}
    # The first number of a list, or of a key in its rows, shows how the others are named.
    firsts: list[dict[str, Number]] = []
    for token in _JSON_TOKEN.finditer(text):
        key, string, mark, digits = token.groups()
        if mark in ("{", "["):
            if key is not None and path:
                path[-1] = key
            path.append("" if mark == "{" else 1)
            names.append("")
            firsts.append({})
            continue
        if not path:
            continue
        if mark == ",":
            if isinstance(place := path[-1], int):
                path[-1] = place + 1
        elif mark:
            del path[-1], names[-1], firsts[-1]
        elif key in _NAMING:
            if not names[-1] or key != "id":
                names[-1] = string or digits or ""
        elif digits:
            in_row = key and names[-1] and len(path) > 1 and isinstance(path[-2], int)
            alike = firsts[-2] if in_row else firsts[-1] if key is None else {}
            if (first := alike.get(key or "")) and (read := numeral(digits)):
                stem = first.name.rpartition("_")[0]
                name = tidy(f"{names[-1]}.{key}") if key else f"{stem}_{path[-1]}"
                kind: NumberKind = "integer" if read[1] else "continuous"
                yield Number(*token.span(4), read[0], kind, name, "", first.column, first.context)
                continue
            path[-1] = path[-1] if key is None else key
            if number := _json_number(token, path[-8:], names[-8:]):
                yield number
                if (
                    key != "value"
                    and role_of(key or number.name) is Role.QUANTITY
                    and number.kind != "seed"
                ):
                    alike[key or ""] = number


def _json_number(token: re.Match[str], steps: list[str | int], names: list[str]) -> Number | None:
    keys = [step for step in steps if isinstance(step, str)] or ["value"]
    label = names[-1] if steps[-1] == "value" and names[-1] else keys[-1]
    if len(steps) > 1:
        if label in _LINKS and token[4].isdigit() and isinstance(steps[-2], int):
            return None
        if len(keys) > 1 and role_of(keys[-2]) is Role.NEVER:
            return None
        if label in _AXES:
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


def in_xml(original: str) -> Iterator[Number]:
    text = re.sub(r"(?s)<!--.*?(?:-->|\Z)", lambda comment: " " * len(comment[0]), original)
    open_elements: list[str] = []
    for element in _TAG.finditer(text):
        if element[1]:
            del open_elements[-1:]
            continue
        found = _ATTRIBUTE.finditer(text, *element.span(3))
        attributes = {m[1]: (m.start(m.lastindex or 0), m[m.lastindex or 0]) for m in found}
        own = next((attributes[key][1] for key in _NAMING if key in attributes), "")
        tag = element[2].rpartition(":")[2]
        label = own if re.search(r"[^\W\d]", own) else f"{tag}{own}"
        outer = tuple(open_elements[-2:])
        unit = attributes.get("unit", attributes.get("units", (0, "")))[1][:20]
        mapped = "x" in attributes and "y" in attributes
        for key, (start, token) in attributes.items():
            if key in _NAMING or key in _LINKS or (mapped and key in _AXES):
                continue
            if key == "value":
                number = labelled(start, token, label, label, unit, "", outer)
            else:
                number = labelled(start, token, key, key, "", f"{key} in {tag}", (*outer, label))
            if number:
                yield number
        if not element[3].endswith("/"):
            open_elements.append(label)
            if _LIST(element[4]):
                items = list(re.compile(rf"{NUMBER}|{MASK}+").finditer(text, *element.span(4)))
                for index, item in enumerate(items, 1):
                    name = label if len(items) == 1 else f"{label}_{index}"
                    if number := labelled(item.start(), item[0], label, name, unit, label, outer):
                        yield number
