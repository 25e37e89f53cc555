"""A large file repeats a few lines with other digits. Each is read in full once, as a precedent.

A line that follows a precedent costs a look-up and gives a `Record`, whose numbers are cut out
later, all at once.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Generic, NamedTuple, TypeVar

from screening_gui.simulators.pointing.layouts.base import Number, NumberKind
from screening_gui.simulators.pointing.layouts.vocabulary import AXES, LINK_KEYS, is_quantity

Span = tuple[int, int]
Spelling = Callable[[str], str]  # from a line to a name in it

# A number that is one whatever its digits. Its second group is empty if it is whole.
PLAIN_NUMBER = r"(-?[0-9]{1,15}+((?:\.[0-9]++)?+(?:[eEdD][-+]?[0-9]{1,2}+)?+))"
WORD = r"([A-Za-z_][A-Za-z0-9_.]{0,99}+)"

_Nameless = tuple[bytes, int, bytes]  # an outline before its name, where that ends, and the rest
_Reading = TypeVar("_Reading")
_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_DIGITS = re.compile(r"[0-9]+")
# Here the digits decide whether it is a number at all, or a whole one.
_EXTREME = re.compile(r"(?<![.\d])\d{16}|[\d.][eEdD][-+]?\d{3}|\.\d+[-+]\d{3}(?![\d.])").search
_MOST_NAMES = 20_000  # a larger table would be slow, and its names hardly come again
_SPECIAL_KEYS = AXES.union(LINK_KEYS)  # quantities or not, by what stands around them
_MOST_VARIANTS = 200


class Field(NamedTuple):
    left: int  # within its line
    right: int
    kind: NumberKind
    suffix: str  # to its record's stem
    unit: str
    column: str  # follows its record's
    style: str


class Form:
    """The fields that like lines share."""

    def __init__(self, fields: Iterable[Field], *, has_place: bool = False) -> None:
        """With `has_place`, a record's column is a place, which follows each field's column."""
        self.fields, self.has_place = list(fields), has_place

    @classmethod
    def of(
        cls, numbers: Sequence[Number], start: int, stem: str, column: str = ""
    ) -> "Form | None":
        """From those of the line at `start`; None unless all have this stem and column."""
        if not all(n.name.startswith(stem) and n.column.startswith(column) for n in numbers):
            return None
        return cls(
            Field(
                n.start - start,
                n.end - start,
                n.kind,
                n.name[len(stem) :],
                n.unit,
                n.column[len(column) :],
                n.style,
            )
            for n in numbers
        )

    @classmethod
    def in_place(
        cls, numbers: Sequence[Number], start: int, stem: str, place: str
    ) -> "Form | None":
        """Likewise, for numbers whose columns all end in that place."""
        form = cls.of(numbers, start, stem)
        if not (form and all(number.column.endswith(place) for number in numbers)):
            return None
        fields = (own._replace(column=own.column.removesuffix(place)) for own in form.fields)
        return cls(fields, has_place=True)

    @property
    def spans(self) -> list[Span]:
        return [(field.left, field.right) for field in self.fields]


# Where its line starts, its form, the stem of its names, its column and its context. Unless the
# last item is 0, the names end in a count that starts there. A plain tuple is the quickest to make.
Record = tuple[int, Form, str, str, tuple[str, ...], int]
Found = Number | Record


def outline_of(text: str) -> bytes:
    """With every digit a nine."""
    return text.encode(errors="surrogatepass").translate(_NINES)


def can_be_precedent(line: str) -> bool:
    return not _EXTREME(line)


class Precedents(Generic[_Reading]):
    """Readings of lines, each for those that differ from it only in digits that do not matter."""

    def __init__(self, name: re.Pattern[str] | None = None) -> None:
        """Lines may also differ in the letters of the `name`, where both are quantities'."""
        self._name = name
        self._nameless: dict[_Nameless | None, _Reading] = {}
        self.sure: dict[bytes, _Reading] = {}  # where no digit matters; the quickest to ask
        self._seen: set[bytes | _Nameless] = set()
        self._known: dict[bytes, tuple[Callable[[str], object], dict[object, _Reading]]] = {}
        self._mattering: dict[bytes, list[int]] = {}

    def get(self, outline: bytes, line: str) -> _Reading | None:
        if known := self._known.get(outline):
            return known[1].get(known[0](line))
        reading = self.sure.get(outline)
        if reading is None and self._nameless:
            reading = self._nameless.get(self._without_name(outline, line))
            if reading is not None and len(self.sure) < _MOST_NAMES:
                self.sure[outline] = reading
        return reading

    def wants(self, outline: bytes, line: str) -> bool:
        """Learning takes longer than reading, so it waits until an outline comes again."""
        if (rough := self._without_name(outline, line) or outline) not in self._seen:
            self._seen.add(rough)
            return False
        known = self._known.get(outline)
        return (not known or len(known[1]) < _MOST_VARIANTS) and can_be_precedent(line)

    def add(self, outline: bytes, line: str, free: Iterable[Span], reading: _Reading) -> None:
        """Other lines may have other digits in the `free` spans, and nowhere else."""
        digits = {at for run in _DIGITS.finditer(line) for at in range(*run.span())}
        mattering = sorted(digits.difference(*(range(*span) for span in free)))
        if self._mattering.setdefault(outline, mattering) != mattering:
            return
        if mattering:
            pick = itemgetter(*mattering)
            self._known.setdefault(outline, (pick, {}))[1][pick(line)] = reading
        else:
            self.sure[outline] = reading
            if rough := self._without_name(outline, line):
                self._nameless[rough] = reading

    def _without_name(self, outline: bytes, line: str) -> _Nameless | None:
        name = self._name and len(outline) == len(line) and self._name.match(line)
        if not name or (word := name[1]) in _SPECIAL_KEYS or not is_quantity(word):
            return None
        left, right = name.span(1)
        return outline[:left], right, outline[right:]


@lru_cache(maxsize=2**10)
def lone_form(length: int, whole: bool, column: str = "") -> Form:
    """For a record that starts at its only number."""
    return Form([Field(0, length, "integer" if whole else "continuous", "", "", column, "")])


def spelling(name: str, line: str, span: Span) -> Spelling | None:
    """How like lines spell `name`, if it has just the digits of that span: k(2) gives k_2."""
    runs = [slice(*run.span()) for run in _DIGITS.finditer(line, *span)]
    if _DIGITS.findall(name) != [line[run] for run in runs]:
        return None
    if (at := line.find(name, *span)) >= 0:
        return itemgetter(slice(at, at + len(name)))
    if not runs:
        return lambda _: name
    template, digits = _DIGITS.sub("%s", name.replace("%", "%%")), itemgetter(*runs)
    return lambda other: template % digits(other)
