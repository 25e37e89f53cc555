"""The two facts that make a score unbiased, and the fit that makes it precise."""

import itertools

import numpy as np
import pytest

from screening_gui.methods.adaptive.ends.predictor import FOLDS, Predictors
from screening_gui.methods.adaptive.ends.scores import Scores
from screening_gui.methods.adaptive.rounding import largest
from tests.benchmarks.adaptive_models import plain_space

UNITS = 9
ALL_CORNERS = np.array(list(itertools.product([-1.0, 1.0], repeat=UNITS)))


def awkward(x):
    return 5 * np.tanh(x[:, :5] @ [1, -0.8, 0.6, 0.5, 0.3] - 0.7) + x[:, 5] * x[:, 6] * (
        1 + x[:, 0]
    )


def sample(runs=150):
    rng = np.random.default_rng(0)
    x = rng.choice([-1.0, 1.0], (runs, UNITS))
    return x, awkward(x) + 0.1 * rng.normal(size=runs)


def fitted(x, y):
    predictors = Predictors(plain_space(x.shape[1]))
    for runs in (30, 80, len(y)):
        predictors.learn(x[:runs], y[:runs])
    return predictors


def test_coefficients_are_the_exact_averages_over_all_corners():
    predictors, x = fitted(*sample()), ALL_CORNERS
    units = np.array([0, 1, 3, 5, 6])
    first, second = units[np.array(np.triu_indices(len(units), 1))]
    predictions = np.array([predictors.predict(x, fold) for fold in range(FOLDS)])
    # No linear fit comes this close, so the products and the bend are both in play.
    assert np.std(predictions - awkward(x)) < 0.4
    assert predictors.main_coefficients() == pytest.approx(predictions @ x / len(x), abs=1e-10)
    exact = predictions @ (x[:, first] * x[:, second]) / len(x)
    assert predictors.pair_coefficients(units) == pytest.approx(exact, abs=1e-10)


def test_a_predictor_knows_nothing_of_its_own_fold():
    x, y = sample()
    before = fitted(x, y)
    x[3::FOLDS], y[3::FOLDS] = -x[3::FOLDS], 100
    after = fitted(x, y)
    assert after.predict(ALL_CORNERS, 3) == pytest.approx(before.predict(ALL_CORNERS, 3), abs=1e-9)
    assert after.predict(ALL_CORNERS, 4) != pytest.approx(before.predict(ALL_CORNERS, 4), abs=1)


def test_summaries_equal_the_mean_and_error_of_the_scores_themselves():
    x, y = sample()
    predictors, fold = fitted(x, y), np.arange(len(y)) % FOLDS
    residuals = y - [predictors.predict(row[None], f)[0] for row, f in zip(x, fold, strict=True)]
    each = 2 * (predictors.main_coefficients()[fold] + x * residuals[:, None])
    effect, se = Scores(predictors, x, y).effects(pseudo_squares=0)
    assert effect == pytest.approx(each.mean(axis=0))
    assert se == pytest.approx(each.std(axis=0, ddof=1) / np.sqrt(len(y)))


def test_ranking_treats_rounding_errors_as_ties():
    values = np.array([[0.3, -0.1 - 0.2, 1.0, 1e-17, 2e-17], [0, 0, 0, 0, 0]])
    assert largest(values, 5).tolist() == [[2, 0, 1, 3, 4], [0, 1, 2, 3, 4]]
    assert largest(values, 2).tolist() == [[2, 0], [0, 1]]
    assert largest(values[:, :2], 1).tolist() == [[0], [0]]
