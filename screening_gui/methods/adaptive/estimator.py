"""Everything that is estimated about one response."""

from dataclasses import replace

import numpy as np

from screening_gui.methods.adaptive.design import Corners
from screening_gui.methods.adaptive.predictor import FOLDS, Predictor
from screening_gui.methods.adaptive.scores import mean_scores
from screening_gui.methods.adaptive.verdicts import MIN_RUNS
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response
from screening_gui.study.space import Floats, Space


class Estimator:
    def __init__(self, space: Space, response: Response) -> None:
        self._response = response
        self._predictor = Predictor(space)
        self.found = replace(
            Findings.unknown(response.name, len(space)),
            columns={"se": np.full(len(space), np.nan)},
            series={"runs": np.array([0.0, MIN_RUNS]), "pairs": np.empty(0)},
        )

    def update(self, corners: Corners, values: Floats) -> None:
        from scipy.special import stdtrit

        good = ~np.isnan(values)
        x, y = np.where(corners[good], 1.0, -1.0), values[good]
        if len(y) < 6:
            return
        fold = np.arange(len(y)) % FOLDS
        residuals = self._predictor.refit(x, y - y[0], fold)
        unseen = 0.0 if self._response.screened_type == "continuous" else 2.0
        effect, se = mean_scores(x, self._predictor.main, residuals, fold, unseen)
        t = stdtrit(len(y) - 1, 0.975)
        top = np.sort(np.argsort(-np.abs(effect), kind="stable")[:20])
        first, second = top[np.array(np.triu_indices(len(top), 1))]
        known = self._predictor.pair_coefficients(first, second)
        pair, error = mean_scores(x[:, first] * x[:, second], known, residuals, fold, unseen)
        pairs = np.column_stack([first, second, pair, pair - t * error, pair + t * error])
        self.found = replace(
            self.found,
            effect=effect,
            lower=effect - t * se,
            upper=effect + t * se,
            columns={"se": se},
            series={"runs": np.array([len(y), MIN_RUNS], dtype=float), "pairs": pairs.ravel()},
        )
