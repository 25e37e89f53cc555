"""Morris's trajectories over a grid, and the choice of those that are best spread."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.draws import Draws
from screening_gui.study.factor import Factor
from screening_gui.study.space import Floats, Ints, Space

_SPREAD_WORK = 2e10  # multiplications; past this, distances use some rows of each trajectory


@dataclass(frozen=True, eq=False)
class Trajectory:
    """K + 1 points that move each unit once, from `start` to `end`, at the step in `turn`."""

    start: Floats
    end: Floats
    span: Floats  # the share of its range that each unit moves by, with its sign
    turn: Ints  # 1 to K
    radial: bool  # each point leaves the first one, not the one before it

    def points(self) -> Floats:
        points = np.empty((len(self.turn) + 1, len(self.turn)))
        if self.radial:
            points[:] = self.start
            points[self.turn, np.arange(len(self.turn))] = self.end
            return points
        points[0] = point = self.start.copy()
        for step, unit in enumerate(np.argsort(self.turn).tolist(), 1):
            point[unit] = self.end[unit]
            points[step] = point
        return points

    def some_points(self, steps: Ints) -> Floats:
        """`points()[steps]`, without building the rest."""
        moved = steps[:, None] == self.turn if self.radial else steps[:, None] >= self.turn
        return np.where(moved, self.end, self.start)

    def effects(self, responses: Floats) -> Floats:
        """Each unit's elementary effect, as a change over its whole range."""
        before = responses[0] if self.radial else responses[self.turn - 1]
        return np.asarray((responses[self.turn] - before) / self.span)


class Grid:
    """Each unit's levels: `levels` of them, or its own where it has few or lists them."""

    def __init__(self, space: Space, levels: int) -> None:
        self._counts = np.array(
            [
                min(filter(None, (_own_levels(f, levels) for f in members)), default=levels)
                for members in space.members
            ]
        )
        # Categories have no middle, so each is compared with the next.
        unordered = [any(f.kind == "categorical" for f in members) for members in space.members]
        self._jumps = np.where(unordered, 1, self._counts // 2)
        self._whole_steps = np.array([_whole_steps(members) for members in space.members])

    def trajectory(self, rng: Draws, *, radial: bool) -> Trajectory:
        lower = rng.integers(self._counts - self._jumps)
        ends = np.array([lower, lower + self._jumps]) / (self._counts - 1)
        # An integer moves by what it is rounded to, and its effect is scaled by that.
        steps = np.maximum(self._whole_steps, 1)
        ends = np.where(self._whole_steps, np.rint(ends * steps) / steps, ends)
        start, end = np.where(rng.random(len(lower)) < 0.5, ends, ends[::-1])
        return Trajectory(start, end, end - start, 1 + rng.permutation(len(lower)), radial)


def _own_levels(factor: Factor, levels: int) -> int:
    if factor.levels:
        return len(factor.levels)
    if factor.kind in ("boolean", "categorical"):
        return 2
    values = _whole_steps((factor,)) + 1
    return values if 1 < values < levels else 0


def _whole_steps(members: tuple[Factor, ...]) -> int:
    """The steps in the narrowest range of integers, or 0 where levels are listed or none is one."""
    if any(factor.levels for factor in members):
        return 0
    return min((abs(int(f.high) - int(f.low)) for f in members if f.kind == "integer"), default=0)


def best_spread(
    trajectories: list[Trajectory], wanted: int, levels: int | None
) -> list[Trajectory]:
    """Campolongo's criterion: the largest sum of squared distances between those chosen."""
    squares = np.square(_distances(trajectories, levels))
    chosen = np.ones(len(trajectories), dtype=bool)
    totals = squares.sum(axis=1)  # from each trajectory to the chosen ones
    for _ in range(len(trajectories) - wanted):
        worst = int(np.where(chosen, totals, np.inf).argmin())
        chosen[worst] = False
        totals -= squares[worst]
    while not chosen.all():
        inside, outside = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        gains = totals[outside] - squares[np.ix_(inside, outside)] - totals[inside, None]
        leaves, joins = np.unravel_index(gains.argmax(), gains.shape)
        if gains[leaves, joins] <= 1e-12 * totals.max():
            break
        chosen[[inside[leaves], outside[joins]]] = False, True
        totals += squares[outside[joins]] - squares[inside[leaves]]
    return [trajectories[index] for index in np.flatnonzero(chosen)]


def _distances(trajectories: list[Trajectory], levels: int | None) -> Floats:
    """For each two trajectories, the sum of the distances between all their points."""
    units = len(trajectories[0].turn)
    kept = min(
        units + 1, max(2, int(math.sqrt(_SPREAD_WORK / max(units, 100)) / len(trajectories)))
    )
    rows = np.rint(np.linspace(0, units, kept)).astype(np.int64)
    # Small whole numbers multiply exactly, so every machine chooses the same trajectories.
    scale = min(levels - 1, 25) if levels else 25
    points: NDArray[np.float32] = np.concatenate(
        [
            np.rint(trajectory.some_points(rows) * scale).astype(np.float32)
            for trajectory in trajectories
        ]
    )
    norms, ones = np.square(points).sum(axis=1), np.ones(len(points), dtype=np.float32)
    # One product gives |a|² + |b|² - 2 a·b.
    left, right = (
        np.column_stack([points, norms, ones]),
        np.column_stack([-2 * points, ones, norms]),
    )
    distances = np.zeros((len(trajectories), len(trajectories)))
    for index in range(1, len(trajectories)):
        between = left[: index * kept] @ right[index * kept : (index + 1) * kept].T
        np.sqrt(between, out=between)
        distances[index, :index] = between.reshape(index, -1).sum(axis=1, dtype=float)
    return np.asarray(np.round(distances + distances.T, 4))
