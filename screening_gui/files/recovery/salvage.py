"""The sound rows of a damaged study file, by table. The file is only read."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from screening_gui.errors import InputError
from screening_gui.files.recovery.pages import Cell, Pages
from screening_gui.files.recovery.vetting import Row, vetted
from screening_gui.files.store.schema import TABLES, Table, checksum

_TYPES = {"INTEGER": int, "REAL": float, "TEXT": str, "BLOB": bytes}


class Salvage(NamedTuple):
    rows: dict[str, list[Row]]  # by table, in the order in which they were written
    sealed: bool  # False for format 1, which has no checksums


def salvage(path: Path) -> Salvage:
    try:
        if not path.is_file():
            raise InputError(f"'{path}' is not a file; check the name.")
        with path.open("rb", buffering=0) as file:
            cells = list(Pages(file).cells())
    except OSError as error:
        raise InputError(f"'{path}' cannot be opened ({error.strerror}); check the name.") from None
    sealed = {table.name: _in_order(_sealed_rows(table, cells)) for table in TABLES}
    if any(sealed.values()):
        return Salvage(sealed, True)
    rows = {table.name: _in_order(_format_1_rows(table, cells)) for table in TABLES}
    return Salvage(vetted(rows), False)


def _in_order(rows: Iterable[tuple[int, Row]]) -> list[Row]:
    first: dict[int, Row] = {}
    for rowid, row in rows:
        first.setdefault(rowid, row)
    return [first[rowid] for rowid in sorted(first)]


def _sealed_rows(table: Table, cells: list[Cell]) -> Iterable[tuple[int, Row]]:
    """A checksum covers its table's name, so it also says where the row belongs."""
    layout = _Layout(table, len(table.definitions))
    for cell in cells:
        if row := layout.row(cell.rowid, cell.values[:-1]):
            values = (_as_summed(v, kind) for v, kind in zip(row.values(), layout.types))  # noqa: B905
            if cell.values[-1] == checksum(table.name.encode(), *values):
                yield cell.rowid, row


def _as_summed(value: Any, kind: str) -> Any:
    """As `Table.due_checksum` passes it."""
    if kind != "TEXT":
        return value
    return "null" if value is None else value.encode()


def _format_1_rows(table: Table, cells: list[Cell]) -> Iterable[tuple[int, Row]]:
    """Each of its tables had another number of columns."""
    layout = _Layout(table, table.format_1)
    for cell in cells:
        if not cell.freed and (row := layout.row(cell.rowid, cell.values)):
            yield cell.rowid, row


class _Layout:
    def __init__(self, table: Table, width: int) -> None:
        self._columns, self.types = table.columns[:width], table.types[:width]
        self._definitions = table.definitions

    def row(self, rowid: int, values: list[Any]) -> Row:
        """Empty unless the values suit these columns."""
        if len(values) != len(self._columns):
            return {}
        row = {}
        parts = zip(self._columns, self.types, self._definitions, values, strict=False)
        for name, kind, definition, value in parts:
            # SQLite stores neither an integer key in its row, nor a whole number as a real one.
            if "INTEGER PRIMARY KEY" in definition and value is None:
                value = rowid
            elif kind == "REAL" and type(value) is int:
                value = float(value)
            may_be_null = "NOT NULL" not in definition and "KEY" not in definition
            if type(value) is not _TYPES[kind] and not (value is None and may_be_null):
                return {}
            row[name] = value
        return row
