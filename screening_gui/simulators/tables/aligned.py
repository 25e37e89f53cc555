"""Tables laid out with blanks, as reports print them, under headings of one or more lines."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from screening_gui.simulators.tables.delimited import holds_units
from screening_gui.simulators.tables.table import (
    ID_NOUN,
    Table,
    is_comment,
    is_rule,
    is_value,
    numbered_apart,
    title_above,
)

_WORD = re.compile(r"(?:(?<=\d)-)?\S+?(?=\s|$|(?<=\d)-\d*\.\d)")  # 1.5-2.5 is two numbers
_PHRASE = re.compile(r"\S+(?: \S+)*")
_LEADER = re.compile(r"\.{3,}|^\s*#(?=\s)")
_A_LISTED_VALUE = re.compile(r"=|\.{3}|:\s+\S").search
_MOST_HEADING_LINES = 6
_NEAR = 2  # characters by which a cell may miss its heading


class _Piece(NamedTuple):
    text: str
    start: int
    end: int

    def overlap(self, other: "_Piece") -> int:
        """Less than 1 for pieces that stand apart."""
        return min(self.end, other.end) - max(self.start, other.start)


def _pieces(line: str, form: re.Pattern[str]) -> list[_Piece]:
    line = _LEADER.sub(lambda dots: " " * len(dots[0]), line)
    return [_Piece(match[0], *match.span()) for match in form.finditer(line)]


def _columns(heading: Sequence[str], form: re.Pattern[str]) -> list[_Piece]:
    """Each piece of the lowest line, named with what stands over it."""
    columns: list[_Piece] = []
    for line in reversed(heading):
        below = len(columns)
        for piece in reversed(_pieces(line, form)):
            if is_rule(piece.text):
                continue
            words = re.sub(r"^[-=*_]{2,}|[-=*_]{2,}$", "", piece.text).strip()
            under = [n for n in range(below) if piece.overlap(columns[n]) > 0]
            for n in under:
                columns[n] = columns[n]._replace(text=f"{words} {columns[n].text}")
            if not under:
                columns.append(piece._replace(text=words))
    columns.sort(key=lambda column: column.start)
    names = numbered_apart([column.text for column in columns])
    return [column._replace(text=name) for column, name in zip(columns, names, strict=True)]


def _by_place(words: list[_Piece], columns: list[_Piece]) -> dict[str, _Piece]:
    cells: dict[str, _Piece] = {}
    name: str | None = None
    for index, word in enumerate(words):
        nearest = max(columns, key=word.overlap)
        follows = index > 0 and word.start - words[index - 1].end == 1
        if word.overlap(nearest) > 0 and not (follows and name == ""):
            name = nearest.text
        elif follows and not (is_value(word.text) and is_value(words[index - 1].text)):
            pass  # the rest of a name, or a unit
        elif index == 0 and word.end <= columns[0].start:
            name = ""  # names of rows, under no heading
        else:
            near = word.overlap(nearest) >= -_NEAR and nearest.text not in cells
            name = nearest.text if near else None
        if name is not None:
            before = cells.get(name)
            text = f"{before.text} {word.text}" if before else word.text
            cells[name] = _Piece(text, (before or word).start, word.end)
    return cells


@dataclass
class AlignedTable(Table):
    heading: Sequence[str] = ()
    ruled: bool = False

    @cached_property
    def _layouts(self) -> list[list[_Piece]]:
        """Headings are phrases; but one blank may also part two columns, so words are too."""
        layouts = [_columns(self.heading, form) for form in (_PHRASE, _WORD)]
        return [columns for columns in layouts if len(columns) > 1]

    @cached_property
    def _names(self) -> list[str]:
        return ["", *dict.fromkeys(column.text for layout in self._layouts for column in layout)]

    @property
    def headings(self) -> list[str]:
        return self._names

    def _placed(self, row: int) -> dict[str, _Piece]:
        words, phrases = (_pieces(self.lines[row], form) for form in (_WORD, _PHRASE))
        counted, placed = [], []
        for columns in self._layouts:
            parts = next((parts for parts in (phrases, words) if len(parts) == len(columns)), None)
            drawn = (self.ruled or len(self.heading) > 1) and all(
                any(part.overlap(column) > 0 for column in columns) for part in parts or ()
            )
            unheaded = phrases[0].end <= columns[0].start  # its first cell names the row
            if parts and not ((drawn or unheaded) and len(phrases) > 1):
                counted.append({c.text: part for c, part in zip(columns, parts, strict=True)})
            elif len(phrases) > 1:
                placed.append(_by_place(words, columns))
        cells: dict[str, _Piece] = {}
        for found in (*counted, *placed):
            cells |= {name: cell for name, cell in found.items() if name not in cells}
        return cells

    def cells(self, row: int) -> dict[str, str]:
        in_order = sorted(self._placed(row).items(), key=lambda item: item[1].start)
        return {name: cell.text for name, cell in in_order}

    def headings_at(self, row: int, offset: int) -> list[str]:
        return [name for name, cell in self._placed(row).items() if cell.start <= offset < cell.end]

    def fits(self, row: int) -> bool:
        """Whether the lines above are its heading, and not a title over a list of results."""
        words = _pieces(self.lines[row], _WORD)
        if not self._layouts:
            return False
        if len(_pieces(self.heading[-1], _PHRASE)) > 1 or len(self.heading) > 1:
            return True
        return len(words) == len(self._layouts[0]) and not self.heading[-1].rstrip().endswith(":")


def _is_row(line: str) -> bool:
    if "=" in line or is_comment(line) or is_rule(line):
        return False
    words = _WORD.findall(line)
    if len(words) < 2 or words[0].endswith(":") or words[0].startswith("***"):
        return False
    values = sum(bool(is_value(word)) for word in words)
    phrases = _PHRASE.findall(line)
    if len(phrases) > 1:
        return any(is_value(phrase.partition(" ")[0]) for phrase in phrases) or values > 1
    numbered = re.fullmatch(rf"(?i)\D*{ID_NOUN} \d+|\D+ \d+ \D+", line.strip())  # a title
    return not numbered and values > 0 and len(words) - values <= max(2, values)


def _boxed_heading(lines: Sequence[str], rule: int) -> int:
    """The rule that closes a heading which this one opens, or 0. Such a heading may hold digits."""
    for number in range(rule + 1, min(len(lines), rule + _MOST_HEADING_LINES + 2)):
        if is_rule(lines[number]):
            return number if len(_PHRASE.findall(lines[number - 1])) > 1 else 0
        phrases = _PHRASE.findall(lines[number])
        if not phrases or any(is_value(p) and not re.fullmatch(r"\d{4}", p) for p in phrases):
            break
    return 0


def _open_heading(lines: Sequence[str], row: int, floor: int) -> range:
    """The lines of words over a table's first row."""
    last = row - 1
    while last >= max(floor, row - 2) and (not lines[last].strip() or is_rule(lines[last])):
        last -= 1
    if last < floor or not re.search(r"[^\W\d_]", lines[last]) or _A_LISTED_VALUE(lines[last]):
        return range(0)
    first = last
    while first > max(floor, last - _MOST_HEADING_LINES + 1):
        above, phrases = lines[first - 1], _pieces(lines[first - 1], _PHRASE)
        if not phrases or is_rule(above) or _A_LISTED_VALUE(above):
            break
        own = _pieces(lines[last], _PHRASE)
        set_in = len(own) > 1 and phrases[0].start > own[0].end and " " not in phrases[0].text
        if not (len(phrases) > 1 or set_in or holds_units(lines[first].split())):
            break
        first -= 1
    return range(first, last + 1)


def aligned_tables(lines: Sequence[str], start: int = 0) -> Iterator[Table]:
    table: AlignedTable | None = None
    floor = number = start  # nothing above the floor belongs to the next table
    while number < len(lines):
        found = None
        if is_rule(lines[number]) and (closing := _boxed_heading(lines, number)):
            title = title_above(lines, number + 1, floor)
            heading = lines[number + 1 : closing]
            found = AlignedTable(lines, number + 1, title, heading=heading, ruled=True)
            number = closing
        elif not _is_row(lines[number]):
            number += 1
            continue
        elif table and all(not x.strip() or is_rule(x) for x in lines[floor:number]):
            table.rows.append(number)
        else:
            span = _open_heading(lines, number, floor)
            title = title_above(lines, span.start, floor)
            heading = lines[span.start : span.stop]
            ruled = bool(is_rule(lines[number - 1]))
            found = AlignedTable(lines, span.start, title, [number], heading=heading, ruled=ruled)
            if table and span and span.start == floor and not found.fits(number):
                table.rows.append(number)  # after a remark among the rows
                found = None
            elif not span or not found.fits(number):
                if table:
                    yield table
                table = found = None
        if found and table and _continues(found, table):
            table.rows += found.rows
        elif found:
            if table:
                yield table
            table = found
        floor = number = number + 1
    if table:
        yield table


def _continues(later: AlignedTable, table: AlignedTable) -> bool:
    """On a new page."""
    carried_on = not later.title or re.search(r"(?i)\bcontinued\b|^page \d", later.title)
    return bool(carried_on) and list(later.heading) == list(table.heading)
