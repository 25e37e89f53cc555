"""The tree of groups that a bifurcation grows, and what it says about single factors."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from screening_gui.errors import listed
from screening_gui.study.findings import Findings, Node, Tree, Verdict
from screening_gui.study.space import Floats, Ints, Space

Split = Callable[[int, int], int]  # the level at which the group (start, stop] is halved


class GroupTree:
    def __init__(self, space: Space, order: Ints, signs: Ints, title: str = "") -> None:
        """`signs` has +1 or -1 for every unit. Only trees whose signs are estimates have titles."""
        self.space, self.order, self.signs, self.title = space, order, signs, title
        self.nodes = [Node(0, len(order), -1)] if len(order) else []
        self.reversed: set[int] = set()  # groups whose effect is clearly negative
        self.stuck: set[int] = set()  # groups whose runs keep failing

    @classmethod
    def declared(cls, space: Space) -> "GroupTree":
        """By the user's directions, with the likeliest factors last, where they cluster."""
        order = np.argsort(space.priors, kind="stable")
        return cls(space, order, np.where(space.directions < 0, -1, 1))

    @classmethod
    def by_sign(
        cls, space: Space, estimates: Floats, units: Ints, *, sort: bool = True
    ) -> tuple["GroupTree", "GroupTree"]:
        """A tree of the `units` estimated to raise the response, and one of those that lower it."""
        # Rounded, so that equal effects keep one order on every machine.
        shares = np.round(estimates / (np.abs(estimates).max() or 1), 9)
        signs = np.where(shares < 0, -1, 1)
        if sort:
            units = units[np.argsort(np.abs(shares[units]), kind="stable")]
        return (
            cls(space, units[signs[units] > 0], signs, "Factors that raise the response"),
            cls(space, units[signs[units] < 0], signs, "Factors that lower the response"),
        )

    def members(self, index: int) -> Ints:
        return self.order[self.nodes[index].start : self.nodes[index].stop]

    def leaves(self) -> list[int]:
        parents = {node.parent for node in self.nodes}
        return [index for index in range(len(self.nodes)) if index not in parents]

    def split(self, index: int, at: Split) -> tuple[int, int]:
        start, stop = self.nodes[index][:2]
        middle = at(start, stop)
        self.nodes += [Node(start, middle, index), Node(middle, stop, index)]
        return len(self.nodes) - 2, len(self.nodes) - 1

    def describe(self, index: int) -> str:
        members = self.members(index)
        if len(members) <= 4:
            return listed([f"'{self.space.units[unit]}'" for unit in members])
        first, last = self.space.units[members[0]], self.space.units[members[-1]]
        return f"the {len(members):,} factors from '{first}' to '{last}'"

    def write_into(self, found: Findings) -> Findings:
        """Add this tree to fresh findings. A group's members get its bound, not an estimate."""
        for index in self.leaves():
            node, members = self.nodes[index], self.members(index)
            signs = self.signs[members]
            if len(members) == 1 and not np.isnan(node.effect):
                found.effect[members] = signs * node.effect + 0.0
                ends = signs * node.lower, signs * node.upper
            else:
                ends = signs * 0.0, signs * self._bound(index)
            found.lower[members] = np.minimum(*ends) + 0.0
            found.upper[members] = np.maximum(*ends) + 0.0
            if len(members) == 1 or node.verdict == Verdict.UNIMPORTANT:
                found.verdicts[members] = node.verdict
        tree = Tree(self.title, self.order, tuple(self.nodes))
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

    def describe_all(self, indices: Iterable[int]) -> str:
        names = [self.describe(index) for index in sorted(indices)]
        return "; ".join(names[:3]) + (f"; and {len(names) - 3} more groups" * (len(names) > 3))

    def _direction_warning(self) -> Sequence[str]:
        smallest = self.reversed - {self.nodes[index].parent for index in self.reversed}
        if not smallest:
            return ()
        if self.title:
            return (
                f"The first design gave a wrong direction to {self.describe_all(smallest)}, so "
                "effects may have cancelled there. Use CSFD or the adaptive method, which do not "
                "group factors.",
            )
        return (
            "A direction looks wrong: the response moved against the stated direction for "
            f"{self.describe_all(smallest)}. Opposite effects cancel in a group and can hide "
            "important factors. Correct the directions, or use the adaptive method, which needs "
            "none.",
        )

    def _blockage(self) -> str:
        groups = self.describe_all(self.stuck)
        return f"The runs that test {groups} keep failing." if self.stuck else ""


def fill_in(found: Findings, first_estimates: Floats) -> None:
    """Show a first design's estimate for each unit of which nothing better is known yet."""
    blank = np.isnan(found.effect) & np.isnan(found.upper) & (found.verdicts == Verdict.UNDECIDED)
    found.effect[blank] = first_estimates[blank]


def power_of_two_split(start: int, stop: int) -> int:
    """The first part takes the largest power of two below the group's size."""
    return start + (1 << ((stop - start - 1).bit_length() - 1))


def half_split(start: int, stop: int) -> int:
    return (start + stop + 1) // 2
