"""How a factor's values are spread within its range, written as `normal(12, 1.5)`."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from screening_gui.errors import InputError

Floats = NDArray[np.float64]
_LEAST_MASS = 1e-6  # of a distribution inside its range; less is a slip in the parameters


def _normal_cdf(x: Any, mean: Any, deviation: Any) -> Any:
    from scipy.special import ndtr

    return ndtr((x - mean) / deviation)


def _normal_quantile(p: Any, mean: Any, deviation: Any) -> Any:
    from scipy.special import ndtri

    return mean + deviation * ndtri(p)


def _triangular_cdf(x: Any, least: Any, mode: Any, most: Any) -> Any:
    place, peak = np.clip((x - least) / (most - least), 0, 1), (mode - least) / (most - least)
    falling = np.where(place < 1, 1 - (1 - place) ** 2 / (1 - peak), 1)
    return np.where(place < peak, place**2 / peak, falling)


def _triangular_quantile(p: Any, least: Any, mode: Any, most: Any) -> Any:
    peak = (mode - least) / (most - least)
    place = np.where(p < peak, np.sqrt(p * peak), 1 - np.sqrt((1 - p) * (1 - peak)))
    return least + (most - least) * place


class Family(NamedTuple):
    parameters: tuple[str, ...]
    cdf: Callable[..., Any]
    quantile: Callable[..., Any]
    rule: str
    obeys: Callable[..., bool]


FAMILIES = {
    "normal": Family(
        ("mean", "standard deviation"),
        _normal_cdf,
        _normal_quantile,
        "the standard deviation must be above zero",
        lambda _, deviation: deviation > 0,
    ),
    "lognormal": Family(
        ("mean of the logarithm", "standard deviation of the logarithm"),
        lambda x, *normal: _normal_cdf(np.log(np.maximum(x, 0)), *normal),
        lambda p, *normal: np.exp(_normal_quantile(p, *normal)),
        "the standard deviation must be above zero",
        lambda _, deviation: deviation > 0,
    ),
    "triangular": Family(
        ("minimum", "mode", "maximum"),
        _triangular_cdf,
        _triangular_quantile,
        "the mode must lie between the minimum and the maximum",
        lambda least, mode, most: least <= mode <= most and 0 < most - least < math.inf,
    ),
    "weibull": Family(
        ("shape", "scale", "location"),
        lambda x, shape, scale, start: -np.expm1(-((np.maximum(x - start, 0) / scale) ** shape)),
        lambda p, shape, scale, start: start + scale * (-np.log1p(-p)) ** (1 / shape),
        "the shape and the scale must be above zero",
        lambda shape, scale, _: shape > 0 and scale > 0,
    ),
}
_OTHER_NAMES = {
    "norm": "normal",
    "gaussian": "normal",
    "lognorm": "lognormal",
    "log-normal": "lognormal",
    "triang": "triangular",
    "triangle": "triangular",
}
_WRITTEN = re.compile(r"([A-Za-z-]+)\s*(?:\(([^()]*)\))?").fullmatch


@dataclass(frozen=True)
class Distribution:
    family: str  # one of FAMILIES
    parameters: tuple[float, ...]

    def __post_init__(self) -> None:
        family, given = FAMILIES[self.family], tuple(map(float, self.parameters))
        if self.family == "weibull" and len(given) == 2:
            given += (0.0,)
        if len(given) != len(family.parameters) or not all(map(math.isfinite, given)):
            raise InputError(f"write the distribution as {_form(self.family)}, with numbers")
        if not family.obeys(*given):
            raise InputError(f"in {_form(self.family)}, {family.rule}")
        object.__setattr__(self, "parameters", given)

    def __str__(self) -> str:
        given = self.parameters
        shown = given[:2] if self.family == "weibull" and not given[2] else given
        return f"{self.family}({', '.join(repr(n).removesuffix('.0') for n in shown)})"

    def cdf(self, values: Sequence[float]) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(FAMILIES[self.family].cdf(np.array(values), *self.parameters))

    def quantile(self, chances: Sequence[float]) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(FAMILIES[self.family].quantile(np.array(chances), *self.parameters))

    def usual_range(self) -> tuple[float, float]:
        """A triangle's bounds; else the 5 % and 95 % quantiles."""
        if self.family == "triangular":
            return self.parameters[0], self.parameters[2]
        low, high = (float(f"{end:.12g}") for end in self.quantile([0.05, 0.95]))
        return low, high

    def check_range(self, low: float, high: float) -> None:
        least, most = sorted((low, high))
        first, last = self.parameters[0], self.parameters[-1]
        start = {"normal": -math.inf, "lognormal": 0, "triangular": first}.get(self.family, last)
        if least < start or (self.family == "triangular" and most > last):
            end = least if least < start else most
            raise InputError(f"{self} never reaches {end:g}; narrow the range or change it")
        if not np.diff(self.cdf([least, most]))[0] >= _LEAST_MASS:
            raise InputError(
                f"{self} almost never falls between {least:g} and {most:g}; check the range, and "
                f"that the numbers are those of {_form(self.family)}"
            )


def _form(family: str) -> str:
    return f"{family}({', '.join(FAMILIES[family].parameters)})"


@lru_cache(maxsize=2**16)
def parse_distribution(text: str) -> Distribution | None:
    """None for a uniform one. An InputError's message is a clause for the caller's sentence."""
    if text.strip().lower() in ("", "uniform", "unif"):
        return None
    written = _WRITTEN(text.strip()) if len(text) < 200 else None
    name = written[1].lower() if written else ""
    family = _OTHER_NAMES.get(name, name)
    if not written or family not in FAMILIES:
        forms = "; ".join(map(_form, FAMILIES))
        raise InputError(f"the distribution is {text!r:.60}; leave it empty or use one of {forms}")
    numbers = (written[2] or "").replace("−", "-")
    # Semicolons between the numbers leave the comma free to be a decimal mark.
    parts = numbers.replace(",", ".").split(";") if ";" in numbers else numbers.split(",")
    try:
        parameters = tuple(map(float, parts))
    except ValueError:
        parameters = ()
    return Distribution(family, parameters)


class CutDistributions:
    """Distributions of one family side by side, each cut to a range that may rise or fall."""

    def __init__(
        self, distributions: Sequence[Distribution], low: Floats, high: Floats, *, whole: bool
    ) -> None:
        # A whole number at an end gets all that rounds to it, as those between do.
        margin = np.sign(high - low) / 2 * whole
        low, high = low - margin, high + margin
        self._family = FAMILIES[distributions[0].family]
        self._parameters = np.array([each.parameters for each in distributions]).T
        with np.errstate(all="ignore"):
            self._first, self._last = self._family.cdf(np.array([low, high]), *self._parameters)

    def quantile(self, coded: Floats) -> Floats:
        chances = np.clip(self._first + coded * (self._last - self._first), 0, 1)
        with np.errstate(all="ignore"):
            return np.asarray(self._family.quantile(chances, *self._parameters))

    def cdf(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            chances = self._family.cdf(values, *self._parameters)
            return np.asarray((chances - self._first) / (self._last - self._first))
