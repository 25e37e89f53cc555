"""Finds the numbers in an input file of each kind, with the words that label them.

Comments and placeholders are masked and not removed, so that positions stay true.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from screening_gui.text.printed import NUMBER

MASK = "\x01"  # stands for each character of a placeholder
# Not part of a word, a date, a time, a version or a path. A unit may follow with no space.
LONE_NUMBER = re.compile(
    rf"(?<![\w./{MASK}])(?<!\w-)(?<!\d:)(?>{NUMBER})"
    rf"(?=(?P<unit>[^\W\d_]{{1,4}}|%)?(?![\w{MASK}]|[.:/-]\w))"
)
_WHOLE_NUMBER = re.compile(rf"[\s\"']*({NUMBER})[\s\"']*")
_QUOTED = r'(?<!\\)"(?:[^"\\\n]|\\.)*+"'
_ITEM = rf"(?:(?>{NUMBER})|{MASK}++)"
_LIST = rf"[\[({{\"' \t]*{_ITEM}(?:(?:,\s*|[ \t\[\]]+)++{_ITEM}(?![\w.]))*+"
_ASSIGNMENT = re.compile(
    r"(?<![\w.%&-])(?P<key>[^\W\d][\w.%-]{0,80}+(?: [\w.%-]{1,40}+){0,6}+)"
    r" ?(?:[(\[](?P<aside>[^()\[\]\n]{1,20})[)\]])?[\"']?[ \t]*(?::=|=|:|<-)"
    rf"(?P<values>{_LIST})"
)
_WORDS_THEN_NUMBERS = re.compile(
    rf"^[ \t]*(?P<key>[^\W\d][\w.-]*+(?: [^\W\d][\w.-]*+){{0,3}}+)[ \t](?P<values>{_LIST})[ \t;]*$",
    re.MULTILINE,
)
_NUMBER_THEN_WORD = re.compile(
    rf"^[ \t]*(?P<values>{NUMBER})[ \t]+(?:[!#][ \t]*)?(?P<key>[^\W\d]\w*(?: \w+){{0,3}})[^\n=]*$",
    re.MULTILINE,
)
_DECLARATION = re.compile(r"^((const|double|export|float|int|integer|let|param|real|set|var) )+")
_SECTION = re.compile(r"[ \t]*(?:\[+([^\W\d][^\]\n]*)\]+[ \t]*$|&(\w+))")
_PARENT = re.compile(r"([ \t-]*+)([\w .-]++):[ \t]*$")
_NAMING = ("name", "key", "id")
_NOT_QUANTITIES = {*_NAMING, "version", "from", "to", "ref", "refid"}


class Labelled(NamedTuple):
    start: int
    end: int
    path: tuple[str, ...]  # from the outermost label to its own
    unit: str = ""
    real: bool = False  # even if it is written as a whole number


def blanked(text: str, comment: str) -> str:
    """With spaces for the comments. Quoted text holds none."""
    return re.sub(
        rf"{_QUOTED}|(?P<comment>{comment})",
        lambda m: re.sub(r"[^\n]", " ", m[0]) if m["comment"] else m[0],
        text,
        flags=re.MULTILINE,
    )


def in_assignments(original: str) -> Iterator[Labelled]:
    """`name = value` and its relatives: INI, TOML, YAML, namelists and source code."""
    text = blanked(original, r"/\*(?s:.*?)(?:\*/|\Z)|(?:[#!]|(?<!:)//|^[ \t]*[;%*]|[ \t];).*")
    labelled = [*_ASSIGNMENT.finditer(text), *_WORDS_THEN_NUMBERS.finditer(text)]
    labelled += (m for m in _NUMBER_THEN_WORD.finditer(original) if text[m.start("values")] != " ")
    labelled.sort(key=lambda match: match.start("values"), reverse=True)
    section: tuple[str, ...] = ()
    parents: list[tuple[int, str]] = []
    for line in re.finditer(r"^.*\S.*", text, re.MULTILINE):
        if header := _SECTION.match(line[0]):
            section = (header[1] or header[2],)
        indent = len(line[0]) - len(line[0].lstrip(" \t-"))
        parents = [parent for parent in parents if parent[0] < indent]
        context = (*section, *(name for _, name in parents))
        if parent := _PARENT.fullmatch(line[0]):
            parents.append((indent, parent[2].strip()))
        elif parents and (item := re.fullmatch(rf"[ \t]*- +({NUMBER})\s*", line[0])):
            yield Labelled(line.start() + item.start(1), line.start() + item.end(1), context)
        while labelled and labelled[-1].start("values") <= line.end():
            match = labelled.pop()
            key, aside = _DECLARATION.sub("", match["key"]), match.groupdict().get("aside") or ""
            if re.fullmatch(r"[\d, ]+", aside):  # an index, and not a unit
                key, aside = "_".join([key, *re.findall(r"\d+", aside)]), ""
            yield from _listed(text, *match.span("values"), (*context, key), aside)


def _listed(
    text: str, start: int, end: int, path: tuple[str, ...], unit: str = ""
) -> Iterator[Labelled]:
    items = list(re.compile(_ITEM).finditer(text, start, end))
    for index, item in enumerate(items, 1):
        if number := LONE_NUMBER.match(text, item.start()):
            own = path if len(items) == 1 else (*path[:-1], f"{path[-1]}_{index}")
            yield Labelled(*number.span(), own, number["unit"] or unit)


def in_json(original: str) -> Iterator[Labelled]:
    text = blanked(original, r"/\*(?s:.*?)(?:\*/|\Z)|//.*")
    path: list[str | int] = []  # a key for each open object, a position for each open array
    names: list[str] = []  # what each calls itself, as in {"name": "pump", ...}
    for token in re.finditer(rf"({_QUOTED})(\s*:)?|[\[\]{{}},]|{LONE_NUMBER.pattern}", text):
        if token[0] in ("{", "["):
            path.append("" if token[0] == "{" else 1)
            names.append("")
        elif not path:
            continue
        elif token[0] in ("}", "]"):
            del path[-1], names[-1]
        elif token[0] == ",":
            path[-1] = path[-1] + 1 if isinstance(path[-1], int) else ""
        elif token[2]:
            path[-1] = token[1][1:-1]
        elif token[1] and path[-1] in _NAMING:
            names[-1] = token[1][1:-1]
        elif not token[1] and path[-1] not in ("id", "version"):
            yield Labelled(*token.span(), _json_path(path[-8:], names[-8:]))


def _json_path(steps: list[str | int], names: list[str]) -> tuple[str, ...]:
    path = ["value"]
    for step, name, next_name in zip(steps, names, [*names[1:], ""], strict=True):
        if isinstance(step, str):
            path += [name] if name and step == "value" else filter(None, [name, step])
        elif not next_name:
            path[-1] += f"_{step}"
    return tuple(path[1:] or path)


def in_xml(original: str) -> Iterator[Labelled]:
    text = re.sub(r"(?s)<!--.*?(?:-->|\Z)", lambda comment: " " * len(comment[0]), original)
    open_elements: list[str] = []
    tag = r"""<(/?)([\w:.-]++)((?:[^<>"']|"[^"<]*"|'[^'<]*')*+)>([^<]*)"""
    for element in re.finditer(tag, text):
        if element[1]:
            del open_elements[-1:]
            continue
        found = re.compile(r"""([\w:.-]++)\s*=\s*("[^"]*"|'[^']*')""").finditer(
            text, *element.span(3)
        )
        attributes = {attribute[1]: attribute for attribute in found}
        own = next((attributes[key][2][1:-1] for key in _NAMING if key in attributes), "")
        name = element[2].rpartition(":")[2]
        path = (*open_elements[-8:], own if re.search(r"[^\W\d]", own) else f"{name}{own}")
        for key, attribute in attributes.items():
            number = _WHOLE_NUMBER.fullmatch(text, *attribute.span(2))
            if number and key.lower() not in _NOT_QUANTITIES:
                yield Labelled(*number.span(1), path if key == "value" else (*path, key))
        if not element[3].endswith("/"):
            open_elements.append(path[-1])
            if re.fullmatch(rf"\s*+{_LIST}\s*", element[4]):
                yield from _listed(text, *element.span(4), path)


def in_table(text: str) -> Iterator[Labelled]:
    delimiter = max("\t;,", key=text[:65536].count)
    cell = re.compile(rf'(?:(?<={delimiter})|^)(?: *"[^"]*")?[^{delimiter}\n]*', re.MULTILINE)
    rows = [
        cells
        for line in re.finditer(r"^[^#\n].*", text, re.MULTILINE)
        if len(cells := list(cell.finditer(text, *line.span()))) > 1
    ]
    header: list[str] = []
    if rows and not any(_WHOLE_NUMBER.fullmatch(c[0]) or MASK in c[0] for c in rows[0]):
        header = [c[0].strip(' "') for c in rows.pop(0)]
    for count, cells in enumerate(rows, 1):
        first = cells[0][0].strip(' "')
        numbered = bool(header) and header[0].lower() in _NAMING
        named = numbered or not (_WHOLE_NUMBER.fullmatch(first) or MASK in first)
        row = first if named and first else f"row{count}"
        for index, match in list(enumerate(cells))[named:]:
            if number := _WHOLE_NUMBER.fullmatch(text, *match.span()):
                column = header[index] if index < len(header) else str(index + 1)
                if named and (column.lower() == "value" or (len(cells) == 2 and not header)):
                    yield Labelled(*number.span(1), (row,))
                else:
                    yield Labelled(
                        *number.span(1), (f"{row}.{column}" if named or len(rows) > 1 else column,)
                    )
