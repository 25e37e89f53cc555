"""Adaptive screening of the ends alone, through `screen`, on ordinary and awkward models."""

import numpy as np
import pytest

from screening_gui import Factor, screen
from screening_gui.errors import InputError
from screening_gui.study.findings import Verdict
from screening_gui.study.result import Status
from tests.benchmarks.adaptive_models import Model, screened

CUTS = {"delta0": 2, "delta1": 4}


class Recorded:
    """A model of rows of ±1, with normal noise from each run's seed."""

    def __init__(self, mean, noise=1.0):
        self.mean, self.noise, self.runs = mean, noise, []

    def __call__(self, x, seeds):
        self.runs += zip(map(tuple, x.tolist()), map(int, seeds), strict=True)
        noise = np.array([np.random.default_rng(seed).normal() for seed in seeds])
        return self.mean(x) + self.noise * noise


def run(model, units, **settings):
    factors = [Factor(f"x{unit}", -1, 1) for unit in range(units)]
    return screen(model, factors, vectorized=True, whole_range=False, **settings)


def two_matter(x):
    return 4 * x[:, 0] - 3 * x[:, 1]


def warned(result, words):
    return [warning for warning in result.warnings if words in warning]


def test_it_is_the_default_and_needs_far_fewer_runs_than_factors():
    result = run(Recorded(two_matter), 500, **CUTS)
    assert (result.method, result.important, list(result.findings[0].warnings)) == (
        "adaptive",
        ["x0", "x1"],
        [],
    )
    assert result.runs < 60
    assert result.findings[0].runs_left == 0


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({}, "or a budget"),
        ({"delta1": 4}, "give both"),
        ({"delta0": 4, "delta1": 4}, "raise delta1"),
        (CUTS | {"n0": 5}, "not a setting"),
    ],
)
def test_settings_with_no_meaning_are_refused_before_any_run(settings, remedy):
    model = Recorded(two_matter)
    with pytest.raises(InputError, match=remedy):
        run(model, 3, **settings)
    assert not model.runs


@pytest.mark.parametrize("units", [1, 2, 3])
def test_repeated_corners_get_fresh_seeds(units):
    model = Recorded(lambda x: 3 * x[:, 0])
    assert run(model, units, **CUTS).important == ["x0"]
    assert len(set(model.runs)) == len(model.runs) >= 20


@pytest.mark.parametrize("settings", [{"delta0": 5.999, "delta1": 5.9999}, {"max_runs": 1000}])
@pytest.mark.parametrize("units", [1, 3])
def test_a_small_deterministic_model_is_solved_exactly(units, settings):
    result = run(Recorded(lambda x: 3 * x[:, 0], 0), units, deterministic=True, **settings)
    assert (result.runs, result.status, result.important) == (2**units, Status.DONE, ["x0"])
    assert result.findings[0].effect == pytest.approx([6, 0, 0][:units])


def test_a_deterministic_model_with_a_failing_corner_still_ends():
    model = Recorded(lambda x: np.where(x.sum(axis=1) == 3, np.nan, x[:, 0]), 0)
    result = run(model, 3, deterministic=True, retries=0, max_runs=1000)
    assert (result.runs, result.failed) == (8, 1)


@pytest.mark.parametrize(("offset", "unit"), [(1e12, 1), (0, 1e-200), (-1e200, 1e195)])
@pytest.mark.parametrize("noise", [0, 1])
def test_offset_and_unit_do_not_matter(offset, unit, noise):
    model = Recorded(lambda x: offset + unit * two_matter(x), noise * unit)
    result = run(model, 20, delta0=2 * unit, delta1=4 * unit)
    assert result.important == ["x0", "x1"]
    assert result.runs <= 40


def test_a_dominant_effect_does_not_hide_the_rest():
    result = run(Recorded(lambda x: two_matter(x) + 4000 * x[:, 2]), 100, **CUTS)
    assert result.important == ["x2", "x0", "x1"]
    assert result.runs < 70


def test_every_corner_of_the_three_strongest_factors_is_run():
    for seed in range(8):
        model = Recorded(lambda x: x[:, :3] @ [9, 8, 7], 0.1)
        assert run(model, 6, seed=seed, **CUTS).runs < 60
        assert len({point[:3] for point, _ in model.runs}) == 8


def test_a_constant_response_is_watched_for_longer_and_reported():
    result = run(Recorded(lambda x: np.full(len(x), 7.0), 0), 10, delta0=0, delta1=1e-9)
    assert (result.important, result.runs) == ([], 60)
    assert (result.findings[0].verdicts == Verdict.UNIMPORTANT).all()
    assert warned(result, "never changed")


def test_a_string_of_zeros_does_not_end_a_binary_screening():
    never = Recorded(lambda x: np.zeros(len(x)), 0)
    result = run(never, 3, response_type="binary", delta0=0.01, delta1=0.03)
    # An effect of 0.03 means an event in 1.5 % of runs; this many zeros rule that out.
    assert (1 - 0.015) ** result.runs < 0.05


def test_responses_share_runs_and_keep_their_own_thresholds():
    def model(values, seed):
        rng = np.random.default_rng(seed)
        return {
            "delay": 3 * values["x0"] + rng.normal(),
            "lost": int(rng.random() < 0.5 + 0.4 * values["x1"]),
            "calls": rng.poisson(6 + 4 * values["x2"]),
        }

    result = screen(
        model,
        [Factor(f"x{unit}", -1, 1) for unit in range(8)],
        response_type={"delay": "continuous", "lost": "binary", "calls": "count"},
        delta0={"delay": 2, "lost": 0.2, "calls": 3},
        delta1={"delay": 4, "lost": 0.6, "calls": 6},
    )
    chosen = [np.flatnonzero(f.verdicts == Verdict.IMPORTANT).tolist() for f in result.findings]
    assert chosen == [[0], [1], [2]]


@pytest.mark.parametrize("budget", [1, 7, 25])
def test_a_short_budget_is_spent_exactly_and_says_what_is_missing(budget):
    result = run(Recorded(two_matter, 10), 30, max_runs=budget, **CUTS)
    assert (result.runs, result.status) == (budget, Status.BUDGET)
    assert result.findings[0].runs_left > 0
    assert (result.findings[0].verdicts[2:] == Verdict.UNDECIDED).all()


def test_other_thresholds_budgets_and_rounds_start_with_the_same_runs():
    models = [Recorded(two_matter, 2) for _ in range(3)]
    run(models[0], 30, max_runs=31)
    run(models[1], 30, delta0=1, delta1=2.5)
    result = run(models[2], 30, min_batch=50, max_runs=200)
    assert set(models[0].runs) < set(models[1].runs) < set(models[2].runs)
    assert (result.runs, result.rounds) == (200, 4)


def test_one_large_round_learns_as_well_as_many_small_ones():
    model = Recorded(lambda x: 2.5 * x[:, :8].sum(axis=1))
    result = run(model, 1000, min_batch=90, **CUTS)
    assert (result.rounds, len(result.important)) == (1, 8)


def test_failure_that_depends_on_a_factor_is_named_and_leaves_it_undecided():
    model = Recorded(lambda x: np.where(x[:, 5] > 0, np.nan, two_matter(x)))
    result = run(model, 30, retries=0, **CUTS)
    assert warned(result, "when 'x5' is high")
    assert result.important == ["x0", "x1"]
    assert result.findings[0].verdicts[5] == Verdict.UNDECIDED
    assert np.isnan(result.findings[0].effect[5])


def test_failures_in_one_region_are_followed_until_their_causes_show():
    model = Recorded(lambda x: np.where((x[:, 5] > 0) & (x[:, 6] < 0), np.nan, two_matter(x)))
    assert warned(run(model, 30, retries=0, **CUTS), "'x5' is high and 'x6' is low")


def test_failures_at_random_blame_no_factor():
    rng = np.random.default_rng(0)
    model = Recorded(lambda x: np.where(rng.random(len(x)) < 0.2, np.nan, two_matter(x)))
    result = run(model, 30, retries=0, **CUTS)
    assert result.failed and not warned(result, "Failure depends")
    assert result.important == ["x0", "x1"]


@pytest.mark.parametrize(("units", "deterministic"), [(20, False), (4, True)])
def test_factors_that_only_interact_are_named(units, deterministic):
    model = Recorded(lambda x: two_matter(x) + 5 * x[:, 2] * x[:, 3], noise=not deterministic)
    result = run(model, units, deterministic=deterministic, **CUTS)
    assert result.important == ["x0", "x1"]
    assert warned(result, "interactions of 'x2' and 'x3'")


def test_variation_that_is_not_noise_is_told_from_noise():
    hidden = run(Recorded(lambda x: two_matter(x) + 4 * x[:, 4:11].prod(axis=1)), 20, **CUTS)
    noise = run(Recorded(two_matter, 4), 20, **CUTS)
    assert warned(hidden, "is unexplained and is not noise")
    assert not noise.findings[0].warnings


def test_the_largest_number_as_an_error_code_does_not_break_the_arithmetic():
    model = Recorded(lambda x: np.where(x[:, :5].sum(axis=1) == 5, 1.7e308, two_matter(x)))
    result = run(model, 10, max_runs=150, **CUTS)
    assert result.status == Status.BUDGET
    assert (result.findings[0].verdicts[5:] == Verdict.UNDECIDED).all()


def test_a_response_that_never_has_a_value_is_given_up():
    blank = Model(np.zeros(3), lambda x: np.full(len(x), np.nan))
    found, runs, _ = screened(blank, 0)
    assert "gave no value" in found.blocked
    assert runs == 100
    assert (found.verdicts == Verdict.UNDECIDED).all()


def test_thresholds_that_cannot_be_met_end_at_the_limit_of_size(monkeypatch):
    monkeypatch.setattr("screening_gui.methods.adaptive.ends.design._MOST_CELLS", 500)
    result = run(Recorded(two_matter), 10, delta0=0, delta1=1e-6)
    assert warned(result, "limit of 50 runs")
