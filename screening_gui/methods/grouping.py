"""The tree of groups that a bifurcation grows, and what it says about single factors."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from screening_gui.methods.levels import Levels
from screening_gui.study.errors import counted, listed
from screening_gui.study.findings import Findings, Node, Tree, Verdict
from screening_gui.study.space import Space


class GroupTree:
    def __init__(self, space: Space, levels: Levels, title: str = "") -> None:
        self.space = space
        self.levels = levels
        self.title = title
        self.nodes = [Node(0, len(levels.order), -1)] if len(levels.order) else []
        self.reversed: set[int] = set()  # groups whose effect is clearly negative
        self.stuck: set[int] = set()  # groups whose runs keep failing

    def split(self, index: int, at: Callable[[int, int], int]) -> tuple[int, int]:
        start, stop = self.nodes[index][:2]
        middle = at(start, stop)
        self.nodes += [Node(start, middle, index), Node(middle, stop, index)]
        return len(self.nodes) - 2, len(self.nodes) - 1

    def describe(self, index: int) -> str:
        node = self.nodes[index]
        members = self.levels.order[node.start : node.stop]
        if len(members) <= 4:
            return listed([f"'{self.space.units[unit]}'" for unit in members])
        first, last = self.space.units[members[0]], self.space.units[members[-1]]
        return f"the {len(members):,} factors from '{first}' to '{last}'"

    def write_into(self, found: Findings) -> Findings:
        """Add this tree to fresh findings. A group's members get its bound, not an estimate."""
        parents = {node.parent for node in self.nodes}
        for index, node in enumerate(self.nodes):
            if index in parents:
                continue
            members = self.levels.order[node.start : node.stop]
            signs = self.levels.signs[members]
            if len(members) == 1 and not np.isnan(node.effect):
                found.effect[members] = signs * node.effect + 0.0
                ends = signs * node.lower, signs * node.upper
            else:
                ends = signs * 0.0, signs * self._bound(index)
            found.lower[members] = np.minimum(*ends) + 0.0
            found.upper[members] = np.maximum(*ends) + 0.0
            if len(members) == 1 or node.verdict == Verdict.UNIMPORTANT:
                found.verdicts[members] = node.verdict
        tree = Tree(self.title, self.levels.order, tuple(self.nodes))
        return replace(
            found,
            trees=(*found.trees, tree) if self.nodes else found.trees,
            warnings=(*found.warnings, *self._direction_warning()),
            blocked=found.blocked or self._blockage(),
        )

    def _bound(self, index: int) -> float:
        node = self.nodes[index]
        if index in self.reversed:
            return np.nan
        if np.isnan(node.upper) and node.parent >= 0:
            return self._bound(node.parent)
        return max(node.upper, 0.0)

    def _groups(self, indices: Iterable[int]) -> str:
        names = [self.describe(index) for index in sorted(indices)]
        return "; ".join(names[:3]) + (f"; and {len(names) - 3} more groups" * (len(names) > 3))

    def _direction_warning(self) -> Sequence[str]:
        smallest = self.reversed - {self.nodes[index].parent for index in self.reversed}
        if not smallest:
            return ()
        return (
            f"A direction looks wrong: the response moved against the stated direction for "
            f"{self._groups(smallest)}. Opposite effects cancel in a group and can hide important "
            "factors. Correct the directions, or use the adaptive method, which needs none.",
        )

    def _blockage(self) -> str:
        return f"The runs that test {self._groups(self.stuck)} keep failing." if self.stuck else ""


def assumed_directions(space: Space) -> tuple[str, ...]:
    """The warning of a method that takes unknown directions as rising."""
    unknown = np.flatnonzero(space.directions == 0)
    if not len(unknown):
        return ()
    examples = ", ".join(space.units[unit] for unit in unknown[:3]) + ", …" * (len(unknown) > 3)
    return (
        f"No direction was given for {counted(len(unknown), 'factor')} ({examples}), so '+' was "
        "assumed. A factor that lowers the response can hide others: give the directions, or use "
        "the adaptive method.",
    )
