"""Morris's elementary effects.

Morris (1991), Technometrics 33, 161-174, as described by Alam, McNaught and Ringrose (2004),
Winter Simulation Conference, section 2, and Weinberg (2019), DST-Group-TN-1919, section 3.1.
"""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from screening_gui.errors import InputError
from screening_gui.methods.base import Batch, Guess, Method, Problem, Revision, Steps
from screening_gui.methods.budget import Budget
from screening_gui.methods.morris.design import Grid, Trajectory, best_spread
from screening_gui.methods.morris.effects import ElementaryEffects
from screening_gui.methods.morris.free_steps import FreeSteps
from screening_gui.methods.settings import ADVANCED, CommonRandomNumbers
from screening_gui.methods.thresholds import OptionalThresholds
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response

_BATCH_CELLS = 40_000_000
_USUAL_LEVELS = 4


class MorrisSettings(OptionalThresholds):
    trajectories: Annotated[
        int,
        Field(
            ge=2,
            le=10_000,
            title="Trajectories",
            description="Each one moves every factor once, from a different starting point, and "
            "costs one run for each factor and one more.",
        ),
    ] = 10
    levels: Annotated[
        int | None,
        Field(
            ge=2,
            le=1000,
            title="Levels",
            description="An even number of evenly spaced values, for the published grid. Empty: "
            "steps of varying length, which a cycle in the model cannot hide from.",
        ),
        ADVANCED,
    ] = None
    candidates: Annotated[
        int | None,
        Field(
            ge=2,
            le=2000,
            title="Choose the best spread from",
            description="Draw this many trajectories and run those that lie furthest apart. It "
            "costs no runs.",
        ),
        ADVANCED,
    ] = None
    design: Annotated[
        Literal["trajectory", "radial"],
        Field(
            title="Design",
            description="A trajectory moves on from each point to the next; a radial design "
            "returns to its first point before each move.",
        ),
        ADVANCED,
    ] = "trajectory"
    replications: Annotated[
        int,
        Field(
            ge=1,
            le=10_000,
            title="Replications",
            description="Runs averaged at each point, to keep noise from passing for an effect.",
        ),
    ] = 1
    common_random_numbers: CommonRandomNumbers = True

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.levels and self.levels % 2:
            raise ValueError(
                f"levels ({self.levels}) must be even, so that each is visited equally often; use "
                f"{self.levels - 1} or {self.levels + 1}."
            )
        if self.candidates is not None and self.candidates < self.trajectories:
            raise ValueError(
                f"candidates ({self.candidates}) must be at least trajectories "
                f"({self.trajectories}); raise it, or leave it out."
            )
        if self.delta1 is not None and self.delta0 is None:
            raise ValueError("delta1 needs delta0, the cut on mu*; give both, or neither.")
        return self


class Morris:
    """One design serves all the responses."""

    def __init__(
        self, problem: Problem, responses: Sequence[Response], settings: Sequence[MorrisSettings]
    ) -> None:
        if len({own.model_dump_json(exclude={"delta0", "delta1"}) for own in settings}) > 1:
            raise InputError(
                "Morris runs one design for all responses; give only the thresholds by response."
            )
        self._problem, self._settings = problem, settings[0]
        self._budget = Budget(problem.budget)
        self._runs_each = len(problem.space) + 1
        replications = 1 if problem.deterministic else self._settings.replications
        self._passes = self._settings.trajectories * replications  # of one trajectory, on one seed
        self._done = 0
        self._effects = [
            ElementaryEffects(problem, response, own.trajectories, own, own.levels)
            for response, own in zip(responses, settings, strict=True)
        ]

    def steps(self) -> Steps:
        trajectories, common = self._trajectories(), self._settings.common_random_numbers
        while self._done < self._passes:
            passes = range(self._done, self._done + self._round_size())
            numbers = [turn % len(trajectories) for turn in passes]
            points = [trajectories[number].points() for number in numbers]
            batch = Batch(
                np.concatenate(points) if len(points) > 1 else points[0],
                np.repeat(passes, self._runs_each),
                common,
                ahead=partial(self._ahead, trajectories, passes.stop),
            )
            values = yield from self._budget.ask(batch)
            for number, runs in zip(numbers, np.split(values, len(passes)), strict=True):
                for effects, responses in zip(self._effects, runs.T, strict=True):
                    effects.add(number, trajectories[number], responses)
            self._done = passes.stop

    def _ahead(self, trajectories: list[Trajectory], first: int, count: int) -> list[Guess]:
        each, common = self._runs_each, self._settings.common_random_numbers
        batches = [
            Batch(trajectories[turn % len(trajectories)].points(), np.full(each, turn), common)
            for turn in range(first, self._passes)[: count // each + 1]
        ]
        return [Guess(batch, certain=True, safe=True) for batch in batches]

    def _trajectories(self) -> list[Trajectory]:
        settings = self._settings
        grid = Grid(self._problem.space, settings.levels or _USUAL_LEVELS)
        trajectories = [
            grid.trajectory(
                self._problem.draws("sweep", number), radial=settings.design == "radial"
            )
            for number in range(settings.candidates or settings.trajectories)
        ]
        if self._problem.revision >= 2:
            free = FreeSteps(self._problem, grid=settings.levels is not None)
            trajectories = [free.applied(each, number) for number, each in enumerate(trajectories)]
        if len(trajectories) == settings.trajectories:
            return trajectories
        return best_spread(trajectories, settings.trajectories, settings.levels)

    def _round_size(self) -> int:
        """No round depends on another; small ones only keep the picture alive."""
        wanted = max(self._settings.min_batch // self._runs_each, self._passes // 20)
        if self._problem.offline:
            wanted = self._passes
        room = _BATCH_CELLS // self._runs_each**2
        return self._budget.affordable(
            min(wanted, room, self._passes - self._done), self._runs_each
        )

    def snapshot(self) -> tuple[Findings, ...]:
        runs_left = (self._passes - self._done) * self._runs_each
        return tuple(effects.findings(runs_left) for effects in self._effects)


MORRIS = Method(
    name="morris",
    title="Morris's elementary effects",
    summary="Moves one factor at a time from several starting points. It also finds factors whose "
    "effect bends, changes sign or depends on others.",
    assumptions="Nothing about the model's shape or directions. Noise is small beside the effects, "
    "or is averaged away by replications.",
    guarantee="A ranking with intervals, not a test: there is no bound on false finds or misses. "
    "An effect confined to a small part of the ranges can be missed.",
    reference="Morris, M. D. (1991). Factorial sampling plans for preliminary computational "
    "experiments. Technometrics 33, 161-174.",
    settings=MorrisSettings,
    start=Morris,
    picture="morris",
    max_factors=5000,  # one trajectory then holds 200 MB
    earlier=(
        Revision(
            then="Revision 2 scales a step by the real values of listed levels, does not scale one "
            "between categories, and varies the steps so that a cycle cannot hide an effect.",
            defaults={"levels": _USUAL_LEVELS},
        ),
    ),
)
