"""Sequential bifurcation for a model without noise.

Bettonvil and Kleijnen (1997), European Journal of Operational Research 96, 180-194, sections 2
and 5.1.
"""

import heapq
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import AliasChoices, Field

from screening_gui.methods.base import Method, Problem, Steps
from screening_gui.methods.bifurcation.grouping import GroupTree, power_of_two_split
from screening_gui.methods.bifurcation.levels import Levels
from screening_gui.methods.budget import Budget
from screening_gui.methods.checks import assumed_directions
from screening_gui.methods.settings import (
    IN_RESPONSE_UNIT,
    CommonRandomNumbers,
    Interactions,
    Settings,
)
from screening_gui.methods.together import each_response
from screening_gui.study.details import UpperLimits
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import Response


class SbSettings(Settings):
    threshold: Annotated[
        float | None,
        Field(
            ge=0,
            validation_alias=AliasChoices("threshold", "delta0"),
            title="Find changes above",
            description="A factor that moves the response by more than this is important. Leave "
            "it empty to watch the limit on unresolved effects fall, and stop when it is low.",
        ),
        IN_RESPONSE_UNIT,
    ] = None
    interactions: Interactions = False
    common_random_numbers: CommonRandomNumbers = True


class SequentialBifurcation:
    def __init__(self, problem: Problem, response: Response, settings: SbSettings) -> None:
        self._problem, self._response, self._settings = problem, response, settings
        self._tree = GroupTree.declared(problem.space)
        self._levels = Levels(
            self._tree,
            Budget(problem.budget),
            mirror=settings.interactions,
            seeds="common" if settings.common_random_numbers else "paired",
        )
        self._open: list[tuple[float, int]] = []  # a heap of (-size of effect, node)
        self._limits: list[tuple[int, float]] = []  # (runs, upper limit)

    def steps(self) -> Steps:
        yield from self._levels.observe([0, len(self._tree.order)])
        self._judge(0)
        while self._open:
            self._note_limit()
            index = self._open[0][1]
            if not self._levels.can_split(index):
                largest_first = [group for _, group in sorted(self._open)]
                yield from self._levels.observe_splits(largest_first, self._round_size())
            heapq.heappop(self._open)
            for child in self._tree.split(index, power_of_two_split):
                self._judge(child)
        self._note_limit()

    def _round_size(self) -> int:
        """With a threshold and no budget every open group is sure to be split."""
        size = self._settings.min_batch // self._levels.runs_each
        if self._settings.threshold is None or self._levels.budget.left is not None:
            return size
        return max(size, sum(not self._levels.can_split(index) for _, index in self._open))

    def _judge(self, index: int) -> None:
        node = self._tree.nodes[index]
        effect = self._levels.latest(node.stop) - self._levels.latest(node.start)
        if np.isnan(effect):
            self._tree.stuck.add(index)
            return
        tolerance = self._levels.tolerance
        effect = 0.0 if abs(effect) <= tolerance else effect
        if effect < 0:
            self._tree.reversed.add(index)
        # A large negative group is split too: it holds a large effect with the wrong direction.
        large = abs(effect) > (self._settings.threshold or 0.0) + tolerance
        verdict = Verdict.IMPORTANT if large else Verdict.UNIMPORTANT
        self._tree.nodes[index] = node._replace(
            verdict=verdict, effect=effect, lower=effect, upper=effect, replications=1
        )
        if large and node.stop - node.start > 1:
            heapq.heappush(self._open, (-abs(effect), index))

    def _note_limit(self) -> None:
        levels = 2 + len(self._tree.nodes) // 2
        runs = 2 * levels - 2 if self._settings.interactions else levels
        if self._open:
            self._limits.append((runs, -self._open[0][0]))
            return
        leaves = [self._tree.nodes[index] for index in self._tree.leaves()]
        unresolved = [abs(node.effect) for node in leaves if node.stop - node.start > 1]
        self._limits.append((runs, float(np.max(unresolved, initial=0.0))))

    def snapshot(self) -> Findings:
        space = self._problem.space
        runs, limits = np.array(self._limits, dtype=float).reshape(-1, 2).T
        found = replace(
            Findings.unknown(self._response.name, len(space)),
            delta0=self._settings.threshold,
            details=UpperLimits(runs, limits),
            warnings=assumed_directions(space),
        )
        found = self._tree.write_into(found)
        if self._settings.threshold is None and self._open:
            # With no threshold, only what stands above every unresolved effect is known to lead.
            found.verdicts[(found.size > 0) & (found.size <= limits[-1])] = Verdict.UNDECIDED
        return found


SB = Method(
    name="sb",
    title="Sequential bifurcation",
    summary="Switches whole groups of factors at once and splits the groups that move the "
    "response. The fewest runs of all when the model has no noise.",
    assumptions="The model has no noise, and each factor's direction is known. Effects add up, or, "
    "with mirror runs, interact only in pairs.",
    guarantee="Under these assumptions every factor above the threshold is found, with its exact "
    "effect, and no other.",
    reference="Bettonvil, B. and Kleijnen, J. P. C. (1997). Searching for important factors in "
    "simulation models with many factors: sequential bifurcation. European Journal of Operational "
    "Research 96, 180-194.",
    settings=SbSettings,
    start=each_response(SequentialBifurcation),
    picture="limit",
)
