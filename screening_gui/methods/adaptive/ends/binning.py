"""Tables over an even grid, which stand in for functions that are costly to work out."""

import numpy as np

from screening_gui.study.space import Floats, Ints


class LinearBinning:
    """Where values lie on a grid. Each value belongs to one of several tables on that grid."""

    def __init__(self, values: Floats, grid: Floats, table_of: Ints, tables: int) -> None:
        self._shape, self._step = (tables, len(grid)), grid[1] - grid[0]
        position = np.clip((values - grid[0]) / self._step, 0, len(grid) - 1 - 1e-12)
        cell = position.astype(np.intp)
        self._share, self._cell = position - cell, cell + len(grid) * table_of

    def counts(self, weights: Floats | None = None) -> Floats:
        """Histograms, in which each value is shared between the two nearest grid points."""
        cell, cells = self._cell.ravel(), self._shape[0] * self._shape[1]
        shares = self._share if weights is None else self._share * weights
        upper = np.bincount(cell, shares.ravel(), cells)
        total = np.bincount(cell, None if weights is None else weights.ravel(), cells) - upper
        total[1:] += upper[:-1]
        return np.asarray(total, dtype=float).reshape(self._shape)

    def interpolate(self, tables: Floats) -> tuple[Floats, Floats]:
        """The height and the slope at each value, by straight lines between the grid points."""
        flat = tables.ravel()
        rise = np.diff(flat).take(self._cell)
        return flat.take(self._cell) + self._share * rise, rise / self._step
