"""The kinds of thing that can be picked in an input file, and which may share a factor."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from screening_gui.errors import InputError
from screening_gui.simulators.pointing.layouts.base import Number
from screening_gui.simulators.pointing.words import Word


class Multiplier(NamedTuple):
    """One factor, around 1, that scales the numbers of a column."""

    name: str
    numbers: Sequence[Number]

    @property
    def start(self) -> int:
        return self.numbers[0].start

    @property
    def end(self) -> int:
        return self.numbers[0].end


class Derived(NamedTuple):
    """A number that follows a formula of factors."""

    name: str  # the formula
    number: Number

    @property
    def start(self) -> int:
        return self.number.start

    @property
    def end(self) -> int:
        return self.number.end


class Placed(NamedTuple):
    """A placeholder that was in the file already."""

    start: int
    end: int
    name: str  # or formula


Pick = Number | Word | Multiplier | Derived


def numbers_of(pick: Pick) -> Sequence[Number]:
    match pick:
        case Number():
            return [pick]
        case Multiplier():
            return pick.numbers
        case Derived():
            return [pick.number]
    return []


def check_sharing(picks: Iterable[Pick], text: str) -> None:
    """One factor writes one value, so those with one name must be alike in the file."""
    firsts: dict[str, Pick] = {}
    for pick in picks:
        if isinstance(pick, Derived) or (isinstance(pick, Number) and pick.kind == "seed"):
            continue
        first = firsts.setdefault(pick.name, pick)
        if first is not pick and _stands_for(first) != _stands_for(pick):
            raise InputError(
                f"'{pick.name}' would name both {_told(first, text)} and {_told(pick, text)}, and "
                "one factor writes the same value in both places. Give them different names; or, "
                "if a number is to follow the other, select it and press Formula."
            )


def _stands_for(pick: Pick) -> Hashable:
    match pick:
        case Number():
            return pick.kind, pick.value
        case Word():
            return pick.text, frozenset(pick.others)
    return None


def _told(pick: Pick, text: str) -> str:
    if isinstance(pick, Word):
        return f"a choice of {' or '.join((pick.text, *pick.others))}"
    return "a multiplier" if isinstance(pick, Multiplier) else text[pick.start : pick.end]
