"""The range and the placeholder that a number in an input file is offered."""

import math
from collections.abc import Iterator, Sequence

from screening_gui.errors import InputError, listed
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.layouts.base import Number
from screening_gui.simulators.pointing.layouts.vocabulary import ceiling_of

DEFAULT_PERCENT = 10.0
FIELDS = ("name", "value", "line", "placeholder", "low", "high", "kind", "unit")
NOT_PROPOSED = (
    "That number was not among those proposed. Check that it is a quantity, and not an id, a date "
    "or a coordinate."
)
_MOST_OMISSIONS = 20


def share_of(percent: float) -> float:
    if not 0 < percent < math.inf:
        raise InputError(f"The range is ± {percent:g} %; give a percentage above zero.")
    return percent / 100


def range_of(number: Number, share: float) -> tuple[float, float]:
    value = number.value
    if number.kind == "integer":
        step = max(1, round(abs(value) * share))
        low, high = value - step, value + step
        if share < 1 and value:  # one server does not become none
            low, high = (max(low, 1), high) if value > 0 else (low, min(high, -1))
    else:
        reach = abs(value) * share or share
        low, high = float(f"{value - reach:.12g}"), float(f"{value + reach:.12g}")
    if may_reach_a_ceiling(value, share):
        high = min(high, most) if low < (most := ceiling(number)) >= value else high
    # Zero has no percentage, and is more often a lower limit than a middle.
    return low if value else 0.0, high


def may_reach_a_ceiling(value: float, share: float) -> bool:
    """If not, the range depends on the value and its kind alone."""
    return 0 < value <= 1 < value * (1 + share) + 1e-9 or value <= 100 < value * (1 + share) + 1


def ceiling(number: Number) -> float:
    """100 for a percentage, 1 for a fraction, and else 0."""
    return ceiling_of(f"{number.name.rpartition('.')[2]} {number.unit}")


def is_coarse(number: Number, share: float) -> bool:
    """Whether one whole step is much more than the percentage that was asked for."""
    return number.kind == "integer" and 0 < 1.5 * abs(number.value) * share < 1


def coarse_warning(coarse: Sequence[Number], share: float) -> str:
    if not coarse:
        return ""
    first = coarse[0]
    low, high = range_of(first, share)
    others = [repr(number.name) for number in coarse[1:4]]
    others += [f"{len(coarse) - 4:,} more"] * (len(coarse) > 4)
    return (
        f"'{first.name}' is the whole number {first.value:g}, so its range is {low:g} to {high:g}: "
        f"± {100 / abs(first.value):.0f} % and not ± {100 * share:g} %."
        + f" Also wider than asked: {listed(others)}."
        * bool(others)
    )


def placeholder(content: str, style: str) -> str:
    return f"{{{{{content}:{style}}}}}" if style else f"{{{{{content}}}}}"


def omissions(survey: Survey) -> list[str]:
    """A sentence for each value that was left out, with its line."""
    sentences = [
        f"Line {survey.text.count(chr(10), 0, omission.start) + 1:,}: {omission.reason}"
        for omission in survey.omissions[:_MOST_OMISSIONS]
    ]
    more = len(survey.omissions) - len(sentences)
    return sentences + [f"{more:,} more were left out likewise."] * bool(more)


def nothing_found(survey: Survey) -> str:
    if survey.is_pests:
        return "This is a PEST template, which is used as it is; add its factors by name."
    return "No number with a name was found. In the window, any number can be clicked."


def with_lines(survey: Survey) -> Iterator[tuple[Number, int]]:
    text, line, line_end = survey.text, 1, -1
    position = 0
    for number in survey.numbers:
        if number.start > line_end:
            line += text.count("\n", position, number.start)
            position, line_end = number.start, text.find("\n", number.start) % (len(text) + 1)
        yield number, line
