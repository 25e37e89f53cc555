"""Neighbouring rows of values: a table with or without headings, or values before their names."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from screening_gui.simulators.pointing.layouts.base import (
    MASK,
    Asides,
    Number,
    is_unit,
    labelled,
    numeral,
    shape_of,
    split_unit,
    tidy,
    unit_in,
)
from screening_gui.simulators.pointing.layouts.fixed_columns import (
    FORTRAN_FORMAT,
    Alignment,
    Cell,
    Format,
    is_value,
)
from screening_gui.simulators.pointing.layouts.headings import Line, Title, titles_in
from screening_gui.simulators.pointing.layouts.table import Plan, Table
from screening_gui.simulators.pointing.layouts.vocabulary import ROW_NAMES, Role, role_of
from screening_gui.text.printed import NUMBER

_VALUE = rf"(?:(?>{NUMBER})|{MASK}++)"
# Depth  [mm]:      300.00     1000.00
LABELLED_ROW = re.compile(
    rf" *+([^\W\d][^:=]{{0,60}}+:)(?:(?: ++{_VALUE}){{2,}}|(?<=[ \])]:) {{4,}}+{_VALUE}) *"
).fullmatch
_CELL = re.compile(r'"[^"]*+"|[^\s,;]++')
_ONLY_NUMBERS = re.compile(r"[-+.\deEdD ]*").fullmatch
_TOUCHING = re.compile(r"(?<=[\d.])-(?=[\d.])")
_NAME_AFTER = re.compile(
    rf"((?:[\s,]*+{_VALUE}(?![^\s,|]))++)[\s,]*+(?:(?:\||/|:|=>?|<-+|-+(?=\s))\s*+|(?=[^\W\d]))"
)
# 2001 | IYR : Beginning year of simulation
_NO_QUANTITY = re.compile(
    r"[:-] *(?:(?:begin|start|end)\w* (?:julian |calendar )?(?:year|month|day)|l(?:at|ong)itude)\b",
    re.IGNORECASE,
).search
_A_CODE = re.compile(r"(?i)\b(?:code|flag|switch|option|id|identification|gau?ge)\b").search
_SAMPLE = 200
_MOST_WORDS = 4  # in a label with no mark after it; more is a sentence


class _Row(NamedTuple):
    line: Line
    cells: list[Cell]
    styles: list[str] | None  # where a format gave them


class Block:
    def __init__(self, context: tuple[str, ...], tables: frozenset[str]) -> None:
        self.above: list[Line] = []
        self.rows: list[Line] = []
        self.shapes: set[bytes] = set()  # of its rows, by which the next is known at a glance
        self.earlier: Block | None = None  # just before, with only comments between
        self._context, self._tables = context, tables
        self._table: Table | None = None
        self._width = 0

    def numbers(self, asides: Asides) -> Iterator[Number]:
        if not self.rows:
            return
        stated = [m[1] for line in self.above[-9:] if (m := FORTRAN_FORMAT.search(line.code))]
        self._format = Format(stated[-1]) if stated else None
        sample = [self._cut(line) for line in self.rows[:_SAMPLE]]
        self._width = max(len(row.cells) for row in sample)
        self._table = self._headed(sample, asides)
        self.earlier = None
        if self._table is None:
            sample = [_before_names(row) for row in sample]
        spaced = [row.cells for row in sample if not re.search(r"[\t,]", _values_part(row))]
        self._alignment = Alignment(spaced if len(spaced) == len(sample) else [])
        self._real = {
            at
            for row in sample
            for at, cell in enumerate(row.cells)
            if (read := numeral(cell.text)) and not read[1]
        }
        self._ids = _leading_ids([row.cells for row in sample], min(self._real, default=0))
        if self._table:
            yield from self._in_table(self._table)
        else:
            yield from self._without_headings()

    def _in_table(self, table: Table) -> Iterator[Number]:
        plans: dict[bytes, Plan] = {}
        for line in self.rows:
            if (plan := plans.get(shape := shape_of(line.code))) is None:
                row = self._cut(line)
                plan = plans[shape] = table.plan(row.cells, self._styles(row))
            yield from table.numbers(line.start, line.code, plan)

    def _without_headings(self) -> Iterator[Number]:
        """Bare numbers are named after the line above them, or else by their place."""
        (label, unit), context, count = self._label_above(), self._context, 0
        role = role_of(label)
        bare: dict[bytes, list[tuple[int, int, int, str, str]]] = {}
        for line in self.rows:
            code = line.code
            if line.comment or (fields := bare.get(shape := shape_of(code))) is None:
                row = _before_names(self._cut(line))
                if not row.cells:
                    continue
                if not is_value(row.cells[0].text) or _names_in(row.line.comment, len(row.cells)):
                    yield from self._named(row)
                    continue
                fields = self._bare_fields(row, label)
                if not row.line.comment:
                    bare[shape] = fields
            owner = "" if label else f"line{line.number}"
            if self._ids == {0}:
                owner = tidy(f"row{code.split()[0].partition(',')[0][:20]}")
            for at, start, end, column, style in fields if role is not Role.NEVER else ():
                if read := numeral(code[start:end]):
                    count += 1
                    name = f"{owner}_{at + 1}" if owner else f"{label}_{count}"
                    start, end = line.start + start, line.start + end
                    yield Number(
                        start, end, read[0], "continuous", name, unit, column, context, style
                    )

    def _bare_fields(self, row: _Row, label: str) -> list[tuple[int, int, int, str, str]]:
        """Whole numbers among them are indices and counts more often than not."""
        array = f"{label}, {self._place}" if label and 0 in self._real else ""
        return [
            (at, cell.start, cell.end, array or self._column(at), style)
            for at, (cell, style) in enumerate(zip(row.cells, self._styles(row), strict=True))
            if at in self._real
        ]

    def _cut(self, line: Line) -> _Row:
        code = line.code
        if self._format and (cut := self._format.cut(code)):
            return _Row(line, [cell for cell, _ in cut], [style for _, style in cut])
        cells, position = [], 0
        if ":" in code and (label := LABELLED_ROW(code)):
            cells, position = [Cell(*label.span(1), label[1])], label.end(1)
        cells += [Cell(*match.span(), match[0]) for match in _CELL.finditer(code, position)]
        if "-" in code and _TOUCHING.search(code) and _ONLY_NUMBERS(code):
            cells = [part for cell in cells for part in _untangled(cell)]
        return _Row(line, cells, None)

    def _styles(self, row: _Row) -> Sequence[str]:
        if row.styles or not self._alignment:
            return row.styles or [""] * len(row.cells)
        return [self._alignment.style(row.cells, at) for at in range(len(row.cells))]

    def _headed(self, sample: Sequence[_Row], asides: Asides) -> Table | None:
        first = sample[0]
        if not first.cells or first.cells[0].text.endswith(":") or "|" in first.line.code:
            return None
        titles = titles_in(self.above, self._width)
        if not titles:
            earlier = self.earlier
            if earlier and self._context:  # in a section, a comment does not end the table
                self._width = max(self._width, earlier._width)
            return earlier._table if earlier and earlier._width == self._width else None
        if not _has_row_names(titles) and (
            all(_names_its_values(_before_names(row)) for row in sample)
            or (self._width == 2 and not all(is_value(cell.text) for cell in first.cells))
        ):
            return None
        rows = [row.cells for row in sample]
        table = Table.under(titles, rows, self._context, self._tables, first.line.number)
        asides.headings += table.headings(titles)
        return table

    def _label_above(self) -> tuple[str, str]:
        """A name and a unit for bare numbers, from a short line just above them."""
        if not self.above:
            return "", ""
        text = FORTRAN_FORMAT.split(self.above[-1].code)[-1]
        text = re.sub(r"^[\W\d_]+", "", text).strip()
        name = split_unit(text.partition(":")[0])[0]
        return (tidy(name), unit_in(text)) if 0 < len(name.split()) <= _MOST_WORDS else ("", "")

    def _named(self, row: _Row) -> Iterator[Number]:
        line, cells = row.line, row.cells
        words = next((at for at, cell in enumerate(cells) if is_value(cell.text)), len(cells))
        values = [at for at in range(words, len(cells)) if is_value(cells[at].text)]
        if not values or words > _MOST_WORDS:
            return
        key, unit = split_unit(" ".join(cell.text for cell in cells[:words]).strip(':"'))
        if words and len(values) < len(cells) - words:
            if len(cells) == words + 2 and is_unit(cells[-1].text):
                unit = cells[-1].text
            elif len(self.rows) == 1 or len(cells) != self._width:
                return  # a sentence
        unit, styles = unit or unit_in(line.comment), self._styles(row)
        names = _names_in(line.comment, len(values)) if key in ("", "CONSTANT") else []
        if len(names) == 1 and (
            _NO_QUANTITY(line.comment) or (cells[-1].text.isdigit() and _A_CODE(line.comment))
        ):
            return
        for count, at in enumerate(values, 1):
            cell, column = cells[at], self._column(at)
            if len(names) == len(values):
                label, name, column = names[count - 1], "", ""
            elif names or key:
                label = names[0] if names else key
                name = label if len(values) == 1 else f"{label}_{count}"
                if names or cells[0].text.endswith(":") or len(self.rows) == 1:
                    column = f"{label}, line {line.number}"
                elif at in self._ids and len(cells) == self._width:
                    continue
                elif len(values) == 1:
                    column = ""
            else:
                continue
            real = at in self._real and not names and len(values) > 1
            start, context = line.start + cell.start, self._context
            if number := labelled(
                start, cell.text, label, name, unit, column, context, styles[at], real=real
            ):
                yield number

    def _column(self, at: int) -> str:
        return f"column {at + 1} of {self._place}"

    @property
    def _place(self) -> str:
        return f"the rows from line {self.rows[0].number}"


def _leading_ids(rows: Sequence[Sequence[Cell]], first_real: int) -> set[int]:
    """The columns of whole numbers before the first real one that lie as close as ids do."""
    ids = set()
    for at in range(first_real if len(rows) > 1 else 0):
        read = [numeral(row[at].text) for row in rows if at < len(row)]
        values = [number[0] for number in read if number]
        if values and max(values) - min(values) <= 5 * len(rows) + 10:
            ids.add(at)
    return ids


def _has_row_names(titles: Sequence[Title]) -> bool:
    return titles[0].text_and_unit[0].lower() in ROW_NAMES


def _values_part(row: _Row) -> str:
    return row.line.code[: row.cells[-1].end] if row.cells else ""


def _untangled(cell: Cell) -> list[Cell]:
    """1.5-2.5 is two numbers that fill their fields."""
    if numeral(cell.text):
        return [cell]
    found = re.finditer(r"-?(?:[^-]|(?<=[eEdD])-)+", cell.text)
    parts = [Cell(cell.start + m.start(), cell.start + m.end(), m[0]) for m in found]
    return parts if all("." in part.text and numeral(part.text) for part in parts) else [cell]


def _before_names(row: _Row) -> _Row:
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
        cells = [Cell(*m.span(), m[0]) for m in _CELL.finditer(line.code, 0, match.end(1))]
    comment = line.comment if is_unit(rest.strip()) and line.comment else ""
    comment = f"{comment} [{rest.strip()}]" if comment else f"{rest}  {line.comment}"
    return _Row(line._replace(comment=comment), cells, None)


def _names_its_values(row: _Row) -> bool:
    names = _names_in(row.line.comment, len(row.cells))
    return len(names) == len(row.cells) and all(is_value(cell.text) for cell in row.cells)


def _names_in(comment: str, count: int) -> list[str]:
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
