"""Distributions as sheets state them: by name, with their numbers in other columns."""

import math
import re
from typing import NamedTuple

from screening_gui.errors import InputError
from screening_gui.files.factors.cells import synonyms
from screening_gui.study.distribution import Distribution

QUANTILE_NOTE = "A factor whose distribution has no bounds runs from its 5% to its 95% quantile."
_FAMILIES = synonyms(
    {
        "uniform": "unif|u|uniforme|rectangular|flat|gleichverteilung|continuousuniform",
        "loguniform": "logunif|lu",
        "normal": "norm|n|gauss|gaussian|normale|normalverteilung|truncnorm|truncatednormal",
        "lognormal": "lognorm|ln|logn",
        "triangular": "triang|triangle|tri|triangulaire|dreieck",
        "weibull": "weib",
        "exponential": "exp|expon",
        "constant": "fixed|const|deterministic",
    }
)


class Stated(NamedTuple):
    """The numbers in a row. `first` and `second` are under low and high, whatever they mean."""

    first: float | None
    second: float | None
    mean: float | None
    deviation: float | None
    mode: float | None
    nominal: float | None


class Spread(NamedTuple):
    low: float
    high: float
    centre: float | None = None
    distribution: Distribution | None = None
    note: str = ""


def family_named(word: str) -> str:
    return _FAMILIES.get(re.sub(r"[\W_]|distribution", "", word.lower()), "")


def lognormal_of(mean: float, deviation: float) -> Distribution:
    """From the mean and deviation of the quantity itself, and not of its logarithm."""
    if mean <= 0 or deviation <= 0:
        raise InputError("a lognormal's mean and standard deviation must be above zero")
    variance = math.log1p((deviation / mean) * (deviation / mean))
    parameters = (math.log(mean) - variance / 2, math.sqrt(variance))
    return Distribution("lognormal", tuple(float(f"{p:.12g}") for p in parameters))


def spread_of(family: str, row: Stated, *, shared: bool, of_logarithm: bool) -> Spread:
    """`shared` says that the headings of low and high also stand for a distribution's numbers.

    An InputError's message is a clause for the caller's sentence.
    """
    first, second = row.first, row.second
    mean = row.nominal if row.mean is None else row.mean
    if family == "constant":
        (value,) = _needed("its value", first if mean is None else mean)
        return Spread(value, value, value)
    if family in ("uniform", "loguniform"):
        low, high = _needed("its least and greatest value", first, second)
        return Spread(low, high)
    if family == "triangular":
        mode = row.nominal if row.mode is None else row.mode
        given = _needed("its minimum, mode and maximum", first, mode, second)
        least, peak, most = sorted(given) if shared else given
        return Spread(least, most, peak, Distribution(family, (least, peak, most)))
    if family == "exponential":
        (scale,) = _needed("its mean", first if mean is None and shared else mean)
        return _cut(Distribution("weibull", (1, scale)), *((None, None) if shared else row[:2]))
    if family == "weibull":
        own = row.deviation is not None or not shared
        numbers = _needed("its shape and scale", *((row.mean, row.deviation) if own else row[:2]))
        return _cut(Distribution(family, tuple(numbers)), *(row[:2] if own else (None, None)))
    deviation = row.deviation
    # A falling range is not how anyone bounds a normal.
    if deviation is None and (shared or (first and second and 0 < second < first)):
        mean, deviation, first, second = first, second, None, None
    mean, deviation = _needed("its mean and standard deviation", mean, deviation)
    if family == "normal":
        return _cut(Distribution(family, (mean, deviation)), first, second, mean)
    if of_logarithm or mean <= 0:
        spread, whose = (
            _cut(Distribution(family, (mean, deviation)), first, second),
            "its logarithm",
        )
    else:
        spread, whose = _cut(lognormal_of(mean, deviation), first, second), "the quantity itself"
    note = f"A lognormal's mean and deviation were taken for those of {whose}."
    return spread._replace(note=f"{note} {spread.note}".strip())


def _needed(what: str, *numbers: float | None) -> list[float]:
    if None in numbers:
        raise InputError(f"give {what}")
    return [number for number in numbers if number is not None]


def _cut(
    distribution: Distribution, low: float | None, high: float | None, centre: float | None = None
) -> Spread:
    """Between the row's own bounds if it has both, or else between the usual quantiles."""
    least, most = distribution.usual_range()
    if low is not None and high is not None:
        inside = centre is not None and min(low, high) <= centre <= max(low, high)
        return Spread(low, high, centre if inside else None, distribution)
    least = least if low is None else max(low, least)
    most = most if high is None else min(high, most)
    if not least < most < math.inf:
        raise InputError("its numbers leave no range; check them")
    return Spread(least, most, centre, distribution, QUANTILE_NOTE)
