"""The names that a row gives its own values, before them or in a comment after."""

import re
from typing import NamedTuple

from screening_gui.simulators.pointing.layouts.base import (
    VALUE,
    Number,
    is_unit,
)
from screening_gui.simulators.pointing.layouts.precedents import (
    Form,
    Precedents,
    Spelling,
    outline_of,
    spelling,
)
from screening_gui.simulators.pointing.layouts.tables.fixed_columns import (
    Cell,
    is_value,
)
from screening_gui.simulators.pointing.layouts.tables.headings import Line

CELL = re.compile(r'"[^"]*+"|[^\s,;]++')
_NAME_AFTER = re.compile(
    rf"((?:[\s,]*+{VALUE}(?![^\s,|]))++)[\s,]*+(?:(?:\||/|:|=>?|<-+|-+(?=\s))\s*+|(?=[^\W\d]))"
)


class CutRow(NamedTuple):
    line: Line
    cells: list[Cell]
    styles: list[str] | None  # where a format gave them


class Named(NamedTuple):
    """Numbers of a row that are named after one label."""

    form: Form
    label: Spelling
    by_line: bool  # whether they make a column of their own


def before_names(row: CutRow) -> CutRow:
    """In `650.0 | SHALLST : water stored`, what follows the values is a comment."""
    line = row.line
    if row.styles or not (match := _NAME_AFTER.match(line.code)):
        return row
    rest = line.code[match.end() :]
    marked = line.code[match.end(1) : match.end()].strip(" \t,")
    if not marked and is_value(row.cells[-1].text) and not re.search(r" [-:] |\w \w", rest):
        return row
    cells = [cell for cell in row.cells if cell.end <= match.end(1)]
    if not cells or cells[-1].end < match.end(1):  # the bar touches the last value
        cells = [Cell(*m.span(), m[0]) for m in CELL.finditer(line.code, 0, match.end(1))]
    comment = line.comment if is_unit(rest.strip()) and line.comment else ""
    comment = f"{comment} [{rest.strip()}]" if comment else f"{rest}  {line.comment}"
    return CutRow(line._replace(comment=comment), cells, None)


def names_its_values(row: CutRow) -> bool:
    names = names_in(row.line.comment, len(row.cells))
    return len(names) == len(row.cells) and all(is_value(cell.text) for cell in row.cells)


def names_in(comment: str, count: int) -> list[str]:
    """One for each of `count` values, or else one for all, or none."""
    text = re.sub(r"^[\W_]+(?:(?i:item|data ?set|record) \w+:)?", "", f" {comment}").strip()
    text = re.sub(r"\s*[\[({][^\])}]*[\])}]", "", text)
    head = re.split(r"\s*[:=;]|\s-+\s", text, maxsplit=1)[0]
    if count > 1:
        for names in (head.split(","), head.replace(",", " ").split()):
            if len(names) == count and all(re.search(r"[^\W\d]", name) for name in names):
                return [name.strip() for name in names]
    words = re.split(r",|\s\s|\t", head, maxsplit=1)[0].split()
    if words and len(words[0]) > 1 and (words[0].isupper() or "_" in words[0]):
        words = words[:1]  # a variable's name, and then its description
    return [" ".join(words[:6])] if words and re.match(r"[^\W\d]", words[0]) else []


def learn_names(
    named: Precedents[list[Named]], text: str, row: CutRow, numbers: list[Number], place: str
) -> None:
    """The row sets a precedent if it is plain where each of its names is spelt."""
    free = [(cell.start, cell.end) for cell in row.cells if is_value(cell.text)]
    before = (0, free[0][0] if free else 0)
    whole = [(number.name, [number]) for number in numbers]
    if len(numbers) > 1 and len({n.name.rpartition("_")[0] for n in numbers}) == 1:
        whole = [(numbers[0].name.rpartition("_")[0], numbers)]
    reading = []
    for label, own in whole:
        at = text.find(label)
        span = (at, at + len(label)) if text.count(label) == 1 else before
        column = f"{label}, line {row.line.number}"
        by_line = ", line " in own[0].column
        if own[0].column.endswith(place):
            form = Form.in_place(own, row.line.start, label, place)
        else:
            form = Form.of(own, row.line.start, label, column if by_line else "")
        if not (label and form and (spelt := spelling(label, text, span))):
            return
        free.append(span)
        reading.append(Named(form, spelt, by_line))
    named.add(outline_of(text), text, free, reading)
