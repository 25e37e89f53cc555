"""The figures behind the methods' own plots."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from screening_gui.methods.factorial.blocks import lenth_error
from screening_gui.study.details import ElementaryEffects
from screening_gui.study.findings import Findings
from screening_gui.study.space import Floats, Ints
from screening_gui.study.totals import Totals


class HalfNormal(NamedTuple):
    quantiles: Floats
    sizes: Floats
    slope: float  # Lenth's pseudo standard error of these effects


def half_normal(found: Findings) -> HalfNormal:
    from scipy.special import ndtri

    sizes = np.abs(found.effect)
    share = (np.argsort(np.argsort(sizes)) + 0.5) / len(sizes)
    known = sizes[np.isfinite(sizes)]
    return HalfNormal(ndtri(0.5 + share / 2), sizes, lenth_error(known) if len(known) else np.nan)


def wedge_slope(morris: ElementaryEffects) -> float:
    """Sigma over the size of mu, where mu is two standard errors from zero."""
    return float(np.sqrt(np.nanmax(morris.count, initial=1))) / 2


def relative_sizes(findings: Sequence[Findings]) -> tuple[Floats, Ints]:
    """Signed sizes as parts of each response's largest, and the units ranked over all responses."""
    signed = np.nan_to_num([signed_size(found) for found in findings])
    largest = np.abs(signed).max(axis=1, keepdims=True)
    relative = signed / np.where(largest > 0, largest, 1)
    verdicts = np.max([found.verdicts for found in findings], axis=0)
    return relative, np.lexsort((-np.abs(relative).max(axis=0), -verdicts))


def signed_size(found: Findings) -> Floats:
    """The effect or, where the whole ranges were screened, the size with the effect's sign."""
    if found.totals is None:
        return found.effect
    return np.where(found.effect < 0, -found.size, found.size)


class Measure(NamedTuple):
    """What the verdicts were judged by, with its interval."""

    value: Floats
    lower: Floats
    upper: Floats


def whole_range_measure(found: Findings, totals: Totals) -> Measure:
    """The share in per cent, or else the larger of the total effect and the effect's size."""
    if totals.shares:
        return Measure(100 * totals.share, 100 * totals.share_lower, 100 * totals.share_upper)
    by_ends = np.isnan(totals.total) & np.isnan(totals.total_upper)
    by_ends |= np.abs(found.effect) > totals.total
    least = np.maximum(np.maximum(found.lower, -found.upper), 0)
    return Measure(
        found.size,
        np.where(by_ends, least, totals.total_lower),
        np.where(by_ends, np.maximum(found.upper, -found.lower), totals.total_upper),
    )
