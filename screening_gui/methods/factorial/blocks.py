"""Replications of a saturated two-level design, each of which estimates every effect once."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.base import Batch, Guess, Problem, Steps
from screening_gui.methods.budget import Budget
from screening_gui.methods.factorial.hadamard import Signs, hadamard, smallest_order
from screening_gui.methods.tolerance import TOLERANCE
from screening_gui.study.space import Floats, Ints, Points

MAX_FACTORS = 10_000  # one replication then holds 100 MB
_BATCH_CELLS = 200_000_000
_GIVE_UP = 4  # replications lost in a row
_PROBE = 8  # failed runs that show whether a new seed helps
_MOST_MISSING = 0.1  # of the rows; those left out add to the estimates' noise

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Block:
    """One replication. Its columns are the design's units, then the matrix's spare columns."""

    x: NDArray[Any]  # (rows, units), coded -1 to +1
    y: Floats  # (2, rows): at each row and at its mirror image; NaN where failed or not run
    contrasts: Floats  # (columns,): the change from each column's low setting to its high one
    reach: Floats  # (units,): how much of its range each unit covers


@dataclass(frozen=True)
class Layout:
    mirror: bool = False  # fold over: resolution IV
    common: bool = False  # one seed for each replication
    fixed: bool = False  # the same design each time, not fresh column signs and order
    d_optimal: bool = False
    others_at_middle: bool = False  # else at ends drawn afresh for each replication
    least_rows: int = 2
    stream: str = "design"


class _Draft(NamedTuple):
    number: int
    matrix: Signs
    reach: Floats
    others: Mask


class Design:
    def __init__(
        self, problem: Problem, budget: Budget, layout: Layout, units: Ints | None = None
    ) -> None:
        self.units = np.arange(len(problem.space)) if units is None else units
        self.rows = smallest_order(max(len(self.units) + 1, layout.least_rows))
        self.runs_each = self.rows * (2 if layout.mirror else 1)
        self.done = 0
        self._problem, self._budget, self._layout = problem, budget, layout
        self._asked = self._lost_in_a_row = 0
        self._patched = False
        self._more_likely = False
        self._divisible = [
            column
            for column, unit in enumerate(self.units if layout.d_optimal else ())
            if all(
                factor.kind in ("continuous", "log") and not factor.levels
                for factor in problem.space.members[unit]
            )
        ]

    @property
    def blocked(self) -> str:
        stuck = self._lost_in_a_row >= _GIVE_UP
        return "Too many runs of the design fail for the effects to be estimated." if stuck else ""

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self._patched:
            return ()
        return (
            "Some design points kept failing. Their mirror images stood in for them or they were "
            "left out, so the estimates are less exact; narrow the ranges until the model runs.",
        )

    def complete(self, replications: int, take: Callable[[Block], None]) -> Steps:
        """Go on until there are this many replications, or too many are lost."""
        while self.done < replications and not self.blocked:
            yield from self.fetch(replications - self.done, take)

    def fetch(self, wanted: int, take: Callable[[Block], None], *, more: bool = False) -> Steps:
        """One round of up to `wanted` replications, and rounds that replace its failed runs.

        `more` says that further replications are likely to follow.
        """
        room = _BATCH_CELLS // (self.runs_each * len(self._problem.space))
        count = self._budget.affordable(min(wanted, room), self.runs_each)
        drafts = [self._draft(self._asked + offset) for offset in range(count)]
        self._asked += count
        self._more_likely = more or count < wanted
        y = np.full((count, 2, self.rows), np.nan)
        planned = np.zeros(y.shape, dtype=bool)
        planned[:, : 1 + self._layout.mirror] = True
        yield from self._run(drafts, y, planned)
        # Finished first: the budget may end on a round that replaces the others' runs.
        whole = ~(planned & np.isnan(y)).any(axis=(1, 2))
        for index in np.flatnonzero(whole):
            self._finish(drafts[index], y[index], take)
        if not whole.all():
            yield from self._repair(drafts, y, planned)
            for index in np.flatnonzero(~whole):
                self._finish(drafts[index], y[index], take)

    def _repair(self, drafts: list[_Draft], y: Floats, planned: Mask) -> Steps:
        """Try failed runs on new seeds, a few first in case that is futile; then their mirrors."""
        for attempt in (1, 2):
            failed = planned & np.isnan(y)
            probe = failed & (failed.cumsum().reshape(y.shape) <= _PROBE)
            yield from self._run(drafts, y, probe, attempt)
            if np.isnan(y[probe]).all():
                break
            yield from self._run(drafts, y, failed & ~probe, attempt)
        yield from self._run(drafts, y, ~planned & np.isnan(y[:, :1]))

    def _run(self, drafts: list[_Draft], y: Floats, asked: Mask, attempt: int = 0) -> Steps:
        if asked.any():
            ahead = self._ahead if self._more_likely else None
            batch = replace(self._batch(drafts, asked, attempt), ahead=ahead)
            y[asked] = yield from self._budget.ask(batch)

    def _ahead(self, count: int) -> list[Guess]:
        """The next replications. None is certain: replacing failed runs may spend the budget."""
        guesses, order = [], np.arange(2 * self.rows).reshape(1, 2, self.rows)
        for offset, before in enumerate(range(0, count, self.runs_each)):
            asked = order < min(self.runs_each, count - before)
            guesses.append(Guess(self._batch([self._draft(self._asked + offset)], asked)))
        return guesses

    def _batch(self, drafts: list[_Draft], asked: Mask, attempt: int = 0) -> Batch:
        layout, points, replications = self._layout, [], []
        for draft, mask in zip(drafts, asked, strict=True):
            sides, rows = np.nonzero(mask)
            points.append(self._points(draft, sides, rows))
            # A small design repeats points, so each row needs a replication number of its own.
            own = (2 * draft.number + sides) * self.rows + rows
            replications.append(np.full(len(rows), draft.number) if layout.common else own)
        stream = layout.stream + "'" * attempt
        return Batch(np.concatenate(points), np.concatenate(replications), layout.common, stream)

    def _draft(self, number: int) -> _Draft:
        layout = self._layout
        rng = self._problem.draws(layout.stream, 0 if layout.fixed else number)
        signs = (2 * rng.integers(np.full(self.rows - 1, 2)) - 1).astype(np.int8)
        matrix = hadamard(self.rows)[:, 1 + rng.permutation(self.rows - 1)] * signs
        others = rng.random(len(self._problem.space)) < 0.5
        reach = np.ones(len(self.units))
        if self._divisible:
            narrowed = self._divisible[int(rng.integers(len(self._divisible)))]
            reach[narrowed] = min(1.0, d_optimal_reach(len(self.units)))
        return _Draft(number, matrix, reach, others)

    def _points(self, draft: _Draft, sides: Ints, rows: Ints) -> Points:
        high = (draft.matrix[rows, : len(self.units)] > 0) ^ (sides > 0)[:, None]
        # Folding the other units over too cancels their interactions with these.
        points: Points = draft.others ^ (self._layout.mirror & (sides > 0))[:, None]
        if self._layout.others_at_middle:
            points = np.full(points.shape, 0.5)
        elif self._divisible:
            points = points.astype(float)
        points[:, self.units] = 0.5 + (high - 0.5) * draft.reach if self._divisible else high
        return points

    def _finish(self, draft: _Draft, y: Floats, take: Callable[[Block], None]) -> None:
        heights = _heights(y, self._layout.mirror)
        missing = np.isnan(heights)
        if missing.mean() > _MOST_MISSING:
            self._lost_in_a_row += 1
            return
        contrasts = (
            np.einsum("ij,i->j", draft.matrix, np.nan_to_num(heights)) * 2 / (~missing).sum()
        )
        contrasts[np.abs(contrasts) <= TOLERANCE * np.nanmax(np.abs(y))] = 0.0
        x = draft.matrix[:, : len(self.units)]
        self._patched |= bool(np.isnan(y[: 1 + self._layout.mirror]).any())
        self._lost_in_a_row = 0
        self.done += 1
        take(Block(x * draft.reach if self._divisible else x, y, contrasts, draft.reach))


def _heights(y: Floats, mirror: bool) -> Floats:
    """Each row's response above the centre's. A mirror image lies as far on the other side."""
    failed = np.isnan(y)
    if mirror:
        pairs = ~failed.any(axis=0)
        centre = y[:, pairs].mean() if pairs.mean() >= 0.25 else np.nan
    else:
        # The heights sum to zero. With half the rows failed, a factor cannot be told from this.
        balance = int(failed[1].sum()) - int(failed[0].sum())
        total = np.nansum(y[0]) - np.nansum(y[1])
        centre = total / balance if balance >= len(y[0]) / 4 else np.nan
    direct, reflected = y[0] - centre, centre - y[1]
    both = (direct + reflected) / 2
    return np.asarray(np.where(failed[1], direct, np.where(failed[0], reflected, both)))


def d_optimal_reach(units: int) -> float:
    """Demirhan's c*, which solves c·tanh(c/2) = 2/(K + 1)."""
    from scipy.optimize import brentq

    return round(float(brentq(lambda c: c * math.tanh(c / 2) - 2 / (units + 1), 0, 2)), 9)


def lenth_error(contrasts: Floats) -> float:
    """Lenth's pseudo standard error: it takes most contrasts to be noise."""
    sizes = np.abs(contrasts)
    return 1.5 * float(np.median(sizes[sizes <= 3.75 * np.median(sizes)]))
