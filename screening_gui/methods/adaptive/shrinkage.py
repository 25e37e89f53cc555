"""Posterior means of noisy coefficients, under a prior that is learnt from them.

Everything is in units of the noise, on fixed grids, so the likelihood is one constant table and
the cost hardly grows with the number of coefficients.
"""

import numpy as np

from screening_gui.study.space import Floats

_REACH = 10.0  # beyond this many standard errors a coefficient is left as it is
_STEP = 0.125
_GRID = np.arange(-_REACH, _REACH + _STEP / 2, _STEP)
_ATOMS = np.arange(-_REACH, _REACH + 0.25, 0.5)
_NULL = _ATOMS == 0
_LIKELIHOOD = np.exp(-0.5 * (_GRID - _ATOMS[:, None]) ** 2)
_EM_STEPS = 3
PEN, CAP, PSEUDO = 1.0, 0.2, 1.0


class LearntPrior:
    """For each fold, the distribution of one family of coefficients."""

    def __init__(self, folds: int, size: int) -> None:
        slab = np.where(_NULL, 0, np.exp(-np.abs(_ATOMS) / 4))
        self._pseudo = PSEUDO * slab / slab.sum() + _NULL
        self._weights = np.tile(self._pseudo + _NULL * size / 4, (folds, 1))
        self._penalty = 1 + np.minimum(CAP, PEN * np.sqrt((np.cosh(_ATOMS**2) - 1) / size))

    def shrink(self, z: Floats) -> tuple[Floats, Floats]:
        """The posterior mean of each entry of (folds, coefficients), and its variance."""
        folds, cells = len(z), len(_GRID)
        inside = np.clip(z, -_REACH, _REACH - 1e-9)
        position = (inside + _REACH) / _STEP
        cell = position.astype(np.intp)
        share = position - cell
        cell += cells * np.arange(folds)[:, None]
        upper = np.bincount(cell.ravel(), share.ravel(), folds * cells)
        counts = np.bincount(cell.ravel(), minlength=folds * cells) - upper
        counts[1:] += upper[:-1]
        counts = counts.reshape(folds, cells)
        counts = (counts + counts[:, ::-1]) / 2
        weights = self._weights
        for _ in range(_EM_STEPS):
            weights = weights * ((counts / (weights @ _LIKELIHOOD)) @ _LIKELIHOOD.T)
            weights = (weights + self._pseudo) / self._penalty
        self._weights = weights
        mean = ((weights * _ATOMS) @ _LIKELIHOOD / (weights @ _LIKELIHOOD)).ravel()
        rise = np.diff(mean)[cell]
        return mean[cell] + share * rise + (z - inside), np.where(z == inside, rise / _STEP, 1.0)
