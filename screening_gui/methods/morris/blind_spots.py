"""What a Morris design could not see, said of the factors that it calls unimportant."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from screening_gui.methods.checks import named
from screening_gui.methods.morris.design import Trajectory
from screening_gui.methods.morris.free_steps import uneven_units
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.space import Floats, Space


def doubt_categories(
    space: Space, found: Findings, trajectories: Sequence[Trajectory], effects: Floats, limit: float
) -> Findings:
    """mu* averages over pairs of categories, so one category that differs is diluted or not met.

    `limit` is the largest change that is unimportant or may be noise.
    """
    cleared = space.unordered & (space.level_counts > 2) & (found.verdicts == Verdict.UNIMPORTANT)
    if not cleared.any():
        return found
    ends = np.array([(each.start, each.end) for each in trajectories])  # (trajectory, 2, unit)
    untried = cleared.copy()
    for unit in np.flatnonzero(cleared):
        tried = np.unique(ends[~np.isnan(effects[:, unit]), :, unit])
        untried[unit] = len(tried) < space.level_counts[unit]
    diluted = cleared & (np.fmax.reduce(np.abs(effects), initial=0.0) > limit)
    warnings = list(found.warnings)
    if diluted.any():
        warnings.append(
            f"Some categories of {named(space, np.flatnonzero(diluted))} differ by more than the "
            "cut, though mu*, the mean difference, is below it. Such a factor is left undecided; "
            "the adaptive method judges the gap between the best and the worst category."
        )
    if untried.any():
        warnings.append(
            f"Some categories of {named(space, np.flatnonzero(untried))} were never tried, so such "
            "a factor is left undecided. Use as many trajectories as it has categories."
        )
    verdicts = np.where(diluted | untried, Verdict.UNDECIDED, found.verdicts).astype(np.int8)
    return replace(found, verdicts=verdicts, warnings=tuple(warnings))


def grid_warning(
    space: Space,
    found: Findings,
    trajectories: Sequence[Trajectory],
    starts: Floats,
    levels: int,
) -> tuple[str, ...]:
    """`starts` has the response at each trajectory's first point."""
    coarse = ~uneven_units(space) & ((space.level_counts == 0) | (space.level_counts > levels))
    units = np.flatnonzero(coarse & (found.verdicts == Verdict.UNIMPORTANT))
    if not len(units):
        return ()
    # First come those whose place on the grid goes with what the mean effects do not explain.
    known = ~np.isnan(starts)
    first = np.array([each.start for each in trajectories])[known]
    lower = np.array([np.minimum(each.start, each.end)[units] for each in trajectories])[known]
    residuals = starts[known] - first @ np.nan_to_num(found.effect)
    lower -= lower.sum(axis=0) / max(1, len(lower))
    suspicion = np.abs(residuals @ lower) / (np.linalg.norm(lower, axis=0) + 1e-12)
    suspects = units[np.argsort(-np.round(suspicion / (suspicion.max() or 1), 6), kind="stable")]
    if levels == 2:
        blind = "With 2 levels only the two ends of each range were run, so any effect between them"
    else:
        blind = (
            f"On a grid of {levels} levels every step is {levels / (2 * levels - 2):.0%} of the "
            "range, so an effect that repeats with that step, as a daily cycle can,"
        )
    return (
        f"{blind} is not seen. That could hide {named(space, suspects)}. Leave levels empty for "
        "steps of varying length.",
    )
