"""The parts of a line of assignments, and what it does, as a precedent for like lines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from screening_gui.simulators.pointing.layouts.assignments import digits_matter
from screening_gui.simulators.pointing.layouts.base import QUOTED, VALUE, Number, unit_in
from screening_gui.simulators.pointing.layouts.precedents import (
    WORD,
    Form,
    Precedents,
    Span,
    Spelling,
    outline_of,
    spelling,
)

Opening = Literal["", "section", "group", "parent", "item"]  # a namelist's group; YAML's last two
_OPENINGS: tuple[tuple[Opening, re.Pattern[str]], ...] = (
    ("section", re.compile(r"[ \t]*+\[+([^\W\d][^\]\n]*)\]+[ \t]*$")),
    ("group", re.compile(r"[ \t]*+[&$]([A-Za-z]\w*+)(?![ \t]*=)")),
    ("parent", re.compile(r"[ \t-]*+([\w .-]++):[ \t]*$")),
    ("item", re.compile(r"""[ \t]*- +(?:name|id): +["']?([^"'\n]+)["']?\s*$""")),
)
# A key, a section's title or an item's name, whose letters change nothing else in its line.
OWN_NAME = re.compile(rf"(?: *+- name: |[ \t-]*+|\[){WORD}(?= *+[=:]|\]?$)")
_COMMENT = re.compile(rf"{QUOTED}|'[^'\n]*+'|(?P<mark>[#!]|(?<!:)//|(?<=\s);)")
GOES_ON = re.compile(rf"[\s,\[({{]*+{VALUE}").match


@dataclass(slots=True)
class Statement:
    opening: Opening = ""
    title: Spelling = str  # of what it opens
    indent: int = 0
    keys: Sequence[tuple[Form, Spelling, bool]] = ()  # each with whether it is given a list
    closes: bool = False  # a namelist's group
    looks_ahead: bool = False  # values in the next line would belong to it
    is_note: bool = False  # it may head rows
    entry: Form | None = None  # of a list in YAML, named after its parent


class Assigned(NamedTuple):
    label: str
    key: Span
    value: Span
    numbers: Sequence[Number]


def opening_of(code: str) -> tuple[Opening, re.Match[str] | None]:
    for opening, pattern in _OPENINGS:
        if match := pattern.match(code):
            return opening, match
    return "", None


def title_of(opening: Opening, match: re.Match[str]) -> str:
    return match[1].removeprefix("Config ") if opening == "section" else match[1].strip()


def indent_of(line: str) -> int:
    return len(line) - len(line.lstrip(" \t-"))


def parted(line: str) -> tuple[str, str]:
    """The code and the comment."""
    if "#" in line or "!" in line or ";" in line or "//" in line:
        for match in _COMMENT.finditer(line):
            if match["mark"]:
                return line[: match.start()], line[match.end() :]
    return line, ""


def is_open(value: str, namelist: bool) -> bool:
    """Whether a list may go on in the next line."""
    return value.rstrip().endswith((",", "[", "(", "{")) or (namelist and "/" not in value)


@lru_cache(maxsize=2**12)
def may_go_on(outline: bytes) -> bool:
    """Whether such a line may continue a list, or stand between its lines."""
    code = parted(outline.decode(errors="surrogatepass"))[0]
    return not code.strip() or bool(GOES_ON(code))


def may_head(code: str) -> bool:
    return ":" in code and "=" not in code


def learn(
    precedents: Precedents[Statement],
    line: str,
    start: int,
    comment: str,
    does: Statement,
    given: Sequence[Assigned],
    title: tuple[str, Span] | None = None,
    *,
    namelist: bool = False,
) -> None:
    """Completes what the line `does` with how it spells its names, unless that is in doubt."""
    free = [] if _digits_may_be_of_unit(comment) else [(len(line) - len(comment), len(line))]
    if title:
        if not (spelt := spelling(title[0], line, title[1])):
            return
        does.title = spelt
        free.append(title[1])
    keys = []
    for label, key, value, numbers in given:
        if digits_matter(line[slice(*value)], namelist):
            return
        if not numbers:
            free += [key, value]
            continue
        if not (spelt := spelling(label, line, key)):  # the other digits are in its unit
            key = key[0], key[0] + len(label)
            spelt = spelling(label, line, key) if line[slice(*key)] == label else None
        if not (spelt and (form := Form.of(numbers, start, label, numbers[0].column))):
            return
        keys.append((form, spelt, numbers[0].name != label))
        free += [key, *form.spans]
    does.keys = keys
    precedents.add(outline_of(line), line, free, does)


def _digits_may_be_of_unit(comment: str) -> bool:
    """As in m2 and 1/s, and not in "pipe 12 [m]"."""
    return len({unit_in(re.sub("[0-9]", digit, comment)) for digit in "129"}) > 1
