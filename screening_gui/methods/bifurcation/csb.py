"""Controlled sequential bifurcation, and its fold-over form CSB-X.

Wan, Ankenman and Nelson (2003), Winter Simulation Conference, 565-573, as described by Sanchez,
Wan and Lucas (2005), section 2.1, and Weinberg (2019), sections 4.2 and 4.3.
"""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from screening_gui.methods.base import Method, Problem, Steps
from screening_gui.methods.bifurcation.controlled import ControlledBifurcation
from screening_gui.methods.bifurcation.group_tests import (
    SequentialTest,
    TwoStageTest,
    variance_floor,
)
from screening_gui.methods.bifurcation.grouping import GroupTree
from screening_gui.methods.bifurcation.levels import Levels, Seeds
from screening_gui.methods.budget import Budget
from screening_gui.methods.checks import assumed_directions
from screening_gui.methods.settings import (
    ADVANCED,
    CommonRandomNumbers,
    ControlledSettings,
    Interactions,
)
from screening_gui.methods.together import each_response
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response


class CsbSettings(ControlledSettings):
    interactions: Interactions = False
    test: Annotated[
        Literal["sequential", "two-stage"],
        Field(
            title="Test of each group",
            description="The sequential test adds one replication at a time and needs fewer runs; "
            "the two-stage test needs fewer rounds.",
        ),
        ADVANCED,
    ] = "sequential"
    top_up: Annotated[
        bool,
        Field(
            title="Top up, as published",
            description="Test one group at a time and first bring both its levels to the same "
            "number of replications. It costs more runs for the same guarantee.",
        ),
        ADVANCED,
    ] = False
    common_random_numbers: CommonRandomNumbers = True

    def bifurcate(self, tree: GroupTree, budget: Budget, response: Response) -> Steps:
        seeds: Seeds = "common" if self.common_random_numbers else "paired"
        # As published, FF-CSB's two trees do not share the runs of their common first level.
        stream = tree.title if self.top_up else ""
        levels = Levels(tree, budget, mirror=self.interactions, seeds=seeds, stream=stream)
        kind = SequentialTest if self.test == "sequential" else TwoStageTest
        test = kind(self, variance_floor(response, self.n0))
        return ControlledBifurcation(tree, levels, test, self, top_up=self.top_up).steps()


class Csb:
    def __init__(self, problem: Problem, response: Response, settings: CsbSettings) -> None:
        self._problem, self._response, self._settings = problem, response, settings
        self._tree = GroupTree.declared(problem.space)

    def steps(self) -> Steps:
        return self._settings.bifurcate(self._tree, Budget(self._problem.budget), self._response)

    def snapshot(self) -> Findings:
        space = self._problem.space
        found = replace(
            Findings.unknown(self._response.name, len(space)),
            delta0=self._settings.delta0,
            delta1=self._settings.delta1,
            warnings=assumed_directions(space),
        )
        return self._tree.write_into(found)


CSB = Method(
    name="csb",
    title="Controlled sequential bifurcation",
    summary="Splits groups of factors, and replicates each comparison until a statistical test "
    "decides it. For noisy models whose directions are known.",
    assumptions="Each factor's direction is known. Effects add up, or, with mirror runs, interact "
    "only in pairs. The noise is roughly normal; its size may vary.",
    guarantee="A factor with an effect up to Δ₀ is called important with chance at most α. The "
    "power holds for each step, not for each factor: a factor at Δ₁ must pass one test at every "
    "depth of the tree, so its overall chance of being found can be lower.",
    reference="Wan, H., Ankenman, B. and Nelson, B. L. (2003). Controlled sequential bifurcation: "
    "a new factor-screening method for discrete-event simulation. Proceedings of the 2003 Winter "
    "Simulation Conference, 565-573.",
    settings=CsbSettings,
    start=each_response(Csb),
    picture="tree",
)
