"""Noise that the check's first repeats do not meet."""

import numpy as np
import pytest

from screening_gui.methods.adaptive.whole_range.design import Design
from screening_gui.methods.adaptive.whole_range.singles import Singles
from screening_gui.methods.base import Problem
from tests.benchmarks.whole_range_models import Shape, screened, unit_space


def doubted_pairs():
    """Twenty pairs on one seed for each of two units, each differing by 2."""
    singles, design = Singles(), Design(Problem(unit_space(2), 1))
    for number in range(20):
        block = design.block(number, tuple(np.eye(2) > 0), 1)
        for partner in (1, 2):
            singles.add(block, partner, np.array([[2.0]]), 0, np.full(2, 0.1))
    return singles


def test_pairs_on_one_seed_prove_a_unit_only_once_a_difference_has_come_again():
    singles = doubted_pairs()
    assert singles.lower_bound(0, 0.05) == 0
    singles.settle(0, np.array([[5.0], [7.1]]))
    assert 1 < singles.lower_bound(0, 0.05) < 2
    assert singles.lower_bound(1, 0.05) == 0


@pytest.mark.parametrize(("again", "noisy"), [(5.0, True), (np.nan, False)])
def test_a_difference_that_does_not_come_again_proves_nothing(again, noisy):
    singles = doubted_pairs()
    singles.settle(1, np.array([[0.0], [2.0]]))
    singles.settle(0, np.array([[5.0], [again]]))
    assert singles.lower_bound(0, 0.05) == 0
    assert singles.hidden_noise == noisy
    assert (singles.lower_bound(1, 0.05) == 0) == noisy


def test_noise_in_an_eighth_of_the_settings_does_not_pass_for_effects():
    """About half of the trials begin with equal repeats."""
    shape = Shape(
        2,
        lambda u: 6 * u.sum(axis=1),
        draw=lambda mean, rng: mean + 4 * (mean > 9) * rng.normal(size=len(mean)),
    )
    trials = [screened(shape, 20, seed, max_check_runs=300) for seed in range(8)]
    assert all(trial.called[trial.places].all() for trial in trials)
    assert sum(trial.called.sum() - 2 for trial in trials) <= 0.05 * 18 * len(trials)
