"""What earlier runs suggest about the effects. It guides the predictor, and is never evidence."""

import numpy as np

from screening_gui.methods.adaptive.rounding import largest
from screening_gui.methods.adaptive.surrogate.basis import Basis
from screening_gui.methods.adaptive.surrogate.fitting import Source
from screening_gui.methods.adaptive.surrogate.learner import Learner, telling_runs
from screening_gui.methods.base import Problem
from screening_gui.study.space import Floats, Ints

_ITERATIONS = 40
_NOISE = 0.02  # of the variance, as a first guess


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
    good = ~np.isnan(values)
    likely = _likely_units(basis.table(positions[good], 1)[0], values[good] / scale)
    for suspects in (likely, likely[:0]):
        learner.learn(suspects, None)
    return (
        surrogate.half_effects().sum(axis=1) * scale if (surrogate := learner.surrogate) else None
    )


def _likely_units(x: Floats, y: Floats) -> Ints:
    """By sparse Bayesian learning, which needs fewer runs than a greedy search."""
    if not y.std():
        return np.empty(0, dtype=np.int64)
    x, y = x - x.mean(axis=0), (y - y.mean()) / y.std()
    variances = np.full(x.shape[1], 1 / x.shape[1])
    for _ in range(_ITERATIONS):
        solved = np.linalg.inv((x * variances) @ x.T + _NOISE * np.eye(len(y))) @ x
        variances *= np.abs(y @ solved) / np.sqrt(np.abs((x * solved).sum(axis=0)) + 1e-12)
    return largest(variances, max(len(y) // 4, 1))
