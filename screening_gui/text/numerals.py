"""The rules for numbers, as people, spreadsheets and programs write them."""

import math
import re
from collections.abc import Iterable
from typing import Literal

Mark = Literal[".", ",", ""]  # the decimal mark; empty where it is not known
MARKS: dict[str, Mark] = {"point": ".", "comma": ","}

_SIGNS = str.maketrans(
    "−–—‐‑－＋％．０１２３４５６７８９’\u00a0\u202f\u2009", "------+%.0123456789'   "
)
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[0-9.,](?:[0-9.,]|[ '][0-9])*)"
    r"(?:[eEdD](?P<power>[+-]?[0-9]{1,4}))? ?(?P<percent>%?)"
).fullmatch
_GROUPED = r"[1-9][0-9]{{0,2}}(?:[{0} '][0-9]{{3}})+|[1-9][0-9]?(?:{0}[0-9]{{2}})+{0}[0-9]{{3}}"
_DIGITS = {
    mark: re.compile(rf"({_GROUPED.format(other)}|[0-9]*)(?:[{mark}]([0-9]*))?").fullmatch
    for mark, other in ((".", ","), (",", r"\."))
}
# Fortran drops the E of an exponent with three digits.
_BARE_EXPONENT = re.compile(r"([-+−]?[0-9]*\.[0-9]+)([-+][0-9]{3})").fullmatch
_NO_RESULT = re.compile(r"[-+]?(nan|inf(inity)?|\*+)", re.IGNORECASE).fullmatch
SPREADSHEET_ERROR = (
    r"#(?:REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|N/A|SPILL!|CALC!|BEZUG!|WERT!|ZAHL!|NV|VALEUR!)"
)
is_error = re.compile(SPREADSHEET_ERROR).fullmatch
_LONGEST = 400  # the largest float has 309 digits
_TRUTHS = {
    **dict.fromkeys(("true", ".true.", "yes", "on", "y", "wahr", "ja", "vrai", "oui"), True),
    **dict.fromkeys(("false", ".false.", "no", "off", "n", "falsch", "nein", "faux", "non"), False),
}


class Exact(str):
    """A cell that a workbook held as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class AmbiguousNumberError(ValueError):
    def __init__(self, text: str, readings: Iterable[float]) -> None:
        super().__init__(f"'{text}' could be {' or '.join(map(number_text, sorted(readings)))}")


def readings(text: str) -> dict[str, float]:
    """The finite values that `text` can have, by decimal mark."""
    text = text.translate(_SIGNS).strip()
    if text.endswith("-"):
        text = f"-{text[:-1]}"
    if text.startswith("(") and text.endswith(")"):  # as accountants write a negative
        text = f"-{text[1:-1]}"
    if not (parts := _NUMBER(text)):
        return {}
    power = int(parts["power"] or 0) - 2 * len(parts["percent"])
    found = {}
    for mark, digits in _DIGITS.items():
        match = digits(parts["digits"])
        if not match or not (match[1] or match[2]):
            continue
        whole = re.sub(r"\D", "", match[1])
        value = float(f"{parts['sign']}{whole}.{match[2] or 0}e{power}")
        if math.isfinite(value) and not (parts["power"] and whole != match[1]):
            found[mark] = value
    return found


def parse_number(text: str, mark: Mark = "") -> float | None:
    """None if `text` is not a finite number. `mark` settles only what could be read both ways.

    With no mark, 1.234 has a decimal point, and 1,234 raises AmbiguousNumberError.
    """
    mark = "." if type(text) is Exact else mark
    if (mark != "," or "." not in text) and "_" not in text:
        try:
            return value if math.isfinite(value := float(text)) else None
        except ValueError:
            if mark == "," and text.replace(",", "", 1).removeprefix("-").isdecimal():
                return parse_number(text.replace(",", "."))
    found = readings(text)
    if len(set(found.values())) < 2:
        return next(iter(found.values()), None)
    if not mark and "," in text:
        raise AmbiguousNumberError(text, found.values())
    return found[mark or "."]


def is_number(text: str) -> bool:
    return parse_number(text, ".") is not None


def decimal_mark(cells: Iterable[str], delimiter: str) -> Mark:
    """The mark that these cells show, or none if some cell needs one and they do not agree."""
    shown: set[str] = set()
    doubtful = False
    for cell in cells:
        if ("," in shown or "," not in cell) and ("." in shown or "." not in cell):
            continue  # nothing new to learn
        found = {} if type(cell) is Exact else readings(cell)
        if len(found) == 1:
            shown.update(found)
        elif found:
            # Semicolons are what spreadsheets write where a point separates thousands.
            doubtful = doubtful or "," in cell or delimiter == ";"
        if len(shown) == 2:
            return ""
    return "," if "," in shown else "." if shown or not doubtful else ""


def parse_cell(text: str, mark: Mark) -> float | None:
    """As `parse_number`, for a file: where its mark is in doubt, so is 1.234."""
    if not mark and type(text) is not Exact and len(set((found := readings(text)).values())) > 1:
        raise AmbiguousNumberError(text, found.values())
    return parse_number(text, mark)


def parse_result(text: str, mark: Mark) -> float | None:
    """As `parse_cell`, for what a model wrote: there 1.5-100 is a number, and not a range."""
    if len(text) > _LONGEST:
        return None
    if type(text) is not Exact:
        text = unquoted(text)
    if bare := _BARE_EXPONENT(text):
        text = f"{bare[1]}e{bare[2]}"
    return parse_cell(text, mark)


def unquoted(text: str) -> str:
    """Without the quotation marks and separators that may cling to a printed value."""
    return text.strip().rstrip(",;").strip("\"'")


def is_no_result(text: str) -> bool:
    """What a program prints when it has no number to print."""
    return bool(_NO_RESULT(text))


def parse_truth(text: str) -> bool | None:
    return _TRUTHS.get(text.lower())


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(value).removesuffix(".0")
