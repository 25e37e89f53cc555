"""Tables whose cells are parted by a tab, a semicolon, a comma or a bar."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from screening_gui.simulators.tables.table import (
    Table,
    is_rule,
    is_value,
    numbered_apart,
    title_above,
)
from screening_gui.text.printed import ReadError

DELIMITERS = "\t;,|│"
_YEAR = re.compile(r"(19|20|21)\d\d").fullmatch


def split(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise ReadError(f"it is not a table ({error})") from None
    return [cell.strip() for cell in cells]


def holds_units(row: Sequence[str]) -> bool:
    """Bracketed units only: a row of other words may be a failed result, which must not vanish."""
    return all(re.fullmatch(r"\[.*\]|\(\D.*\)|-?", cell) for cell in row) and max(map(len, row)) > 1


@dataclass
class DelimitedTable(Table):
    @cached_property
    def _header(self) -> list[str]:
        cells = split(self.lines[self.top], self.delimiter)
        return numbered_apart([" ".join(cell.lstrip("#").split()) for cell in cells])

    @property
    def headings(self) -> list[str]:
        return self._header

    def cells(self, row: int) -> dict[str, str]:
        cells = split(self.lines[row], self.delimiter)
        if any(cells[len(self._header) :]):
            raise ReadError(f"its line {row + 1} does not line up with its header")
        return dict(zip(self._header, cells, strict=False))

    def headings_at(self, row: int, offset: int) -> list[str]:
        index = max(0, len(split(self.lines[row][:offset], self.delimiter)) - 1)
        return self._header[index : index + 1]


def delimited_tables(lines: Sequence[str], delimiter: str, start: int = 0) -> Iterator[Table]:
    table: Table | None = None
    floor, apart = start, False
    for number in range(start, len(lines)):
        line = lines[number]
        if is_rule(line):
            continue
        cells = split(line, delimiter) if delimiter in line else []
        if sum(map(bool, cells)) < 2 and not (table and table.rows and any(cells) and not apart):
            apart = True
            continue
        values = [cell for cell in cells if is_value(cell.partition(" ")[0])]
        worded = not values or ((table is None or apart) and all(map(_YEAR, values[:9])))
        worded = worded and len(values) != 1
        if table and not table.rows and holds_units(cells):
            continue
        if table and not apart and table.rows and len(cells) == len(table.headings):
            if line != lines[table.top]:
                table.rows.append(number)
        elif worded:
            title = title_above(lines, number, floor)
            if not (table and line == lines[table.top] and title in ("", table.title)):
                if table:
                    yield table
                table = DelimitedTable(lines, number, title, delimiter=delimiter)
        elif table and (not apart or len(cells) == len(table.headings)):
            table.rows.append(number)
        else:
            continue
        apart = False
        if table and table.rows:
            floor = number + 1
    if table:
        yield table
