"""Finds cells by a table's title, a column's heading and a row's ids."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

from screening_gui.simulators.tables.aligned import aligned_tables
from screening_gui.simulators.tables.delimited import DELIMITERS, delimited_tables
from screening_gui.simulators.tables.table import (
    ID_NOUN,
    Column,
    Table,
    is_rule,
    is_value,
    plain_title,
)
from screening_gui.text.numerals import Mark, parse_result
from screening_gui.text.printed import NUMBER, ReadError

ANY_NUMBER = "#"  # in a section's title
UNIT_HEADING = re.compile(r"(?i)units?|uom|einheit|unité").fullmatch
_WITNESSES = 1000  # rows that may show a table's decimal mark
_LONGEST_SECTION = 500  # lines
_NOTHING_TO_LIST = re.compile(
    r"(?i)^\W*(no|none|nothing|empty)\b|\b(is|are|was|were) (no|none|empty)\b"
).search


class AbsentError(ReadError):
    """The output is in order, and does not list what was asked for."""


def tables_of(lines: Sequence[str], delimiter: str, start: int = 0) -> Iterator[Table]:
    if delimiter == " ":
        return aligned_tables(lines, start)
    return delimited_tables(lines, delimiter, start)


def title_test(section: str) -> Callable[[str], object]:
    parts = map(re.escape, " ".join(section.split()).split(ANY_NUMBER))
    return re.compile(f"(?:#|{NUMBER})".join(parts), re.IGNORECASE).fullmatch


def title_lines(lines: Sequence[str], section: str) -> list[int]:
    is_title, word = title_test(section), max(re.split(r"[\s#]", section.lower()), key=len)
    found = [n for n, x in enumerate(lines) if word in x.lower() and is_title(plain_title(x))]
    if not found:
        raise ReadError(f"it has no part headed '{section}'")
    return found


def section_text(text: str, section: str) -> str:
    """The lines under each such title: those set further in, or else all up to the next title."""
    lines, kept = text.split("\n"), []
    for title in title_lines(lines, section):
        depth, set_in = _indent(lines[title]), None
        for line in (lines[n] for n in range(title + 1, len(lines))):
            if not line.strip() or is_rule(line):
                continue
            set_in = _indent(line) > depth if set_in is None else set_in
            if _indent(line) <= depth and (set_in or _is_a_title(line)):
                break
            kept.append(line)
    return "\n".join(kept)


def section_above(text: str, position: int) -> str:
    """The title of the part that holds a position, or nothing."""
    *above, line = text[:position].rsplit("\n", _LONGEST_SECTION)
    depth = _indent(line + "x")
    for other in reversed(above):
        heads_it = _indent(other) < depth or (_indent(other) == depth and _is_a_title(other))
        if (
            heads_it
            and not re.search(r"\w\s*=\s*[-+.\d]", other)
            and re.search(r"[^\W\d_]{2}", other)
        ):
            return plain_title(other)
    return ""


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _is_a_title(line: str) -> bool:
    if re.search(r":\s*$|^\s*(?:[-=*#]{2,} |\[[^\]]*\]\s*$)", line):
        return True
    numbered = re.fullmatch(rf"(?i)\s*(?:{ID_NOUN}|run|replication|iteration|step) #?\w+\s*", line)
    return bool(numbered) or not re.search(r"[\d=:]|(?i:\bnan\b|\binf\b)", line)


def same_id(cell: str, wanted: str) -> bool:
    """2 is 2.0, as a program may print it either way; but 02 and 2 may be two ids."""
    if cell == wanted:
        return True
    if "." not in cell + wanted or not (cell[-1:].isdigit() and wanted[-1:].isdigit()):
        return False
    number = parse_result(cell, ".")
    return number is not None and number == parse_result(wanted, ".")


def may_hold(line: str, own: str) -> bool:
    """A quick test that spares splitting most rows."""
    start = re.split(r'[\s".,]', own)[0]
    return start in line or (is_value(own) is not None and "e" in (line + own).lower())


def row_words(row: Mapping[str, str]) -> str:
    return " and ".join(f"{heading} {own}".strip() for heading, own in row.items())


def find_column(
    text: str, column: str, row: Mapping[str, str], section: str = "", mark: Mark = ""
) -> Column:
    """The column's cells in the rows that have these ids."""
    lines = text.split("\n")
    starts = title_lines(lines, section) if section else [0]
    first_word = "".join(column.lower().split()[:1])
    heads = [line for line in lines if first_word in line.lower()]
    for delimiter in (*(d for d in DELIMITERS if any(d in line for line in heads)), " "):
        tables = [
            table
            for start in starts
            for table in _under_title(tables_of(lines, delimiter, start), section)
            if all(table.heading_like(heading) is not None for heading in (column, *row))
        ]
        if tables:
            parts = [_cells(table, column, row, mark) for table in tables]
            if cells := [cell for part in parts for cell in part.cells]:
                labels = [label for part in parts for label in part.labels]
                units = [unit for part in parts for unit in part.units]
                return Column(cells, labels, any(part.guessed for part in parts), units)
            for table in tables:
                _check_not_overlooked(table, row)
            raise AbsentError(f"{_place(section)} has no row {row_words(row)}".strip())
    if section and all(_is_empty_part(lines, start, section, column) for start in starts):
        raise AbsentError(f"'{section}' has no table, and so no row {row_words(row)}".strip())
    wanted = " and ".join(f"'{heading}'" for heading in (column, *row) if heading)
    raise ReadError(f"{_place(section)} has no column {wanted}")


def _place(section: str) -> str:
    return f"'{section}'" if section else "it"


def _under_title(tables: Iterator[Table], section: str) -> Iterator[Table]:
    if not section:
        return tables
    return (table for table in islice(tables, 1) if title_test(section)(table.title))


def _cells(table: Table, column: str, row: Mapping[str, str], mark: Mark) -> Column:
    ids = {table.heading_like(heading) or "": own for heading, own in row.items()}
    heading = table.heading_like(column) or ""
    likely = (n for n in table.rows if all(may_hold(table.lines[n], own) for own in ids.values()))
    rows = map(table.cells, likely)
    chosen = [r for r in rows if all(same_id(r.get(h, ""), own) for h, own in ids.items())]
    if any(heading not in cells for cells in chosen):
        raise ReadError(f"a row has nothing under '{column}'")
    # An id such as 1.100 in a report is no witness to its decimal mark.
    others = () if table.delimiter == " " else table.rows[:_WITNESSES]
    whole = (cell for n in others for cell in table.cells(n).values())
    labelled = [[*cells.values()] for cells in chosen]
    found = Column.of([cells[heading] for cells in chosen], labelled, whole, table.delimiter, mark)
    units = [next((cell for key, cell in r.items() if UNIT_HEADING(key)), "") for r in chosen]
    return found._replace(units=units)


def _check_not_overlooked(table: Table, row: Mapping[str, str]) -> None:
    """A row that is there but out of shape must not pass for an absent one."""
    if len(row) != 1:
        return
    (own,) = row.values()
    begins = re.compile(rf"[\s\"|]*{re.escape(own)}(?:[\",;|\t]|\s\s|\s*$|\s[-+\d])").match
    for number in range(table.top + 1, len(table.lines)):
        line = table.lines[number]
        if number > max(table.rows, default=table.top) and not line.strip():
            break
        if begins(line):
            raise ReadError(f"its line {number + 1} does not line up with its heading")


def _is_empty_part(lines: Sequence[str], title: int, section: str, column: str) -> bool:
    """Words such as 'No nodes were flooded' stand where the table would."""
    following = (n for n in range(title + 1, len(lines)) if re.search(r"[^\W_]", lines[n]))
    if (remark := next(following, None)) is None or re.search(r"\d", lines[remark]):
        return False
    bare_heading = all(word in lines[remark] for word in column.split()[-1:])
    if not (bare_heading or _NOTHING_TO_LIST(lines[remark])):
        return False
    for delimiter in (*DELIMITERS, " "):
        if table := next(tables_of(lines[title : title + 200], delimiter), None):
            own = title_test(section)(table.title) and (table.rows or delimiter == " ")
            if own or table.heading_like(column) is not None:
                return False
    return True
