"""The sections of a PEST control file, in the classic form and in PEST++'s version 2."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from screening_gui.errors import InputError, listed
from screening_gui.files.disk import read_bytes
from screening_gui.files.tables.grid import Grid, parse_grid
from screening_gui.text.decoding import decode
from screening_gui.text.numerals import AmbiguousNumberError, Mark, decimal_mark, parse_cell

_WORD = re.compile(r"\"([^\"]*)\"|'([^']*)'|(\S+)")
_REMARK = re.compile(r"# |```").match
_OPENING = re.compile(r"(?:\s*#.*\n)*\s*pcf\b(?!\S)", re.IGNORECASE).match


class Record(NamedTuple):
    """One row of a section, by the names that PEST's manual gives its fields."""

    fields: dict[str, str]
    place: str
    mark: Mark = "."

    def word(self, name: str) -> str:
        return self.fields.get(name, "")

    def number(self, name: str, default: float | None = None) -> float:
        text = self.word(name)
        if not text and default is not None:
            return default
        try:
            number = parse_cell(text, self.mark)
        except AmbiguousNumberError as doubt:
            raise InputError(f"{self.place}: {doubt}; write it with a decimal point.") from None
        if number is None:
            fault = f"is {text!r:.40}" if text else "is missing"
            raise InputError(f"{self.place}: {name.upper()} {fault}; give a number.")
        return number


def is_control_file(text: str) -> bool:
    return bool(_OPENING(text))


def table_records(grid: Grid, needed: Sequence[str], mark: Mark = "") -> list[Record] | None:
    """The rows of an external table, or None if no row has the `needed` headings."""
    for at, row in enumerate(grid.rows[:200]):
        if set(needed) <= set(header := [cell.lower() for cell in row]):
            rows = [(n, r) for n, r in enumerate(grid.rows) if n > at and any(r) and r != row]
            rows = [(n, cells) for n, cells in rows if not _REMARK(cells[0])]
            mark = mark or decimal_mark((c for _, cells in rows for c in cells), grid.delimiter)
            for n, cells in rows:
                if any(cells[len(header) :]):
                    raise InputError(f"{grid.place(n)} has more cells than there are headings.")
            return [
                Record(dict(zip(header, r, strict=False)), grid.place(n), mark) for n, r in rows
            ]
    return None


class ControlFile:
    def __init__(self, text: str, path: Path) -> None:
        self.path, self.source = path, f"'{path.name}'"
        self.sections: dict[str, list[tuple[int, str]]] = {}
        lines: list[tuple[int, str]] = []
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
            line = re.sub(r"(^|\s)#.*", "", line).strip()
            if line.startswith("*"):
                lines = self.sections.setdefault(" ".join(line[1:].lower().split()), [])
            elif line and not line.startswith("++"):
                lines.append((number, line))

    def records(self, section: str, fields: Sequence[str], needed: Sequence[str]) -> list[Record]:
        """The section's own lines, and the rows of the tables that it names as external."""
        found = [
            Record(dict(zip(fields, words(line), strict=False)), self.place(number))
            for number, line in self.sections.get(section, ())
        ]
        for _, line in self.sections.get(f"{section} external", ()):
            found += self._external(line, needed)
        return found

    def place(self, line: int) -> str:
        return f"{self.source}, line {line}"

    def beside(self, name: str) -> str:
        """A file's name as it is on this disk: one written on Windows may differ in case."""
        path = Path()
        for part in Path(portable(name)).parts:
            folder = self.path.parent / path
            if not (folder / part).exists() and folder.is_dir():
                part = next((n for n in os.listdir(folder) if n.lower() == part.lower()), part)
            path /= part
        if not (self.path.parent / path).is_file():
            raise InputError(f"{self.source} names '{name}', which is not there; put it beside it.")
        return path.as_posix()

    def _external(self, line: str, needed: Sequence[str]) -> list[Record]:
        name = words(line)[0]
        stated = re.search(r"\bsep\s*=\s*(\S)", line, re.IGNORECASE)
        delimiter = "" if not stated else " " if stated[1].lower() == "w" else stated[1]
        text, _ = decode(read_bytes(self.path.parent / self.beside(name)), f"'{name}'")
        records = table_records(parse_grid(text, f"'{name}'", delimiter=delimiter), needed)
        if records is None:
            raise InputError(f"'{name}' needs the headings {listed(needed)}; add them.")
        return records


def words(line: str) -> list[str]:
    return ["".join(groups) for groups in _WORD.findall(line)]


def portable(name: str) -> str:
    return name.replace("\\", "/").removeprefix("./")
