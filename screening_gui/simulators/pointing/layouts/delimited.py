"""CSV and TSV tables."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from screening_gui.simulators.pointing.layouts.base import (
    Asides,
    Heading,
    Number,
    Omission,
    split_unit,
)
from screening_gui.simulators.pointing.layouts.fixed_columns import Cell, is_value
from screening_gui.simulators.pointing.layouts.table import Table

_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?").fullmatch
_GROUPED = re.compile(r"[-+]?(?:\d{1,3}(?:[,.'\s]\d{3})+(?:[.,]\d+)?|[\d.,]+ ?%)").fullmatch
_SAMPLE = 200


def in_delimited(text: str, asides: Asides) -> Iterator[Number]:
    delimiter = _delimiter(text[:65536])
    rows = _rows(text, delimiter)
    sample = list(islice(rows, _SAMPLE))
    commas = delimiter != "," and any(_DECIMAL_COMMA(c.text) for _, row in sample for c in row)
    first = next((at for at, (_, row) in enumerate(sample) if any(map(_has_value, row))), None)
    if first is None:
        return
    width = max(len(row) for _, row in sample[first:])
    start, header = sample[first - 1] if first else (0, [])
    titles = [split_unit(cell.text) for cell in header]
    if not header and width == 2:
        titles = [("", ""), ("value", "")]
    titles += [("", "")] * (width - len(titles))
    plain = [[c._replace(text=c.text.replace(",", ".")) for c in row] for _, row in sample[first:]]
    table = Table(titles, plain)
    for cell, column in zip(header, table.columns, strict=False):
        asides.headings.append(
            Heading(start + cell.start, start + cell.end, column.title, column.key)
        )
    for start, row in chain(sample[first:], rows):
        styles = [""] * len(row)
        for at, (cell, column) in enumerate(zip(row, table.columns, strict=False)):
            if not (column.kind and cell.text):
                continue
            if commas and (_DECIMAL_COMMA(cell.text) or cell.text.lstrip("+-").isdigit()):
                styles[at] = "comma"
            elif (commas or not is_value(cell.text)) and (
                _GROUPED(cell.text) or _DECIMAL_COMMA(cell.text)
            ):
                reason = f"{cell.text} was left out; write it as a plain number to screen it."
                asides.omissions.append(Omission(start + cell.start, start + cell.end, reason))
                row[at] = cell._replace(text="")
        yield from table.numbers(start, row, styles)


def _delimiter(sample: str) -> str:
    """The one that is in most lines; decimal commas are not in the heading."""
    lines = sample.split("\n")
    return max("\t;,", key=lambda mark: sum(mark in line for line in lines))


def _has_value(cell: Cell) -> bool:
    return bool(cell.text) and (is_value(cell.text) or bool(_DECIMAL_COMMA(cell.text)))


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
    """Each with where it starts. A cell is without its blanks and quotation marks."""
    cell = re.compile(
        rf'{delimiter} *+(?:" *+((?:[^"]|"")*?) *"|([^{delimiter}]*?)) *(?={delimiter}|$)'
    )
    start = 0
    for line in text.split("\n"):
        if delimiter in line and line[0] != "#" and line.strip(f' "{delimiter}'):
            if '"' in line or " " in line:
                found = cell.finditer(f"{delimiter}{line}")
                spans = (m.span(m.lastindex or 0) for m in found)
                yield start, [Cell(a - 1, b - 1, line[a - 1 : b - 1]) for a, b in spans]
            else:
                cells, position = [], 0
                for part in line.split(delimiter):
                    cells.append(Cell(position, position := position + len(part), part))
                    position += 1
                yield start, cells
        start += len(line) + 1
