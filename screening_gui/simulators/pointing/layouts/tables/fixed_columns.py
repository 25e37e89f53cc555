"""Whether rows are read by their columns, and if so how wide each number's field is.

A width kept in vain costs a few digits; one not kept makes the model read other numbers.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from math import gcd
from typing import NamedTuple

from screening_gui.simulators.pointing.layouts.base import MASK, numeral

_EDIT = r"(?:\d?P,?)?\d{0,3}(?:(?:ES|EN|[AIFEGD])\d{1,3}(?:\.\d{1,2})?|X)"
_ITEM = rf"(?:{_EDIT}|\d{{0,3}}\({_EDIT}(?:, ?{_EDIT})*\))"
FORTRAN_FORMAT = re.compile(
    rf"\((?=.{{0,80}}?(?:[FEGD]\d+\.\d|[\d,]I\d|I\d+,))({_ITEM}(?:, ?{_ITEM})*)\)", re.IGNORECASE
)
_NARROWEST = 5  # where every column is a multiple of it
_NARROWEST_IRREGULAR = 8
_USUAL = 10


class Cell(NamedTuple):
    start: int  # within its line
    end: int
    text: str


Row = Sequence[Cell]


def is_value(text: str) -> bool:
    return text[0] == MASK or numeral(text) is not None


class Format:
    """Fields as a Fortran format in the file states them, such as (A10,3F10.0)."""

    def __init__(self, statement: str) -> None:
        flat = re.sub(
            r"(\d*)\(([^()]*)\)", lambda m: ",".join([m[2]] * int(m[1] or 1)), statement.upper()
        )
        self._fields: list[tuple[int, int, bool]] = []
        position = 0
        for count, letter, width in re.findall(r"(?:\dP,?)?(\d*)([A-Z]+)(\d*)[.\d]*", flat)[:999]:
            for _ in range(int(count or 1) if len(self._fields) < 9999 else 0):
                start, position = position, position + int(width or 1)
                self._fields += [(start, position, letter != "A")] * (letter != "X")
        self._length = position

    def cut(self, line: str) -> list[tuple[Cell, str]] | None:
        """Each cell with its placeholder's format; None if the line does not follow this one."""
        cells = []
        for start, end, numeric in self._fields:
            if start >= len(line):
                break
            if not (text := line[start:end].strip()):
                continue
            if numeric and not is_value(text):
                return None
            first = line.index(text, start)
            cell = Cell(first, first + len(text), text)
            if first == start and cell.end < end:
                cells.append((cell, f"left{end - start}"))
            else:
                cells.append((cell, _right(cell, cell.end - start)))
        return None if line[self._length :][:1].strip() else cells


class Alignment:
    """What a sample of rows shows of their columns."""

    def __init__(self, rows: Sequence[Row]) -> None:
        values = [[cell for cell in row if is_value(cell.text)] for row in rows]
        ends = {cell.end for row in values for cell in row}
        starts = {cell.start for row in values for cell in row}
        self._widths: dict[int, int] = {}  # by the column at which the numbers end, or start
        self._left = False
        if not ends:
            return
        most = max(map(len, values))
        by_ends, by_starts = gcd(*ends), gcd(*starts)
        if len(ends) == 1:
            padding = max(
                _gap(row, at) - len(cell.text)
                for row in rows
                for at, cell in enumerate(row)
                if cell.end == by_ends
            )
            regular = by_ends % 5 == 0 or by_ends % 8 == 0
            if padding >= 3 and regular and (len(starts) > 1 or rows[0][0].end == by_ends):
                self._align_right(rows, _NARROWEST)
        elif by_ends >= max(_NARROWEST, by_starts):
            self._align_right(rows, _NARROWEST)
        elif len(starts) > 1 and by_starts >= _NARROWEST:
            self._align_left(rows, _NARROWEST)
        elif len(rows) > 1 and len(ends) <= min(most, len(starts)):
            self._align_right(rows, _NARROWEST_IRREGULAR)
        elif len(rows) > 1 and 1 < len(starts) <= most:
            self._align_left(rows, _NARROWEST_IRREGULAR)
        elif most > 1 and len(strides := _strides(values)) == 1 and min(strides) >= _USUAL:
            self._align_right(rows, _NARROWEST_IRREGULAR)

    def __bool__(self) -> bool:
        return bool(self._widths)

    @property
    def traits(self) -> tuple[bool, frozenset[tuple[int, int]]]:
        return self._left and bool(self._widths), frozenset(self._widths.items())

    def places(self, row: Row) -> tuple[int, ...]:
        """What stays the same from row to row: one side of each value, or else the blanks."""
        if not self._widths:
            return tuple(_gap(row, at) - len(cell.text) for at, cell in enumerate(row))
        return tuple(cell.start if self._left else cell.end for cell in row if is_value(cell.text))

    def style(self, row: Row, at: int) -> str:
        """The format for that cell's placeholder."""
        cell = row[at]
        if not self._left:
            width = self._widths.get(cell.end, 0)
            return _right(cell, min(max(width, len(cell.text)), _gap(row, at))) if width else ""
        if not (width := self._widths.get(cell.start, 0)):
            return ""
        room = row[at + 1].start - cell.start if at + 1 < len(row) else 999
        width = min(max(width, len(cell.text) + 1), room)
        return f"left{width}" if width > len(cell.text) else f"packed{width}"

    def _align_right(self, rows: Sequence[Row], narrowest: int) -> None:
        strides = _strides([[cell for cell in row if is_value(cell.text)] for row in rows])
        widths: dict[int, int] = {}
        for row in rows:
            for at, cell in enumerate(row):
                if is_value(cell.text):
                    width = _gap(row, at)
                    if at and not is_value(row[at - 1].text):  # a name's field ends unseen
                        after = row[at + 1].end - cell.end if at + 1 < len(row) else 0
                        width = min(width, after or min(strides, default=_USUAL))
                    widths[cell.end] = min(width, widths.get(cell.end, width))
        self._keep(widths, strides, narrowest)

    def _align_left(self, rows: Sequence[Row], narrowest: int) -> None:
        self._left = True
        widths: dict[int, int] = {}
        last: dict[int, int] = {}
        for row in rows:
            for at, cell in enumerate(row):
                if is_value(cell.text) and at + 1 < len(row):
                    width = row[at + 1].start - cell.start
                    widths[cell.start] = min(width, widths.get(cell.start, width))
                elif is_value(cell.text) and at:
                    last[cell.start] = cell.start - row[at - 1].start
        self._keep(last | widths, set(widths.values()), narrowest)

    def _keep(self, widths: dict[int, int], strides: set[int], narrowest: int) -> None:
        # Twice the usual width is more likely a blank field beside an ordinary one.
        usual = min((s for s in strides if s >= _NARROWEST_IRREGULAR), default=0)
        self._widths = {
            place: usual if usual and width % usual == 0 else min(width, 99)
            for place, width in widths.items()
            if width >= narrowest
        }


def _gap(row: Row, at: int) -> int:
    return row[at].end - (row[at - 1].end if at else 0)


def _strides(rows: Sequence[Row]) -> set[int]:
    return {b.end - a.end for row in rows for a, b in pairwise(row)}


def _right(cell: Cell, width: int) -> str:
    return f"field{width}" if width > len(cell.text) else f"packed{width}"
