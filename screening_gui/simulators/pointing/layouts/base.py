"""What every layout finds, and the pieces that they share."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from string import ascii_letters
from typing import Literal, NamedTuple

from screening_gui.simulators.pointing.layouts.vocabulary import Role, is_quantity, role_of
from screening_gui.text.printed import NUMBER, is_number, parse_number

MASK = "\x01"  # stands for each character of a placeholder
VALUE = rf"(?:(?>{NUMBER})|{MASK}++)"
# Not part of a word, a date, a time, a version or a path. A unit may follow with no space.
LONE_NUMBER = re.compile(
    rf"(?<![\w./{MASK}])(?<!\w-)(?<!\d:)(?>{NUMBER})"
    rf"(?=(?P<unit>[^\W\d_]{{1,5}}(?:/[^\W\d_]{{1,3}}[23]?)?|%)?(?![\w{MASK}]|[.:/-]\w))"
)
QUOTED = r'"(?<!\\")(?:[^"\\\n]|\\.)*+"'
_NUMERAL = re.compile(NUMBER).fullmatch
_LETTER = re.compile(r"[^\W\d]").search
_UNFIT = re.compile(r"[\s{}:`\x00-\x1f\ud800-\udfff]+")
LONGEST_NAME = 160
_FIT = re.compile(rf"(?=.{{0,{LONGEST_NAME}}}$)[\w.%-]++(?: [\w.%-]++)*+").fullmatch
_ALL_PLAIN = re.compile(rf"(?:[A-Za-z_][A-Za-z0-9_.-]{{0,{LONGEST_NAME - 1}}}+\n)*+").fullmatch
_BRACKETED = re.compile(r"[\[({]([^\[\](){}=,]{1,20})[\])}]")
_UNIT = re.compile(
    r"(?:[%°µ]|[kmcdnuMG]?(?:m|g|s|W|Wh|J|N|Pa|V|A|Hz|bps|B|L|l|mol|K|C|F)\b|"
    r"(?:min|h|hr|d|yr|ft|in|ha|deg|dB|dBm|psi|bar|cfs|gpm|(?:hour|day|year|sec|second)s?)\b|"
    r"[kmc]?m[23²³]|ft[23]|1/)[\w/^*.²³°-]*"
).fullmatch

_LETTERS = bytes(letter for letter in ascii_letters.encode() if letter not in b"eEdD")
_SHAPES = bytes.maketrans(b"012345678" + _LETTERS, b"9" * 9 + b"a" * len(_LETTERS))

NumberKind = Literal["continuous", "integer", "seed"]


class Number(NamedTuple):
    """`text[start:end]`. One of the kind "seed" takes the run's seed and makes no factor."""

    start: int
    end: int
    value: float
    kind: NumberKind
    name: str
    unit: str = ""
    column: str = ""  # shared by the same quantity of other rows
    context: tuple[str, ...] = ()  # outer labels, for when the name alone is used twice
    style: str = ""  # the placeholder's format


# From all its fields at once, which is twice as fast where there are a million.
as_number: Callable[[tuple[object, ...]], Number] = partial(tuple.__new__, Number)


class Heading(NamedTuple):
    start: int
    end: int
    title: str
    column: str


as_heading: Callable[[tuple[int, int, str, str]], Heading] = partial(tuple.__new__, Heading)


class Omission(NamedTuple):
    """A value that the user would expect among the proposals, and why it is not."""

    start: int
    end: int
    reason: str


@dataclass
class Asides:
    headings: list[Heading] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)


def shape_of(line: str) -> bytes:
    """Lines of one shape have their cells in the same places, so one can be cut for all."""
    return line.encode(errors="surrogatepass").translate(_SHAPES)


@lru_cache(maxsize=2**16)
def numeral(token: str) -> tuple[float, bool] | None:
    """Its value, and whether it is written as a whole number."""
    if not _NUMERAL(token):
        return None
    try:
        value = float(token)
    except ValueError:  # Fortran's exponents
        value = parse_number(token) if is_number(token) else math.nan
    if not math.isfinite(value):
        return None
    return value, token.lstrip("+-−").isdigit() and abs(value) < 2**50


def labelled(
    start: int,
    token: str,
    label: str,
    name: str = "",
    unit: str = "",
    column: str = "",
    context: tuple[str, ...] = (),
    style: str = "",
    *,
    real: bool = False,
) -> Number | None:
    """The number at `start`, unless its `label` shows that it is no quantity."""
    if (read := numeral(token)) is None:
        return None
    value, whole = read
    kind: NumberKind = "integer" if whole and not real else "continuous"
    if (role := role_of(label)) is not Role.QUANTITY:
        if role is Role.SEED and token.lstrip("+-").isdigit():
            kind = "seed"
        elif role is Role.NEVER or (whole and role is Role.REFERENCE):
            return None
    name = name or label
    if len(name) > LONGEST_NAME or not name.isidentifier():
        name = tidy(name)
    return as_number((start, start + len(token), value, kind, name, unit, column, context, style))


@lru_cache(maxsize=2**10)
def names_a_quantity(label: str) -> bool:
    """And is fit to be its name, even with a count after it."""
    return label.isidentifier() and len(label) < LONGEST_NAME - 9 and is_quantity(label)


def tidy(label: str) -> str:
    """Fit for a factor's name and a placeholder."""
    name = row_name(label)
    return name if _LETTER(name) else f"x{name}"


def all_tidy(labels: list[str]) -> list[str]:
    joined = "\n".join([*labels, ""])
    is_plain = _ALL_PLAIN(joined) and joined.count("\n") == len(labels)
    return labels if is_plain else list(map(tidy, labels))


def row_name(cell: str) -> str:
    """As `tidy`, for a part of a name, which may be a number."""
    return cell if _FIT(cell) else _UNFIT.sub(" ", cell[:LONGEST_NAME]).strip()


def split_unit(label: str) -> tuple[str, str]:
    """'Depth [mm]' as its two parts."""
    if not (found := [*_BRACKETED.finditer(label)]):
        return " ".join(label.split()), ""
    last = found[-1]
    unit = last[1].strip()
    if last[0][0] == "(" and " " in unit:
        return " ".join(label.split()), ""
    return " ".join(f"{label[: last.start()]} {label[last.end() :]}".split()), unit.strip("-")


@lru_cache(maxsize=4096)
def unit_in(comment: str) -> str:
    """The unit that a comment gives: in square brackets, or where it can be nothing else."""
    for bracketed in reversed([*_BRACKETED.finditer(comment)]):
        inside = bracketed[1].strip()
        if _UNIT(inside) or (bracketed[0][0] != "(" and re.search(r"[^\W\d]", inside)):
            return inside
    bare = comment.strip(" \t#!;/*%,")
    return bare if _UNIT(bare) else ""


def is_unit(word: str) -> bool:
    return bool(_UNIT(word))


def blanked(text: str, comment: str) -> str:
    """With spaces for the comments. Quoted text holds none.

    It is much quicker if each alternative in `comment` starts with a plain character.
    """
    return re.sub(rf"{QUOTED}|{comment}", _blank, text, flags=re.MULTILINE)


def _blank(match: re.Match[str]) -> str:
    if match[0].startswith('"'):
        return match[0]
    return "\n".join(" " * len(line) for line in match[0].split("\n"))
