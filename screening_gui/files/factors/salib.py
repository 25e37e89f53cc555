"""SALib's parameter files: rows of `name lower upper [group [dist]]`."""

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import NormalDist

from screening_gui.errors import FactorError, InputError, listed
from screening_gui.files.disk import write_bytes
from screening_gui.files.tables.writing import table_text
from screening_gui.study.factor import Factor

NO_GROUP = "NA"
UNBOUNDED = ("norm", "lognorm")
QUANTILE_NOTE = "A normal or lognormal factor runs from its 5% quantile to its 95% quantile."
_Z = NormalDist().inv_cdf(0.95)


def distribution_range(dist: str, first: float, second: float) -> tuple[float, float, str]:
    """Low, high and kind from SALib's two numbers. Those of `lognorm` describe the logarithm."""
    if dist in ("unif", "logunif"):
        return first, second, "log" if dist == "logunif" else ""
    if dist not in UNBOUNDED:
        raise FactorError(
            f"The distribution '{dist:.40}' is not supported; use unif, logunif, norm or lognorm.",
            "dist",
        )
    low, high = first - _Z * second, first + _Z * second
    if second <= 0 or (dist == "lognorm" and high > 700):
        raise FactorError(
            f"'{dist}' takes a mean and a standard deviation above zero (for lognorm, those of the "
            "logarithm); correct them.",
            "high",
        )
    if dist == "lognorm":
        low, high = math.exp(low), math.exp(high)
    return float(f"{low:.12g}"), float(f"{high:.12g}"), "log" if dist == "lognorm" else ""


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
    width = 5 if any(f.kind == "log" for f in factors) else 3 + any(f.group for f in factors)
    rows = [
        [
            factor.name,
            *sorted((float(factor.low), float(factor.high))),
            factor.group or NO_GROUP,
            "logunif" if factor.kind == "log" else "unif",
        ][:width]
        for factor in factors
    ]
    plain = all((factor.name + factor.group).isidentifier() for factor in factors)
    write_bytes(path, table_text(rows, " " if plain else ",").encode(errors="replace"))
