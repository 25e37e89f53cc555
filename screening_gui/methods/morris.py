"""Morris's elementary effects.

Morris (1991), Technometrics 33, 161-174, as described by Alam, McNaught and Ringrose (2004),
Winter Simulation Conference, section 2, and Weinberg (2019), DST-Group-TN-1919, section 3.1.
"""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator
from scipy import special

from screening_gui.methods.base import Batch, Method, Problem, Steps
from screening_gui.methods.checks import contradicted_directions, named
from screening_gui.methods.levels import DUST
from screening_gui.methods.morris_design import Grid, Sweep, best_spread
from screening_gui.methods.morris_summary import Summary, shared_noise
from screening_gui.methods.purse import Purse
from screening_gui.methods.settings import ADVANCED, CommonRandomNumbers
from screening_gui.methods.thresholds import OptionalThresholds
from screening_gui.methods.together import each_response
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Floats

_BATCH_CELLS = 40_000_000
_EARLY_EFFECTS = 4  # the fewest on which an unfinished screening gives a verdict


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
        int,
        Field(
            ge=2,
            le=1000,
            title="Levels",
            description="The number of evenly spaced values that a factor can take; an even "
            "number. A factor that lists its own levels keeps them.",
        ),
        ADVANCED,
    ] = 4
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
        if self.levels % 2:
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
    def __init__(self, problem: Problem, response: Response, settings: MorrisSettings) -> None:
        self._problem, self._response, self._settings = problem, response, settings
        self._purse = Purse(problem.budget)
        self._replications = 1 if problem.deterministic else settings.replications
        self._runs_each = len(problem.space) + 1
        self._passes = settings.trajectories * self._replications  # of a sweep, on one seed
        self._done = 0
        self._sums, self._counts = np.zeros((2, settings.trajectories, len(problem.space)))
        self._dust = 0.0

    def steps(self) -> Steps:
        sweeps, common = self._sweeps(), self._settings.common_random_numbers
        while self._done < self._passes:
            passes = range(self._done, self._done + self._round_size())
            numbers = [turn % len(sweeps) for turn in passes]
            points = [sweeps[number].points() for number in numbers]
            batch = Batch(
                np.concatenate(points) if len(points) > 1 else points[0],
                np.repeat(passes, self._runs_each),
                common,
            )
            values = yield from self._purse.ask(batch)
            self._dust = float(np.fmax.reduce(DUST * np.abs(values), initial=self._dust))
            for number, responses in zip(numbers, values.reshape(len(passes), -1), strict=True):
                effects = sweeps[number].effects(responses)
                self._sums[number] += np.where(np.abs(effects) > self._dust, effects, 0.0)
                self._counts[number] += ~np.isnan(effects)
            self._done = passes.stop

    def _sweeps(self) -> list[Sweep]:
        settings = self._settings
        grid = Grid(self._problem.space, settings.levels)
        sweeps = [
            grid.sweep(self._problem.rng("sweep", number), radial=settings.design == "radial")
            for number in range(settings.candidates or settings.trajectories)
        ]
        if len(sweeps) == settings.trajectories:
            return sweeps
        return best_spread(sweeps, settings.trajectories, settings.levels)

    def _round_size(self) -> int:
        """No round depends on another; small ones only keep the picture alive."""
        wanted = max(self._settings.min_batch // self._runs_each, self._passes // 20)
        if self._problem.offline:
            wanted = self._passes
        room = _BATCH_CELLS // self._runs_each**2
        return self._purse.affordable(min(wanted, room, self._passes - self._done), self._runs_each)

    def snapshot(self) -> Findings:
        space, begun = self._problem.space, min(self._done, len(self._sums))
        effects = (self._sums / np.where(self._counts, self._counts, np.nan))[:begun]
        summary = Summary.of(effects, self._problem.rng("bootstrap"))
        margin = special.stdtrit(np.maximum(summary.count - 1, 1), 0.975) * summary.error()
        finished = self._done == self._passes
        found = Findings(
            self._response.name,
            self._verdicts(effects, summary, finished=finished),
            summary.mu,
            summary.mu - margin,
            summary.mu + margin,
            self._settings.delta0,
            self._settings.delta1,
            columns=vars(summary),
            runs_left=(self._passes - self._done) * self._runs_each,
        )
        if finished and (summary.count < 2).all():
            return replace(found, blocked="Too many runs fail for any effect to be measured.")
        warnings = self._advice(found, summary) if finished else []
        return replace(found, warnings=(*warnings, *contradicted_directions(space, found)))

    def _verdicts(self, effects: Floats, summary: Summary, *, finished: bool) -> NDArray[np.int8]:
        cut = self._settings.delta0
        if cut is None:
            quiet = self._problem.deterministic
            verdicts = summary.by_wedge(
                0.0 if quiet else shared_noise(effects, summary, self._dust)
            )
            cut = summary.relative_cut()
        else:
            verdicts = summary.by_cut(cut, self._settings.delta1)
        if not finished:
            straddles = (summary.mu_star_lower <= cut) & (cut < summary.mu_star_upper)
            verdicts[straddles | (summary.count < _EARLY_EFFECTS)] = Verdict.UNDECIDED
        return verdicts

    def _advice(self, found: Findings, summary: Summary) -> list[str]:
        advice = []
        if len(unmeasured := np.flatnonzero(summary.count < 2)):
            advice.append(
                f"Failed runs left too few effects of {named(self._problem.space, unmeasured)}. "
                "Add trajectories, or narrow the ranges until the model runs."
            )
        cut = summary.relative_cut()
        rest = summary.mu_star[found.verdicts != Verdict.IMPORTANT]
        if self._settings.delta0 is None and (rest > 0).any():
            advice.append(
                "With no threshold, a factor counts as important only if its mu* is above "
                f"{cut:.3g}, a tenth of the largest. Give delta0 to set the cut yourself."
            )
        if self._settings.delta0 is None and (rest > cut).any():
            advice.append(
                "Some factors cannot be told from noise and are undecided. Add replications, or, "
                "if the model has no noise, mark it as deterministic."
            )
        return advice


MORRIS = Method(
    name="morris",
    title="Morris's elementary effects",
    summary="Moves one factor at a time from several starting points. It also finds factors whose "
    "effect bends, changes sign or depends on others.",
    assumptions="None about the model's shape or directions. Noise is small beside the effects, "
    "or is averaged away by replications.",
    guarantee="A ranking with intervals, not a test: there is no bound on false finds or misses. "
    "An effect confined to a small part of the ranges can be missed.",
    reference="Morris, M. D. (1991). Factorial sampling plans for preliminary computational "
    "experiments. Technometrics 33, 161-174.",
    settings=MorrisSettings,
    start=each_response(Morris),
    picture="morris",
    max_factors=5000,  # one trajectory then holds 200 MB
)
