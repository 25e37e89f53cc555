"""The range and the placeholder that a number in an input file is offered."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import chain, repeat
from typing import Any

import numpy as np

from screening_gui.errors import InputError, listed
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.labels import Array
from screening_gui.simulators.pointing.layouts.base import Number
from screening_gui.simulators.pointing.layouts.vocabulary import ceiling_of
from screening_gui.simulators.pointing.numbers import Numbers
from screening_gui.text.decimals import rounded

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
    near = may_reach_a_ceiling(number.value, share)
    most = ceiling(number.name, number.unit) if near else 0.0
    return _range_under(most, number.value, number.kind, share)


def ranges_of(numbers: Numbers, share: float) -> tuple[Array, Array]:
    """The lows and highs that `range_of` gives, but quickly."""
    values, ceilings = numbers.values, np.zeros(len(numbers))
    near = np.flatnonzero(may_reach_a_ceiling(values, share))
    ceilings[near] = list(map(ceiling, numbers.stems[near].tolist(), numbers.units[near].tolist()))
    reach = abs(values) * share
    ends = np.column_stack([rounded(values - reach), rounded(values + reach)])
    others = np.flatnonzero(numbers.kinds.are("integer") | (reach == 0) | (ceilings > 0))
    traits = (each[others].tolist() for each in (ceilings, values, numbers.kinds))
    ranges = chain.from_iterable(map(cache(_range_under), *traits, repeat(share)))
    ends[others] = np.fromiter(ranges, float).reshape(-1, 2)
    return ends[:, 0], ends[:, 1]


def _range_under(most: float, value: float, kind: str, share: float) -> tuple[float, float]:
    """`most` is the value's ceiling, or 0."""
    if kind == "integer":
        step = max(1, round(abs(value) * share))
        low, high = value - step, value + step
        if share < 1 and value:  # one server does not become none
            low, high = (max(low, 1), high) if value > 0 else (low, min(high, -1))
    else:
        reach = abs(value) * share or share
        low, high = float(f"{value - reach:.12g}"), float(f"{value + reach:.12g}")
    if most and low < most >= value:
        high = min(high, most)
    # Zero has no percentage, and is more often a lower limit than a middle.
    return low if value else 0.0, high


def may_reach_a_ceiling(value: Any, share: float) -> Any:
    """If not, the range depends on the value and its kind alone. It takes an array too."""
    high = value * (1 + share)
    return ((value <= 1) & (high + 1e-9 > 1)) | ((value <= 100) & (high + 1 > 100))


def ceiling(name: str, unit: str) -> float:
    """100 for a percentage, 1 for a fraction, and else 0."""
    return ceiling_of(f"{name.rpartition('.')[2].rstrip('0123456789_')} {unit}")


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


def zero_warning(zeros: Sequence[Number], share: float) -> str:
    if not zeros:
        return ""
    others = f", and so for {len(zeros) - 1:,} more" * (len(zeros) > 1)
    return (
        f"'{zeros[0].name}' is 0, so its range of 0 to {range_of(zeros[0], share)[1]:g} is made "
        f"up{others}. Check it: to some simulators 0 means none, or no limit."
    )


def placeholder(content: str, style: str) -> str:
    return f"{{{{{content}:{style}}}}}" if style else f"{{{{{content}}}}}"


def omissions(survey: Survey) -> list[str]:
    """A sentence for each value that was left out, with its line."""
    sentences, line, position = [], 1, 0
    for omission in survey.omissions[:_MOST_OMISSIONS]:
        line, position = line + survey.text.count("\n", position, omission.start), omission.start
        sentences.append(f"Line {line:,}: {omission.reason}")
    more = len(survey.omissions) - len(sentences)
    return sentences + [f"{more:,} more were left out likewise."] * bool(more)


def nothing_found(survey: Survey) -> str:
    if survey.is_pests:
        return "This is a PEST template, which is used as it is; add its factors by name."
    return "No number with a name was found. In the window, any number can be clicked."


def coarse_among(numbers: Numbers, share: float) -> Sequence[Number]:
    reach = 1.5 * abs(numbers.values) * share
    return numbers.where((reach > 0) & (reach < 1) & numbers.kinds.are("integer"))


def zeros_among(numbers: Numbers) -> Sequence[Number]:
    return numbers.where((numbers.values == 0) & ~numbers.kinds.are("seed"))


def lines_of(survey: Survey) -> Array:
    """The line on which each number stands."""
    text = survey.text
    encoding, width = ("ascii", np.uint8) if text.isascii() else ("utf-32-le", np.uint32)
    characters: Array = np.frombuffer(text.encode(encoding, "surrogatepass"), width)
    return np.flatnonzero(characters == ord("\n")).searchsorted(survey.numbers.starts) + 1
