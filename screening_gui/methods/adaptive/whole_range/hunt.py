"""Bifurcation of one pair of runs that differ by more than the surrogate explains.

The points on a path from the base to its partner move the group's members one after another. A
stretch of the path is cut in a few places, and the pieces that carry a difference are cut again,
down to single units. No directions are needed. A hunt only names suspects, and proves nothing.
"""

from itertools import pairwise

import numpy as np

from screening_gui.methods.adaptive.surrogate.chaos import Surrogate
from screening_gui.methods.adaptive.whole_range.design import Block, Runs, first_seed
from screening_gui.study.findings import Node, Verdict
from screening_gui.study.space import Floats, Ints

_MOST_OPEN = 6  # stretches that are followed at once
_LEAST_SHARE = 1 / 200  # of the largest square, for a piece to be followed


class Hunt:
    def __init__(
        self,
        block: Block,
        partner: int,
        order: Ints,
        ends: Floats,
        surrogate: Surrogate,
        least: float,
    ) -> None:
        """`ends` has both runs' values and predictions. `least` is a half square to follow."""
        self.family, self.order, self.surrogate = block.number, order, surrogate
        self._base, self._partner, self._least = block.points[0], block.points[partner], least
        self._seen = {0: ends[0], len(order): ends[1]}
        self.nodes = [self._node(0, len(order), -1)]
        self.found: dict[int, float] = {}  # suspects, and the half square that each carried
        self._open = [0]
        self._cuts: list[int] = []
        self._settle([0])

    @property
    def finished(self) -> bool:
        return not self._open

    def plan(self, pieces: int) -> Runs:
        """Cut each open stretch into at most so many pieces."""
        self._cuts = []
        for index in self._open:
            start, stop = self.nodes[index][:2]
            length = stop - start
            # Equal cuts at each depth, and no more than that depth needs.
            depth = next(d for d in range(1, 64) if pieces**d >= length)
            count = next(c for c in range(2, pieces + 1) if c**depth >= length)
            self._cuts += [start + length * piece // count for piece in range(1, count)]
        points = np.tile(self._base, (len(self._cuts), 1))
        for point, cut in zip(points, self._cuts, strict=True):
            point[self.order[:cut]] = self._partner[self.order[:cut]]
        return Runs(points, [first_seed(self.family)] * len(points))

    def take(self, values: Floats, predictions: Floats) -> None:
        for cut, value, prediction in zip(self._cuts, values, predictions, strict=True):
            if not np.isnan(value).any():
                self._seen[cut] = np.array([value, prediction])
        first = len(self.nodes)
        for index in self._open:
            start, stop = self.nodes[index][:2]
            places = sorted(cut for cut in self._seen if start <= cut <= stop)
            if len(places) > 2:  # else every run in it failed, and it is given up
                self.nodes += [self._node(a, b, index) for a, b in pairwise(places)]
        self._settle(list(range(first, len(self.nodes))))

    def _node(self, start: int, stop: int, parent: int) -> Node:
        change, predicted = self._seen[stop] - self._seen[start]
        # A change that the surrogate foresaw is nothing new, and nor is one that it alone made.
        size = min(np.linalg.norm(change), np.linalg.norm(change - predicted))
        return Node(start, stop, parent, Verdict.UNDECIDED, float(size))

    def _settle(self, pieces: list[int]) -> None:
        squares = {index: self.nodes[index].effect ** 2 / 2 for index in pieces}
        least = max(self._least, _LEAST_SHARE * max(squares.values(), default=0))
        self._open = []
        for index in sorted(pieces, key=lambda index: -float(f"{squares[index]:.5g}")):
            node = self.nodes[index]
            if squares[index] < least:
                continue
            if node.stop - node.start == 1:
                self.found[int(self.order[node.start])] = squares[index]
            elif len(self._open) < _MOST_OPEN:
                self._open.append(index)
