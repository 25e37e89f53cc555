"""sb, sb-noise, cheng and csb against their papers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui import screen
from screening_gui.engine.trials import suggested_settings, trials
from screening_gui.methods.base import Problem, Reply
from screening_gui.methods.bifurcation.csb import CsbSettings
from screening_gui.methods.bifurcation.group_tests import SequentialTest
from screening_gui.methods.bifurcation.sb import SbSettings, SequentialBifurcation
from screening_gui.simulators.builtin.catalog import WEINBERG
from screening_gui.study.response import Response
from screening_gui.study.study import Plan
from tests.benchmarks import direct, papers_bettonvil, papers_error_rates, papers_sanchez
from tests.methods.models import (
    at_most,
    column,
    linear,
    near,
    noise,
    own_warnings,
    unit_factors,
    warned,
)

EFFECT_LISTS = st.lists(st.sampled_from([0, 0, 0, 0.1, 1, 5, 40]), min_size=1, max_size=40)


def run(method, model, factors, **settings):
    return screen(model, unit_factors(factors), method=method, vectorized=True, **settings)


def numbers(result):
    return {int(name[1:]) for name in result.important}


def test_jacoby_and_harrison_take_16_runs():
    result = run("sb", linear(np.isin(range(1, 129), [68, 113, 120])), 128, threshold=0)
    assert (numbers(result), result.runs) == ({68, 113, 120}, 16)


def test_worst_cases_of_table_1():
    assert tuple(map(papers_bettonvil.worst_case, range(9))) == papers_bettonvil.TABLE_1


@given(EFFECT_LISTS)
def test_sb_spends_one_run_on_each_group_that_it_must_split(effects):
    """Summed over the chance of each pattern, this count is Table 2."""

    def splits(part):
        first = 1 << (len(part) - 1).bit_length() >> 1
        return len(part) > 1 and any(part) and 1 + splits(part[:first]) + splits(part[first:])

    result = run("sb", linear(effects), len(effects), threshold=0)
    assert result.runs == 2 + splits(effects)
    assert numbers(result) == {number for number, effect in enumerate(effects, 1) if effect}


@pytest.mark.parametrize(("chance", "trials"), [(0.0001, 200), (0.001, 80), (0.01, 20), (0.1, 6)])
def test_mean_runs_of_table_2(chance, trials):
    rng = np.random.default_rng(1)
    runs = [
        papers_bettonvil.runs_without_noise(rng.random(1024) < chance, rng) for _ in range(trials)
    ]
    assert near(runs, papers_bettonvil.TABLE_2[chance][0])


@pytest.mark.parametrize(
    ("threshold", "found", "runs"), [(200, {17, 20, 24}, 15), (150, {17, 18, 20, 21, 22, 24}, 17)]
)
def test_weinbergs_24_factors(threshold, found, runs):
    result = run("sb", linear(WEINBERG), 24, threshold=threshold)
    assert (numbers(result), result.runs) == (found, runs)


def test_weinbergs_million_factors_take_38_runs():
    class MillionFactors:
        """All that `sb` reads of a space; a real one takes seconds to build."""

        priors = np.zeros(2**20)
        directions = np.ones(2**20, dtype=int)

        def __len__(self):
            return 2**20

    active, effects = [39, 40, 44, 59, 199], [100, 10, 15, 20, 100]
    method = SequentialBifurcation(
        Problem(MillionFactors(), 1), Response(name="y"), SbSettings(threshold=1)
    )
    steps, runs = method.steps(), 0
    batch = next(steps)
    with pytest.raises(StopIteration):
        while True:
            runs += len(batch.points)
            batch = steps.send(Reply(batch.points[:, active] @ np.array(effects, float), None))
    assert runs == 38
    assert list(np.flatnonzero(method.snapshot().verdicts)) == active


def test_the_upper_limit_falls_from_the_sum_of_all_effects():
    series = run("sb", linear(WEINBERG), 24, max_runs=17).findings[0].details
    assert series.upper_limit[0] == pytest.approx(sum(WEINBERG))
    assert (np.diff(series.upper_limit) <= 0).all()


@pytest.mark.parametrize("method", ["sb", "csb", "cheng"])
@given(effects=EFFECT_LISTS, interaction=st.sampled_from([0, 60]))
def test_without_noise_the_verdicts_are_exact_in_any_order(method, effects, interaction):
    def model(x, seeds):
        return x @ effects + interaction * (2 * x[:, 0] - 1) * (2 * x[:, -1] - 1)

    settings = {"delta0": 2} if method == "sb" else {"delta0": 2, "delta1": 4}
    result = run(method, model, len(effects), interactions=bool(interaction), **settings)
    found = result.findings[0]
    assert numbers(result) == {number for number, effect in enumerate(effects, 1) if effect > 2}
    assert (found.lower - 1e-9 <= effects).all() and (effects <= found.upper + 1e-9).all()


@pytest.mark.parametrize("method", ["sb", "csb", "cheng", "sb-noise"])
@pytest.mark.parametrize(
    "model",
    [
        *(f"weinberg-case-{number}" for number in range(1, 5)),
        *(f"weinberg-interactions-{number}" for number in range(1, 6)),
    ],
)
def test_weinbergs_models_give_the_true_set(method, model):
    (summary,) = trials(model, Plan(method, suggested_settings(method, model)), 1, seed=1)
    assert (summary.false_finds.value, summary.power.value) == (0, 1)
    assert summary.detection.sum() == 6


@pytest.mark.parametrize(
    ("delta", "power", "sigma"), [(10, 0.95, 1), (6, 0.995, 1), (10, 0.95, None), (6, 0.95, None)]
)
def test_tables_3_and_4(delta, power, sigma):
    table = papers_bettonvil.TABLE_3 if sigma else papers_bettonvil.TABLE_4
    *found, false_finds, runs = table[delta, power]
    ours = papers_bettonvil.with_noise(delta, power, 50, sigma=sigma)
    assert near(ours[:, :3].mean(axis=1), np.mean(found), slack=0.03)
    assert near(ours[:, 3], false_finds)
    assert near(ours[:, 4], runs, slack=0.2)


def test_sb_noise_runs_the_two_end_levels_twice_with_mirror_runs():
    result = run("sb-noise", linear([0] * 8, 1), 8, sigma=1, interactions=True)
    assert (result.important, result.runs) == ([], 4)


@pytest.mark.parametrize("method", ["sb-noise", "cheng", "factorial", "csfd"])
def test_methods_that_need_independent_errors_never_repeat_a_seed(method):
    seen = []

    def model(x, seeds):
        seen.extend(seeds)
        return 20 * x[:, 2] + noise(x, seeds)

    settings = {} if method == "sb-noise" else {"delta0": 2, "delta1": 4}
    run(method, model, 8, interactions=True, **settings)
    assert len(set(seen)) == len(seen) > 4


def test_cheng_warns_of_unequal_variance_only_where_it_is():
    def model(spread):
        return lambda x, seeds: 30 * x[:, 2] + (1 + spread * x[:, 2]) * noise(x, seeds)

    assert warned(run("cheng", model(9), 16, threshold=10), "unequal variance")
    assert not own_warnings(run("cheng", model(0), 16, threshold=10))


def test_cheng_replicates_a_factor_near_the_threshold():
    result = run("cheng", linear([0, 2.5, 0, 20], 1), 4, threshold=2, indifference=0.2)
    assert result.important == ["x4", "x2"]
    assert column(result, "lower")["x2"] > 2
    assert result.runs > 5 * 5


def test_the_triangle_for_unequal_errors():
    test = SequentialTest(CsbSettings(delta0=2, delta1=4, n0=10, power=0.8))
    assert (test.a0, test.r0) == pytest.approx((1.9387, 3.3856), abs=1e-4)


def test_the_quadrature_agrees_with_the_closed_form():
    exact, solved = (
        SequentialTest(CsbSettings(delta0=2, delta1=4, power=power)) for power in (0.95, 0.950001)
    )
    assert (solved.a0, solved.r0) == pytest.approx((exact.a0, exact.r0), rel=1e-4)


@pytest.mark.parametrize("test", ["sequential", "two-stage"])
@pytest.mark.parametrize(("alpha", "power"), [(0.05, 0.95), (0.05, 0.8), (0.2, 0.95)])
def test_one_step_keeps_both_error_rates(test, alpha, power):
    rates = papers_error_rates.one_step(400, test=test, alpha=alpha, power=power)
    assert at_most(rates[:, 0], alpha)
    assert at_most(1 - rates[:, 1], 1 - power)


@pytest.mark.parametrize(
    ("method", "pattern", "factors", "trials", "settings", "runs"),
    [
        ("csb", "none", 7, 80, {"top_up": True}, 100),
        ("csb", "none", 31, 15, {"top_up": True}, 610),
        ("csb", "none", 127, 4, {"top_up": True}, 3559),
        ("csb", "none", 7, 60, {}, 71),
        ("csb", "none", 31, 15, {}, 299),
        ("csb", "none", 127, 6, {}, 1243),
        ("ff-csb", "half", 127, 4, {"top_up": True, "sort": False}, 3143),
        ("ff-csb", "sparse", 127, 8, {"top_up": True, "sort": False}, 865),
        ("ff-csb", "sparse", 127, 8, {"top_up": True}, 425),
    ],
)
def test_sanchezs_tables(method, pattern, factors, trials, settings, runs):
    ours = papers_sanchez.repeat(method, pattern, factors, trials, **settings)
    assert near(ours[:, 0], runs)
    assert at_most(1 - ours[:, 1], 0.01) and at_most(ours[:, 3], 0.01)


def test_csb_finds_nothing_when_half_the_effects_are_negative():
    assert not papers_sanchez.repeat("csb", "half", 127, 10)[:, 1:].any()


def test_ff_csb_grows_a_titled_tree_for_each_sign():
    settings, rng = {"delta0": 2, "delta1": 4}, np.random.default_rng(1)
    found = direct.trial("ff-csb", settings, 4, direct.linear(np.array([9, -5, 5, -9]), 0), rng)
    assert [list(tree.order) for tree in found.found.trees] == [[2, 0], [1, 3]]
    assert all(tree.title for tree in found.found.trees)
    assert list(found.found.effect) == [9, -5, 5, -9]
