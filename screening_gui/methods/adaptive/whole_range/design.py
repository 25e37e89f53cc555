"""The runs of the check. No point depends on a response, except through its block's groups."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.adaptive.ends.design import Corners
from screening_gui.methods.adaptive.randomness import random_bytes
from screening_gui.methods.adaptive.whole_range.corners.augmenting import Augmenter
from screening_gui.methods.base import Batch, Guess, Problem
from screening_gui.study.space import Floats

Group = NDArray[np.bool_]  # True for each member

_STREAM = "inside"
_NUDGE = 1e-6
# If all runs inside fail, the first two rounds have fewer of them than would pause the screening.
FIRST_ROUND = 12
_REPEATS, _REPEAT_EVERY = 4, 8  # base points
_SEEDS_A_NUMBER = 3  # two for a block and one for a corner


@dataclass(frozen=True, eq=False)
class Block:
    """A random base point, and for each group a partner in which that group is drawn again.

    All its points run on one seed, so that noise which they share cancels; or all on each of two.
    """

    number: int
    points: Floats  # coded; the base comes first
    groups: tuple[Group, ...]
    seeds: int

    @property
    def runs(self) -> int:
        return len(self.points) * self.seeds


class Runs(NamedTuple):
    points: Floats
    seeds: list[int]


class Design:
    def __init__(self, problem: Problem, earlier_corners: Corners | None = None) -> None:
        self._problem = problem
        self._augmenter = None if earlier_corners is None else Augmenter(earlier_corners)
        self._corners: list[Floats] = []

    def _uniform(self, purpose: bytes, number: int) -> Floats:
        width = 4 * len(self._problem.space)
        data = random_bytes(purpose, self._problem.seed, range(number, number + 1), width)
        whole = np.frombuffer(data, dtype="<u4")
        return np.asarray((whole + 0.5) / 2**32)

    def block(self, number: int, groups: tuple[Group, ...], seeds: int) -> Block:
        purposes = (b"base", b"again") if groups else (b"base",)
        base, *again = self._problem.space.draw(
            np.array([self._uniform(p, number) for p in purposes])
        )
        partners = [np.where(group, again[0], base) for group in groups]
        return Block(number, np.array([base, *partners]), groups, seeds)

    def opening(self, blocks: int) -> list[Guess]:
        """The first base points, which any check runs."""
        may_be_noisy = not self._problem.deterministic
        twice = range(FIRST_ROUND // 2 * may_be_noisy)  # the first round measures the noise
        return [Guess(self._base_point(n, 1 + (n in twice)), safe=True) for n in range(blocks)]

    def pledged(self, numbers: range) -> list[Guess]:
        """Base points that the next round runs whatever happens."""
        return [Guess(self._base_point(n, 1), certain=True) for n in numbers]

    def _base_point(self, number: int, seeds: int) -> Batch:
        return batch_of([self.runs_of(self.block(number, (), seeds))])

    def corners(self, start: int, stop: int) -> Runs:
        for number in range(len(self._corners), stop):
            uniform = self._uniform(b"corner", number)
            corner = self._augmenter.next_corner(uniform) if self._augmenter else uniform < 0.5
            self._corners.append(corner.astype(float))
        points = np.array(self._corners[start:stop]).reshape(-1, len(self._problem.space))
        return Runs(points, [_SEEDS_A_NUMBER * number + 2 for number in range(start, stop)])

    def runs_of(self, block: Block) -> Runs:
        """Every point on the first seed, then every point on the second."""
        points = block.points
        if block.seeds > 1:
            points = np.vstack([points, self._nudged(points)])
        seeds = np.repeat(first_seed(block.number) + np.arange(block.seeds), len(block.points))
        return Runs(points, seeds.tolist())

    def pair_again(self, block: Block, partner: int) -> Runs:
        """One pair of a block that had one seed, on the second."""
        return Runs(self._nudged(block.points[[0, partner]]), [first_seed(block.number) + 1] * 2)

    def _nudged(self, points: Floats) -> Floats:
        """A model with a fixed seed of its own shows its noise only when an input changes."""
        continuous = self._problem.space.level_counts == 0
        return np.asarray(points + _NUDGE * np.sign(0.5 - points) * continuous)


def is_repeated(number: int) -> bool:
    """Whether this block runs on two seeds in any case, while there may be noise to measure."""
    return number < _REPEATS or not number % _REPEAT_EVERY


def first_seed(number: int) -> int:
    return _SEEDS_A_NUMBER * number


def batch_of(parts: list[Runs]) -> Batch:
    seeds = np.array([seed for part in parts for seed in part.seeds], dtype=np.int64)
    return Batch(np.vstack([part.points for part in parts]), seeds, common=True, stream=_STREAM)
