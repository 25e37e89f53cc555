"""Warnings that the response moves in ways that main effects do not show."""

import numpy as np

from screening_gui.errors import listed
from screening_gui.methods.adaptive.ends.estimator import Estimator
from screening_gui.methods.adaptive.verdicts import MIN_RUNS
from screening_gui.study.details import Precision
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.space import Floats, Space

REPEATS = 8
_FALSE_ALARM = 0.02
_NOTABLE_SHARE = 0.1  # of the response's variance
_MORRIS = "Morris's method measures a factor whose effect changes sign; run it to find out more."
_CHECK = "Check inside the ranges to find out more."


def worth_repeats(estimator: Estimator, found: Findings) -> bool:
    """Whether the residuals could hide a factor. A few repeats cannot measure binary noise."""
    if estimator.type == "binary" or len(estimator.residuals) < MIN_RUNS or not estimator.spread:
        return False
    return float(np.mean((estimator.residuals / estimator.spread) ** 2)) > _notable(
        estimator, found
    )


def blind_spots(
    space: Space, estimator: Estimator, found: Findings, changes: Floats, revision: int
) -> tuple[str, ...]:
    """`changes` is how the response differed when runs were repeated on fresh seeds."""
    if not estimator.spread:
        return ()
    warnings, remedy = [], _MORRIS if revision < 2 else _CHECK
    matters = 0.8 * (found.delta1 or 2 * _NOTABLE_SHARE**0.5 * estimator.spread)
    acting = estimator.interaction_sizes() > np.maximum(matters, 4 * found.details_as(Precision).se)
    if len(hidden := np.flatnonzero(acting & (found.verdicts != Verdict.IMPORTANT))):
        names = listed([f"'{space.units[unit]}'" for unit in hidden])
        warnings.append(
            f"The average effects leave variation unexplained that comes from interactions of "
            f"{names}. Do not drop such a factor for its small average effect. {remedy}"
        )
    if share := _unexplained(estimator, found, changes[~np.isnan(changes)]):
        warnings.append(
            f"About {share:.0%} of the response's variation is unexplained and is not noise. It "
            "may come from many effects too small to measure in these runs, or from factors that "
            f"act only through interactions. {remedy}"
        )
    return tuple(warnings)


def _notable(estimator: Estimator, found: Findings) -> float:
    """The share of the variance worth a warning: at least that of a term nearly delta1 in size."""
    return max(_NOTABLE_SHARE, min(0.4 * (found.delta1 or 0) / estimator.spread, 10) ** 2)


def _unexplained(estimator: Estimator, found: Findings, changes: Floats) -> float:
    """The share of the variance that is neither predicted nor noise, if it is clearly notable.

    Were the residuals all noise, their differences would be distributed like the changes, whatever
    the noise's shape. So sets of such differences show how small the changes can be by chance.
    """
    if not len(changes) or not worth_repeats(estimator, found):
        return 0.0
    residuals = estimator.residuals[:1000] / estimator.spread
    error, noise = np.mean(residuals**2), np.mean((changes / estimator.spread) ** 2) / 2
    shifted = np.array(
        [np.roll(residuals, lag) for lag in range(len(changes), len(residuals) - len(changes))]
    )
    halves = (shifted - residuals).ravel() ** 2 / 2
    by_chance = np.convolve(halves, np.full(len(changes), 1 / len(changes)), "valid")
    clear = np.mean(by_chance <= noise + error / 50) < _FALSE_ALARM
    return (
        float(min(error - noise, 1))
        if clear and error - noise > _notable(estimator, found)
        else 0.0
    )
