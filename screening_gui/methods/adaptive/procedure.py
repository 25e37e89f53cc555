"""Adaptive screening: run random corners, refit, score, and stop once every factor is decided."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from screening_gui.methods.adaptive.design import batch_size, corners
from screening_gui.methods.adaptive.estimator import Estimator
from screening_gui.methods.adaptive.settings import AdaptiveSettings
from screening_gui.methods.adaptive.verdicts import judged
from screening_gui.methods.base import Batch, Method, Problem, Steps
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response


class Adaptive:
    def __init__(
        self, problem: Problem, responses: Sequence[Response], settings: Sequence[AdaptiveSettings]
    ) -> None:
        self._problem, self._settings = problem, settings
        self._estimators = [Estimator(problem.space, response) for response in responses]
        self._budget = problem.budget
        self._judge()

    def steps(self) -> Steps:
        rows, values = corners(self._problem, 0, 0), np.empty((0, len(self._settings)))
        while self._budget != 0 and any(f.runs_left for f in self._found) and len(rows) < 1e5:
            size = min(batch_size(len(rows), self._settings[0].min_batch), self._budget or 10**9)
            new = corners(self._problem, len(rows), len(rows) + size)
            reply = yield Batch(new, np.arange(len(rows), len(rows) + size))
            rows, values = np.vstack([rows, new]), np.vstack([values, reply.values])
            self._budget = reply.budget
            for estimator, column in zip(self._estimators, values.T, strict=True):
                estimator.update(rows, column)
            self._judge()

    def _judge(self) -> None:
        found = map(judged, (estimator.found for estimator in self._estimators), self._settings)
        self._found = tuple(
            replace(one, runs_left=self._budget) if one.delta1 is None else one for one in found
        )

    def snapshot(self) -> tuple[Findings, ...]:
        return self._found


ADAPTIVE = Method(
    name="adaptive",
    title="Adaptive screening",
    summary="Moves every factor at random in every run, learns the model as it goes, and stops "
    "when each factor is decided. It needs no directions, and suits any kind of response.",
    assumptions="Runs with different seeds are independent, and whether a run fails does not "
    "depend on the factors. An effect is the average over the other factors' ends, so a factor "
    "that acts only through interactions, or only in mid-range, is not seen.",
    guarantee="A factor with an effect up to Δ₀ is called important with chance at most α, and one "
    "from Δ₁ up is found with at least the chosen power. This is a large-sample guarantee, "
    "checked by simulation, not an exact one.",
    reference="This program's own method; the manual derives it and gives its measured error "
    "rates.",
    settings=AdaptiveSettings,
    start=Adaptive,
    picture="intervals",
    response_types=("continuous", "binary", "count"),
    max_factors=50_000,
)
