"""Factor tables in and out. Reading is `read_grid`, `guess_layout`, `interpret`, then `factors`."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from pathlib import Path
from typing import Any

from screening_gui.errors import FactorError, InputError, listed
from screening_gui.files.factors.cells import FIELDS, factor_from_cells, factor_to_cells
from screening_gui.files.factors.layout import MEANINGS, Layout, guess_layout
from screening_gui.files.factors.ranges import RowRewriter
from screening_gui.files.factors.salib import GROUP_NOTE, NO_GROUP, write_salib
from screening_gui.files.foreign.recognising import foreign_factor_grid, with_our_headings
from screening_gui.files.tables.grid import Grid, column_letters, read_grid
from screening_gui.files.tables.workbook import fault_of
from screening_gui.files.tables.writing import write_table
from screening_gui.study.factor import MAX_FACTORS, Factor, check_factors
from screening_gui.text.numerals import Mark, is_error, is_number, readings

_RULE = re.compile(r"[-:=]{3,}|```\w*").fullmatch  # as in a table pasted from a text document
_TOTALS = ("total", "totals", "sum", "summe", "gesamt")


@dataclass(frozen=True)
class FactorTable:
    """A grid as understood. Its rows may still be wrong, as rows in the editor may be."""

    grid: Grid
    layout: Layout
    rows: list[list[str]]  # one text for each of FIELDS
    origins: list[int]  # each row's index in the grid
    notes: list[str]  # what was skipped, assumed or worked out

    def factors(self) -> tuple[Factor, ...]:
        """Raises an InputError that names the first cell at fault."""
        factors: list[Factor] = []
        try:
            factors.extend(map(factor_from_cells, self.rows))
        except FactorError as error:
            raise _placed(error, self.grid, self.layout, self.origins[len(factors)]) from None
        try:
            check_factors(factors)
        except FactorError:
            self._refuse_repeated_name(factors)
            raise
        return tuple(factors)

    def _refuse_repeated_name(self, factors: Sequence[Factor]) -> None:
        first: dict[str, int] = {}
        for factor, origin in zip(factors, self.origins, strict=True):
            if first.setdefault(factor.name, origin) != origin:
                twice = f"Row {first[factor.name] + 1} is also named '{factor.name}'; rename one."
                raise _placed(FactorError(twice), self.grid, self.layout, origin) from None


def read_factors(
    path: Path, *, decimal: Mark = "", encoding: str = "", sheet: str = ""
) -> FactorTable:
    grid, layout = open_factor_grid(path, encoding=encoding, sheet=sheet, decimal=decimal)
    return interpret(grid, replace(layout, decimal=decimal or layout.decimal))


def open_factor_grid(
    path: Path, *, encoding: str = "", sheet: str = "", decimal: Mark = ""
) -> tuple[Grid, Layout]:
    """Of a workbook, the first sheet with the headings of a factor table, unless one is named."""
    grid = foreign_factor_grid(path, encoding) or with_our_headings(
        read_grid(path, encoding=encoding, sheet=sheet), decimal
    )
    first = grid, guess_layout(grid)
    for title in () if sheet else grid.sheets:
        other, layout = first if title == grid.sheet else open_factor_grid(path, sheet=title)
        if layout.header is not None and layout.complete:
            return other, layout
    return first


def interpret(grid: Grid, layout: Layout) -> FactorTable:
    """Raises DecimalMarkError where the user must choose one, else InputError for a bad layout."""
    origins, notes = _factor_rows(grid, layout)
    if not origins:
        raise InputError(f"{grid.source} holds no factors; give each a row of name, low and high.")
    _check_layout(grid, layout)
    at = {meaning: column for column, meaning in enumerate(layout.columns) if meaning}
    pick = itemgetter(*(at.get(meaning, -1) for meaning in MEANINGS if meaning))
    padding = [""] * len(layout.columns)  # fills a short row; the last stands for no column
    _check_formulas(grid, layout, origins)
    header = layout.header
    headings = {} if header is None else {m: grid.cell(header, c).lower() for m, c in at.items()}
    rewriter = RowRewriter(layout, headings)
    rows = []
    for origin in origins:
        try:
            rows.append(rewriter.rewritten(pick(grid.rows[origin] + padding)))
        except FactorError as error:
            raise _placed(error, grid, layout, origin) from None
    _check_spills(grid, layout, origins)
    notes = [*grid.notes, *notes, *_column_notes(grid, layout, origins), *rewriter.notes]
    return FactorTable(grid, layout, rows, origins, notes)


def _check_layout(grid: Grid, layout: Layout) -> None:
    if not layout.complete:
        missing = [field for field in FIELDS[:3] if field not in layout.columns]
        raise InputError(
            f"{grid.place(layout.header or 0)}: no column is headed {listed(missing)}; head the "
            "columns name, low and high."
        )
    for meaning in filter(None, layout.columns):
        same = [column_letters(c) for c, other in enumerate(layout.columns) if other == meaning]
        if len(same) > 1:
            raise InputError(
                f"{grid.source}: columns {listed(same)} both mean '{meaning}'; keep one of them."
            )


def _check_formulas(grid: Grid, layout: Layout, origins: list[int]) -> None:
    for column, meaning in enumerate(layout.columns):
        for origin in origins if meaning else ():
            row = grid.rows[origin]
            if (
                column < len(row)
                and row[column][:1] in ("#", "=")
                and (fault := fault_of(row[column]))
            ):
                lacking = row[column] == "#N/A" and meaning not in FIELDS[:3]  # an empty cell
                if not lacking:
                    raise InputError(f"{grid.place(origin, column)}: {fault}.")


def _factor_rows(grid: Grid, layout: Layout) -> tuple[list[int], list[str]]:
    """The rows that hold factors, and a note of the text around them."""
    start = 0 if layout.header is None else layout.header + 1
    heading = None if layout.header is None else grid.rows[layout.header]
    origins: list[int] = []
    skipped: list[int] = []
    for number, row in enumerate(grid.rows[start:], start):
        if not any(row) or row == heading or (row[0][:1] in "-:=`" and _RULE("".join(row))):
            continue
        remark = row[0][:1] == "#" and not is_error(row[0])
        if remark and (heading is None or not any(map(is_number, row[1:]))):
            continue  # under a header, "# of servers" with a range is a factor
        is_title = heading is None and not origins and _is_prose(row, grid.delimiter)
        (skipped if is_title else origins).append(number)
    if len(origins) > MAX_FACTORS:
        raise InputError(f"{grid.source} has more than {MAX_FACTORS:,} factors, the limit.")
    end = _end_of_table(grid, layout, origins)
    skipped += origins[end:]
    texts = [f"row {n + 1} ('{next(filter(None, grid.rows[n])):.30}')" for n in skipped]
    return origins[:end], [f"Skipped as title, total or footnote: {listed(texts)}."] * bool(texts)


def _is_prose(row: list[str], delimiter: str) -> bool:
    has_values = any(map(is_number, row[1:])) or is_error(row[0])
    return not has_values and (delimiter == " " or sum(map(bool, row)) == 1)


def _end_of_table(grid: Grid, layout: Layout, origins: list[int]) -> int:
    """A footnote stands apart. A lone name among the factors is an error, so that none is lost."""
    end = prose = len(origins)
    while prose > 1 and _is_prose(grid.rows[origins[prose - 1]], grid.delimiter):
        prose -= 1
        end = prose if origins[prose] > origins[prose - 1] + 1 else end
    if end > 2 and next(filter(None, grid.rows[origins[end - 1]])).lower().rstrip(":") in _TOTALS:
        for column in (c for c, meaning in enumerate(layout.columns) if meaning == "high"):
            cells = (readings(grid.cell(origin, column)) for origin in origins[:end])
            *parts, total = (cell.get(layout.decimal or ".", 0.0) for cell in cells)
            end -= math.isclose(sum(parts), total, rel_tol=1e-3)
    return end


def _check_spills(grid: Grid, layout: Layout, origins: list[int]) -> None:
    """Refuse a row that a stray delimiter or quotation mark has shifted or merged."""
    if not grid.delimiter:
        return
    header = layout.header
    width = len(grid.rows[header]) if header is not None else layout.columns.index("high") + 3
    texts = [c for c, meaning in enumerate(layout.columns) if meaning in ("unit", "group")]
    for origin in origins:
        row = grid.rows[origin]
        if len(row) > width and any(row[width:]) and not row[width].startswith("#"):
            raise InputError(
                f"{grid.place(origin)} has more cells than the table has columns; put quotation "
                f"marks around any name or number that holds {grid.delimiter!r}."
            )
        for column in texts:
            if column < len(row) and "\n" in row[column].rstrip():
                raise InputError(
                    f"{grid.place(origin, column)} runs over several lines; remove the line break "
                    "or the stray quotation mark."
                )


def _column_notes(grid: Grid, layout: Layout, origins: list[int]) -> Iterator[str]:
    rows = [grid.rows[origin] for origin in origins]
    filled = [
        (column, meaning)
        for column, meaning in enumerate(layout.columns)
        if (layout.header is None or meaning in ("", "group"))
        and any(row[column] for row in rows if column < len(row))
    ]
    if layout.header is None:
        meanings = listed([meaning for _, meaning in filled if meaning])
        yield f"There is no header, so the columns were read as {meanings}."
    elif unused := [
        f"'{grid.cell(layout.header, column) or column_letters(column):.40}'"
        for column, meaning in filled
        if not meaning
    ]:
        yield f"Columns that were not used: {listed(unused)}."
    if any(meaning == "group" for _, meaning in filled):
        yield "Factors in one group move together and are reported under the group's name."
        if layout.header is None or "dist" in layout.columns:
            at = layout.columns.index("group")
            groups = [row[at] for row in rows if at < len(row) and row[at] not in ("", NO_GROUP)]
            yield from [GROUP_NOTE] * (len(set(groups)) < len(groups))


def _placed(error: FactorError, grid: Grid, layout: Layout, row: int) -> FactorError:
    column = layout.columns.index(error.field) if error.field in layout.columns else None
    return type(error)(f"{grid.place(row, column)}: {error}", error.field)


def factor_rows(factors: Sequence[Factor]) -> Iterator[Sequence[Any]]:
    """The whole table under its header, with numbers as numbers."""
    fields = FIELDS if any(factor.distribution for factor in factors) else FIELDS[:-1]
    yield fields
    for factor in factors:
        cells: dict[str, Any] = dict(zip(FIELDS, factor_to_cells(factor), strict=True))
        numeric = (
            ("prior",) if factor.kind == "categorical" else ("low", "high", "default", "prior")
        )
        cells.update((field, getattr(factor, field)) for field in numeric if cells[field])
        yield [cells[field] for field in fields]


def write_factors(factors: Sequence[Factor], path: Path) -> None:
    """As .csv, .tsv or .xlsx with every field, or as .txt for SALib."""
    if path.suffix.lower() == ".txt":
        write_salib(factors, path)
    else:
        write_table(factor_rows(factors), path)
