"""The effects from end to end, by least squares on random corners."""

import numpy as np

from screening_gui.study.space import Floats, Ints

_SPARE = 6  # degrees of freedom that are left for the error


def corner_effects(
    corners: Floats, values: Floats, adjusted_for: Ints, wanted: Ints
) -> tuple[Floats, Floats, int] | None:
    """For the wanted units: effects and standard errors as (units, entries), and their freedom.

    The corners are random, so the adjustment only removes noise. It takes the first of
    `adjusted_for`, as many as the corners allow.
    """
    if len(corners) < _SPARE + 2:
        return None
    x = corners - 0.5
    kept: list[int] = []
    basis = np.full((len(x), 1), len(x) ** -0.5)
    for unit in adjusted_for.tolist():
        own = x[:, unit] - basis @ (basis.T @ x[:, unit])
        if basis.shape[1] < len(x) - _SPARE - 1 and own @ own > 1e-6:
            kept.append(unit)
            basis = np.column_stack([basis, own / np.linalg.norm(own)])
    left = values - basis @ (basis.T @ values)
    # Each unit's column, less what the other regressors explain of it.
    own = x[:, wanted] - basis @ (basis.T @ x[:, wanted])
    inverse = np.linalg.pinv(np.column_stack([np.ones(len(x)), x[:, kept]]))[1:]
    for unit, row in zip(kept, inverse, strict=True):
        own[:, wanted == unit] = (row / (row @ row))[:, None]
    norms = (own**2).sum(axis=0)[:, None]
    norms = np.where(norms > 1e-6, norms, np.nan)
    effects = own.T @ values / norms
    added = ~np.isin(wanted, kept)[:, None]
    freedom = len(x) - basis.shape[1] - 1
    squares = np.maximum((left**2).sum(axis=0) - added * effects**2 * norms, 0)
    # Rounding, which differs between machines, is all that an exact fit leaves.
    squares += 1e-10 * ((values - values.mean(axis=0)) ** 2).sum(axis=0)
    return effects, np.sqrt(squares / freedom / norms), freedom
