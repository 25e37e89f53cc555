"""The cells of an .xlsx workbook, as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from screening_gui.errors import InputError
from screening_gui.text.numerals import Exact, is_error, number_text

MAX_CELLS = 50_000_000
MAX_WORKBOOK_BYTES = 2**30  # unpacked
BLANKS = " \t\u00a0\u202f\u3000\u200b\ufeff"


class Uncalculated(str):
    """A formula that was saved without its result, as scripts save them."""

    __slots__ = ()


class Worksheet(NamedTuple):
    rows: list[list[str]]
    title: str
    titles: tuple[str, ...]  # of all the visible sheets


def read_worksheet(data: bytes, source: str, sheet: str) -> Worksheet:
    """The named sheet, or else the first that holds anything."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise too_many_cells(source)
            parts = (name for name in archive.namelist() if "worksheets/" in name)
            has_formulas = any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in parts)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets if page.sheet_state == "visible"}
            if sheet and sheet not in pages:
                raise InputError(f"{source} has no sheet '{sheet}'; use one of {', '.join(pages)}.")
            formulas = load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
            # Some libraries store 0 for every result, and ask the spreadsheet to calculate.
            stale = has_formulas and _asks_to_be_calculated(data)
            for title in [sheet] if sheet else pages:
                rows = _rows(pages[title], formulas[title] if formulas else None, stale, source)
                if any(map(any, rows)):
                    break
            return Worksheet(rows, title, tuple(pages))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zip, XML and its own checks through
        raise InputError(
            f"{source} is not a readable .xlsx workbook; save it again as .xlsx or CSV."
        ) from error


def _asks_to_be_calculated(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        main = next(name for name in archive.namelist() if name.endswith("workbook.xml"))
        return bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(main)))


def _cells(page: Any) -> Iterator[Any]:
    page.reset_dimensions()  # some programs record them wrongly
    yield from page.iter_rows()


def _rows(page: Any, formulas: Any, stale: bool, source: str) -> list[list[str]]:
    rows, count = [], 0
    written = _cells(formulas) if formulas is not None else iter(())
    for row in _cells(page):
        if (count := count + len(row) + 1) > MAX_CELLS:
            raise too_many_cells(source)
        rows.append(texts := [_cell_text(cell) for cell in row])
        for at, (cell, own) in enumerate(zip(row, next(written, ()), strict=False)):
            no_result = cell.data_type == "n" and (cell.value is None or (stale and not cell.value))
            if own.data_type == "f" and no_result:
                texts[at] = Uncalculated(getattr(own.value, "text", own.value))
    return rows


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        return Exact(f"{value * 100:.15g}%" if percent else number_text(value))
    return "" if value is None else str(value).strip(BLANKS)


def fault_of(cell: str) -> str:
    """Why a cell has no value, with the remedy; or nothing."""
    if type(cell) is Uncalculated:
        return (
            f"the formula {cell:.40} has not been calculated; open the workbook in a spreadsheet "
            "program and save it"
        )
    return f"it shows the error {cell}; correct its formula" if is_error(cell) else ""


def too_many_cells(source: str) -> InputError:
    return InputError(f"{source} has more than {MAX_CELLS:,} cells; split it into smaller files.")
