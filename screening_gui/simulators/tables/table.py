"""What every table in a run's output has, however its cells are set apart."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from screening_gui.text.numerals import SPREADSHEET_ERROR, Mark
from screening_gui.text.printed import NUMBER, plain_cells, table_mark

is_rule = re.compile(r"[\s+|:]*[-=*_~#─━═]{2}[-=*_~#\s+|:─-╿]*|\s*[─-╿][\s─-╿]+").fullmatch
is_value = re.compile(
    rf"(?>{NUMBER})(?:[,.][0-9]+)*(?:[eE][-+]?[0-9]+)?(?:%|[a-zµ]{{1,3}})?"
    r"|(?i:[-+]?(?:nan|inf(?:inity)?)|n/?a|null|true|false)|\*{3,}"
    rf"|{SPREADSHEET_ERROR}"
).fullmatch
# A row that starts with #DIV/0! holds a failed result, which must not vanish as a comment.
is_comment = re.compile(rf"\s*(?!{SPREADSHEET_ERROR}(?!\S))#").match
# Words for a thing that a number after them may name.
ID_NOUN = (
    r"(?<![a-z])(?:id|name|node|link|pipe|conduit|junction|station|server|queue|zone|site|well"
    r"|reach|sub(basin)?|hru|cell|element|bus|line|machine|agent|host|class|group|sensor"
    r"|tank|pump|layer|mode|case|scenario|lane|edge|port|channel|region|room|probe|point)(?![a-z])"
)

_DECORATION = " \t-=*_~#:,;|\"'"
_UNDERLINE = re.compile(r"\s*[=*~#]{3}|\s*#+ \w").match
_TITLE_REACH = 12  # lines above a heading


class Column(NamedTuple):
    cells: list[str]
    labels: Sequence[str] = ()  # of the cells' rows
    guessed: bool = False  # nothing showed whether a mark in it is for decimals or thousands
    units: Sequence[str] = ()  # from a column of units

    @classmethod
    def of(
        cls,
        cells: list[str],
        rows: Iterable[Sequence[str]],
        table: Iterable[str],
        delimiter: str,
        mark: Mark,
    ) -> "Column":
        """`rows` hold the cells, and `table` is every cell that may show the decimal mark."""
        labels = [
            row[0] or next((cell for cell in row if cell and not is_value(cell)), "")
            for row in rows
        ]
        guessed = False
        if not mark:
            mark, guessed = table_mark(cells, table, delimiter)
        return cls(plain_cells(cells, mark), labels, guessed)


@dataclass
class Table(ABC):
    """Lines are counted from 0 in `lines`, which is the whole text."""

    lines: Sequence[str]
    top: int  # the first line of its heading
    title: str
    rows: list[int] = field(default_factory=list)
    delimiter: str = " "

    @property
    @abstractmethod
    def headings(self) -> list[str]: ...

    @abstractmethod
    def cells(self, row: int) -> dict[str, str]:
        """By heading, from left to right. A cell that cannot be placed is left out."""

    @abstractmethod
    def headings_at(self, row: int, offset: int) -> list[str]:
        """The headings that stand over a place in a row, the plainest first."""

    def heading_like(self, wanted: str) -> str | None:
        exact = " ".join(wanted.split())
        alike = [heading for heading in self.headings if heading.casefold() == exact.casefold()]
        return exact if exact in alike else next(iter(alike), None)


def plain_title(line: str) -> str:
    return " ".join(line.strip(_DECORATION).split())


def title_above(lines: Sequence[str], top: int, floor: int) -> str:
    """The nearest underlined line between `floor` and a heading, or else the nearest with words."""
    reach = range(top - 1, max(floor, top - _TITLE_REACH) - 1, -1)
    worded = [n for n in reach if re.search(r"[^\W\d_]{2}", lines[n])]
    marked = (
        n
        for n in worded
        if _UNDERLINE(lines[n])
        or (n + 1 < top and is_rule(lines[n + 1]) and _UNDERLINE(lines[n + 1]))
    )
    chosen = next(marked, worded[0] if worded else None)
    return "" if chosen is None else plain_title(lines[chosen])


def numbered_apart(names: Sequence[str]) -> list[str]:
    """A heading's second use becomes 'heading (2)'."""
    seen: dict[str, int] = {}
    distinct = []
    for name in names:
        seen[name] = seen.get(name, 0) + 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct
