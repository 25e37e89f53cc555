"""From a click on a column's heading to a curve: that column against the table's times."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from screening_gui.errors import InputError
from screening_gui.simulators.command.columns import read_curve
from screening_gui.simulators.command.readers import Reader
from screening_gui.simulators.pointing.cells import COUNTER, name_and_unit, sections
from screening_gui.simulators.pointing.naming import Namer
from screening_gui.simulators.tables.delimited import DELIMITERS
from screening_gui.simulators.tables.lookup import tables_of
from screening_gui.simulators.tables.table import Table
from screening_gui.study.response import Response
from screening_gui.text.printed import ReadError

_MOST_AXES = 8  # columns that are tried as the times


class PointedCurve(NamedTuple):
    response: Response
    axes: list[str]  # the columns that could be its times, the likeliest first
    doubt: str = ""  # why a column that looks like its times is not among them


def curve_at(
    source: str, text: str, position: int, taken: Collection[str] = ()
) -> PointedCurve | None:
    """None unless a table's heading is at this position. Raises InputError if it is no curve."""
    lines, number = text.split("\n"), text.count("\n", 0, position)
    offset = position - text.rfind("\n", 0, position) - 1
    problem, untimed = "", None
    for table, heading in _headings_at(lines, number, offset):
        name, unit = name_and_unit(heading, table)
        name = Namer(taken).unique(name[:80])
        for section in sections(table.title, False):
            fields = {"source": source, "column": heading, "section": section, "unit": unit}
            response = Response.parse({"name": name, "type": "curve", **fields}, "Response")
            try:
                points = len(read_curve(Reader(response, Path()), {source: text}).values)
            except ReadError as error:
                problem = problem or str(error)
                continue
            if 1 < points <= len(table.rows):  # more, and other tables' rows came along
                if axes := list(_axes(response, table, text)):
                    return PointedCurve(response.changed("", against=axes[0]), axes)
                untimed = untimed or PointedCurve(response, [], _doubt(table, heading))
    if problem and not untimed:
        raise InputError(problem)
    return untimed


def _headings_at(lines: list[str], number: int, offset: int) -> Iterator[tuple[Table, str]]:
    line = lines[number]
    for delimiter in (*(d for d in DELIMITERS if d != " " and d in line), " "):
        for table in tables_of(lines, delimiter):
            if table.top > number:
                break
            if table.rows and number < table.rows[0]:
                found = table.headings_at(number, offset) if delimiter != " " else []
                for heading in filter(None, found or _over_word(table, line, offset)):
                    yield table, heading


def _over_word(table: Table, line: str, offset: int) -> list[str]:
    word = next((m for m in re.finditer(r"\S+", line) if m.start() <= offset <= m.end()), None)
    having = [heading for heading in table.headings if word and word[0] in heading.split()]
    if word is None or len(having) < 2:
        return having
    row = table.rows[0]
    cells = re.finditer(r"\S+", table.lines[row])
    below = min(cells, key=lambda cell: abs(sum(cell.span()) - sum(word.span())))
    return [heading for heading in table.headings_at(row, below.start()) if heading in having]


def _doubt(table: Table, column: str) -> str:
    for heading in filter(COUNTER, table.headings):
        if heading != column:
            return (
                f"The column '{heading}' could not be read as times that never fall, so the points "
                "are counted 0, 1, 2… Dates are safest written like 2024-05-31."
            )
    return ""


def _axes(response: Response, table: Table, text: str) -> Iterator[str]:
    """A column that merely rises in this run is no axis, unless it is the table's first."""
    headings = list(filter(None, table.headings))
    likely = dict.fromkeys([*filter(COUNTER, headings), *headings[:1]])
    for heading in [each for each in likely if each != response.column][:_MOST_AXES]:
        with suppress(ReadError):
            reader = Reader(response.changed("", against=heading), Path())
            if np.ptp(read_curve(reader, {response.source: text}).axis) > 0:
                yield heading
