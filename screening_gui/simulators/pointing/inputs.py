"""The numbers in a simulator's own input file that look like inputs, each under its own name."""

import re
from bisect import bisect_right
from collections.abc import Collection, Sequence
from operator import attrgetter
from typing import TypeVar

import numpy as np

from screening_gui.errors import InputError
from screening_gui.simulators.formats.fields import SEED, stated_width
from screening_gui.simulators.formats.placeholders import PEST_HEADER, PLACEHOLDER
from screening_gui.simulators.pointing.labels import Array, objects
from screening_gui.simulators.pointing.layouts import numbers_in
from screening_gui.simulators.pointing.layouts.base import (
    LONE_NUMBER,
    MASK,
    Asides,
    Heading,
    Number,
    Omission,
    numeral,
    tidy,
)
from screening_gui.simulators.pointing.layouts.full_width import full_width_numbers
from screening_gui.simulators.pointing.naming import settle_names
from screening_gui.simulators.pointing.numbers import Numbers, gathered

_Span = TypeVar("_Span", Heading, Omission)
_REPEAT = re.compile(r"\d*\*").fullmatch
_NAMING = re.compile(r"[^\W\deE]|`|^\D*$").search
_START = attrgetter("start")


class Survey:
    """`numbers` are in the file's order, under names that are not `taken` or in use in it."""

    def __init__(self, text: str, file_name: str = "", taken: Collection[str] = ()) -> None:
        self.text = text
        self.is_pests = bool(PEST_HEADER.match(text))  # there our placeholders would mean nothing
        masked, asides = _Masked("" if self.is_pests else text), Asides()
        self.numbers = gathered(numbers_in(masked.text, file_name, asides), masked.text)
        if wide := list(full_width_numbers(masked.text)):
            self._leave_out(wide)
            asides.omissions += wide
        shifts = masked.shifts_at(self.numbers.starts)
        self.numbers.starts += shifts
        self.numbers.ends += shifts
        self.headings = masked.in_original(sorted(asides.headings))
        self.omissions = masked.in_original(sorted(asides.omissions))
        self.placed = _placed_in(text)
        self.used = {SEED, *taken, *masked.names}
        self._name_seeds(masked.names)
        settle_names(self.numbers, self.used)

    def _leave_out(self, omissions: Sequence[Omission]) -> None:
        """A layout may have taken a part of one for a number."""
        starts, ends = np.array([omission[:2] for omission in omissions]).T
        before = starts.searchsorted(self.numbers.starts, "right") - 1
        self.numbers = self.numbers[(before < 0) | (self.numbers.starts >= ends[before])]

    def _name_seeds(self, placed: Collection[str]) -> None:
        """Seeds that differ in the file must differ in a run, or two streams would be alike."""
        numbers = self.numbers
        streams: dict[float, int] = {}
        before = sum(name.partition("#")[0] == SEED for name in placed)
        seeds, names = np.flatnonzero(numbers.kinds.are("seed")), []
        for value in numbers.values[seeds].tolist():
            stream = streams.setdefault(value, before + len(streams) + 1)
            names.append(SEED if stream == 1 else f"{SEED}#{stream}")
        numbers.stems.put(seeds, objects(names))
        numbers.columns.put(seeds, objects([""] * len(seeds)))

    def between(self, start: int, end: int) -> Numbers:
        first, last = self.numbers.starts.searchsorted([start, end + 1])
        return self.numbers[first:last]

    def column(self, key: str) -> Sequence[Number]:
        """Seeds are in none."""
        return self.numbers.where(self.numbers.columns.are(key)) if key else ()

    def is_placed(self, position: int) -> bool:
        return bool(((self.placed[:, 0] < position) & (position < self.placed[:, 1])).any())

    def heading_at(self, position: int) -> Heading | None:
        at = bisect_right(self.headings, position, key=_START) - 1
        return self.headings[at] if at >= 0 and position <= self.headings[at].end else None

    def proposed_at(self, position: int) -> Number | None:
        """A click on its unit, or on the count before it in 4*0.43, means the number."""
        at = int(self.numbers.starts.searchsorted(position, "right"))
        if at:
            number = self.numbers[at - 1]
            beyond = self.text[number.end : position] if position - number.end < 9 else " "
            if position <= number.end or beyond.isalpha():
                return number
        for number in self.numbers[at : at + 1]:
            if _REPEAT(self.text, position, number.start):
                return number
        return None

    def number_at(self, position: int) -> Number | None:
        """The number at a cursor's position, even one that is not proposed."""
        if number := self.proposed_at(position):
            return number
        for omission in self.omissions:
            if omission.start <= position <= omission.end:
                raise InputError(omission.reason)
        start, line = self.line_at(position)
        for match in LONE_NUMBER.finditer(line):
            within = match.start() <= position - start <= match.end() + len(match["unit"] or "")
            if within and (read := numeral(match[0])):
                words = re.findall(r"[^\W\d]\w*", line[: match.start()]) or ["x"]
                return Number(
                    start + match.start(),
                    start + match.end(),
                    read[0],
                    "integer" if read[1] else "continuous",
                    tidy(words[-1]),
                    style=self._style_like_neighbours(start, line, match),
                )
        return None

    def _style_like_neighbours(self, start: int, line: str, match: re.Match[str]) -> str:
        """A number in a row of fixed fields has one too."""
        styles = [n.style for n in self.between(start, start + len(line)) if stated_width(n.style)]
        if not styles:
            return ""
        if styles[0].startswith("left"):
            room = len(line) - len(line[match.end() :].lstrip(" ")) - match.start()
            return f"left{room}" if room > len(match[0]) else ""
        room = min(match.end() - len(line[: match.start()].rstrip(" ")), stated_width(styles[0]))
        return f"field{room}" if room > len(match[0]) else f"packed{len(match[0])}"

    def line_at(self, position: int) -> tuple[int, str]:
        """Where it starts, and its text with the placeholders masked."""
        start = self.text.rfind("\n", 0, position) + 1
        end = self.text.find("\n", position)
        line = self.text[start : end if end >= 0 else None]
        return start, PLACEHOLDER.sub(lambda placeholder: MASK * len(placeholder[0]), line)


class _Masked:
    """The text with marks for its placeholders, as wide as the fixed fields that they fill."""

    def __init__(self, text: str) -> None:
        self.names: set[str] = set()
        self._ends: list[int] = []  # of the marks that are not as long as their placeholders
        self._shifts = [0]
        self.text = PLACEHOLDER.sub(self._marks, text) if "{{" in text else text

    def _marks(self, placeholder: re.Match[str]) -> str:
        name, _, style = (part.strip() for part in placeholder[1].rpartition(":"))
        self.names.add(name or style)
        if not (name and 1 < (width := stated_width(style)) < 1000):
            return MASK * len(placeholder[0])
        self._shifts.append(self._shifts[-1] + len(placeholder[0]) - width)
        self._ends.append(placeholder.end() - self._shifts[-1])
        marks = MASK * (width - 1)
        return f"{marks} " if style.startswith("left") else f" {marks}"

    def shifts_at(self, starts: Array) -> Array:
        return np.array(self._shifts)[np.searchsorted(self._ends, starts, "right")]

    def in_original(self, spans: list[_Span]) -> list[_Span]:
        if not self._ends:
            return spans
        shifts = self.shifts_at(np.array([span.start for span in spans])).tolist()
        return [
            span._replace(start=span.start + shift, end=span.end + shift)
            for span, shift in zip(spans, shifts, strict=True)
        ]


def _placed_in(text: str) -> Array:
    """Where each placeholder starts and ends, if the file is a template already."""
    if header := PEST_HEADER.match(text):
        mark = re.escape(header[1])
        found = re.compile(rf"{mark}([^{mark}\n]*){mark}").finditer(text, header.end())
    else:
        found = PLACEHOLDER.finditer(text)
    spans = [match.span() for match in found if _NAMING(match[1])]  # {{1, 2}} is a table
    return np.array(spans, np.int64).reshape(-1, 2)
