"""From a file or the clipboard to rows of text, before any column has a meaning."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, repeat
from pathlib import Path

from screening_gui.errors import InputError
from screening_gui.files.disk import read_bytes
from screening_gui.files.tables.workbook import BLANKS, MAX_CELLS, read_worksheet, too_many_cells
from screening_gui.files.tables.writing import unguarded
from screening_gui.text.decoding import decode
from screening_gui.text.numerals import is_number

_DELIMITERS = "\t;,| "  # the first wins a tie
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 60, 2**20
_END = "\ufffe"  # a last row, which a quotation mark that is never closed would swallow
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Grid:
    """Trimmed cells. Rows may differ in length; empty ones are kept, to number the others."""

    rows: list[list[str]]
    source: str = "The pasted text"
    delimiter: str = ""  # empty for a workbook
    notes: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()  # all the workbook's visible sheets
    sheet: str = ""

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, row: int, column: int | None = None) -> str:
        """Where a message points: "'a.csv', cell B3"."""
        where = f"row {row + 1}" if column is None else f"cell {column_letters(column)}{row + 1}"
        return f"{self.source}, {where}"


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def read_grid(path: Path, *, sheet: str = "", encoding: str = "") -> Grid:
    """The file's content says what it is, not its name."""
    data, source = read_bytes(path), f"'{path.name}'"
    if data.startswith(b"PK\3\4"):
        return _workbook_grid(data, source, sheet)
    if data.startswith(_OLD_WORKBOOK):
        raise InputError(
            f"{source} is an old or password-protected workbook; save it as plain .xlsx or CSV."
        )
    text, note = decode(data, source, encoding)
    return replace(parse_grid(text, source), notes=(note,) if note else ())


def parse_grid(text: str, source: str = Grid.source, *, delimiter: str = "") -> Grid:
    """Give the tab as `delimiter` for cells copied from a spreadsheet; else it is found."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    text = text.rstrip("\r\n")
    delimiter = delimiter or _likeliest_delimiter(text[:_SAMPLE_CHARACTERS])
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise too_many_cells(source)
    rows: list[list[str]] = []
    try:
        rows.extend(_rows(f"{text}\n{_END}", delimiter))
        closed = rows.pop() == [_END]
    except csv.Error:
        closed = False
    if not closed:
        raise InputError(
            f"{source}, row {len(rows) + 1}: a quotation mark is never closed, or a cell is longer "
            f"than {csv.field_size_limit():,} characters; correct that row."
        )
    if "'" in text:
        rows = [[unguarded(cell) for cell in row] for row in rows]
    return Grid(rows, source, delimiter)


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines: Iterable[str] = io.StringIO(text, newline=None)
    if delimiter == " ":
        # Between digits a no-break space sets off thousands.
        lines = (re.sub(r"(?<!\d)\xa0|\xa0(?!\d{3})", " ", line) for line in lines)
        lines = (re.sub(r"(^|\s)#.*", "", line).replace("\t", " ").strip() for line in lines)
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    odd = (blank in text for blank in BLANKS if blank not in (" ", delimiter))
    if '"' in text or any(odd) or any(f" {end}" in text for end in (delimiter, "\r", "\n")):
        return ([*map(str.strip, row, repeat(BLANKS))] for row in rows)
    return rows  # nothing to trim, which saves much of the time


def _likeliest_delimiter(sample: str) -> str:
    def merit(delimiter: str) -> int:
        """Rows in which it sets a number apart, plus rows that it cuts to the usual width."""
        try:
            filled = (row for row in _rows(sample, delimiter) if any(row))
            rows = list(islice((row for row in filled if row[0][:2] != "# "), _SAMPLE_ROWS))
        except csv.Error:
            return 0
        numeric = [n for n, row in enumerate(rows) if len(row) > 1 and any(map(is_number, row))]
        below_titles = rows[max(0, numeric[0] - 1) if numeric else 0 :]
        widths = Counter(len(row) for row in below_titles if len(row) > 1)
        # Spaces also stand inside names and titles, so they must win clearly.
        return (len(numeric) + max(widths.values(), default=0)) * (2 if delimiter == " " else 3)

    return max(_DELIMITERS, key=merit)


def _workbook_grid(data: bytes, source: str, sheet: str) -> Grid:
    rows, title, titles = read_worksheet(data, source, sheet)
    if len(titles) > 1:
        source = f"{source}, sheet '{title}'"
    return Grid(rows, source, sheets=titles, sheet=title)
