"""Everything that is estimated about one response, whatever the thresholds."""

import math
from dataclasses import replace

import numpy as np

from screening_gui.methods.adaptive.ends import failures
from screening_gui.methods.adaptive.ends.design import Corners
from screening_gui.methods.adaptive.ends.predictor import Predictors
from screening_gui.methods.adaptive.ends.scores import Scores
from screening_gui.methods.adaptive.rounding import largest
from screening_gui.methods.adaptive.verdicts import MIN_RUNS
from screening_gui.study.details import Precision
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response
from screening_gui.study.space import Floats, Ints, Space

_FEWEST_TO_ESTIMATE = 6
_MIN_RUNS_IF_CONSTANT = 60  # then what has never happened has a chance below 5 %
_PAIRED = 30  # the strongest factors, whose interactions are estimated
_PSEUDO_EVENTS = 2
_MOSTLY = 0.75  # with this share of runs at one value, the others are rare events
_HELPFUL = 0.6  # the most variance that the earlier runs' slopes may leave, to be used
_HUGE = 1e300  # some programs signal an error with the largest number there is
_ROUNDING = 64 * np.finfo(float).eps


class Estimator:
    """`found` has no verdicts yet. Its details are those that `judged` needs."""

    def __init__(self, space: Space, response: Response, earlier: Floats | None = None) -> None:
        """`earlier` holds the half effects that earlier runs suggest."""
        self._earlier = earlier
        self._space, self.type = space, response.screened_type
        self._origin, self._swing, self._scale = 0.0, 0.0, 1.0
        self._predictors = Predictors(space)
        self.residuals = np.empty(0)  # of the good runs
        self.spread = 0.0  # the response's standard deviation
        self._exact_interactions: Floats | None = None
        self.found = replace(
            Findings.unknown(response.name, len(space)),
            details=Precision(np.full(len(space), np.nan), np.array([0.0, MIN_RUNS]), np.empty(0)),
        )

    def update(self, corners: Corners, values: Floats) -> None:
        """Take in all runs so far, with NaN for those that failed."""
        from scipy.special import stdtrit

        good = ~np.isnan(values)
        if good.sum() < _FEWEST_TO_ESTIMATE:
            return
        x, y = np.where(corners[good], 1.0, -1.0), self._scaled(values[good])
        known = self._known_slopes(x, y)
        left = y if known is None else y - x @ known
        self._predictors.learn(x, left)
        scores = Scores(self._predictors, x, left)
        pseudo_squares = self._pseudo_observations(y, scores.residuals)
        pseudo_squares += _PSEUDO_EVENTS * self._predictors.untested_error(x)
        effect, se = scores.effects(pseudo_squares + scores.heteroscedasticity())
        if len(causes := failures.causes(corners[~good])):
            self._allow_for_failures(x, causes, effect, se)
        if known is not None:
            effect += 2 * known
        units = np.sort(largest(np.nan_to_num(effect), _PAIRED))
        units = units[~np.isnan(effect[units])]
        self.residuals, self.spread = scores.residuals * self._scale, float(y.std()) * self._scale
        least = MIN_RUNS if y.any() else _MIN_RUNS_IF_CONSTANT
        t = stdtrit(len(y) - 1, 0.975)
        self._publish(
            (effect, se), units, scores.interactions(units, pseudo_squares), t, (len(y), least)
        )

    def _known_slopes(self, x: Floats, y: Floats) -> Floats | None:
        """The earlier runs' slopes are one more part of the predictor, if they clearly help."""
        if self._earlier is None:
            return None
        with np.errstate(all="ignore"):
            known = self._earlier / self._scale
            return known if np.var(y - x @ known) < _HELPFUL * np.var(y) else None

    def settle(self, corners: Corners, values: Floats) -> None:
        """Take in every corner, once, of a model without noise. Nothing is uncertain then."""
        x, y = np.where(corners, 1.0, -1.0), self._scaled(values)
        units = np.arange(x.shape[1])
        effect = 2 * y @ x / len(y)
        pairs = (2 * (x.T * y) @ x / len(y))[np.triu_indices(len(units), 1)]
        self.residuals, self.spread = np.empty(0), float(y.std()) * self._scale
        self._exact_interactions = 2 * np.sqrt(np.maximum(_flip_variances(x, y) - effect**2 / 4, 0))
        error = _ROUNDING * self._magnitude(y)
        errors = np.full(len(effect), error), np.full(len(pairs), error)
        self._publish((effect, errors[0]), units, (pairs, errors[1]), 1, (max(len(y), MIN_RUNS), 0))

    def interaction_sizes(self) -> Floats:
        """How far each unit moves the response other than through its own effect."""
        exact = self._exact_interactions
        return (self._predictors.interaction_sizes() if exact is None else exact) * self._scale

    def _scaled(self, values: Floats) -> Floats:
        """Values from the first one, in a unit that keeps their squares in range."""
        values = np.clip(values, -_HUGE, _HUGE)
        swing = float(np.abs(values - values[0]).max())
        if swing / 1e12 > self._swing:
            self._swing, self._scale = swing, 2.0 ** math.frexp(swing)[1]
            self._predictors = Predictors(self._space)
        self._origin = float(values[0])
        return np.asarray((values - values[0]) / self._scale)

    def _magnitude(self, y: Floats) -> float:
        return float(np.abs(y).max()) + abs(self._origin) / self._scale if y.any() else 0.0

    def _pseudo_observations(self, y: Floats, residuals: Floats) -> float:
        """Squared residuals to add, since a run of zeros does not show that events never happen."""
        if self.type == "binary":
            return _PSEUDO_EVENTS / self._scale / self._scale
        pseudo_squares = (_ROUNDING * self._magnitude(y)) ** 2
        if np.mean(y == np.median(y)) > _MOSTLY:
            pseudo_squares += _PSEUDO_EVENTS * np.abs(residuals).max() ** 2
        if self.type == "count":
            pseudo_squares += _PSEUDO_EVENTS / self._scale / self._scale
        return float(pseudo_squares)

    def _allow_for_failures(self, x: Floats, units: Ints, effect: Floats, se: Floats) -> None:
        """A unit that makes runs fail is no fair coin among the rest, so its scores say less."""
        imbalance = x[:, units].mean(axis=0)
        rarer_end = len(x) * (1 - np.abs(imbalance)) / 2
        information = np.where(rarer_end > 2.5, 1 - imbalance**2, np.nan)
        predicted = 2 * self._predictors.main_coefficients()[:, units].mean(axis=0)
        effect[units] = predicted + (effect[units] - predicted) / information
        se[units] /= information

    def _publish(
        self,
        effects: tuple[Floats, Floats],
        units: Ints,
        interactions: tuple[Floats, Floats],
        t: float,
        sample: tuple[int, int],
    ) -> None:
        effect, se, pair, error = (part * self._scale for part in (*effects, *interactions))
        first, second = units[np.array(np.triu_indices(len(units), 1))]
        pairs = np.column_stack([first, second, pair, pair - t * error, pair + t * error])
        self.found = replace(
            self.found,
            effect=effect,
            lower=effect - t * se,
            upper=effect + t * se,
            details=Precision(se, np.array(sample, dtype=float), pairs.ravel()),
        )


def _flip_variances(x: Floats, y: Floats) -> Floats:
    """Over all corners, the mean square of half the change as each unit is flipped."""
    cube = y[np.lexsort(x.T[::-1])].reshape((2,) * x.shape[1])
    return np.array([np.mean(np.diff(cube, axis=unit) ** 2) / 4 for unit in range(cube.ndim)])
