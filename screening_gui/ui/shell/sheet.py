"""The factor table as the editor holds it: rows of text, which may be wrong, with undo."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from screening_gui.errors import FactorError
from screening_gui.files.factors.cells import FIELDS, factor_from_cells, factor_to_cells
from screening_gui.study.factor import Factor
from screening_gui.text.numerals import parse_truth


class Row:
    """Never changed once made, so that undo can keep whole tables cheaply."""

    __slots__ = ("_cells", "_origin", "error", "factor", "last_factor")

    def __init__(self, source: Factor | Sequence[str]) -> None:
        self.factor = source if isinstance(source, Factor) else None
        self._cells = None if isinstance(source, Factor) else _all_cells(source)
        self.error: FactorError | None = None
        if self._cells is not None:
            try:
                self.factor, self._cells = factor_from_cells(self._cells), None
            except FactorError as error:
                self.error = error.with_traceback(None)
        self.last_factor = self.factor  # from before the row went wrong, if it has
        self._origin: Row | None = None

    @property
    def identity(self) -> int:
        """The same through all edits, so that a new name can be told from a new factor."""
        return id(self._origin or self)

    @property
    def cells(self) -> tuple[str, ...]:
        if self._cells is None:
            assert self.factor is not None
            self._cells = tuple(factor_to_cells(self.factor))
        return self._cells

    @property
    def name(self) -> str:
        return self.factor.name if self.factor else self.cells[0].strip()

    def changed(self, texts: Mapping[str, str]) -> "Row":
        cells = dict(zip(FIELDS, self.cells, strict=True)) | dict(texts)
        ends = cells["low"].strip(), cells["high"].strip()
        if (
            "kind" not in texts
            and cells["kind"] not in ("boolean", "categorical")
            and all(map(str.isalpha, ends))
        ):
            truths = all(parse_truth(end) is not None for end in ends)
            cells["kind"] = "boolean" if truths else "categorical"
        row = Row(list(cells.values()))
        row._origin, row.last_factor = self._origin or self, row.factor or self.last_factor
        return row


def _all_cells(cells: Sequence[str]) -> tuple[str, ...]:
    """A draft saved in format 1 has no cell for the distribution."""
    return (*cells, *[""] * (len(FIELDS) - len(cells)))


class _Change(QUndoCommand):
    def __init__(self, sheet: "Sheet", rows: list[Row], title: str) -> None:
        super().__init__(title)
        self._sheet, self._before, self._after = sheet, sheet.rows, rows

    def redo(self) -> None:
        self._sheet.show(self._after)

    def undo(self) -> None:
        self._sheet.show(self._before)


class Sheet(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None, rows: Iterable[Row] = ()) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.history.setUndoLimit(200)
        self.show(list(rows))

    def show(self, rows: list[Row]) -> None:
        self.rows = rows
        self.errors = _errors(rows)
        self.factors = tuple(
            [row.factor for at, row in enumerate(rows) if row.factor and at not in self.errors]
        )
        self.changed.emit()

    @property
    def problem(self) -> str:
        if not self.errors:
            return ""
        first = min(self.errors)
        others = f" ({len(self.errors):,} rows have errors.)" * (len(self.errors) > 1)
        return f"Row {first + 1:,}: {self.errors[first]}{others}"

    def draft(self) -> list[Any] | None:
        """The rows to save beside the valid factors while any is wrong."""
        return [row.cells for row in self.rows] if self.errors else None

    def change(self, title: str, rows: list[Row]) -> None:
        self.history.push(_Change(self, rows, title))

    def edit(self, title: str, edits: Mapping[int, Mapping[str, str]]) -> None:
        """Texts by row and field. Rows past the end are added."""
        rows = list(self.rows)
        blank = Row([""] * len(FIELDS))
        rows += [blank] * (max(edits, default=-1) + 1 - len(rows))
        for at, texts in edits.items():
            rows[at] = rows[at].changed(texts)
        if len(rows) > len(self.rows) or any(rows[a].cells != self.rows[a].cells for a in edits):
            self.change(title, rows)

    def replace(self, title: str, factors: Iterable[Factor]) -> None:
        self.change(title, [Row(factor) for factor in factors])

    def merge(self, title: str, factors: Iterable[Factor]) -> None:
        """Add those whose names are new."""
        taken = {row.name for row in self.rows}
        if added := [Row(factor) for factor in factors if factor.name not in taken]:
            self.change(title, self.rows + added)

    def insert(self, at: int) -> None:
        taken = {row.name for row in self.rows}
        names = (f"factor {number}" for number in range(len(taken) + 1, 2 * len(taken) + 3))
        row = Row(Factor(next(name for name in names if name not in taken), 0, 1))
        self.change("add a factor", [*self.rows[:at], row, *self.rows[at:]])

    def delete(self, positions: Iterable[int]) -> None:
        if gone := set(positions):
            self.change("delete", [row for at, row in enumerate(self.rows) if at not in gone])

    def move(self, positions: Sequence[int], step: int) -> bool:
        """Shift these rows by one place, up (-1) or down (1)."""
        if not positions or not 0 <= min(positions) + step <= max(positions) + step < len(
            self.rows
        ):
            return False
        rows = list(self.rows)
        for at in sorted(positions, reverse=step > 0):
            rows[at], rows[at + step] = rows[at + step], rows[at]
        self.change("move", rows)
        return True


def _errors(rows: Sequence[Row]) -> dict[int, FactorError]:
    errors = {at: row.error for at, row in enumerate(rows) if row.error}
    names = [row.name for row in rows]
    if len(set(names)) < len(names):
        counts = Counter(names)
        for at, name in enumerate(names):
            if counts[name] > 1 and at not in errors:
                errors[at] = FactorError(f"Two factors are named '{name}'; rename one.")
    groups = {row.factor.group for row in rows if row.factor} - {""}
    for at, row in enumerate(rows) if groups else ():
        if row.factor and row.name in groups and not row.factor.group:
            errors[at] = FactorError(f"'{row.name}' is also a tied group's name; rename one.")
    return errors
