"""The loop of a bifurcation that replicates, and the form that CSB, FF-CSB and the hybrid share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from screening_gui.methods.base import Steps
from screening_gui.methods.bifurcation.group_tests import GroupTest, mean_interval
from screening_gui.methods.bifurcation.grouping import GroupTree, Split, half_split
from screening_gui.methods.bifurcation.levels import Levels, splits
from screening_gui.methods.budget import Budget
from screening_gui.methods.settings import ControlledSettings
from screening_gui.methods.together import together
from screening_gui.study.findings import Node, Verdict
from screening_gui.study.space import Floats

REVERSAL_TAIL = 0.001  # strict, because every dropped group is checked for a wrong direction
_MOST_AT_ONCE = 10_000  # replications; a two-stage test can ask for billions
_GIVE_UP = 10  # failed replications in a row


def keeps_failing(observations: Floats) -> bool:
    return len(observations) >= _GIVE_UP and bool(np.isnan(observations[-_GIVE_UP:]).all())


def side_by_side(stages: Sequence[Steps], budget: Budget) -> Steps:
    """In shared rounds; under a budget in turn, so that each can fit its rounds to it."""
    if budget.left is None:
        yield from together(stages)
    else:
        for stage in stages:
            yield from stage


class ReplicatedBifurcation(ABC):
    """Judges the open groups, and fetches in one round the replications that they need."""

    def __init__(
        self,
        tree: GroupTree,
        levels: Levels,
        split: Split,
        *,
        n0: int,
        min_batch: int,
        one_at_a_time: bool = False,
    ) -> None:
        self._tree, self._levels, self._split = tree, levels, split
        self._n0, self._min_batch, self._one_at_a_time = n0, min_batch, one_at_a_time
        self._open = [0] if tree.nodes else []

    @abstractmethod
    def _judge(self, index: int) -> int:
        """The replications that a group's levels need, or 0 once it is dropped, split or kept."""

    def steps(self) -> Steps:
        while needs := self._advance():
            yield from self._levels.fetch(self._round(needs), partial(self._likely, needs))

    def _outlook(self, index: int) -> tuple[int, bool]:
        """The replications that an open group will probably need, and whether it then splits."""
        return 0, index == 0

    def _likely(self, needs: dict[int, int]) -> Iterator[tuple[int, int]]:
        """One more replication for each group in turn, and the first runs of likely splits."""
        spans = {index: self._tree.nodes[index][:2] for index in needs}
        outlooks = {index: self._outlook(index) for index in needs}
        splitting = [spans[index] for index, (_, matters) in outlooks.items() if matters]
        middles = list(splits(splitting, self._split))
        further = {index: sample - needs[index] for index, (sample, _) in outlooks.items()}
        for step in range(1, max(self._n0, *further.values()) + 1):
            for index in (index for index in needs if step <= further[index]):
                yield from ((level, needs[index] + step) for level in spans[index])
            yield from ((level, min(step, self._n0)) for level in middles)

    def _advance(self) -> dict[int, int]:
        needs: dict[int, int] = {}
        while self._open and not (self._one_at_a_time and needs):
            index = self._open.pop()
            if need := self._judge(index):
                needs[index] = need
        self._open += reversed(needs)
        return needs

    def _round(self, needs: dict[int, int]) -> dict[int, int]:
        """Replications for each level: widened to `min_batch`, or cut to fit the budget."""
        levels = self._levels

        def by_level(groups: list[int], extra: int) -> dict[int, int]:
            wanted: dict[int, int] = {}
            for index in groups:
                for level in self._tree.nodes[index][:2]:
                    wanted[level] = max(wanted.get(level, 0), needs[index] + extra)
            return wanted

        groups = list(needs)
        wanted = by_level(groups, 0)
        shortfall = self._min_batch - levels.cost(wanted)
        if shortfall > 0:
            # Up to half goes to replications, at most doubling them; the rest, to deeper levels.
            extra = shortfall // (2 * len(wanted) * levels.runs_each)
            wider = by_level(groups, min(extra, max(needs.values())))
            room = (self._min_batch - levels.cost(wider)) // (self._n0 * levels.runs_each)
            wider = dict.fromkeys(levels.upcoming(groups, room, self._split), self._n0) | wider
            if levels.budget.covers(levels.cost(wider)):
                return wider
        while len(groups) > 1 and not levels.budget.covers(levels.cost(wanted)):
            groups = groups[: len(groups) // 2]
            wanted = by_level(groups, 0)
        return wanted


class ControlledBifurcation(ReplicatedBifurcation):
    """Test a group; drop it, split it, or, if it is one factor, keep it.

    With `top_up`, as published, groups go one at a time, last in first out, and each test starts
    at the larger of its two levels' sample sizes. Without, all advance together from n0.
    """

    def __init__(
        self,
        tree: GroupTree,
        levels: Levels,
        test: GroupTest,
        settings: ControlledSettings,
        *,
        top_up: bool = False,
    ) -> None:
        super().__init__(
            tree,
            levels,
            half_split,
            n0=settings.n0,
            min_batch=settings.min_batch,
            one_at_a_time=top_up,
        )
        self._test, self._settings, self._top_up = test, settings, top_up
        self._first_look: dict[int, int] = {}

    def _judge(self, index: int) -> int:
        node = self._tree.nodes[index]
        if index not in self._first_look:
            held = max(map(self._levels.count, node[:2])) if self._top_up else 0
            self._first_look[index] = max(self._settings.n0, held)
        asked = self._levels.differences(node.start, node.stop)
        differences = asked[~np.isnan(asked)]
        verdict, sample = Verdict.UNDECIDED, self._first_look[index]
        if len(differences) >= sample:
            verdict, sample = self._test.decide(differences, sample)
            effect, lower, upper = mean_interval(differences)
            if verdict == Verdict.UNIMPORTANT and upper < 0:
                verdict = self._check_direction(index, mean_interval(differences, REVERSAL_TAIL)[2])
            self._tree.nodes[index] = Node(
                *node[:3], verdict, effect, lower, upper, len(differences)
            )
        if sample > len(differences):
            if keeps_failing(asked):
                self._tree.stuck.add(index)
                return 0
            return len(asked) + min(sample - len(differences), _MOST_AT_ONCE)
        if verdict == Verdict.IMPORTANT and node.stop - node.start > 1:
            self._open += self._tree.split(index, self._split)
        return 0

    def _outlook(self, index: int) -> tuple[int, bool]:
        asked = self._levels.differences(*self._tree.nodes[index][:2])
        differences = asked[~np.isnan(asked)]
        if len(differences) < self._settings.n0:
            return super()._outlook(index)
        return self._test.likely_sample(differences), differences.mean() >= self._settings.delta1

    def _check_direction(self, index: int, at_most: float) -> Verdict:
        """A group that clearly lowers the response by more than delta0 is not shown unimportant."""
        if at_most >= -max(self._settings.delta0, self._levels.tolerance):
            return Verdict.UNIMPORTANT
        self._tree.reversed.add(index)
        return Verdict.UNDECIDED
