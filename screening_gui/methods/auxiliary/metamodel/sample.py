"""The runs that a metamodel is fitted to, chosen by and judged on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from screening_gui.methods.draws import Draws
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.space import Floats, Ints, Space

TRAINING, VALIDATION, TEST = 0, 1, 2


@dataclass(frozen=True)
class Sample:
    x: Floats  # (runs, chosen units), coded
    y: Mapping[str, Floats]  # by response; NaN where the run failed
    role: Floats  # TRAINING, VALIDATION or TEST
    responses: Sequence[Response]
    seed: int

    def part(self, role: int, names: Sequence[str]) -> tuple[Floats, Floats]:
        """The runs in this role that gave all these responses."""
        y = np.column_stack([self.y[name] for name in names])
        usable = (self.role == role) & np.isfinite(y).all(axis=1)
        return self.x[usable], y[usable]


def latin_hypercube(rng: Draws, runs: int, columns: int) -> Floats:
    strata = rng.shuffled_columns(np.tile(np.arange(runs)[:, None], columns))
    return np.asarray((strata + rng.random((runs, columns))) / runs)


def level_counts(space: Space, units: Ints) -> Ints:
    """How many values each unit can take, or 0 for a continuum."""
    return np.array([max(map(_count, space.members[unit]), key=_fineness) for unit in units])


def _count(factor: Factor) -> int:
    if factor.levels:
        return len(factor.levels)
    if factor.kind == "integer":
        return abs(int(factor.high) - int(factor.low)) + 1
    return 2 if factor.kind in ("boolean", "categorical") else 0


def _fineness(count: int) -> float:
    return count or np.inf


def on_levels(uniform: Floats, counts: Ints) -> Floats:
    """Uniform numbers as coded points, with each value of a discrete factor equally likely."""
    steps = np.minimum(np.floor(uniform * counts), counts - 1) / np.maximum(counts - 1, 1)
    return np.where(counts > 0, steps, uniform)
