"""One unit's range as an axis. A *place* on it runs from 0 at `low` to 1 at `high`."""

import math
from collections.abc import Sequence

import numpy as np

from screening_gui.study.factor import Factor, Value
from screening_gui.study.space import Floats, Space

_NODES = 61
_QUANTILES = (np.arange(2000) + 0.5) / 2000


class Scale:
    """A function of the unit is kept as its values at `nodes`, whose chances are `weights`."""

    def __init__(self, members: Sequence[Factor]) -> None:
        self._space = Space(members)
        self.name = self._space.units[0]
        self.factor = members[0] if len(members) == 1 else None  # a tied group has no one value
        self.unordered = bool(self._space.unordered[0])
        levels = int(self._space.level_counts[0])
        self.discrete = self.unordered or 0 < levels <= _NODES
        if self.discrete:
            self._coded = np.linspace(0, 1, levels)
            self.nodes, self.weights = self.places(self._coded), np.full(levels, 1 / levels)
        else:
            self.nodes = np.linspace(0, 1, _NODES)
            drawn = self.places(self._space.draw(_QUANTILES[:, None])[:, 0])
            self.weights = self.spread(drawn).mean(axis=0)

    @property
    def named(self) -> bool:
        """Whether its values are words."""
        return self.unordered or (self.factor is not None and self.factor.kind == "boolean")

    @property
    def mean(self) -> float:
        return float(self.weights @ self.nodes)

    def places(self, coded: Floats) -> Floats:
        if self.unordered:
            steps = len(self._coded) - 1
            return np.asarray(np.rint(coded * steps) / steps)
        return self._space.positions(coded[:, None])[:, 0]

    def spread(self, places: Floats) -> Floats:
        """Linear interpolation as a matrix: a row for each place, a column for each node."""
        between = np.interp(places, self.nodes, np.arange(len(self.nodes)))
        return np.asarray(np.maximum(0, 1 - np.abs(between[:, None] - np.arange(len(self.nodes)))))

    def value(self, place: float) -> Value | None:
        """The factor's own value there; None for a tied group."""
        if (factor := self.factor) is None:
            return None
        if self.discrete:
            coded = self._coded[np.abs(self.nodes - place).argmin()]
            return self._space.values(self._space.numeric(np.array([[coded]]))[0])[factor.name]
        low, high = float(factor.low), float(factor.high)
        if factor.kind == "log":
            return float(low * (high / low) ** place)
        value = (1 - place) * low + place * high
        if factor.kind == "integer":
            return round(value)
        return 0.0 if abs(value) < 1e-9 * abs(high - low) else float(value)

    def ticks(self) -> list[tuple[float, Value]]:
        """Places at which the values are round. A tied group's values are its places."""
        factor = self.factor
        if factor is None:
            return [(place, place) for place in (0.0, 0.5, 1.0)]
        if self.named or (self.discrete and len(self.nodes) <= 9):
            levels = [(place, self.value(place)) for place in self.nodes.tolist()]
            return [(place, value) for place, value in levels if value is not None]
        low, high = float(factor.low), float(factor.high)
        least, most = sorted((low, high))
        if factor.kind != "log":
            return [((v - low) / (high - low), v) for v in _round_values(least, most)]
        values = _round_values(least, most)
        if most > 20 * least:
            powers = range(math.ceil(math.log10(least)), math.floor(math.log10(most)) + 1)
            kept = powers[:: math.ceil(len(powers) / 6)]
            values = [
                m * 10.0**p for p in (kept[0] - 1, *kept) for m in (1, 3)[: 1 + (len(powers) < 3)]
            ]
        return [(math.log(v / low) / math.log(high / low), v) for v in values if least <= v <= most]


def round_step(span: float, parts: float) -> float:
    """1, 2 or 5 times a power of ten, which cuts `span` into at most that many parts."""
    power = 10.0 ** math.floor(math.log10(span / parts))
    return next(m * power for m in (1, 2, 5, 10, 20) if m * power >= span / parts)


def _round_values(least: float, most: float) -> list[float]:
    step = round_step(most - least, 7)
    return [k * step for k in range(math.ceil(least / step), math.floor(most / step + 1e-9) + 1)]
