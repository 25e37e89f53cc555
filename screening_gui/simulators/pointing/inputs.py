"""The numbers in a simulator's own input file that look like inputs, each under its own name."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import islice
from operator import attrgetter
from typing import TypeVar

from screening_gui.errors import InputError, ScreeningError
from screening_gui.simulators.formats.fields import SEED, stated_width
from screening_gui.simulators.formats.placeholders import PEST_HEADER, PLACEHOLDER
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
from screening_gui.study.factor import MAX_FACTORS

MAX_NUMBERS = 2 * MAX_FACTORS
_Span = TypeVar("_Span", Number, Heading, Omission)
_REPEAT = re.compile(r"\d*\*").fullmatch
_BATCH = 20_000
_START, _NAME, _KIND = attrgetter("start"), attrgetter("name"), attrgetter("kind")


class Survey:
    """`numbers` are in the file's order, under names that are not `taken` or in use in it."""

    def __init__(
        self,
        text: str,
        file_name: str = "",
        taken: Collection[str] = (),
        stopped: Callable[[], bool] = lambda: False,
    ) -> None:
        self.text = text
        self.is_pests = bool(PEST_HEADER.match(text))  # there our placeholders would mean nothing
        self._masked = _Masked("" if self.is_pests else text)
        asides = Asides()
        self.numbers: list[Number] = []
        found = numbers_in(self._masked.text, file_name, asides)
        while batch := list(islice(found, _BATCH)):
            self.numbers += batch
            if len(self.numbers) > MAX_NUMBERS:
                raise InputError(
                    f"The file has more than {MAX_NUMBERS:,} numbers; move the data that you will "
                    "not screen to a file of its own."
                )
            if stopped():
                raise ScreeningError("The search was stopped.")
        self.numbers.sort(key=_START)
        self.headings, self.omissions = sorted(asides.headings), sorted(asides.omissions)
        if self._masked.shifted:
            self.numbers = self._masked.in_original(self.numbers)
            self.headings = self._masked.in_original(self.headings)
            self.omissions = self._masked.in_original(self.omissions)
        self.used = {SEED, *taken, *self._masked.names}
        self._name_seeds()
        self._settle_names()

    def _name_seeds(self) -> None:
        """Seeds that differ in the file must differ in a run, or two streams would be alike."""
        if "seed" not in set(map(_KIND, self.numbers)):
            return
        streams: dict[float, int] = {}
        before = sum(name.partition("#")[0] == SEED for name in self._masked.names)
        for at, number in enumerate(self.numbers):
            if number.kind == "seed":
                stream = streams.setdefault(number.value, before + len(streams) + 1)
                name = SEED if stream == 1 else f"{SEED}#{stream}"
                self.numbers[at] = number._replace(name=name, column="")

    def _settle_names(self) -> None:
        """Each gets as few of its outer labels as tell it from the others."""
        numbers, used = self.numbers, self.used
        names = set(map(_NAME, numbers))
        if len(names) == len(numbers) and names.isdisjoint(used):
            return
        counts = Counter(map(_NAME, numbers))
        shared = {name for name, count in counts.items() if count > 1} | (names & used)
        clashing = [at for at, n in enumerate(numbers) if n.name in shared and n.kind != "seed"]
        namer = Namer((names - shared) | used)
        for depth in (1, 2):
            longer = [_longer(numbers[at], depth) for at in clashing]
            claims = Counter(longer)
            unsettled = []
            for at, name in zip(clashing, longer, strict=True):
                if claims[name] == 1 and namer.is_free(name):
                    numbers[at] = _renamed(numbers[at], namer.unique(name))
                else:
                    unsettled.append(at)
            clashing = unsettled
        for at in clashing:
            numbers[at] = _renamed(numbers[at], namer.unique(numbers[at].name))

    def between(self, start: int, end: int) -> Sequence[Number]:
        first = bisect_left(self.numbers, start, key=_START)
        return self.numbers[first : bisect_right(self.numbers, end, key=_START)]

    def column(self, key: str) -> list[Number]:
        return [n for n in self.numbers if n.column == key and n.kind != "seed"] if key else []

    def heading_at(self, position: int) -> Heading | None:
        at = bisect_right(self.headings, position, key=_START) - 1
        return self.headings[at] if at >= 0 and position <= self.headings[at].end else None

    def proposed_at(self, position: int) -> Number | None:
        """A click on its unit, or on the count before it in 4*0.43, means the number."""
        at = bisect_right(self.numbers, position, key=_START)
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
        self.shifted = bool(self._ends)

    def _marks(self, placeholder: re.Match[str]) -> str:
        name, _, style = (part.strip() for part in placeholder[1].rpartition(":"))
        self.names.add(name or style)
        if not (name and 1 < (width := stated_width(style)) < 1000):
            return MASK * len(placeholder[0])
        self._shifts.append(self._shifts[-1] + len(placeholder[0]) - width)
        self._ends.append(placeholder.end() - self._shifts[-1])
        marks = MASK * (width - 1)
        return f"{marks} " if style.startswith("left") else f" {marks}"

    def in_original(self, spans: list[_Span]) -> list[_Span]:
        shifts = (self._shifts[bisect_right(self._ends, span.start)] for span in spans)
        return [
            span._replace(start=span.start + shift, end=span.end + shift)
            for span, shift in zip(spans, shifts, strict=True)
        ]


def _longer(number: Number, depth: int) -> str:
    return tidy(".".join([*number.context[-depth:], number.name]))


def _renamed(number: Number, name: str) -> Number:
    return Number(*number[:4], name, *number[5:])


class Namer:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._tried: Counter[str] = Counter()

    def is_free(self, name: str) -> bool:
        return name not in self._taken

    def unique(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            self._tried[wanted] += 1
            name = f"{wanted}_{self._tried[wanted] + 1}"
        self._taken.add(name)
        return name
