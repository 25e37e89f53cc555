import re
from dataclasses import replace

import numpy as np
import pytest

from screening_gui.insight.failures import Failures
from screening_gui.insight.fits.curved import Curves
from screening_gui.insight.fits.process import Process
from screening_gui.insight.overview import Pareto, Spread
from screening_gui.insight.scale import Scale
from screening_gui.report.columns import View
from screening_gui.report.overview import failures_story, shares_story
from screening_gui.report.shapes import interplay_story, profile_story, quality_story
from screening_gui.study.factor import Factor
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.space import Space
from tests.insight.samples import ISHIGAMI, explained, found_with, ishigami, sample_of

UNIT = [Factor(name, 0, 1) for name in "abcd"]


def figures(text):
    return [float(each) for each in re.findall(r"(?<![\w.])-?\d+\.?\d*", text)]


def test_ishigamis_x2_is_a_wave_and_x3_acts_only_with_x1():
    view, fit = explained(ISHIGAMI, ishigami, 3)
    wave = fit.profile(1)
    x = np.linspace(-np.pi, np.pi, len(wave.curve.mean))
    assert np.sqrt(np.mean((wave.curve.mean - 7 * np.sin(x) ** 2) ** 2)) < 0.3
    assert wave.trend.kind == "wave"
    assert wave.trend.turns == pytest.approx((0.25, 0.5, 0.75), abs=0.03)
    assert profile_story(view, fit.profile(2)).endswith("on average. It acts only with x1.")
    (pair,) = fit.interplays
    assert pair.units == (2, 0)
    assert pair.swings == pytest.approx([9.7, 0, 9.7], abs=2.5)  # 0.1 pi^4, where sin(x1) is 1
    assert "changes little with x1 at" in interplay_story(view, pair)


@pytest.mark.parametrize(
    ("factor", "model", "words", "numbers"),
    [
        (
            Factor("spares", 2, 6, kind="integer"),
            lambda x: 5 * np.minimum(x - 2, 2),
            "As spares goes from 2 to 6, y rises by",
            [2, 6, 10, 4],
        ),
        (Factor("v", 9, 1, unit="m"), lambda x: 2 * x, "from 9 to 1 m, y falls by", [9, 1, 16]),
        (
            Factor("t", 10, 30),
            lambda x: -((x - 18) ** 2),
            "rises to a peak near",
            [10, 30, 18, 144],
        ),
        (Factor("t", 10, 30), lambda x: (x - 22) ** 2, "falls to a low near", [10, 30, 22, 144]),
        (Factor("k", 1, 1000, kind="log"), np.log10, "y rises by", [1, 1000, 3]),
        (Factor("p", 1, 0), lambda x: 10 * x**4, "mostly above", [1, 0, 10, 0.67]),
        (
            Factor("metal", "tin", "zinc", kind="categorical", levels=("tin", "gold", "zinc")),
            lambda index: np.array([1.0, 9.0, 3.0])[index.astype(int)],
            "With metal at gold, y is",
            [8],
        ),
    ],
)
def test_a_shape_is_told_in_the_factors_own_values(factor, model, words, numbers):
    view, fit = explained([factor, *UNIT], lambda x: model(x[:, 0]), 1, runs=60, noise=0.02)
    story = profile_story(view, fit.profile(0))
    assert words in story
    assert figures(story) == pytest.approx(numbers, rel=0.05)


@pytest.mark.parametrize(("effect", "told"), [(10.0, False), (14.0, True)])
def test_a_fit_that_differs_from_the_table_says_why(effect, told):
    view, fit = explained(UNIT, lambda x: 10 * x[:, 0], 1, runs=60, noise=0.02)
    view = replace(view, found=replace(view.found, effect=np.array([effect, 0, 0, 0])))
    assert ("the table's effect, 14, was" in profile_story(view, fit.profile(0))) == told


@pytest.mark.parametrize(("effect", "told"), [(5.0, False), (7.0, True)])
def test_a_pareto_chart_in_another_order_than_the_answer_says_why(effect, told):
    """A switch has three times the variance of a slope with the same effect."""
    factors = [Factor("slope", 0, 1), Factor("switch", False, True, kind="boolean")]
    found = Findings("y", np.full(2, Verdict.IMPORTANT), *np.tile([10.0, effect], (3, 1)))
    story = shares_story(View(("slope", "switch"), found), Pareto.of(found, Space(factors)))
    assert ("puts slope before switch" in story) == told


def test_a_chance_stays_between_zero_and_one_and_is_told_in_points():
    view, fit = explained(UNIT, lambda x: x[:, 0] ** 3, 1, runs=200, chance=True)
    profile = fit.profile(0)
    assert 0 <= profile.curve.mean.min() < 0.1 < 0.7 < profile.curve.mean.max() <= 1
    assert " points" in profile_story(view, profile)


def test_the_band_covers_the_truth_and_noise_makes_no_shape_or_pair():
    covered, shapes, pairs = [], 0, 0
    for seed in range(12):
        _, fit = explained(
            UNIT, lambda x: np.sin(5 * x[:, 0]) + x[:, 1], 2, runs=50, noise=0.4, seed=seed
        )
        mean, error = fit.profile(0).curve
        covered.append(np.abs(mean - np.sin(5 * fit.scales[0].nodes) - 0.5) <= error)
        shapes += sum(fit.profile(unit).trend.kind != "flat" for unit in (2, 3))
        pairs += len(fit.interplays)
    assert np.mean(covered) > 0.9
    assert shapes + pairs <= 4  # 36 chances at 5 %: 1.8, and two standard errors


def test_the_stated_error_is_that_of_fresh_points():
    _, fit = explained(ISHIGAMI, ishigami, 3, runs=120, noise=1.0)
    rng = np.random.default_rng(9)
    fresh = rng.random((2000, 3))
    actual = ishigami(2 * np.pi * fresh - np.pi) + rng.standard_normal(2000)
    error = np.sqrt(np.mean((fit.predict(fresh).mean - actual) ** 2))
    assert fit.quality.typical_error == pytest.approx(error, rel=0.25)


def test_runs_made_from_one_another_do_not_flatter_the_fit():
    """The response is too rough in `a` to learn, but each run has partners with the same `a`."""
    rng, space = np.random.default_rng(0), Space(UNIT)
    coded = rng.random((120, 4))
    coded[:, 0] = np.tile(coded[:15, 0], 8)
    sample = sample_of(space, coded, np.sin(1e4 * coded[:, 0]))
    found = found_with(2, 4)
    assert Curves(sample, found, lambda: None, chance=False).quality is None
    coded[:, 0] = np.repeat(coded[:15, 0], 8)
    sample = sample_of(space, coded, np.sin(1e4 * coded[:, 0]))
    fit = Curves(sample, found, lambda: None, chance=False)
    assert fit.quality.explained < 0.3
    assert quality_story(explained(UNIT, lambda x: x[:, 0], 0)[0], fit).startswith(
        "The fit is poor"
    )


def test_a_factor_beyond_the_leading_ones_still_gets_its_curve():
    factors = [Factor(f"x{n}", 0, 1) for n in range(14)]
    _, fit = explained(
        factors, lambda x: x[:, :13].sum(1) + x[:, 12] + 8 * (x[:, 13] - 0.5) ** 2, 14, runs=90
    )
    assert (fit.profile(12).trend.kind, fit.profile(13).trend.kind) == ("steady", "dip")


def test_the_gradient_of_the_misfit_is_right():
    rng = np.random.default_rng(0)
    scales = [Scale([factor]) for factor in UNIT[:3]]
    process = Process(
        scales, rng.random((20, 3)), rng.normal(size=(20, 2)), rng.random(20), lambda: None
    )
    logs = rng.normal(-1, 0.3, 11)
    steps = [
        process._misfit(logs + 1e-5 * e)[0] - process._misfit(logs - 1e-5 * e)[0]
        for e in np.eye(11)
    ]
    assert process._misfit(logs)[1] == pytest.approx(np.array(steps) / 2e-5, abs=2e-3)


@pytest.mark.parametrize("size", [0.0, 1e-200, 1e200])
def test_a_constant_or_extreme_response_is_fitted_and_counted(size):
    view, fit = explained(UNIT, lambda x: size * x[:, 0], 1, runs=30)
    assert fit.profile(0).trend.change == pytest.approx(size, rel=0.05, abs=0)
    assert ("The fit is good" in quality_story(view, fit)) == bool(size)
    assert Spread.of(fit._sample, "y").counts.sum() == 30


def test_failures_are_traced_to_their_corner_and_random_ones_to_nothing():
    space = Space([Factor(f"x{n}", 0, 10, unit="m") for n in range(40)])
    rng = np.random.default_rng(0)
    coded = rng.random((300, 40))
    corner = (coded[:, 7] > 0.75) & (coded[:, 30] < 0.5)
    story = failures_story(Failures.of(sample_of(space, coded, np.where(corner, np.nan, 1))))
    assert re.match("Runs fail most where x7 is from .* m and x30 is from", story)
    assert figures(story)[:4] == pytest.approx([7.5, 10, 0, 5], abs=0.3)
    assert f"{corner.sum()} of {corner.sum()} runs there, against 0 of" in story
    blamed = [
        Failures.of(sample_of(space, coded, np.where(rng.random(300) < 0.1, np.nan, 1))).sides
        for _ in range(100)
    ]
    assert sum(map(bool, blamed)) <= 2


def test_no_factor_is_blamed_for_failures_at_all_corners_or_in_one_family_of_runs():
    rng, space = np.random.default_rng(0), Space([Factor(f"x{n}", 0, 1) for n in range(40)])
    blamed = 0
    for _ in range(30):
        inner, corners = rng.random((300, 40)), rng.random((30, 40)) < 0.5
        inner[1:15] = np.where(rng.random((14, 40)) < 0.9, inner[0], inner[1:15])
        y = np.ones(330)
        y[:15], y[300:][rng.random(30) < 0.5] = np.nan, np.nan
        sample = replace(sample_of(space, inner, y), corners=np.packbits(corners, axis=1))
        blamed += bool(Failures.of(sample).sides)
    assert blamed <= 2


def test_every_run_at_the_ends_counts_towards_a_noisy_slope():
    rng, space = np.random.default_rng(0), Space(UNIT)
    inner, corners = rng.random((20, 4)), rng.random((200, 4)) < 0.5
    y = np.append(inner[:, 0], corners[:, 0]) + rng.standard_normal(220)
    sample = replace(sample_of(space, inner, y), corners=np.packbits(corners, axis=1))
    trend = Curves(sample, found_with(1, 4), lambda: None, chance=False).profile(0).trend
    assert trend.kind != "flat"
    assert trend.change == pytest.approx(1, abs=0.42)  # three standard errors
