"""CSV and TSV tables."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from screening_gui.simulators.formats.fields import DECIMAL_COMMA
from screening_gui.simulators.pointing.layouts.base import (
    Asides,
    Heading,
    Omission,
    is_unit,
    shape_of,
    split_unit,
)
from screening_gui.simulators.pointing.layouts.precedents import Found
from screening_gui.simulators.pointing.layouts.tables.fixed_columns import Cell, is_value
from screening_gui.simulators.pointing.layouts.tables.table import Plan, Table

_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?").fullmatch
_UNPLAIN = re.compile(r"[-+]?(?:\d[\d,.'\s]*[,.'\s]\d+|[\d.,]+ ?%)").fullmatch
_THOUSANDS = re.compile(r"[-+]?\d{1,3}\.\d{3}").fullmatch  # or not, among decimal commas
_SAMPLE = 200


def in_delimited(text: str, asides: Asides) -> Iterator[Found]:
    delimiter = _delimiter(text[:65536])
    lines = _lines(text, delimiter)
    head = list(islice(lines, _SAMPLE))
    sample = [(start, _cells(line, delimiter)) for start, line in head]
    commas = delimiter != "," and any(_DECIMAL_COMMA(c.text) for _, row in sample for c in row)
    first = next((at for at, (_, row) in enumerate(sample) if any(map(_has_value, row))), None)
    if first is None:
        return
    width = max(len(row) for _, row in sample[first:])
    start, header = sample[first - 1] if first else (0, [])
    titles = [split_unit(cell.text) for cell in header]
    units = [cell.text.strip("[]()") for cell in header]
    if first > 1 and len(sample[first - 2][1]) == len(header) and _are_units(header):
        start, header = sample[first - 2]
        titles = [(cell.text, unit.strip("-")) for cell, unit in zip(header, units, strict=True)]
    if not header and width == 2:
        titles = [("", ""), ("value", "")]
    titles += [("", "")] * (width - len(titles))
    plain = [[c._replace(text=c.text.replace(",", ".")) for c in row] for _, row in sample[first:]]
    table = Table(titles, plain)
    for cell, column in zip(header, table.columns, strict=False):
        asides.headings.append(
            Heading(start + cell.start, start + cell.end, column.title, column.title)
        )
    rows = chain(head[first:], lines)
    yield from table.numbers(_planned(rows, table, delimiter, asides, commas=commas))


def _planned(
    lines: Iterator[tuple[int, str]], table: Table, delimiter: str, asides: Asides, *, commas: bool
) -> Iterator[tuple[int, str, Plan]]:
    plans: dict[bytes, Plan] = {}
    for start, line in lines:
        if (plan := plans.get(shape := shape_of(line))) is None:
            row, omitted = _cells(line, delimiter), len(asides.omissions)
            styles = [""] * len(row)
            for at, (cell, column) in enumerate(zip(row, table.columns, strict=False)):
                if not (column.kind and cell.text):
                    continue
                if commas and (_DECIMAL_COMMA(cell.text) or cell.text.lstrip("+-").isdigit()):
                    styles[at] = DECIMAL_COMMA
                elif _UNPLAIN(cell.text) and (
                    not is_value(cell.text) or (commas and _THOUSANDS(cell.text))
                ):
                    reason = f"{cell.text} was left out; write it as a plain number to screen it."
                    asides.omissions.append(Omission(start + cell.start, start + cell.end, reason))
                    row[at] = cell._replace(text="")
            plan = table.plan(row, styles)
            if len(asides.omissions) == omitted:
                plans[shape] = plan
        yield start, line, plan


def _delimiter(sample: str) -> str:
    """The one that is in most lines; decimal commas are not in the heading."""
    lines = sample.split("\n")
    return max("\t;,", key=lambda mark: sum(mark in line for line in lines))


def _are_units(cells: list[Cell]) -> bool:
    units = sum(cell.text[:1] in "[(-" or is_unit(cell.text) for cell in cells)
    return 2 * units > len(cells)


def _has_value(cell: Cell) -> bool:
    return bool(cell.text) and (is_value(cell.text) or bool(_DECIMAL_COMMA(cell.text)))


def _lines(text: str, delimiter: str) -> Iterator[tuple[int, str]]:
    """Those that hold cells, each with where it starts."""
    start, blanks = 0, f' "{delimiter}'
    for line in text.split("\n"):
        if delimiter in line and line[0] != "#" and line.strip(blanks):
            yield start, line
        start += len(line) + 1


def _cells(line: str, delimiter: str) -> list[Cell]:
    """Without their blanks and quotation marks."""
    cell = rf'{delimiter} *+(?:" *+((?:[^"]|"")*?) *+"|([^{delimiter}]*?)) *+(?={delimiter}|$)'
    spans = (match.span(match.lastindex or 0) for match in re.finditer(cell, delimiter + line))
    return [Cell(start - 1, end - 1, line[start - 1 : end - 1]) for start, end in spans]
