"""Recognises our own headings and values after a spreadsheet has saved them."""

import math

from screening_gui.errors import InputError
from screening_gui.files.store.runs import Run
from screening_gui.simulators.base import Outcome
from screening_gui.study.factor import Factor, Value
from screening_gui.text.numerals import parse_truth, readings


def columns_of(titles: list[str], headings: list[str], place: str) -> dict[str, int]:
    """Each title's column, by its exact spelling or else in any letter case."""
    exact = {title.strip(): title for title in titles}
    loose = {title.strip().casefold(): title for title in titles}
    at: dict[str, int] = {}
    for column, heading in enumerate(headings):
        title = exact.get(heading) or loose.get(heading.casefold())
        if title and at.setdefault(title, column) != column:
            raise InputError(f"{place}: two columns are headed '{title}'; keep one.")
    return at


def still_shows(text: str, sent: Value, factor: Factor) -> bool:
    """Whether a cell still holds the value, which a spreadsheet may have rounded or respelt."""
    if text.casefold() == str(sent).strip().casefold().removesuffix(".0"):
        return True
    numbers = readings(text).values()
    if isinstance(sent, str):
        return any(number in readings(sent).values() for number in numbers)
    if factor.kind not in ("continuous", "log"):
        return sent in (parse_truth(text), *numbers)
    slack = abs(float(factor.high) - float(factor.low)) / 200
    rounded = (float(f"{sent:.{digits}g}") for digits in range(17, 2, -1))
    return any(value in numbers and abs(value - sent) <= slack for value in rounded)


def same_outputs(one: Run | Outcome, other: Outcome) -> bool:
    # A spreadsheet may save a number again with fewer digits.
    return one.outputs.keys() == other.outputs.keys() and all(
        math.isclose(number, other.outputs[name], rel_tol=1e-8)
        for name, number in one.outputs.items()
    )
