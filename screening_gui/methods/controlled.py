"""The bifurcation loop that CSB, FF-CSB and the hybrid share."""

import numpy as np

from screening_gui.methods.base import Steps
from screening_gui.methods.group_tests import GroupTest, mean_interval
from screening_gui.methods.grouping import GroupTree
from screening_gui.methods.levels import half_split
from screening_gui.methods.settings import ControlledSettings
from screening_gui.study.findings import Verdict

_GIVE_UP = 10  # failed replications in a row
_REVERSAL_TAIL = 0.001  # strict, because every dropped group gets this check


class ControlledBifurcation:
    """Test a group; drop it, split it, or, if it is one factor, keep it.

    With `top_up`, as published, groups go one at a time, last in first out, and each test starts
    at the larger of its two levels' sample sizes. Without, all advance together from n0.
    """

    def __init__(
        self, tree: GroupTree, test: GroupTest, settings: ControlledSettings, *, top_up: bool
    ) -> None:
        self._tree, self._levels = tree, tree.levels
        self._test, self._settings, self._top_up = test, settings, top_up
        self._open = [0] if tree.nodes else []
        self._first_look: dict[int, int] = {}

    def steps(self) -> Steps:
        while needs := self._advance():
            yield from self._levels.fetch(self._round(needs))

    def _advance(self) -> dict[int, int]:
        """Decide what the runs so far allow; return the replications each open group needs."""
        needs: dict[int, int] = {}
        while self._open and not (self._top_up and needs):
            index = self._open.pop()
            if need := self._judge(index):
                needs[index] = need
        self._open += reversed(needs)
        return needs

    def _round(self, needs: dict[int, int]) -> dict[int, int]:
        """Replications for each level: widened to `min_batch`, then cut to fit the budget."""

        def by_level(groups: list[int], extra: int) -> dict[int, int]:
            wanted: dict[int, int] = {}
            for index in groups:
                for level in self._tree.nodes[index][:2]:
                    wanted[level] = max(wanted.get(level, 0), needs[index] + extra)
            return wanted

        groups, budget = list(needs), self._levels.budget
        wanted = by_level(groups, 0)
        shortfall = self._settings.min_batch - self._levels.cost(wanted)
        if shortfall > 0:
            wider = by_level(groups, shortfall // (len(wanted) * (1 + self._levels.mirror)))
            if budget is None or self._levels.cost(wider) <= budget:
                return wider
        while budget is not None and len(groups) > 1 and self._levels.cost(wanted) > budget:
            groups = groups[: len(groups) // 2]
            wanted = by_level(groups, 0)
        return wanted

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
                verdict = self._check_direction(
                    index, mean_interval(differences, _REVERSAL_TAIL)[2]
                )
            node = node._replace(
                verdict=verdict,
                effect=effect,
                lower=lower,
                upper=upper,
                replications=len(differences),
            )
            self._tree.nodes[index] = node
        if sample > len(differences):
            if len(asked) >= _GIVE_UP and np.isnan(asked[-_GIVE_UP:]).all():
                self._tree.stuck.add(index)
                return 0
            return len(asked) + sample - len(differences)
        if verdict == Verdict.IMPORTANT and node.stop - node.start > 1:
            self._open += self._tree.split(index, half_split)
        return 0

    def _check_direction(self, index: int, at_most: float) -> Verdict:
        """A group that clearly lowers the response by more than delta0 is not shown unimportant."""
        if at_most >= -max(self._settings.delta0, 1e-12 * self._levels.largest):
            return Verdict.UNIMPORTANT
        self._tree.reversed.add(index)
        return Verdict.UNDECIDED
