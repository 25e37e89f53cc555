"""Logistic regression by maximum likelihood, and with Firth's penalty, which is always finite."""

from typing import NamedTuple

import numpy as np
import scipy

from screening_gui.study.space import Floats

_RIDGE = 1e-8  # keeps the information invertible when the data are separated
_STEPS = 60
_TOLERANCE = 1e-4


class Fit(NamedTuple):
    coefficients: Floats
    errors: Floats


class _State(NamedTuple):
    coefficients: Floats
    chances: Floats
    information: Floats
    objective: float


def fit_logistic(x: Floats, y: Floats, start: Floats, *, firth: bool) -> Fit:
    """Newton's method with step halving. `x` holds the intercept's column.

    Without `firth`, a coefficient that separation sends to infinity gets a huge error.
    """

    def state_at(coefficients: Floats) -> _State:
        odds = x @ coefficients
        chances = scipy.special.expit(odds)
        weighted = x * np.sqrt(chances * (1 - chances))[:, None]
        information = weighted.T @ weighted + _RIDGE * np.eye(len(coefficients))
        objective = y @ odds - np.logaddexp(0, odds).sum()
        if firth:
            objective += np.linalg.slogdet(information)[1] / 2
        return _State(coefficients, chances, information, float(objective))

    state = state_at(start)
    for _ in range(_STEPS):
        covariance = np.linalg.inv(state.information)
        residuals = y - state.chances
        if firth:
            leverage = (
                np.einsum("ij,ij->i", x @ covariance, x) * state.chances * (1 - state.chances)
            )
            residuals += leverage * (0.5 - state.chances)
        step = covariance @ (x.T @ residuals)
        while np.abs(step).max() > _TOLERANCE:
            trial = state_at(state.coefficients + step)
            if trial.objective > state.objective:
                break
            step /= 2
        else:
            break
        state = trial
    return Fit(state.coefficients, np.sqrt(np.abs(np.diag(np.linalg.inv(state.information)))))
