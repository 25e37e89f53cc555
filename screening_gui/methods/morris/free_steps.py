"""Steps that keep to no grid, so that no cycle in the model can fall in with them.

A step joins a value to the farther end of its range, as every step of the usual four-level grid
does. It spans at least half the range, so scaling it to the whole at most doubles it. Categories
have no ends: a step joins any two, and is not scaled.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.base import Problem
from screening_gui.methods.morris.design import Trajectory
from screening_gui.study.space import Space

_VALUES = 5  # few enough to come up twice in ten trajectories, which shows whether there is noise
_FEW_LEVELS = 10


def uneven_units(space: Space) -> NDArray[np.bool_]:
    """Those with listed levels or a distribution, whose values no even grid suits."""
    return np.array([any(f.levels or f.distribution for f in own) for own in space.members])


class FreeSteps:
    def __init__(self, problem: Problem, *, grid: bool) -> None:
        """With `grid`, units whose values are evenly spaced keep their steps on it."""
        self._problem = problem
        space = self._space = problem.space
        counts = space.level_counts
        self._free = (counts != 2) & (uneven_units(space) | (not grid))
        # A unit takes its values in turn: all its levels, or one from each fifth of its range.
        every_level = space.unordered | ((counts > 0) & (counts <= _FEW_LEVELS))
        self._cycles = np.where(every_level, counts, _VALUES)
        rng = problem.draws("values")
        self._first = rng.integers(self._cycles)
        self._within = np.where(every_level, 0.5, rng.random((_VALUES, len(space))))

    def applied(self, trajectory: Trajectory, number: int) -> Trajectory:
        space, rng = self._space, self._problem.draws("free steps", number)
        turn = (self._first + number) % self._cycles
        value = space.draw((turn + self._within[[number % _VALUES]]) / self._cycles)
        position = space.positions(value)[0]
        other = (turn + 1 + rng.integers(self._cycles - 1)) % self._cycles / (self._cycles - 1)
        partner = np.where(space.unordered, other, position < 0.5)
        span = np.where(space.unordered, np.sign(partner - value[0]), partner - position)
        outward = rng.random(len(space)) < 0.5
        start, end = np.where(outward, [value[0], partner], [partner, value[0]])
        return replace(
            trajectory,
            start=np.where(self._free, start, trajectory.start),
            end=np.where(self._free, end, trajectory.end),
            span=np.where(self._free, np.where(outward, span, -span), trajectory.span),
        )
