"""Error rates and run counts on known models: small versions of the benchmarks."""

import math
from dataclasses import replace

import numpy as np
import pytest

from screening_gui import Factor
from screening_gui.methods.adaptive.ends.design import corners
from screening_gui.methods.base import Problem
from screening_gui.simulators.builtin.catalog import known_model
from screening_gui.study.findings import Verdict
from screening_gui.study.space import Space
from tests.benchmarks.adaptive_errors import rates
from tests.benchmarks.adaptive_models import (
    HEADLINE,
    ON_THRESHOLDS,
    TUNING,
    Model,
    linear,
    noisy,
    plain_space,
    screened,
)


@pytest.mark.parametrize("case", ["Factor-dependent, skewed noise", "Interactions"])
def test_error_rates_hold_with_effects_on_the_thresholds(case):
    false_finds, power, coverage, *_ = rates(ON_THRESHOLDS[case], 240).mean(axis=0)
    # Both risks are 0.05, of which about 0.03 is used; this is three standard errors above that.
    assert (false_finds + 1 - power) / 2 < 0.03 + 3 * math.sqrt(0.03 * 0.97 / 240)
    assert 1 - coverage < 0.05 + 3 * math.sqrt(0.05 * 0.95 / 240)


def test_a_factor_that_also_sets_a_skewed_noise_is_not_dismissed_early():
    trials = rates(ON_THRESHOLDS["Two factors, exponential response"], 300)
    _, power, coverage, *_ = trials.mean(axis=0)
    assert max(1 - power, 1 - coverage) < 0.05 + 2 * math.sqrt(0.05 * 0.95 / len(trials))


@pytest.mark.parametrize(("case", "most"), list(zip(HEADLINE, [90, 170, 340, 450], strict=True)))
def test_run_counts(case, most):
    assert screened(HEADLINE[case], 0)[1] <= most


def test_right_guesses_save_runs_and_wrong_ones_do_not_mislead():
    model = linear(300, [5] * 8)

    def guessed(sign, suspects):
        directions = np.where(np.resize([1, -1], 300) * sign > 0, "+", "-")
        return Space(
            [
                Factor(f"x{i}", -1, 1, direction=str(d), prior=float(i in suspects))
                for i, d in enumerate(directions)
            ]
        )

    def mean_runs(space):
        return np.mean([screened(model, seed, space)[1] for seed in range(4)])

    assert mean_runs(guessed(1, range(20))) < 0.8 * mean_runs(None)
    misled, *_ = screened(model, 0, guessed(-1, range(100, 120)))
    assert sorted(misled.ranking()[:8]) == list(range(8))


@pytest.mark.parametrize(
    "model", [HEADLINE["1,000 factors, 8 of size 5"], TUNING["100 factors, multiplicative"]]
)
@pytest.mark.parametrize("budget", [40, None])
def test_rounding_errors_do_not_grow(model, budget):
    """Another machine's arithmetic differs in the last digits, and must replay the same result."""
    nudged = replace(model, mean=lambda x: model.mean(x) * (1 + 1e-15 * x[:, -1]))
    (one, runs, _), (other, again, _) = (screened(m, 0, max_runs=budget) for m in (model, nudged))
    assert runs == again
    assert one.effect == pytest.approx(other.effect, abs=1e-9 * np.abs(one.effect).max())


def test_rounding_errors_do_not_grow_while_many_small_effects_keep_the_fit_moving():
    known = known_model("weinberg-1024")
    effects = np.array([known.coefficients[factor.name] for factor in known.factors])
    model = Model(effects, lambda x: x @ effects / 2, 150, 165)
    nudged = replace(model, mean=lambda x: model.mean(x) * (1 + 1e-15 * x[:, -1]))
    one, other = (screened(m, 0, Space(known.factors))[0] for m in (model, nudged))
    assert one.effect == pytest.approx(other.effect, abs=1e-9)


def test_a_product_does_not_stand_in_for_two_main_effects():
    """While a pair lacks one of its four corners, its product fits as well as its main effects."""
    model = linear(10, [10, 10], draw=noisy(0.5))
    pairs = {seed: corners(Problem(plain_space(10), seed), 0, 20)[:, :2] for seed in range(600)}
    lacking = [seed for seed, rows in pairs.items() if len(np.unique(rows, axis=0)) < 4]
    assert len(lacking) >= 5
    for seed in lacking:
        found, *_ = screened(model, seed)
        assert np.flatnonzero(found.verdicts == Verdict.IMPORTANT).tolist() == [0, 1]
