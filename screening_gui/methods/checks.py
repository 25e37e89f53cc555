"""Checks of assumptions that several methods make from runs already paid for."""

import numpy as np

from screening_gui.errors import counted, listed
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.space import Ints, Space


def named(space: Space, units: Ints) -> str:
    return listed([f"'{space.units[unit]}'" for unit in units])


def assumed_directions(space: Space) -> tuple[str, ...]:
    """The warning of a method that takes unknown directions as rising."""
    unknown = np.flatnonzero(space.directions == 0)
    if not len(unknown):
        return ()
    examples = ", ".join(space.units[unit] for unit in unknown[:3]) + ", …" * (len(unknown) > 3)
    return (
        f"No direction was given for {counted(len(unknown), 'factor')} ({examples}), so '+' was "
        "assumed. A factor that lowers the response can hide others: give the directions, or use "
        "the adaptive method.",
    )


def contradicted_directions(space: Space, found: Findings) -> tuple[str, ...]:
    """The warning of a method that needs no directions, and finds a stated one wrong."""
    against = np.where(space.directions > 0, found.upper < 0, found.lower > 0)
    wrong = np.flatnonzero(
        against & (space.directions != 0) & (found.verdicts == Verdict.IMPORTANT)
    )
    if not len(wrong):
        return ()
    return (
        f"The response moved against the stated direction for {named(space, wrong)}. This method "
        "does not rely on directions; correct them before you use a bifurcation method.",
    )
