"""SALib's parameter files: rows of `name lower upper [group [dist]]`."""

import math
from collections.abc import Sequence
from pathlib import Path

from screening_gui.errors import FactorError, InputError, listed
from screening_gui.files.disk import write_bytes
from screening_gui.files.factors.distributions import QUANTILE_NOTE, Spread
from screening_gui.files.tables.writing import table_text
from screening_gui.study.distribution import Distribution, parse_distribution
from screening_gui.study.factor import Factor

NO_GROUP = "NA"
GROUP_NOTE = (
    "In SALib the members of a group vary independently, but here they move together, so their "
    "effects can cancel. To screen each on its own, leave the group column out."
)
# What each takes for its two numbers.
DISTS = {
    "unif": "two bounds",
    "logunif": "two bounds",
    "norm": "a mean and a standard deviation above zero",
    "lognorm": "the mean and the standard deviation, above zero, of the logarithm",
    "triang": "the upper end, above zero, and the peak's place from 0 to 1",
    "weibull": "a shape and a scale above zero",
}
_FAMILIES = {"norm": "normal", "lognorm": "lognormal", "weibull": "weibull"}


def salib_spread(dist: str, first: float, second: float) -> Spread:
    if dist not in DISTS:
        raise FactorError(
            f"The distribution '{dist:.40}' is not supported; use one of {', '.join(DISTS)}.",
            "dist",
        )
    try:
        if dist in ("unif", "logunif"):
            return Spread(first, second)
        if dist == "triang":
            peak = float(f"{first * second:.14g}")
            return Spread(0.0, first, peak, Distribution("triangular", (0, peak, first)))
        distribution = Distribution(_FAMILIES[dist], (first, second))
        if math.isfinite((ends := distribution.usual_range())[1]):
            return Spread(*ends, None, distribution, QUANTILE_NOTE)
    except InputError:
        pass
    raise FactorError(f"'{dist}' takes {DISTS[dist]}; correct them.", "high")


def _numbers_and_dist(factor: Factor) -> tuple[float, float, str]:
    low, high = sorted((float(factor.low), float(factor.high)))
    if (distribution := parse_distribution(factor.distribution)) is None:
        return low, high, "logunif" if factor.kind == "log" else "unif"
    first, second, *third = distribution.parameters
    usual = all(map(math.isclose, (low, high), distribution.usual_range()))
    if usual and distribution.family == "triangular" and first == 0 and second < high:
        return high, second / high, "triang"
    if usual and distribution.family != "triangular" and not any(third):
        return first, second, next(d for d, f in _FAMILIES.items() if f == distribution.family)
    raise InputError(
        f"A SALib file cannot hold {distribution} between {low:g} and {high:g}, as "
        f"'{factor.name}' has it. Export a CSV file, or clear that distribution."
    )


def write_salib(factors: Sequence[Factor], path: Path) -> None:
    """The enabled factors. SALib has only numeric, rising ranges, and no units or directions."""
    factors = [factor for factor in factors if factor.enabled]
    if not factors:
        raise InputError("There is no factor to write; switch some on.")
    if names := [f.name for f in factors if f.kind == "categorical" or f.name.startswith("#")]:
        raise InputError(
            f"A SALib file cannot hold {listed(names)}: it has no categories, and takes a leading "
            "# for a comment. Switch these factors off or change them."
        )
    shaped = any(factor.kind == "log" or factor.distribution for factor in factors)
    width = 5 if shaped else 3 + any(factor.group for factor in factors)
    rows = [
        [factor.name, first, second, factor.group or NO_GROUP, dist][:width]
        for factor, (first, second, dist) in zip(
            factors, map(_numbers_and_dist, factors), strict=True
        )
    ]
    plain = all((factor.name + factor.group).isidentifier() for factor in factors)
    write_bytes(path, table_text(rows, " " if plain else ",").encode(errors="replace"))
