"""Reads a table of runs made elsewhere: a row a run, and a column for each input and output."""

import os
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from screening_gui.errors import InputError, counted, listed
from screening_gui.files.factors.ranges import DecimalMarkError
from screening_gui.files.tables.grid import Grid, column_letters, read_grid
from screening_gui.files.tables.writing import Rows
from screening_gui.study.earlier import MAX_RUN_CELLS, Earlier, RunTable
from screening_gui.study.space import Floats
from screening_gui.text.numerals import (
    AmbiguousNumberError,
    Exact,
    Mark,
    decimal_mark,
    is_no_result,
    is_number,
    number_text,
    parse_result,
)

if TYPE_CHECKING:
    import pandas as pd

_MISSING = {"", "na", "n/a", "#n/a", "null", "-", "–", "—", "?", "."}
_SUMMARIES = {"total", "totals", "sum", "mean", "average", "median", "std", "sd", "min", "max"}
_SEARCHED_ROWS = 200


def read_run_table(
    path: Path, *, decimal: Mark = "", encoding: str = "", sheet: str = ""
) -> RunTable:
    grid = read_grid(path, encoding=encoding, sheet=sheet)
    return run_table(grid, decimal, path.name)


def given_run_table(given: object) -> RunTable | None:
    """From what a program passed as earlier runs."""
    if given is None or isinstance(given, str | os.PathLike):
        return None if given is None else read_run_table(Path(given))
    import pandas as pd

    if not isinstance(given, pd.DataFrame):
        raise InputError(
            f"earlier_runs is a {type(given).__name__}; give a pandas DataFrame or a table's path."
        )
    return frame_run_table(given)


def run_table(grid: Grid, decimal: Mark = "", source: str = "") -> RunTable:
    """Without a header, the columns are named x1, x2 and so on."""
    header, origins, skipped = _rows_of_runs(grid)
    width = max(len(grid.rows[origin]) for origin in origins)
    _check_size(len(origins), width, grid.source)
    _check_widths(grid, header, origins)
    columns = [[grid.cell(origin, column) for origin in origins] for column in range(width)]
    headings = [] if header is None else grid.rows[header]
    headings = headings + [""] * (width - len(headings))
    columns += [[""] * len(origins)] * (len(headings) - width)
    kept = [column for column, cells in enumerate(columns) if headings[column] or any(cells)]
    mark = decimal or decimal_mark((cell for c in kept for cell in columns[c]), grid.delimiter)
    parsed = []
    for column in kept:
        try:
            parsed.append(_parsed(columns[column], mark))
        except AmbiguousNumberError as doubt:
            raise DecimalMarkError(
                f"{grid.source}, column {column_letters(column)}: {doubt}; say whether the decimal "
                "mark is a point or a comma."
            ) from None
    notes = list(grid.notes)
    if header is None:
        names = [f"x{number}" for number in range(1, len(kept) + 1)]
        notes.append(f"{grid.source} has no header, so its columns are called x1 to {names[-1]}.")
    else:
        names = [headings[column] or f"column {column_letters(column)}" for column in kept]
    if skipped:
        texts = [f"row {n + 1} ('{next(filter(None, grid.rows[n])):.30}')" for n in skipped]
        notes.append(f"Skipped in {grid.source} as title, units, total or note: {listed(texts)}.")
    if len(grid.sheets) > 1:
        notes.append(f"Of {len(grid.sheets)} sheets, only '{grid.sheet}' was read.")
    return _table(source or grid.source, names, parsed, notes)


def has_header(grid: Grid) -> bool:
    return _rows_of_runs(grid)[0] is not None


def frame_run_table(frame: "pd.DataFrame") -> RunTable:
    source = "the DataFrame"
    if frame.empty:
        raise InputError("The DataFrame of runs is empty; give it a row for each run.")
    _check_size(len(frame), len(frame.columns), "The DataFrame")
    parsed: list[tuple[Floats, tuple[str, ...]]] = []
    for _, series in frame.items():
        if series.dtype.kind in "biuf":
            numbers = series.to_numpy(dtype=float, na_value=np.nan)
            parsed.append((np.where(np.isfinite(numbers), numbers, np.nan), ()))
        else:
            cells = zip(series.tolist(), series.isna().tolist(), strict=True)
            texts = ["" if empty else Exact(str(cell).strip()) for cell, empty in cells]
            parsed.append(_parsed(texts, "."))
    return _table(source, [str(name) for name in frame.columns], parsed, [])


def earlier_rows(earlier: Earlier) -> Rows:
    """The table under the names that its columns stand for, less those that are left out."""
    assert earlier.table is not None
    table, meanings = earlier.table, dict(earlier.meanings)
    names = {at: meanings.get(column, column) for at, column in enumerate(table.columns)}
    kept = [at for at, name in names.items() if name]
    yield [names[at] for at in kept]
    cells = (table.texts(at) if at in table.words else table.cells[:, at].tolist() for at in kept)
    yield from zip(*cells, strict=True)


def _table(
    source: str,
    names: list[str],
    parsed: Sequence[tuple[Floats, tuple[str, ...]]],
    notes: list[str],
) -> RunTable:
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"Two columns of {source} are headed '{twice[0]:.60}'; rename one.")
    cells = np.column_stack([numbers for numbers, _ in parsed])
    words = {column: own for column, (_, own) in enumerate(parsed) if own}
    return RunTable(source, tuple(names), cells, words, tuple(notes))


def _check_size(runs: int, columns: int, source: str) -> None:
    if runs * columns > MAX_RUN_CELLS:
        raise InputError(
            f"{source} has {counted(runs, 'run')} of {counted(columns, 'column')}, which is past "
            f"the limit of {MAX_RUN_CELLS:,} cells; keep fewer rows."
        )


def _rows_of_runs(grid: Grid) -> tuple[int | None, list[int], list[int]]:
    """The header, the runs, and the rows of text around them."""
    filled = [number for number, row in enumerate(grid.rows) if any(row)]
    widths = {number: sum(map(bool, grid.rows[number])) for number in filled}
    top = filled[:_SEARCHED_ROWS]
    counts = {number: sum(map(is_number, grid.rows[number])) for number in top}
    usual = float(np.median([count for count in counts.values() if count] or [0]))
    if not usual:
        raise InputError(f"{grid.source} holds no runs; give it a row of numbers for each run.")
    wide = float(np.median([widths[number] for number in top if counts[number]]))

    def is_run(number: int) -> bool:
        row = grid.rows[number]
        gaps = sum(not cell or cell.lower() in _MISSING or is_no_result(cell) for cell in row)
        solid = counts[number] + gaps >= usual and 2 * widths[number] > wide
        return solid and 2 * counts[number] >= usual and not row[0].startswith("#")

    first = next(filter(is_run, top), top[-1])
    while first - 1 in top and all(map(is_no_result, grid.rows[first - 1])):  # failed runs
        first -= 1
    # Of a row of captions, one of headings and one of units, the headings differ the most.
    above = [n for n in top if n < first and 2 * widths[n] > wide and _is_heading(grid, n, first)]
    header = max(above, key=lambda n: len(set(grid.rows[n]) - {""}), default=None)
    heading = None if header is None else grid.rows[header]

    def is_text(number: int) -> bool:
        row = grid.rows[number]
        if row[0].lower().rstrip(":") in _SUMMARIES and is_number(grid.rows[first][0]):
            return True
        remark = row[0][:2] in ("#", "# ")
        numbers = any(is_number(cell) or is_no_result(cell) for cell in row)
        return remark or (wide > 1 and not numbers)

    start = first if header is None else header + 1
    rest = [n for n in filled if n >= start and grid.rows[n] != heading]
    skipped = [n for n in filled if n < start and n != header] + list(filter(is_text, rest))
    left_out = set(skipped)
    return header, [n for n in rest if n not in left_out] or [first], skipped


def _is_heading(grid: Grid, number: int, first_run: int) -> bool:
    """Between spaces, a title falls into as many cells as it has words."""
    return grid.delimiter != " " or len(grid.rows[number]) == len(grid.rows[first_run])


def _check_widths(grid: Grid, header: int | None, origins: list[int]) -> None:
    """A stray or missing delimiter would move numbers into other columns."""
    width = len(grid.rows[origins[0] if header is None else header])
    for origin in origins if grid.delimiter else ():
        row = grid.rows[origin]
        if any(islice(row, width, None)) or (grid.delimiter == " " and len(row) < width):
            raise InputError(
                f"{grid.place(origin)} has {counted(len(row), 'cell')}, but the table has "
                f"{counted(width, 'column')}; correct that row, or give every column a heading."
            )


def _parsed(cells: list[str], mark: Mark) -> tuple[Floats, tuple[str, ...]]:
    """Numbers; or, if any cell is a word, each cell's index into the column's words."""
    numbers = [parse_result(cell, mark) if cell else None for cell in cells]
    others = {cell for cell, number in zip(cells, numbers, strict=True) if number is None}
    if all(cell.lower() in _MISSING or is_no_result(cell) for cell in others):
        return np.array(numbers, dtype=float), ()
    # Among words, "None" and "007" are words too; only a decimal comma is respelt.
    texts = [
        number_text(number) if number is not None and (mark == "," or "," in cell) else str(cell)
        for cell, number in zip(cells, numbers, strict=True)
    ]
    index = {word: at for at, word in enumerate(dict.fromkeys(filter(None, texts)))}
    return np.array([index.get(text, np.nan) for text in texts], dtype=float), tuple(index)
