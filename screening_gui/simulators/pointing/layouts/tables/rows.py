"""Neighbouring rows of values: a table with or without headings, or values before their names."""

import re
from collections.abc import Iterator, Sequence

from screening_gui.simulators.pointing.layouts.base import (
    VALUE,
    Asides,
    Number,
    is_unit,
    labelled,
    numeral,
    split_unit,
    tidy,
    unit_in,
)
from screening_gui.simulators.pointing.layouts.precedents import (
    Field,
    Form,
    Found,
    Precedents,
    can_be_precedent,
    outline_of,
)
from screening_gui.simulators.pointing.layouts.tables.fixed_columns import (
    FORTRAN_FORMAT,
    Alignment,
    Cell,
    Format,
    is_value,
)
from screening_gui.simulators.pointing.layouts.tables.headings import Line, Title, titles_in
from screening_gui.simulators.pointing.layouts.tables.labels import (
    CELL,
    CutRow,
    Named,
    before_names,
    learn_names,
    names_in,
    names_its_values,
)
from screening_gui.simulators.pointing.layouts.tables.table import Plan, Table
from screening_gui.simulators.pointing.layouts.vocabulary import ROW_NAMES, Role, role_of

# Depth  [mm]:      300.00     1000.00
LABELLED_ROW = re.compile(
    rf" *+([^\W\d][^:=]{{0,60}}+:)(?:(?: ++{VALUE}){{2,}}|(?<=[ \])]:) {{4,}}+{VALUE}) *"
).fullmatch
_ONLY_NUMBERS = re.compile(r"[-+.\deEdD ]*").fullmatch
_TOUCHING = re.compile(r"(?<=[\d.])-(?=[\d.])")
# 2001 | IYR : Beginning year of simulation
_NO_QUANTITY = re.compile(
    r"[:-] *(?:(?:begin|start|end)\w* (?:julian |calendar )?(?:year|month|day)|l(?:at|ong)itude)\b",
    re.IGNORECASE,
).search
_A_CODE = re.compile(r"(?i)\b(?:code|flag|switch|option|id|identification|gau?ge)\b").search
_SAMPLE = 200
_MOST_WORDS = 4  # in a label with no mark after it; more is a sentence


class Block:
    def __init__(self, tables: frozenset[str]) -> None:
        self.above: list[Line] = []
        self.rows: list[Line] = []
        self.row_shapes: list[bytes] = []
        # Of its rows, by which the next is known at a glance: where its code ends and its comment
        # starts, and the shape of that code.
        self.shapes: dict[bytes, tuple[int, int, bytes]] = {}
        self.earlier: Block | None = None  # just before, with only comments between
        self.context: tuple[str, ...] = ()
        self._tables = tables
        self._table: Table | None = None
        self._width = 0

    def numbers(self, asides: Asides) -> Iterator[Found]:
        stated = [m[1] for line in self.above[-9:] if (m := FORTRAN_FORMAT.search(line.code))]
        self._format = Format(stated[-1]) if stated else None
        sample = [self._cut(line) for line in self.rows[:_SAMPLE]]
        self._width = max(len(row.cells) for row in sample)
        self._table = self._headed(sample, asides)
        self.earlier = None
        if self._table is None:
            sample = [before_names(row) for row in sample]
        spaced = [row.cells for row in sample if not re.search(r"[\t,]", _values_part(row))]
        self._alignment = Alignment(spaced if len(spaced) == len(sample) else [])
        self._real = {
            at
            for row in sample
            for at, cell in enumerate(row.cells)
            if (read := numeral(cell.text)) and not read[1]
        }
        self._ids = _leading_ids([row.cells for row in sample], min(self._real, default=0))
        if self._table:
            return self._table.numbers(self._planned(self._table))
        return self._without_headings()

    def _planned(self, table: Table) -> Iterator[tuple[int, str, Plan]]:
        plans: dict[bytes, Plan] = {}
        for line, shape in zip(self.rows, self.row_shapes, strict=True):
            if (plan := plans.get(shape)) is None:
                row = self._cut(line)
                plan = plans[shape] = table.plan(row.cells, self._styles(row))
            yield line.start, line.code, plan

    def _without_headings(self) -> Iterator[Found]:
        """Bare numbers are named after the line above them, or else by their place."""
        (label, unit), context, count = self._label_above(), self.context, 0
        role, has_ids = role_of(label), self._ids == {0}
        counted = bool(label) and not has_ids
        bare: dict[bytes, Form] = {}
        named = Precedents[list[Named]]()
        for line in self.rows:
            start, code, comment, number = line
            text = f"{code}\n{comment}" if comment else code
            if (form := bare.get(outline := outline_of(text))) is None:
                if (known := named.get(outline, text)) is not None:
                    for its_form, spelt, by_line in known:
                        stem = spelt(text)
                        column = f"{stem}, line {number}" if by_line else ""
                        yield start, its_form, stem, column, context, 0
                    continue
                row = before_names(self._cut(line))
                if not row.cells:
                    continue
                if not is_value(row.cells[0].text) or names_in(row.line.comment, len(row.cells)):
                    yield from (numbers := list(self._named(row)))
                    if named.wants(outline, text):
                        learn_names(named, text, row, numbers)
                    continue
                form = Form(self._bare_fields(row, label, unit, counted=counted))
                if can_be_precedent(code) and not row.line.comment:
                    bare[outline] = form
            if role is Role.NEVER:
                continue
            stem = label or f"line{number}"
            if has_ids:
                stem = tidy(f"row{code.split()[0].partition(',')[0][:20]}")
            yield start, form, stem, "", context, count + 1 if counted else 0
            count += len(form.fields)

    def _bare_fields(self, row: CutRow, label: str, unit: str, *, counted: bool) -> Iterator[Field]:
        """Whole numbers among them are indices and counts more often than not."""
        array = f"{label}, {self._place}" if label and 0 in self._real else ""
        for at, (cell, style) in enumerate(zip(row.cells, self._styles(row), strict=True)):
            if at in self._real and numeral(cell.text):
                suffix, column = "_" if counted else f"_{at + 1}", array or self._column(at)
                yield Field(cell.start, cell.end, "continuous", suffix, unit, column, style)

    def _cut(self, line: Line) -> CutRow:
        code = line.code
        if self._format and (cut := self._format.cut(code)):
            return CutRow(line, [cell for cell, _ in cut], [style for _, style in cut])
        cells, position = [], 0
        if ":" in code and (label := LABELLED_ROW(code)):
            cells, position = [Cell(*label.span(1), label[1])], label.end(1)
        cells += [Cell(*match.span(), match[0]) for match in CELL.finditer(code, position)]
        if "-" in code and _TOUCHING.search(code) and _ONLY_NUMBERS(code):
            cells = [part for cell in cells for part in _untangled(cell)]
        return CutRow(line, cells, None)

    def _styles(self, row: CutRow) -> Sequence[str]:
        if row.styles or not self._alignment:
            return row.styles or [""] * len(row.cells)
        return [self._alignment.style(row.cells, at) for at in range(len(row.cells))]

    def _headed(self, sample: Sequence[CutRow], asides: Asides) -> Table | None:
        first = sample[0]
        if not first.cells or first.cells[0].text.endswith(":") or "|" in first.line.code:
            return None
        titles = titles_in(self.above, self._width)
        if not titles:
            earlier = self.earlier
            if earlier and self.context:  # in a section, a comment does not end the table
                self._width = max(self._width, earlier._width)
            return earlier._table if earlier and earlier._width == self._width else None
        if not _has_row_names(titles) and (
            all(names_its_values(before_names(row)) for row in sample)
            or (self._width == 2 and not all(is_value(cell.text) for cell in first.cells))
        ):
            return None
        rows = [row.cells for row in sample]
        table = Table.under(titles, rows, self.context, self._tables, first.line.number)
        asides.headings += table.headings(titles)
        return table

    def _label_above(self) -> tuple[str, str]:
        """A name and a unit for bare numbers, from a short line just above them."""
        if not self.above:
            return "", ""
        text = FORTRAN_FORMAT.split(self.above[-1].code)[-1]
        text = re.sub(r"^[\W\d_]+", "", text).strip()
        name = split_unit(text.partition(":")[0])[0]
        return (tidy(name), unit_in(text)) if 0 < len(name.split()) <= _MOST_WORDS else ("", "")

    def _named(self, row: CutRow) -> Iterator[Number]:
        line, cells = row.line, row.cells
        words = next((at for at, cell in enumerate(cells) if is_value(cell.text)), len(cells))
        values = [at for at in range(words, len(cells)) if is_value(cells[at].text)]
        if not values or words > _MOST_WORDS:
            return
        key, unit = split_unit(" ".join(cell.text for cell in cells[:words]).strip(':"'))
        if words and len(values) < len(cells) - words:
            if len(cells) == words + 2 and is_unit(cells[-1].text):
                unit = cells[-1].text
            elif len(self.rows) == 1 or len(cells) != self._width:
                return  # a sentence
        unit, styles = unit or unit_in(line.comment), self._styles(row)
        names = names_in(line.comment, len(values)) if key in ("", "CONSTANT") else []
        if len(names) == 1 and (
            _NO_QUANTITY(line.comment) or (cells[-1].text.isdigit() and _A_CODE(line.comment))
        ):
            return
        for count, at in enumerate(values, 1):
            cell, column = cells[at], self._column(at)
            if len(names) == len(values):
                label, name, column = names[count - 1], "", ""
            elif names or key:
                label = names[0] if names else key
                name = label if len(values) == 1 else f"{label}_{count}"
                if names or cells[0].text.endswith(":") or len(self.rows) == 1:
                    column = f"{label}, line {line.number}"
                elif at in self._ids and len(cells) == self._width:
                    continue
                elif len(values) == 1:
                    column = ""
            else:
                continue
            real = at in self._real and not names and len(values) > 1
            start, context = line.start + cell.start, self.context
            if number := labelled(
                start, cell.text, label, name, unit, column, context, styles[at], real=real
            ):
                yield number

    def _column(self, at: int) -> str:
        return f"column {at + 1} of {self._place}"

    @property
    def _place(self) -> str:
        return f"the rows from line {self.rows[0].number}"


def _leading_ids(rows: Sequence[Sequence[Cell]], first_real: int) -> set[int]:
    """The columns of whole numbers before the first real one that lie as close as ids do."""
    ids = set()
    for at in range(first_real if len(rows) > 1 else 0):
        read = [numeral(row[at].text) for row in rows if at < len(row)]
        values = [number[0] for number in read if number]
        if values and max(values) - min(values) <= 5 * len(rows) + 10:
            ids.add(at)
    return ids


def _has_row_names(titles: Sequence[Title]) -> bool:
    return titles[0].text_and_unit[0].lower() in ROW_NAMES


def _values_part(row: CutRow) -> str:
    return row.line.code[: row.cells[-1].end] if row.cells else ""


def _untangled(cell: Cell) -> list[Cell]:
    """1.5-2.5 is two numbers that fill their fields."""
    if numeral(cell.text):
        return [cell]
    found = re.finditer(r"-?(?:[^-]|(?<=[eEdD])-)+", cell.text)
    parts = [Cell(cell.start + m.start(), cell.start + m.end(), m[0]) for m in found]
    return parts if all("." in part.text and numeral(part.text) for part in parts) else [cell]
