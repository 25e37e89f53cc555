"""Rows under headings, whose numbers are named by row and column, as in C1.Roughness."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from screening_gui.simulators.formats.fields import DECIMAL_COMMA
from screening_gui.simulators.pointing.layouts.base import (
    LONGEST_NAME,
    Heading,
    Number,
    NumberKind,
    as_number,
    numeral,
    row_name,
    tidy,
)
from screening_gui.simulators.pointing.layouts.precedents import Form, Found, can_be_precedent
from screening_gui.simulators.pointing.layouts.tables.fixed_columns import Cell, Row, is_value
from screening_gui.simulators.pointing.layouts.tables.headings import Title
from screening_gui.simulators.pointing.layouts.vocabulary import (
    ROW_NAMES,
    Role,
    column_roles,
    grid_axes,
    role_of,
)
from screening_gui.simulators.tables.totals import names_a_total

_LISTED_VALUE = ("value", "Value", "VALUE", "val")  # under which each row is another quantity


class Column(NamedTuple):
    title: str
    unit: str
    kind: NumberKind | None  # None where its numbers are no quantities


@dataclass(slots=True)
class Plan:
    """Where a line has its row's name, a unit and its numbers."""

    owner: slice
    unit: slice
    fields: list[tuple[int, int, str, Column]]  # start, end and the placeholder's format
    lists_values: bool
    forms: dict[str, Form]  # of the lines that were read by it, by their unit
    numbered: Form | None = None  # if their names end in a digit, and so are no totals


class Table:
    def __init__(
        self,
        titles: Sequence[tuple[str, str]],
        sample: Sequence[Row],
        context: tuple[str, ...] = (),
        tables: frozenset[str] = frozenset(),
        spans: Sequence[tuple[int, int]] = (),
    ) -> None:
        """`titles` come with their units, and have `spans` in their line if cells do too."""
        self._titles, self._tables, self._spans = titles, tables, spans
        self._lone = len(sample) == 1
        self._begin(context, "")
        self._learn(sample)

    def _begin(self, context: tuple[str, ...], place: str) -> None:
        self._context, self._count = context, 0
        self.place = place  # follows a column's title, to tell them from other tables'
        # By column: the sum of all rows so far, and that sum at the last row of totals.
        self._sums: dict[str, float] = defaultdict(float)
        self._subtotalled: dict[str, float] = {}
        self._unsummed: list[tuple[int, str, Plan]] = []

    def anew(self, context: tuple[str, ...], place: str) -> "Table":
        """The same columns, for rows elsewhere. Plans of the one serve the other."""
        table = object.__new__(Table)
        vars(table).update(vars(self))
        table._begin(context, f" in {place}")
        return table

    @property
    def traits(self) -> Hashable:
        return tuple(self.columns), self._naming, self._axes

    @classmethod
    def under(
        cls,
        titles: Sequence[Title],
        sample: Sequence[Row],
        context: tuple[str, ...],
        tables: frozenset[str],
    ) -> "Table":
        """For cells between blanks, where an empty one shows only by the columns of the others."""
        spans = [(title.left, title.right) for title in titles]
        return cls([title.text_and_unit for title in titles], sample, context, tables, spans)

    def _learn(self, sample: Sequence[Row]) -> None:
        names = [title or str(at + 1) for at, (title, _) in enumerate(self._titles)]
        texts: list[list[str]] = [[] for _ in names]
        for row in sample:
            for at, cell in zip(self._positions(row), row, strict=False):
                texts[at] += [cell.text] * bool(cell.text)
        roles = column_roles(names, self._tables)
        whole = [all(read[1] for text in own if (read := numeral(text))) for own in texts]
        axes = grid_axes(names)
        if not all(whole[:axes]):  # a k with fractions is a conductivity, not a layer
            axes = 0
        roles[:axes] = [Role.REFERENCE] * axes
        worded = [any(not is_value(text) for text in own) for own in texts]
        lower = [name.lower() for name in names]
        counts_rows = whole[0] and len(set(texts[0])) == len(sample) > 1 and bool(self._context)
        named = worded[0] or lower[0] in ROW_NAMES or roles[0] is Role.REFERENCE or counts_rows
        self._naming = 0 if named else None
        for word in ("id", "name"):
            self._naming = lower.index(word) if word in lower else self._naming
        self._axes = axes if self._naming == 0 else 0
        self.columns = []
        for at, name in enumerate(names):
            kind: NumberKind | None = "integer" if whole[at] else "continuous"
            if roles[at] is Role.SEED and whole[at]:
                kind = "seed"
            refers = roles[at] is Role.REFERENCE and all(
                read[0].is_integer() for text in texts[at] if (read := numeral(text))
            )
            if refers or roles[at] is Role.NEVER or (named and not at) or at == self._naming:
                kind = None
            self.columns.append(Column(tidy(name), self._titles[at][1], kind))
        self._units = next((at for at, n in enumerate(lower) if n in ("unit", "units")), None)

    def headings(self, titles: Sequence[Title]) -> Iterator[Heading]:
        for title, column in zip(titles, self.columns, strict=True):
            yield from title.headings(column.title)

    def _positions(self, row: Row) -> Sequence[int]:
        """The column of each cell: the next one, but for those that the row leaves blank."""
        spare = len(self._titles) - len(row)
        if spare <= 0 or not self._spans:
            return range(min(len(row), len(self._titles)))
        positions, at, previous_end = [], 0, 0
        for cell in row:
            while spare and previous_end <= self._spans[at][0] and self._skips(cell, at):
                at, spare = at + 1, spare - 1
            positions.append(at)
            at, previous_end = at + 1, cell.end
        return positions

    def _skips(self, cell: Cell, at: int) -> bool:
        return cell.start >= self._spans[at][1] and cell.end > self._spans[at + 1][0]

    def plan(self, row: Row, styles: Sequence[str]) -> Plan:
        cells = dict(zip(self._positions(row), zip(row, styles, strict=True), strict=False))
        owner, unit = (
            slice(*cells[at][0][:2]) if at is not None and at in cells else slice(0)
            for at in (self._naming, self._units)
        )
        if self._axes and 0 in cells and self._axes - 1 in cells:
            owner = slice(owner.start, cells[self._axes - 1][0].end)
        fields = [
            (cell.start, cell.end, style, self.columns[at])
            for at, (cell, style) in cells.items()
            if cell.text and self.columns[at].kind
        ]
        return Plan(owner, unit, fields, any(f[3].title in _LISTED_VALUE for f in fields), {})

    def _sums_up(self, line: str, plan: Plan) -> bool:
        """Its numbers must bear the name out, since an input may be called total too."""
        for _, earlier, its_plan in self._unsummed:
            for start, end, style, column in its_plan.fields:
                if read := _read(earlier[start:end], style):
                    self._sums[column.title] += read[0]
        self._unsummed.clear()
        return any(
            math.isclose(read[0], self._sums[column.title] - before, rel_tol=0.01)
            for start, end, style, column in plan.fields
            if (read := _read(line[start:end], style)) and read[0]
            for before in (0, self._subtotalled.get(column.title, 0))
        )

    def numbers(self, rows: Iterable[tuple[int, str, Plan]]) -> Iterator[Found]:
        """Each row is where it starts, its line and its plan."""
        context, place, note = self._context, self.place, self._unsummed.append
        for row in rows:
            offset, line, plan = row
            self._count += 1
            own = written = _address(line[plan.owner]) if self._axes else line[plan.owner]
            if form := plan.numbered:
                note(row)
                yield offset, form, own, place, context, 0
                continue
            if not (own.isidentifier() or own.isalnum()) or len(own) > LONGEST_NAME:
                own = row_name(own.strip('"'))
            if not own[-1:].isdigit() and names_a_total(own) and self._sums_up(line, plan):
                self._subtotalled = dict(self._sums)
                continue
            note(row)
            stem, unit = own or ("" if self._lone else f"row{self._count}"), line[plan.unit]
            is_usual = not (own and plan.lists_values) or role_of(own) is Role.QUANTITY
            if is_usual and (form := plan.forms.get(unit)):
                yield offset, form, stem, place, context, 0
                continue
            numbers = list(self._in_row(offset, line, plan, own, f"{stem}." if stem else ""))
            yield from numbers
            is_usual = is_usual and can_be_precedent(line)
            if is_usual and (form := Form.in_place(numbers, offset, stem, place)):
                plan.forms[unit] = form
                if own == written and own[-1:].isdigit() and not plan.lists_values:
                    plan.numbered = form

    def _in_row(
        self, offset: int, line: str, plan: Plan, own: str, prefix: str
    ) -> Iterator[Number]:
        for start, end, style, (title, unit, kind) in plan.fields:
            if not (kind and (read := _read(line[start:end], style))):
                continue
            name = prefix + title
            if own and title in _LISTED_VALUE:
                name, role, unit = tidy(own), role_of(own), line[plan.unit] or unit
                if role is Role.NEVER or (role is Role.REFERENCE and read[1]):
                    continue
                kind = "seed" if role is Role.SEED else "integer"
            kind = kind if read[1] else "continuous"
            start, end, key = offset + start, offset + end, title + self.place
            yield as_number((start, end, read[0], kind, name, unit, key, self._context, style))


@lru_cache(maxsize=2**16)
def _address(indices: str) -> str:
    """A grid's cell, as in 1_12_45."""
    return "_".join(re.findall(r"\w+", indices))


def _read(token: str, style: str) -> tuple[float, bool] | None:
    return numeral(token.replace(",", ".") if style == DECIMAL_COMMA else token)
