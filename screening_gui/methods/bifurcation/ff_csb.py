"""A fractional factorial that finds the directions, then controlled sequential bifurcation.

Sanchez, Wan and Lucas (2005), Winter Simulation Conference, section 2.2.
"""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from screening_gui.methods.base import Method, Problem, Steps
from screening_gui.methods.bifurcation.controlled import side_by_side
from screening_gui.methods.bifurcation.csb import CSB, CsbSettings
from screening_gui.methods.bifurcation.grouping import GroupTree, fill_in
from screening_gui.methods.budget import Budget
from screening_gui.methods.checks import contradicted_directions
from screening_gui.methods.factorial.blocks import MAX_FACTORS, Block, Design, Layout
from screening_gui.methods.settings import ADVANCED
from screening_gui.methods.together import each_response
from screening_gui.study.details import FirstEstimates
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response


class FfCsbSettings(CsbSettings):
    sort: Annotated[
        bool,
        Field(
            title="Sort by first estimate",
            description="Put factors of like size in the same groups, which saves runs.",
        ),
        ADVANCED,
    ] = True


class FfCsb:
    def __init__(self, problem: Problem, response: Response, settings: FfCsbSettings) -> None:
        self._space, self._response, self._settings = problem.space, response, settings
        self._budget = Budget(problem.budget)
        layout = Layout(mirror=settings.interactions, common=settings.common_random_numbers)
        self._design = Design(problem, self._budget, layout)
        self._estimates = np.full(len(problem.space), np.nan)
        self._trees: tuple[GroupTree, ...] = ()

    def steps(self) -> Steps:
        yield from self._design.complete(1, self._plant)
        stages = [
            self._settings.bifurcate(tree, self._budget, self._response) for tree in self._trees
        ]
        yield from side_by_side(stages, self._budget)

    def _plant(self, block: Block) -> None:
        self._estimates = block.contrasts[: len(self._space)]
        self._trees = GroupTree.by_sign(
            self._space, self._estimates, self._design.units, sort=self._settings.sort
        )

    def snapshot(self) -> Findings:
        found = replace(
            Findings.unknown(self._response.name, len(self._space)),
            delta0=self._settings.delta0,
            delta1=self._settings.delta1,
            details=FirstEstimates(self._estimates),
            warnings=self._design.warnings,
            blocked=self._design.blocked,
        )
        for tree in self._trees:
            found = tree.write_into(found)
        fill_in(found, self._estimates)
        contradicted = contradicted_directions(self._space, found)
        return replace(found, warnings=(*found.warnings, *contradicted))


FF_CSB = Method(
    name="ff-csb",
    title="Factorial, then controlled bifurcation",
    summary="One run for each factor finds its direction and rough size; controlled bifurcation "
    "then works on the rising and the falling factors apart. Needs no directions.",
    assumptions="Effects add up, or, with mirror runs, interact only in pairs. The noise is "
    "roughly normal, and small enough for one design to give large effects the right sign.",
    guarantee=CSB.guarantee,
    reference="Sanchez, S. M., Wan, H. and Lucas, T. W. (2005). A two-phase screening procedure "
    "for simulation experiments. Proceedings of the 2005 Winter Simulation Conference.",
    settings=FfCsbSettings,
    start=each_response(FfCsb),
    picture="tree",
    max_factors=MAX_FACTORS,
)
