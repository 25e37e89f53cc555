"""The hybrid of CSFD and CSB-X.

Shen, Wan and Sanchez (2010), Naval Research Logistics 57, 45-57, as described, and applied to
binary responses, by Demirhan, Georgiou, Gill and Stylianou.
"""

from dataclasses import replace
from typing import Annotated

import numpy as np
import scipy
from pydantic import Field

from screening_gui.methods.base import Method, Problem, Steps
from screening_gui.methods.bifurcation.binary import BinaryBifurcation
from screening_gui.methods.bifurcation.controlled import ControlledBifurcation, side_by_side
from screening_gui.methods.bifurcation.group_tests import SequentialTest, variance_floor
from screening_gui.methods.bifurcation.grouping import GroupTree, fill_in
from screening_gui.methods.bifurcation.levels import Levels, Seeds
from screening_gui.methods.budget import Budget
from screening_gui.methods.checks import contradicted_directions
from screening_gui.methods.factorial.blocks import MAX_FACTORS, Design
from screening_gui.methods.factorial.csfd import CsfdSettings, SequentialFactorial
from screening_gui.methods.settings import ADVANCED, IN_RESPONSE_UNIT, CommonRandomNumbers
from screening_gui.methods.together import each_response
from screening_gui.study.details import Routing
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response
from screening_gui.study.space import Ints

_MISROUTED = 0.1  # the share of allowed misses that the automatic routing may risk


class HybridSettings(CsfdSettings):
    prescreen: Annotated[
        int | None,
        Field(
            ge=1,
            le=10_000,
            title="Replications of the first design",
            description="They estimate every effect roughly, to choose each factor's route. "
            "Empty: 2, or 10 on the logit scale.",
        ),
        ADVANCED,
    ] = None
    assign: Annotated[
        float | None,
        Field(
            ge=0,
            title="Test singly above",
            description="Factors whose first estimate is larger than this are tested one by one, "
            "the rest in groups. Empty: Δ₀, or less if the first estimates are noisy.",
        ),
        IN_RESPONSE_UNIT,
        ADVANCED,
    ] = None
    common_random_numbers: CommonRandomNumbers = True  # in the trees, which pair runs


class Hybrid:
    def __init__(self, problem: Problem, response: Response, settings: HybridSettings) -> None:
        self._problem, self._response, self._settings = problem, response, settings
        self._budget = Budget(problem.budget)
        self._layout = replace(settings.layout(response), common=False)
        self._design = Design(problem, self._budget, self._layout)
        self._prescreen = settings.evidence(response, len(problem.space))
        self._assign = np.nan if settings.assign is None else settings.assign
        self._routes = np.full(len(problem.space), np.nan)
        self._factorial: SequentialFactorial | None = None
        self._trees: tuple[GroupTree, ...] = ()
        self._binary: list[BinaryBifurcation] = []

    def steps(self) -> Steps:
        settings, design = self._settings, self._design
        replications = settings.prescreen or (10 if settings.scale == "logit" else 2)
        while design.done < replications:
            yield from design.fetch(replications - design.done, self._prescreen.add)
            if design.blocked:
                return
            if design.done:
                self._prescreen.estimate()

        if settings.assign is None:
            self._assign = self._safe_assignment()
        estimates = self._prescreen.effects
        # Rounding error must not route effects that are equal in different ways.
        large = (np.abs(estimates) > self._assign * (1 + 1e-9)) | (self._assign < 0)
        self._trees = GroupTree.by_sign(self._problem.space, estimates, np.flatnonzero(~large))
        self._routes = np.where(large, 0.0, self._trees[0].signs)
        stages = [self._test_singly(np.flatnonzero(large))] if large.any() else []
        yield from side_by_side([*stages, *map(self._bifurcate, self._trees)], self._budget)

    def _safe_assignment(self) -> float:
        """Power holds for each factor only under CSFD, so one at delta1 should seldom miss it."""
        settings = self._settings
        doubt = (
            -scipy.special.ndtri(_MISROUTED * (1 - settings.power))
            * self._prescreen.typical_error()
        )
        return float(min(settings.delta0, settings.delta1 - doubt))

    def _test_singly(self, units: Ints) -> Steps:
        """On fresh runs: those that chose the factors would flatter them."""
        settings = self._settings
        layout = replace(self._layout, others_at_middle=settings.scale == "logit", stream="routed")
        design = Design(self._problem, self._budget, layout, units)
        evidence = settings.evidence(self._response, len(units))
        self._factorial = SequentialFactorial(design, evidence, settings)
        return self._factorial.steps()

    def _bifurcate(self, tree: GroupTree) -> Steps:
        settings = self._settings
        if self._response.screened_type == "binary":
            self._binary.append(BinaryBifurcation(self._problem, tree, self._budget, settings))
            return self._binary[-1].steps()
        seeds: Seeds = "common" if settings.common_random_numbers else "paired"
        levels = Levels(tree, self._budget, mirror=True, seeds=seeds)
        test = SequentialTest(settings, variance_floor(self._response, settings.n0))
        return ControlledBifurcation(tree, levels, test, settings).steps()

    def snapshot(self) -> Findings:
        space = self._problem.space
        found = replace(
            self._settings.no_findings(self._response, len(space)),
            details=Routing(self._prescreen.effects, self._routes, np.maximum([self._assign], 0.0)),
            blocked=self._design.blocked,
        )
        if self._factorial:
            found = self._factorial.write_into(found, self._problem)
        for tree in self._trees:
            found = tree.write_into(found)
        fill_in(found, self._prescreen.effects)
        warnings = (
            *self._design.warnings,
            *(() if self._factorial else self._prescreen.warnings()),
            *found.warnings,
            *(warning for bifurcation in self._binary for warning in bifurcation.warnings()),
            *contradicted_directions(space, found),
        )
        return replace(found, warnings=warnings)


HYBRID = Method(
    name="hybrid",
    title="Hybrid of factorial and bifurcation",
    summary="A first design sorts the factors. Those that look large are tested one by one, and "
    "the rest in groups. Needs no directions.",
    assumptions="Effects add up or interact only in pairs. The noise is roughly normal; its size "
    "may vary. The logit scale assumes a logistic model.",
    guarantee="An effect up to Δ₀ is called important with chance at most α. The power holds for "
    "each factor that is tested singly, and for each step among the groups. For a yes-or-no "
    "response this is a large-sample approximation.",
    reference="Shen, H., Wan, H. and Sanchez, S. M. (2010). A hybrid method for simulation factor "
    "screening. Naval Research Logistics 57, 45-57.",
    settings=HybridSettings,
    start=each_response(Hybrid),
    picture="routing",
    response_types=("continuous", "count", "binary"),
    max_factors=MAX_FACTORS,
)
