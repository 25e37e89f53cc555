"""What earlier runs suggest about the effects. It guides the predictor, and is never evidence."""

import numpy as np

from screening_gui.methods.adaptive.whole_range.basis import Basis
from screening_gui.methods.adaptive.whole_range.fitting import Source
from screening_gui.methods.adaptive.whole_range.learner import Learner, telling_runs
from screening_gui.methods.base import Problem
from screening_gui.study.space import Floats


def earlier_slopes(problem: Problem, responses: int) -> list[Floats | None]:
    """For each response, half of each unit's effect in a surrogate of the earlier runs."""
    if problem.earlier is None:
        return [None] * responses
    points, values = telling_runs(problem.earlier)
    basis, positions = Basis(problem.space), problem.space.positions(points)
    return [_slopes(basis, positions, own) for own in values.T]


def _slopes(basis: Basis, positions: Floats, values: Floats) -> Floats | None:
    if not (scale := float(np.abs(np.nan_to_num(values)).max(initial=0))):
        return None
    learner = Learner(basis)
    for position, value in zip(positions, values / scale, strict=True):
        learner.add(Source.EARLIER, position, np.array([value]))
    for _ in range(2):  # there are no rounds in which to learn by steps
        learner.learn(np.empty(0, dtype=np.int64), None)
    return (
        surrogate.half_effects().sum(axis=1) * scale if (surrogate := learner.surrogate) else None
    )
