"""The pairs in which one unit alone was drawn again, and the lower bounds that they give.

A pair on one seed takes noise for an effect, unless the noise is known. But noise that is rare, or
confined to a part of the ranges, can escape the first repeats. So such pairs prove nothing about a
unit until one of them that matters has given about the same difference on a second seed.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from screening_gui.methods.adaptive.whole_range.bounds import betting_bound
from screening_gui.methods.adaptive.whole_range.design import Block
from screening_gui.study.space import Floats

_NOISE_ALLOWANCE = 3  # times the estimated noise, which rests on few repeats
_ALIKE = 1 / 2  # of a difference: how far it may move on a second seed


class Single(NamedTuple):
    square: float  # half the square of the response's change, or its product over two seeds
    allowance: float  # for noise
    seeds: int


class Doubt(NamedTuple):
    """A pair that awaits its second seed."""

    block: Block
    partner: int
    change: Floats


@dataclass
class Singles:
    pairs: dict[int, list[Single]] = field(default_factory=lambda: defaultdict(list))
    doubts: dict[int, Doubt] = field(default_factory=dict)
    hidden_noise: bool = False  # a difference did not come again
    _reproduced: set[int] = field(default_factory=set)

    def squares(self, unit: int) -> list[float]:
        return [pair.square for pair in self.pairs.get(unit, ())]

    def add(self, block: Block, partner: int, change: Floats, noise: float, least: Floats) -> None:
        """`change` has a row for each seed. A square up to the unit's `least` does not matter."""
        unit, square = int(block.groups[partner - 1].argmax()), float(change[0] @ change[-1]) / 2
        if block.seeds == 1 and self.hidden_noise:
            return
        self.pairs[unit].append(Single(square, _NOISE_ALLOWANCE * noise, block.seeds))
        if block.seeds == 1 and square > least[unit] and unit not in self._reproduced:
            self.doubts.setdefault(unit, Doubt(block, partner, change[0]))

    def settle(self, unit: int, again: Floats) -> None:
        """With the values of the doubted pair on its second seed."""
        change = self.doubts.pop(unit).change
        if np.isnan(again).any():  # so a later pair will have to show it
            self._keep_two_seeds([unit])
        elif np.linalg.norm(again[1] - again[0] - change) <= _ALIKE * np.linalg.norm(change):
            self._reproduced.add(unit)
        else:
            self.hidden_noise = True
            self._keep_two_seeds(list(self.pairs))

    def _keep_two_seeds(self, units: list[int]) -> None:
        for unit in units:
            self.pairs[unit] = [pair for pair in self.pairs[unit] if pair.seeds > 1]

    def lower_bound(self, unit: int, risk: float) -> float:
        pairs = [] if unit in self.doubts else self.pairs[unit]
        # The allowance also keeps a product over two seeds above zero.
        squares = [pair.square + pair.allowance * (pair.seeds > 1) for pair in pairs]
        return betting_bound(squares, [pair.allowance for pair in pairs], risk)
