"""Writes any table as CSV, TSV or xlsx, so that text stays text and numbers stay numbers."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from screening_gui.errors import InputError
from screening_gui.files.disk import replacing
from screening_gui.text.numerals import number_text

if TYPE_CHECKING:
    import pandas as pd

Rows = Iterable[Sequence[Any]]  # the header first; None and NaN are empty cells

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
# A lone sign or a plain number is no formula. Typed apostrophes count, so that it can be undone.
_FORMULA = re.compile(r"(?![+-][0-9]*\.?[0-9]*\Z)'*\s*[=+\-@]").match
_GUARDED = re.compile(r"'+\s*[=+\-@]").match
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def guarded(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking a CSV cell for a formula."""
    return f"'{text}" if _FORMULA(text) else text


def unguarded(text: str) -> str:
    return text[1:] if _GUARDED(text) else text


def frame_rows(frame: "pd.DataFrame") -> Iterator[Sequence[Any]]:
    cells = frame.astype(object).where(frame.notna(), None)
    return chain([list(frame.columns)], cells.itertuples(index=False, name=None))


def check_table_name(path: Path) -> None:
    if path.suffix.lower() not in (*_DELIMITERS, ".xlsx"):
        raise InputError(f"'{path}' does not say its format; end the name in .csv, .tsv or .xlsx.")


def write_table(table: "pd.DataFrame | Rows", path: Path) -> None:
    """The suffix chooses the format."""
    check_table_name(path)
    rows: Any = table
    rows = frame_rows(rows) if hasattr(table, "itertuples") else rows
    with replacing(path) as file:
        if delimiter := _DELIMITERS.get(path.suffix.lower()):
            file.write(table_bytes(rows, delimiter))
        else:
            _write_workbook(rows, file)


def table_text(rows: Rows, delimiter: str = ",") -> str:
    """With tabs, this is what a spreadsheet takes from the clipboard."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerows([_text(cell) for cell in row] for row in rows)
    return text.getvalue()


def table_bytes(rows: Rows, delimiter: str = ",") -> bytes:
    text = table_text(rows, delimiter)
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _plain(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    return None if cell != cell else cell


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return guarded(cell.replace("\r\n", "\n").replace("\r", "\n"))
    cell = _plain(cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, int | float):
        return number_text(cell)
    return "" if cell is None else guarded(str(cell))


def _write_workbook(rows: Rows, file: BinaryIO) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    book.properties.creator = None
    sheet = book.create_sheet("Table")
    sheet.freeze_panes = "A2"

    def typed(value: Any) -> Any:
        value = _plain(value)
        if value is None or value == "" or isinstance(value, int):
            return None if value == "" else value
        if isinstance(value, float) and math.isfinite(value):
            if float(f"{value:.16g}") == value:
                return value
            cell = WriteOnlyCell(sheet, repr(value))  # openpyxl would drop the 17th digit
            cell.data_type = "n"
            return cell
        cell = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", str(value)))
        cell.data_type, cell.number_format = "s", "@"  # text now, and when it is edited
        return cell

    try:
        for number, row in enumerate(rows):
            if number >= _SHEET_ROWS or len(row) > _SHEET_COLUMNS:
                raise InputError(
                    f"A sheet holds {_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns, and this "
                    "table has more; save it as .csv."
                )
            for column, title in enumerate(row if number == 0 else (), 1):
                width = min(40, max(18, len(str(title)) + 2))
                sheet.column_dimensions[get_column_letter(column)].width = width
            sheet.append([typed(value) for value in row])
    finally:
        book.save(file)  # also removes openpyxl's temporary file
