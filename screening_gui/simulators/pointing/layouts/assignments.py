"""`name = value` and its relatives: INI, TOML, YAML, namelists, OMNeT++ and source code."""

import re
from collections.abc import Iterator, Sequence

from screening_gui.simulators.pointing.layouts.base import (
    LONE_NUMBER,
    MASK,
    QUOTED,
    Number,
    NumberKind,
    is_unit,
    labelled,
    names_a_quantity,
    unit_in,
)
from screening_gui.simulators.pointing.layouts.precedents import (
    PLAIN_NUMBER,
    Field,
    Form,
    Record,
    outline_of,
)
from screening_gui.text.printed import NUMBER

_KEY = re.compile(
    rf"{QUOTED}(?![ \t]*[=:])|'[^'\n]*+'(?![ \t]*[=:])|(?<![\w.%&*\]-])"
    r"(?P<key>(?:\*{1,2}\.?)?[^\W\d]"
    r"(?:[\w.%*-]|\[[\w*.]{1,20}\](?=\.)|\(\d{1,9}\)(?=%)){0,200}+(?: [\w.%-]{1,40}+){0,6}+)"
    r" ?(?:[(\[](?P<aside>[^()\[\]\n]{1,20})[)\]])?[\"']?[ \t]*(?::=|=(?!=)|:|<-)"
)
_DECLARATION = re.compile(r"^((const|double|export|float|int|integer|let|param|real|set|var) )+")
_ITEM = re.compile(
    r"[\s,\[\](){}\"']*+(?:[+*] *[A-Za-z_]\w*+\()?"  # as in 1s + exponential(3s)
    rf"(?:(?P<repeat>\d{{1,9}}+)\*(?!\*))?(?:(?P<number>{NUMBER})|{MASK}++)"
)
_SPACED_UNIT = re.compile(r" (\S{1,12}?)(?=[,;)\]\"']?(?:\s|$))")
_CALL = re.compile(r"\s*+([A-Za-z_][\w.]*+)\((?=\s*[-+.\d\x01])")
_PLAIN = re.compile(PLAIN_NUMBER)
_PLAIN_LIST = re.compile(rf"[ \t,\[\]]*+(?:{PLAIN_NUMBER}(?:[ \t,\[\]]++|$))*+").fullmatch
_YEAR_FIRST = re.compile(r"\W*(19|20)\d\d(?![\d.])").match
_LONG = 4  # lines
_ARGUMENTS = {
    **dict.fromkeys(("uniform", "intuniform", "randint"), ("min", "max")),
    **dict.fromkeys(("normal", "truncnormal", "gauss", "lognormal"), ("mean", "stddev")),
    "triang": ("min", "mode", "max"),
}

Piece = tuple[int, str]  # some text, and where it starts in the file


def keys_in(code: str) -> list[re.Match[str]]:
    if "=" not in code and ":" not in code and "<-" not in code:
        return []
    return [match for match in _KEY.finditer(code) if match["key"]]


def assigned(
    key: re.Match[str],
    values: Sequence[Piece],
    comment: str,
    context: tuple[str, ...],
    *,
    namelist: bool,
) -> Iterator[Number]:
    """The numbers that `key` is given. Of 4*0.43, a repeat or a product, it is the 0.43."""
    label, unit = label_of(key, namelist)
    unit = unit or unit_in(comment)
    arguments: Sequence[str] = ()
    if call := _CALL.match(values[0][1]):
        arguments = _ARGUMENTS.get(call[1].rpartition(".")[2].lower(), ())
        values = [(values[0][0] + call.end(), values[0][1][call.end() :]), *values[1:]]
    items = list(_items(values, namelist))
    real = not all(token.lstrip("+-").isdigit() for _, _, token, _ in items if token)
    if len(items) >= 3 and re.fullmatch(r"(19|20)\d\d", items[0][2]) and _is_date(items):
        return
    column = f"{'.'.join(context[-1:])} {label}".strip() if len(items) > 1 else label
    for element, start, token, own_unit in items:
        name = label if len(items) == 1 else f"{label}_{element}"
        if len(items) == len(arguments):
            name = f"{label}.{arguments[element - 1]}"
        # A time or a rate takes fractions, though it is written 100ms.
        measured = bool(own_unit) and own_unit not in ("B", "b", "byte", "bytes", "bit", "bits")
        if number := labelled(
            start, token, label, name, own_unit or unit, column, context, real=real or measured
        ):
            yield number


def long_list(
    key: re.Match[str],
    values: Sequence[Piece],
    comment: str,
    context: tuple[str, ...],
    *,
    namelist: bool,
) -> list[Record]:
    """The same as `assigned` but quicker, for many lines of plain numbers; and else nothing."""
    if len(values) < _LONG:
        return []
    label, unit = label_of(key, namelist)
    texts = [text for _, text in values]
    texts[-1] = texts[-1].rstrip().removesuffix("/" * namelist)
    lines = {outline: outline.decode(errors="ignore") for outline in map(outline_of, texts)}
    whole = "".join(texts)
    is_plain = whole.isascii() and all(map(_PLAIN_LIST, lines.values()))
    if not (is_plain and names_a_quantity(label)) or _YEAR_FIRST(" ".join(texts[:_LONG])):
        return []
    kind: NumberKind = "continuous" if re.search("[.eEdD]", whole) else "integer"
    unit, column = unit or unit_in(comment), f"{'.'.join(context[-1:])} {label}".strip()
    forms = {
        outline: Form(Field(*m.span(), kind, "_", unit, column, "") for m in _PLAIN.finditer(line))
        for outline, line in lines.items()
    }
    records, count = [], 1
    for (start, _), text in zip(values, texts, strict=True):
        records.append((start, form := forms[outline_of(text)], label, "", context, count))
        count += len(form.fields)
    return records


def digits_matter(value: str, namelist: bool) -> bool:
    """Whether other digits could make it a date, or give it a unit such as m/s2."""
    items = list(_items([(0, value)], namelist))
    may_be_date = len(items) >= 3 and len(items[0][2]) == 4 and items[0][2].isdigit()
    return may_be_date or (not items and bool(re.search(r"\d[^\W\d]+/", value)))


def label_of(key: re.Match[str], namelist: bool) -> tuple[str, str]:
    """And the unit that stands with it."""
    label, aside = _DECLARATION.sub("", key["key"]), key["aside"] or ""
    if namelist:
        label = label.rpartition(" ")[2]
    if "*" in label or "[" in label or "(" in label:
        label = re.sub(r"[\[(](\w[\w.]*)[\])]", r"_\1", label)
        label = ".".join(filter(None, re.sub(r"\[\*?\]|\*", "", label).split(".")))
    if re.fullmatch(r"[\d,:* ]+", aside):  # an index, and not a unit
        return "_".join([label, *re.findall(r"\d+", aside)]), ""
    return label, aside


def _items(values: Sequence[Piece], namelist: bool) -> Iterator[tuple[int, int, str, str]]:
    """Each element's place in the list, where it starts, its number if it has one, and its unit."""
    element = 1
    for offset, text in values:
        position = 0
        while item := _ITEM.match(text, position):
            start, token, unit = item.start("number"), item["number"] or "", ""
            position = item.end()
            if token:
                tail = text[start : position + 16]
                if not (lone := LONE_NUMBER.match(tail.partition("/")[0] if namelist else tail)):
                    return
                unit = lone["unit"] or ""
                position += len(unit)
                spaced = None if unit or namelist else _SPACED_UNIT.match(text, position)
                if spaced and is_unit(spaced[1]):
                    unit, position = spaced[1], spaced.end()
            yield element, offset + start, token, unit
            element += int(item["repeat"] or 1)
        if text[position:].strip(" \t,[](){}"):
            return


def _is_date(items: Sequence[tuple[int, int, str, str]]) -> bool:
    """As in 2020, 6, 14."""
    month, day = items[1][2], items[2][2]
    return month.isdigit() and day.isdigit() and 0 < float(month) <= 12 and 0 < float(day) <= 31
