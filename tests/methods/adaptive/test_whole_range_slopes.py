"""Models with many slopes: the corners that the check adds, and the verdicts that they change."""

import numpy as np
import pytest
from scipy.stats import binom

from screening_gui.methods.adaptive import AdaptiveSettings
from screening_gui.methods.adaptive.surrogate.basis import Basis
from screening_gui.methods.adaptive.surrogate.fitting import Source
from screening_gui.methods.adaptive.surrogate.learner import Learner
from screening_gui.methods.adaptive.whole_range.corners.augmenting import Augmenter
from screening_gui.methods.adaptive.whole_range.corners.runs import CornerRuns
from screening_gui.methods.adaptive.whole_range.evidence import Evidence
from screening_gui.methods.adaptive.whole_range.levels import Levels
from screening_gui.methods.adaptive.whole_range.standing import judge
from tests.benchmarks.whole_range_models import Shape, screened, unit_space


def augmented(rng, units, random, chosen):
    first = rng.random((random, units)) < 0.5
    augmenter = Augmenter(first)
    return np.vstack([first, [augmenter.next_corner(rng.random(units)) for _ in range(chosen)]])


def judged_twice(corners, values, settings, first):
    runs = CornerRuns(np.ones(corners.shape[1], dtype=bool))
    for number, (corner, value) in enumerate(zip(corners, values, strict=True), 1):
        runs.add(corner.astype(float), np.array([value]))
        if number in (first, len(values)):
            runs.judge_again(settings, 1)
    return runs


def test_chosen_corners_tell_more_about_slopes_than_random_ones():
    def doubt(corners):
        rows = np.column_stack([np.ones(len(corners)), corners - 0.5])
        return np.trace(np.linalg.inv(rows.T @ rows))

    rng = np.random.default_rng(1)
    assert doubt(augmented(rng, 100, 110, 40)) < 0.7 * doubt(rng.random((150, 100)) < 0.5)


def test_verdicts_from_all_corners_keep_both_risks_despite_interactions():
    """At a risk of 10 %, 1,500 decisions of each kind show either of them doubled."""
    rng, effects = np.random.default_rng(2), np.resize([2.0, 4, -2, -4], 30)
    settings = AdaptiveSettings(delta0=2, delta1=4, alpha=0.1, power=0.9)
    found, certain, estimates = [], [], []
    for _ in range(100):
        corners = augmented(rng, 30, 35, 35)
        x = 2.0 * corners - 1
        products = x[:, 0] * x[:, 1] + x[:, 1] * x[:, 2] * x[:, 3]
        runs = judged_twice(corners, x @ effects / 2 + products + rng.normal(size=70), settings, 35)
        if runs.refitted:
            found.append((runs.important | runs.beyond_ignored)[::2])
            certain.append(runs.important[1::2])
        estimates.append(runs.effects(np.arange(30), np.arange(30), of_mean=True)[0][:, 0])
    assert len(found) > 90
    assert 0 < np.sum(found) <= binom.isf(1e-3, np.size(found), 0.1)
    assert np.sum(~np.array(certain)) <= binom.isf(1e-3, np.size(certain), 0.05)
    errors = np.std(estimates, axis=0) / 10
    assert (np.abs(np.mean(estimates, axis=0) - effects) < 4 * errors).all()


def test_corners_that_cannot_tell_the_thresholds_apart_change_no_verdict():
    rng = np.random.default_rng(3)
    corners, settings = augmented(rng, 30, 35, 35), AdaptiveSettings(delta0=2, delta1=4)
    runs = judged_twice(corners, 9 * rng.normal(size=70), settings, 35)
    assert runs.important.all() and not runs.refitted


@pytest.mark.parametrize("seed", range(3))
def test_a_slope_for_every_unit_is_learnt_as_well_as_by_least_squares(seed):
    rng, effects = np.random.default_rng(seed), np.linspace(-5, 5, 100)
    learner, corners = Learner(Basis(unit_space(100))), 1.0 * (rng.random((130, 100)) < 0.5)
    for corner in corners:
        learner.add(Source.CORNER, corner, np.array([corner @ effects + rng.normal()]))
    learner.learn(np.arange(0, 100, 3), 1.0)
    errors = 2 * learner.surrogate.half_effects()[:, 0] - effects
    assert np.mean(errors**2) < 2 * 4 / (130 - 100)


@pytest.mark.parametrize(
    ("was_cleared", "scores", "estimate", "cleared"),
    [
        (True, 0.9, 0.3, True),
        (False, 0.9, 0.3, False),
        (True, 1.1, 0.3, False),
        (True, 0.9, 0.7, False),
    ],
)
def test_a_unit_stays_cleared_while_later_runs_agree(was_cleared, scores, estimate, cleared):
    evidence = Evidence(1)
    evidence.upper = lambda risk, lenient=False: np.array([scores if lenient else 1.2])
    standing = judge(
        AdaptiveSettings(delta0=0.5, delta1=1),
        evidence,
        Levels(unit_space(1)),
        CornerRuns(np.array([False])),
        estimate=np.array([estimate]),
        variance=(9, 0),
        spreads=np.ones(1),
        scale=1,
        cleared_by=np.array([0.95 if was_cleared else np.inf]),
    )
    assert standing.cleared[0] == cleared == (standing.upper[0] < 1)


def test_a_hump_is_found_among_many_slopes_in_noise():
    slopes = np.linspace(-5, 5, 60)
    shape = Shape(61, lambda u: u[:, :60] @ slopes + 24 * (u[:, 60] - 0.5) ** 2, noise=1)
    trial = screened(shape, 61, 1, delta0=2, delta1=4)
    called = trial.called[trial.places]
    assert called[60] and called[:60][np.abs(slopes) >= 4].all()
    assert not called[:60][np.abs(slopes) < 1].any()
    assert trial.found.totals.checked.all()
    assert (trial.found.totals.total_upper[~trial.called] < 4).all()
