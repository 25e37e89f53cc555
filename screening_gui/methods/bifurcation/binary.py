"""Bifurcation for a binary response, which cumulative levels would saturate.

A group is run with all its factors at their raising ends, and at their lowering ends. For
log-odds the other factors are at mid-range, where a run tells most. For a change in chance they
are at ends drawn afresh for each pair, because that effect is an average over them.
"""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from screening_gui.methods.base import Batch, Guess, Problem, Steps
from screening_gui.methods.bifurcation.controlled import REVERSAL_TAIL, keeps_failing
from screening_gui.methods.bifurcation.group_tests import LargeSampleTest
from screening_gui.methods.bifurcation.grouping import GroupTree, half_split
from screening_gui.methods.budget import Budget
from screening_gui.methods.factorial.csfd import CsfdSettings
from screening_gui.study.findings import Node, Verdict
from screening_gui.study.space import Floats, Points

_SATURATED_PAIRS = 500


class BinaryBifurcation:
    def __init__(
        self, problem: Problem, tree: GroupTree, budget: Budget, settings: CsfdSettings
    ) -> None:
        self._problem, self._tree, self._budget, self._settings = problem, tree, budget, settings
        self._logit = settings.scale == "logit"
        self._pairs: dict[int, Floats] = defaultdict(lambda: np.empty((0, 2)))  # lowered, raised
        self._saturated: set[int] = set()
        self._test = LargeSampleTest(settings)

    def steps(self) -> Steps:
        undecided = [0] if self._tree.nodes else []
        while undecided:
            fill = self._settings.min_batch // (2 * len(undecided))
            asked: list[tuple[int, int]] = []
            for index in undecided:
                held = len(self._pairs[index])
                more = max(self._settings.n0 - held, held // 5, fill, 1)
                asked += [(index, pair) for pair in range(held, held + more)]
            asked = asked[: self._budget.affordable(len(asked), 2)]
            groups = np.array(asked)[:, 0]
            batch = replace(self._batch(asked), ahead=partial(self._ahead, dict(asked)))
            values = (yield from self._budget.ask(batch)).reshape(-1, 2)
            for index in undecided:
                self._pairs[index] = np.vstack([self._pairs[index], values[groups == index]])
            undecided = [following for index in undecided for following in self._judge(index)]

    def _batch(self, asked: list[tuple[int, int]]) -> Batch:
        points = np.concatenate([self._points(*pair) for pair in asked])
        # Groups of few factors can meet at a point, which is then one run for both.
        return Batch(points, np.array(asked)[:, 1].repeat(2), stream="groups")

    def _ahead(self, last_pairs: dict[int, int], count: int) -> list[Guess]:
        """Each group's next pairs, as many as another round would add."""
        following = [
            (step, index, last + step)
            for index, last in last_pairs.items()
            for step in range(1, min(count, max(1, last // 5)) + 1)
        ]
        return [Guess(self._batch([pair[1:] for pair in sorted(following)[:count]]))]

    def _points(self, index: int, pair: int) -> Points:
        units, members = len(self._problem.space), self._tree.members(index)
        if self._logit:
            others: Points = np.full(units, 0.5)
        else:
            others = self._problem.draws("other factors", pair).random(units) < 0.5
        points = np.tile(others, (2, 1))
        points[:, members] = [self._tree.signs[members] < 0, self._tree.signs[members] > 0]
        return points

    def _judge(self, index: int) -> tuple[int, ...]:
        """The groups that stay open in this one's place."""
        node, asked = self._tree.nodes[index], self._pairs[index]
        if keeps_failing(asked.sum(axis=1)):
            self._tree.stuck.add(index)
            return ()
        pairs = asked[~np.isnan(asked).any(axis=1)]
        if len(pairs) < self._settings.n0:
            return (index,)
        effect, error = _log_odds(pairs) if self._logit else _change_in_chance(pairs)
        doubt = max(error, self._error_at_the_cut(len(pairs)))
        verdict = Verdict(self._test.verdicts(np.array([effect]), np.array([doubt]))[0])
        # While one side has shown one outcome only, the log-odds have no upper limit.
        unlimited = self._logit and (not pairs[:, 0].any() or pairs[:, 1].all())
        if verdict == Verdict.UNIMPORTANT and unlimited:
            verdict = Verdict.UNDECIDED
        if effect - scipy.special.ndtri(REVERSAL_TAIL) * error < -self._settings.delta0:
            self._tree.reversed.add(index)
            verdict = Verdict.UNDECIDED
        if verdict == Verdict.UNDECIDED and unlimited and len(pairs) >= _SATURATED_PAIRS:
            self._saturated.add(index)
        margin = scipy.special.ndtri(0.975) * error
        upper = np.nan if unlimited else effect + margin
        self._tree.nodes[index] = Node(
            *node[:3], verdict, effect, effect - margin, upper, len(pairs)
        )
        if verdict == Verdict.IMPORTANT and node.stop - node.start > 1:
            return self._tree.split(index, half_split)
        abandoned = index in self._saturated or index in self._tree.reversed
        return (index,) if verdict == Verdict.UNDECIDED and not abandoned else ()

    def _error_at_the_cut(self, pairs: int) -> float:
        """A log-odds estimate that is too low by chance has too small a standard error as well."""
        chance = scipy.special.expit(min((self._settings.delta0 + self._settings.delta1) / 2, 5))
        return float(np.sqrt(0.5 / (pairs * chance * (1 - chance)))) if self._logit else 0.0

    def warnings(self) -> tuple[str, ...]:
        tree, warnings = self._tree, []
        if self._saturated:
            warnings.append(
                f"The binary response is saturated when {tree.describe_all(self._saturated)} "
                "moved with the other factors at mid-range, so no verdict was reached. Use the "
                "probability scale, or move the ranges until both outcomes are common."
            )
        kept = [i for i in tree.leaves() if tree.nodes[i].verdict == Verdict.IMPORTANT]
        if separated := [index for index in kept if np.isnan(tree.nodes[index].upper)]:
            warnings.append(
                f"The runs are separated for {tree.describe_all(separated)}: one end always gave "
                "the same outcome. The verdict holds, but the coefficient may be far larger than "
                "shown; use the probability scale to size it."
            )
        return tuple(warnings)


def _log_odds(pairs: Floats) -> tuple[float, float]:
    """Half the log odds ratio. Adding a half to each count is Firth's fit for two points."""
    successes = pairs.sum(axis=0) + 0.5
    failures = len(pairs) + 1 - successes
    lowered, raised = np.log(successes / failures)
    return (raised - lowered) / 2, float(np.sqrt((1 / successes + 1 / failures).sum())) / 2


def _change_in_chance(pairs: Floats) -> tuple[float, float]:
    """The variance allows for two more unequal pairs, so that a run of ties is no proof."""
    changes = pairs[:, 1] - pairs[:, 0]
    return float(changes.mean()), float(np.sqrt(changes.var() * len(pairs) + 2)) / len(pairs)
