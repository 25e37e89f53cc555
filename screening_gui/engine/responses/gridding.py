"""Puts the runs' curves on one grid for each response, as a method is sent them."""

from collections.abc import Mapping, Sequence

import numpy as np

from screening_gui.engine.reading import Reading
from screening_gui.errors import counted
from screening_gui.study.curves import Curve, common_grid
from screening_gui.study.response import Response
from screening_gui.study.space import Floats

_SLACK = 1e-6  # of the grid's span: ends that differ by less are rounding


class Gridding:
    """The first batch with a curve sets its grid. The method chose that batch, not the workers."""

    def __init__(self, responses: Sequence[Response], reading: Reading) -> None:
        self._columns = {r.name: at for at, r in enumerate(responses) if r.screened_type == "curve"}
        self._reading = reading
        self._outputs: dict[bytes, Mapping[str, float]] = {}
        self._short: dict[str, set[bytes]] = {name: set() for name in self._columns}
        self._long: dict[str, set[bytes]] = {name: set() for name in self._columns}
        self._first: dict[str, Floats] = {}
        self.varied: set[str] = set()  # a curve may change while its mean does not
        self.grids: dict[str, Floats] = {}

    def take(self, key: bytes, outputs: Mapping[str, float]) -> None:
        if self._columns:
            self._outputs[key] = outputs

    def curves(self, keys: Sequence[bytes], values: Floats) -> dict[str, Floats]:
        """By response, one row a run. Each row's mean is written into `values`."""
        gridded = {name: self._rows(name, keys) for name in self._columns}
        for name, rows in gridded.items():
            values[:, self._columns[name]] = rows.mean(axis=1) if rows.size else np.nan
        return gridded

    def _curve(self, name: str, key: bytes) -> Curve | None:
        return self._reading.curve(name, self._outputs.get(key, {}))

    def _rows(self, name: str, keys: Sequence[bytes]) -> Floats:
        if name not in self.grids:
            if not (first := [curve for key in keys if (curve := self._curve(name, key))]):
                return np.empty((len(keys), 0))
            self.grids[name] = common_grid(first)
        grid = self.grids[name]
        slack = _SLACK * (grid[-1] - grid[0])
        rows = np.full((len(keys), len(grid)), np.nan)
        for row, key in zip(rows, keys, strict=True):
            if curve := self._curve(name, key):
                row[:] = curve.on(grid)
                if not np.array_equal(row, self._first.setdefault(name, curve.on(grid))):
                    self.varied.add(name)
                start, end = curve.axis[[0, -1]]
                if start > grid[0] + slack or end < grid[-1] - slack:
                    self._short[name].add(key)
                if start < grid[0] - slack or end > grid[-1] + slack:
                    self._long[name].add(key)
        return rows

    def warnings(self) -> list[str]:
        warnings = []
        for name, grid in self.grids.items():
            subject = f"The curve '{name}' was screened from {grid[0]:g} to {grid[-1]:g}."
            if short := len(self._short[name]):
                warnings.append(
                    f"{subject} {counted(short, 'run')} began later or ended sooner; the first or "
                    "last value was held for the rest of that time."
                )
            if long := len(self._long[name]):
                warnings.append(
                    f"{subject} {counted(long, 'run')} went beyond that, and the part outside was "
                    "not screened. Give every run the same span, or screen the final value too."
                )
        return warnings
