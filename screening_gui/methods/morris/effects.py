"""One response's elementary effects, and the findings that they give."""

from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import NDArray

from screening_gui.methods.base import Problem
from screening_gui.methods.checks import contradicted_directions, named
from screening_gui.methods.morris.blind_spots import doubt_categories, grid_warning
from screening_gui.methods.morris.design import Trajectory
from screening_gui.methods.morris.summary import NOISE_DEVIATIONS, Summary, shared_noise
from screening_gui.methods.thresholds import OptionalThresholds
from screening_gui.methods.tolerance import TOLERANCE
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Floats

_EARLY_EFFECTS = 4  # the fewest on which an unfinished screening gives a verdict
_LESS_NOISE = "Add replications, or, if the model has no noise, mark it as deterministic."


class ElementaryEffects:
    def __init__(
        self,
        problem: Problem,
        response: Response,
        trajectories: int,
        thresholds: OptionalThresholds,
        levels: int | None,
    ) -> None:
        self._problem, self._response = problem, response
        self._delta0, self._delta1 = thresholds.delta0, thresholds.delta1
        self._sums, self._counts = np.zeros(
            (2, trajectories, len(problem.space))
        )  # over replications
        self._levels = levels
        self._begun: list[Trajectory] = []
        self._starts = np.full(trajectories, np.nan)  # the response at each one's first point
        self._tolerance = 0.0

    def add(self, number: int, trajectory: Trajectory, responses: Floats) -> None:
        self._tolerance = float(
            np.fmax.reduce(TOLERANCE * np.abs(responses), initial=self._tolerance)
        )
        effects = trajectory.effects(responses)
        self._sums[number] += np.where(np.abs(effects) > self._tolerance, effects, 0.0)
        self._counts[number] += ~np.isnan(effects)
        if number == len(self._begun):
            self._begun.append(trajectory)
            self._starts[number] = responses[0]

    def findings(self, runs_left: int) -> Findings:
        effects = (self._sums / np.where(self._counts, self._counts, np.nan))[: len(self._begun)]
        summary = Summary.of(effects, self._problem.draws("bootstrap"))
        noise = (
            0.0 if self._problem.deterministic else shared_noise(effects, summary, self._tolerance)
        )
        margin = scipy.special.stdtrit(np.maximum(summary.count - 1, 1), 0.975) * summary.error()
        found = Findings(
            self._response.name,
            self._verdicts(summary, noise, finished=not runs_left),
            summary.mu,
            summary.mu - margin,
            summary.mu + margin,
            self._delta0,
            self._delta1,
            details=summary,
            runs_left=runs_left,
        )
        if not runs_left and (summary.count < 2).all():
            return replace(found, blocked="Too many runs fail for any effect to be measured.")
        advice = [] if runs_left else self._advice(found, summary, noise)
        contradicted = contradicted_directions(self._problem.space, found)
        found = replace(found, warnings=(*advice, *contradicted))
        if self._problem.revision < 2 or not self._begun:
            return found
        space, begun = self._problem.space, self._begun
        cut = summary.relative_cut() if self._delta0 is None else self._delta0
        limit = max(cut * (1 + 1e-9), NOISE_DEVIATIONS * noise)
        found = doubt_categories(space, found, begun, effects, limit)
        if self._levels is None:
            return found
        on_grid = grid_warning(space, found, begun, self._starts[: len(begun)], self._levels)
        return replace(found, warnings=(*found.warnings, *on_grid))

    def _verdicts(self, summary: Summary, noise: float, *, finished: bool) -> NDArray[np.int8]:
        if self._delta0 is None:
            cut, verdicts = summary.relative_cut(), summary.by_wedge(noise)
        else:
            cut, verdicts = self._delta0, summary.by_cut(self._delta0, self._delta1)
        if not finished:
            straddles = (summary.mu_star_lower <= cut) & (cut < summary.mu_star_upper)
            verdicts[straddles | (summary.count < _EARLY_EFFECTS)] = Verdict.UNDECIDED
        return verdicts

    def _advice(self, found: Findings, summary: Summary, noise: float) -> list[str]:
        advice = []
        if len(unmeasured := np.flatnonzero(summary.count < 2)):
            advice.append(
                f"Failed runs left too few effects of {named(self._problem.space, unmeasured)}. "
                "Add trajectories, or narrow the ranges until the model runs."
            )
        if self._delta0 is not None:
            if noise > self._delta0:
                advice.append(
                    f"Noise alone may give a factor a mu* of about {0.8 * noise:.3g}, so some of "
                    f"those above delta0 may be false finds. {_LESS_NOISE}"
                )
            return advice
        cut, rest = summary.relative_cut(), summary.mu_star[found.verdicts != Verdict.IMPORTANT]
        if (rest > 0).any():
            advice.append(
                "With no threshold, a factor counts as important only if its mu* is above "
                f"{cut:.3g}, a tenth of the largest. Give delta0 to set the cut yourself."
            )
        if (rest > cut).any():
            advice.append(f"Some factors cannot be told from noise. {_LESS_NOISE}")
        return advice
