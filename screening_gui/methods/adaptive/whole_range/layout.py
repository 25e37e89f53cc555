"""How many blocks and corners a round of the check has."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from screening_gui.methods.adaptive.whole_range.design import (
    FIRST_ROUND,
    Block,
    Design,
    Group,
    is_repeated,
)
from screening_gui.methods.adaptive.whole_range.inquiry import Inquiry
from screening_gui.methods.base import Problem

SMALLEST_ROUND = 12
GROWTH = 1 / 8
_WHILE_HUNTING = 8
_FIRST_CORNERS, _FEWEST_CORNERS = 4, 16  # for the effects from end to end, in a screening by shares


@dataclass(frozen=True)
class Pattern:
    """How a round's blocks are made."""

    groups: tuple[Group, ...] = ()
    seeds: int = 1
    corners: float = 0  # their share of the round
    brief: bool = False

    def same_as(self, other: "Pattern | None") -> bool:
        return (
            other is not None
            and (self.seeds, self.corners) == (other.seeds, other.corners)
            and np.array_equal(self.groups, other.groups)
        )


class Layout:
    def __init__(
        self,
        problem: Problem,
        design: Design,
        inquiries: Sequence[Inquiry],
        min_batch: int,
        *,
        own_corners: bool,
    ) -> None:
        self._problem, self._design, self._inquiries = problem, design, inquiries
        self._min_batch, self._own_corners = min_batch, own_corners

    def _size(self, pattern: Pattern, inside: int) -> int:
        """After so many runs inside the ranges."""
        works_inside = any(inquiry.tried > inquiry.failed for inquiry in self._inquiries)
        if not (works_inside or self._problem.offline or pattern.corners == 1):
            return FIRST_ROUND
        return max(self._min_batch, SMALLEST_ROUND, 0 if pattern.brief else int(inside * GROWTH))

    def next_round(
        self, pattern: Pattern, done: int, blocks: int, corners: int, taken: int, room: int
    ) -> tuple[list[Block], int]:
        """The next round's blocks and its number of corners, beside `taken` runs for hunts."""
        size, room = self._size(pattern, done - corners), room - taken
        if taken:  # other runs tell little until the hunt is over
            size = max(self._min_batch, _WHILE_HUNTING) - taken
        wanted = share = int(max(size, 0) * pattern.corners)
        if self._own_corners:
            first = not (done or self._problem.offline)
            wanted = max(wanted, _FIRST_CORNERS if first else _FEWEST_CORNERS - corners)
        wanted = max(min(wanted, room), 0)
        size, room = size - min(wanted, max(share, size // 2)), room - wanted
        unsure = not all(inquiry.noiseless for inquiry in self._inquiries)
        made: list[Block] = []
        while size > 0:
            number = blocks + len(made)
            repeat = unsure and (is_repeated(number) or bool(pattern.groups and not made))
            block = self._design.block(number, pattern.groups, max(pattern.seeds, 1 + repeat))
            if block.runs > room:
                break
            made.append(block)
            size, room = size - block.runs, room - block.runs
        return made, wanted
