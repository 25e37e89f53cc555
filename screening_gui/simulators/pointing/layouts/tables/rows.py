"""Neighbouring rows of values: a table with or without headings, or values before their names."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from operator import itemgetter

from screening_gui.simulators.pointing.layouts.base import (
    VALUE,
    Asides,
    Heading,
    Number,
    as_heading,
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


@dataclass(slots=True)
class Block:
    above: list[Line] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)
    row_shapes: list[bytes] = field(default_factory=list)
    earlier: "Block | None" = None  # just before, with only comments between
    context: tuple[str, ...] = ()
    # Once it has been read:
    table: Table | None = None
    width: int = 0

    def sampled(self) -> "Block":
        """With only the rows that its layout is learnt from."""
        return replace(self, rows=self.rows[:_SAMPLE], row_shapes=self.row_shapes[:_SAMPLE])


class Layout:
    """How the rows of a block are cut and named."""

    def __init__(self, block: Block, tables: frozenset[str]) -> None:
        above = block.above
        stated = {
            at: found[1]
            for at in range(max(len(above) - 9, 0), len(above))
            if (found := FORTRAN_FORMAT.search(above[at].code))
        }
        self._format = Format(stated[max(stated)]) if stated else None
        self._lone = len(block.rows) == 1
        sample = [self._cut(line) for line in block.rows[:_SAMPLE]]
        self._width = max(len(row.cells) for row in sample)
        self._headings: list[tuple[int, Heading]] = []  # by their lines, and placed within them
        self._table = self._headed(block, sample, tables)
        self.continues = self._table is not None and not self._headings
        if self._table is None:
            sample = [before_names(row) for row in sample]
        spaced = all(map(_is_spaced, sample))
        self._alignment = Alignment([row.cells for row in sample] if spaced else [])
        self._real = frozenset(
            at
            for row in sample
            for at, cell in enumerate(row.cells)
            if (read := numeral(cell.text)) and not read[1]
        )
        self._ids = _leading_ids([row.cells for row in sample], min(self._real, default=0))
        # The lines above the rows in which even the digits matter.
        self._telling = tuple((at, above[at].code) for at in {*stated, *dict(self._headings)})
        own = self._table.traits if self._table else (self._real, self._ids)
        self.traits = self._telling, self._width, self._alignment.traits, own
        self._plans: dict[bytes, Plan] = {}
        self._bare: dict[tuple[bool, str], dict[bytes, Form]] = defaultdict(dict)
        self._names = Precedents[list[Named]]()

    def suits(self, block: Block) -> bool:
        """Given that the lines above it differ from those above the first only in their digits."""
        return all(block.above[at].code == code for at, code in self._telling)

    def cut_of(self, line: Line) -> tuple[Hashable, bool]:
        """What a row must share with another to be read alike, and whether it has all columns."""
        row = self._cut(line)
        is_widest = len(row.cells) == self._width
        cells = row.cells if self._table else (row := before_names(row)).cells
        kinds = tuple((read := numeral(cell.text)) and read[1] for cell in cells)
        places = () if row.styles else self._alignment.places(cells)
        return (kinds, places, _is_spaced(row), "|" in line.code), is_widest

    def numbers(self, block: Block, asides: Asides) -> Iterator[Found]:
        block.earlier, block.width, block.table = None, self._width, self._table
        if not self._table:
            return self._without_headings(block)
        place = block.context[-1] if block.context else f"the rows from line {block.rows[0].number}"
        block.table = self._table if self.continues else self._table.anew(block.context, place)
        for at, (start, end, title, column) in self._headings:
            offset = block.above[at].start
            asides.headings.append(
                as_heading((offset + start, offset + end, title, column + block.table.place))
            )
        return block.table.numbers(self._planned(block, block.table))

    def _planned(self, block: Block, table: Table) -> Iterator[tuple[int, str, Plan]]:
        plans = self._plans
        for line, shape in zip(block.rows, block.row_shapes, strict=True):
            if (plan := plans.get(shape)) is None:
                row = self._cut(line)
                plan = plans[shape] = table.plan(row.cells, self._styles(row))
            yield line[0], line[1], plan

    def _without_headings(self, block: Block) -> Iterator[Found]:
        """Bare numbers are named after the line above them, or else by their place."""
        label, unit = _label_in(block.above[-1].code) if block.above else ("", "")
        role, has_ids, context, count = role_of(label), self._ids == {0}, block.context, 0
        counted, is_array = bool(label) and not has_ids, bool(label) and 0 in self._real
        place = f"the rows from line {block.rows[0].number}"
        own_column = f"{label}, {place}" if is_array else place
        bare, named = self._bare[bool(label), unit], self._names
        for line in block.rows:
            start, code, comment, number = line
            text = f"{code}\n{comment}" if comment else code
            if (form := bare.get(outline := outline_of(text))) is None:
                if (known := named.get(outline, text)) is not None:
                    for its_form, spelt, by_line in known:
                        stem = spelt(text)
                        column = f"{stem}, line {number}" if by_line else ""
                        column = place if its_form.has_place else column
                        yield start, its_form, stem, column, context, 0
                    continue
                row = before_names(self._cut(line))
                if not row.cells:
                    continue
                if not is_value(row.cells[0].text) or names_in(row.line.comment, len(row.cells)):
                    yield from (numbers := list(self._named(row, context, place)))
                    if named.wants(outline, text):
                        learn_names(named, text, row, numbers, place)
                    continue
                fields = self._bare_fields(row, unit, counted=counted, is_array=is_array)
                form = Form(fields, has_place=not is_array)
                if can_be_precedent(code) and not row.line.comment:
                    bare[outline] = form
            if role is Role.NEVER:
                continue
            stem = label or f"line{number}"
            if has_ids:
                stem = tidy(f"row{code.split()[0].partition(',')[0][:20]}")
            yield start, form, stem, own_column, context, count + 1 if counted else 0
            count += len(form.fields)

    def _bare_fields(
        self, row: CutRow, unit: str, *, counted: bool, is_array: bool
    ) -> Iterator[Field]:
        """Whole numbers among them are indices and counts more often than not."""
        for at, (cell, style) in enumerate(zip(row.cells, self._styles(row), strict=True)):
            if at in self._real and numeral(cell.text):
                suffix, column = "_" if counted else f"_{at + 1}", "" if is_array else _column(at)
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

    def _headed(
        self, block: Block, sample: Sequence[CutRow], tables: frozenset[str]
    ) -> Table | None:
        first = sample[0]
        if not first.cells or first.cells[0].text.endswith(":") or "|" in first.line.code:
            return None
        titles = titles_in(block.above, self._width)
        if not titles:
            earlier = block.earlier
            if earlier and block.context:  # in a section, a comment does not end the table
                self._width = max(self._width, earlier.width)
            return earlier.table if earlier and earlier.width == self._width else None
        if not _has_row_names(titles) and (
            all(names_its_values(before_names(row)) for row in sample)
            or (self._width == 2 and not all(is_value(cell.text) for cell in first.cells))
        ):
            return None
        table = Table.under(titles, [row.cells for row in sample], block.context, tables)
        for heading in table.headings(titles):
            at = bisect_right(block.above, heading.start, key=itemgetter(0)) - 1
            offset = block.above[at].start
            within = heading._replace(start=heading.start - offset, end=heading.end - offset)
            self._headings.append((at, within))
        return table

    def _named(self, row: CutRow, context: tuple[str, ...], place: str) -> Iterator[Number]:
        line, cells = row.line, row.cells
        words = next((at for at, cell in enumerate(cells) if is_value(cell.text)), len(cells))
        values = [at for at in range(words, len(cells)) if is_value(cells[at].text)]
        if not values or words > _MOST_WORDS:
            return
        key, unit = split_unit(" ".join(cell.text for cell in cells[:words]).strip(':"'))
        if words and len(values) < len(cells) - words:
            if len(cells) == words + 2 and is_unit(cells[-1].text):
                unit = cells[-1].text
            elif self._lone or len(cells) != self._width:
                return  # a sentence
        unit, styles = unit or unit_in(line.comment), self._styles(row)
        names = names_in(line.comment, len(values)) if key in ("", "CONSTANT") else []
        if len(names) == 1 and (
            _NO_QUANTITY(line.comment) or (cells[-1].text.isdigit() and _A_CODE(line.comment))
        ):
            return
        for count, at in enumerate(values, 1):
            cell, column = cells[at], _column(at) + place
            if len(names) == len(values):
                label, name, column = names[count - 1], "", ""
            elif names or key:
                label = names[0] if names else key
                name = label if len(values) == 1 else f"{label}_{count}"
                if names or cells[0].text.endswith(":") or self._lone:
                    column = f"{label}, line {line.number}"
                elif at in self._ids and len(cells) == self._width:
                    continue
                elif len(values) == 1:
                    column = ""
            else:
                continue
            real = at in self._real and not names and len(values) > 1
            start = line.start + cell.start
            if number := labelled(
                start, cell.text, label, name, unit, column, context, styles[at], real=real
            ):
                yield number


def _column(at: int) -> str:
    """Its block's place follows."""
    return f"column {at + 1} of "


@lru_cache(maxsize=2**10)
def _label_in(above: str) -> tuple[str, str]:
    """A name and a unit for bare numbers, from a short line just above them."""
    text = re.sub(r"^[\W\d_]+", "", FORTRAN_FORMAT.split(above)[-1]).strip()
    name = split_unit(text.partition(":")[0])[0]
    return (tidy(name), unit_in(text)) if 0 < len(name.split()) <= _MOST_WORDS else ("", "")


def _leading_ids(rows: Sequence[Sequence[Cell]], first_real: int) -> frozenset[int]:
    """The columns of whole numbers before the first real one that lie as close as ids do."""
    ids = set()
    for at in range(first_real if len(rows) > 1 else 0):
        read = [numeral(row[at].text) for row in rows if at < len(row)]
        values = [number[0] for number in read if number]
        if values and max(values) - min(values) <= 5 * len(rows) + 10:
            ids.add(at)
    return frozenset(ids)


def _has_row_names(titles: Sequence[Title]) -> bool:
    return titles[0].text_and_unit[0].lower() in ROW_NAMES


def _is_spaced(row: CutRow) -> bool:
    values = row.line.code[: row.cells[-1].end] if row.cells else ""
    return "\t" not in values and "," not in values


def _untangled(cell: Cell) -> list[Cell]:
    """1.5-2.5 is two numbers that fill their fields."""
    if numeral(cell.text):
        return [cell]
    found = re.finditer(r"-?(?:[^-]|(?<=[eEdD])-)+", cell.text)
    parts = [Cell(cell.start + m.start(), cell.start + m.end(), m[0]) for m in found]
    return parts if all("." in part.text and numeral(part.text) for part in parts) else [cell]
