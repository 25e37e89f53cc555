"""Numbers in a simulator's own text, read by the rules of `numerals`, and written for it."""

import re
from collections.abc import Iterable, Sequence

from screening_gui.text.numerals import (
    AmbiguousNumberError,
    Mark,
    decimal_mark,
    is_no_result,
    number_text,
    parse_result,
    parse_truth,
    unquoted,
)

# Finds a number in running text. The first form is Fortran's 1.5-100.
NUMBER = (
    r"[-+−]?(?:[0-9]*\.[0-9]+[-+][1-3][0-9]{2}(?![0-9.])"
    r"|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)"
)
# Outside a table's cell a blank parts two numbers, and brackets or a last dash are no minus sign.
_ONLY_IN_A_CELL = re.compile(r"[ (]|-$").search
# Words such as y, n and on are more often names and units.
_PLAIN_TRUTHS = ("true", "false", "yes", "no", ".true.", ".false.")


class ReadError(Exception):
    """Output did not hold the number. The message goes on from "could not be read: "."""


def parse_number(token: str, mark: Mark = "") -> float:
    """A finite number from running text, or ReadError. With no `mark`, 1.234 has a point."""
    text = unquoted(token)
    if text.lower() in _PLAIN_TRUTHS:
        return float(bool(parse_truth(text)))
    number = None if _ONLY_IN_A_CELL(text) else _result(text, mark or _point_unless_comma(text))
    if number is None:
        raise ReadError(f"the model gave {token.strip()[:60]!r}, which is not a number")
    return number


def table_mark(cells: Sequence[str], table: Iterable[str], delimiter: str) -> tuple[Mark, bool]:
    """The decimal mark for a column, as the whole `table` shows it, and whether it is a guess."""
    marked = [cell for cell in (*cells, *table) if "," in cell or "." in cell]
    if mark := decimal_mark(marked, delimiter):
        return mark, False
    if delimiter != ";":
        return decimal_mark(cells, delimiter), False  # commas in other columns may part lists
    # A program that groups thousands is likely to have the other mark somewhere.
    used = {m for cell in marked if _is_numeral(cell) for m in ".," if m in cell}
    if len(used) != 1:
        return "", False
    return "," if "," in used else ".", not decimal_mark(cells, delimiter)


def plain_cells(cells: Sequence[str], mark: Mark) -> list[str]:
    """A column with its numbers respelt plainly; other cells stay as they are."""
    truths = [parse_truth(cell) for cell in cells]
    if None not in truths:
        return [str(truth).lower() for truth in truths]
    numbers = (_result(cell, mark) for cell in cells)
    return [c if n is None else number_text(n) for c, n in zip(cells, numbers, strict=True)]


def _is_numeral(cell: str) -> bool:
    return parse_result(cell, ".") is not None


def _point_unless_comma(text: str) -> Mark:
    return "" if "," in text else "."


def _result(text: str, mark: Mark) -> float | None:
    try:
        return parse_result(text, mark)
    except AmbiguousNumberError as doubt:
        raise ReadError(
            f"{doubt}, as its mark may be for decimals or thousands; set the response's decimal "
            "to point or comma"
        ) from None


def is_number(token: str) -> bool:
    try:
        parse_number(token)
    except ReadError:
        return False
    return True


def stands_for_a_number(token: str) -> bool:
    """A number, or what a program prints when it has none to print."""
    return is_number(token) or is_no_result(token)


def written(value: float | int | bool | str) -> str:
    """The shortest text that reads back as the same value."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, float):
        return str(value)
    text = repr(value + 0.0).removesuffix(".0")
    # YAML 1.1 takes 1e-05 for a word.
    return text if "." in text else text.replace("e", ".0e")
