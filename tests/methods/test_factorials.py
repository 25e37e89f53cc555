"""factorial, csfd and the hybrid, with the designs and fits beneath them."""

import zlib

import numpy as np
import pytest

from screening_gui import screen
from screening_gui.methods.factorial.blocks import d_optimal_reach, lenth_error
from screening_gui.methods.factorial.hadamard import hadamard, smallest_order
from screening_gui.methods.factorial.logistic import fit_logistic
from tests.benchmarks import direct
from tests.benchmarks.papers_error_rates import DEMIRHAN, binary, each_factor
from tests.methods.models import at_most, column, linear, logistic, near, unit_factors, warned

DELTAS = {"delta0": 2, "delta1": 4}
LOGIT = {"delta0": 1, "delta1": 3, "scale": "logit", "response_type": "binary"}
SPARSE = [0, 9, 0, 0, -7, *[0] * 14]
both_methods = pytest.mark.parametrize("method", ["csfd", "hybrid"])


def run(method, model, factors, **settings):
    return screen(model, unit_factors(factors, "?"), method=method, vectorized=True, **settings)


def test_every_order_is_orthogonal_and_few_are_missing():
    orders = {smallest_order(size) for size in range(1, 257)}
    for order in orders:
        matrix = hadamard(order).astype(float)
        assert (matrix.T @ matrix == order * np.eye(order)).all() and (matrix[:, 0] == 1).all()
    assert set(range(4, 257, 4)) - orders == {92, 116, 156, 172, 184, 188, 232, 236}


def test_the_d_optimal_reach_solves_its_equation():
    reach = d_optimal_reach(100)
    assert reach * np.tanh(reach / 2) == pytest.approx(2 / 101)


def test_lenths_error_leaves_out_the_large_contrasts():
    assert lenth_error(np.array([1, -2, 3, -4, 5, 60, -70.0])) == 1.5 * 3


def test_firths_fit_of_two_points_adds_a_half_to_each_count():
    x = np.column_stack([np.ones(20), np.repeat([-1, 1], 10)])
    y = np.repeat([0.0, 1.0], 10)
    firth = fit_logistic(x, y, np.zeros(2), firth=True)
    assert firth.coefficients == pytest.approx([0, np.log(10.5 / 0.5)], abs=1e-3)
    assert fit_logistic(x, y, np.zeros(2), firth=False).errors[1] > 100


def test_a_bare_factorial_uses_lenths_margin():
    result = run("factorial", linear(SPARSE, 1), 19)
    assert (result.important, result.runs, result.rounds) == (["x2", "x5"], 20, 1)
    assert 1 < result.findings[0].details.margin[0] < 7
    assert warned(result, "lost in the noise")


def test_lenths_method_clears_nothing_when_every_effect_is_large():
    assert set(run("factorial", linear([5] * 7, 0.1), 7).table.verdict) == {"undecided"}


@pytest.mark.parametrize("replications", [1, 3])
def test_factorial_intervals_cover_and_false_finds_are_held(replications):
    rng, effects = np.random.default_rng(1), np.array(SPARSE, float)
    settings = {"replications": replications, "delta0": 0, "delta1": 5}
    done = [
        direct.trial("factorial", settings, 19, direct.linear(effects), rng) for _ in range(150)
    ]
    missed = [np.mean((effects < t.found.lower) | (t.found.upper < effects)) for t in done]
    assert at_most(missed, 0.05) and np.mean(missed) > 0.01
    assert at_most([t.called[effects == 0].mean() for t in done], 0.05)


@pytest.mark.parametrize("method", ["factorial", "ff-csb", "csfd", "hybrid"])
def test_folding_over_cancels_interactions(method):
    def model(x, seeds):
        return x @ SPARSE + 50 * (2 * x[:, 1] - 1) * (2 * x[:, 8] - 1)

    result = run(method, model, 19, interactions=True, **DELTAS)
    assert result.important == ["x2", "x5"]
    assert list(column(result, "effect")[result.important]) == pytest.approx([9, -7])


@pytest.mark.parametrize("interactions", [False, True])
def test_a_point_that_always_fails_is_replaced_by_its_mirror_image(interactions):
    def model(x, seeds):
        return np.where(x[:, 5:8].all(axis=1), np.nan, 100 + x @ SPARSE)

    result = run("factorial", model, 19, interactions=interactions)
    assert result.findings[0].effect == pytest.approx(SPARSE)
    assert warned(result, "mirror images stood in")


@pytest.mark.parametrize("method", ["factorial", "csfd"])
@pytest.mark.parametrize("interactions", [False, True])
def test_scattered_points_that_always_fail_do_not_stop_a_design(method, interactions):
    def model(x, seeds):
        fails = [zlib.crc32(point.tobytes()) % 8 == 0 for point in x]
        return np.where(fails, np.nan, 100 + x[:, :19] @ SPARSE)

    result = run(method, model, 120, interactions=interactions, **DELTAS)
    assert result.important == ["x2", "x5"]
    assert result.findings[0].effect[:19] == pytest.approx(SPARSE, abs=1)


@both_methods
@pytest.mark.parametrize(("alpha", "power", "delta0"), [(0.05, 0.95, 2), (0.1, 0.8, 0)])
def test_both_error_rates_hold_for_each_factor(method, alpha, power, delta0):
    rates = each_factor(method, 30, 1.5, delta0, alpha=alpha, power=power)
    assert at_most(rates[:, 0], alpha)
    assert at_most(1 - rates[:, 1], 1 - power)


def test_the_hybrid_reports_its_routes():
    found = run("hybrid", linear([9, 1, -1, -8]), 4, assign=5, **DELTAS).findings[0]
    assert list(found.details.route) == [0, 1, -1, 0]
    assert found.details.prescreen == pytest.approx([9, 1, -1, -8])
    assert (list(found.details.assign), len(found.trees)) == ([5], 2)


def test_the_hybrids_trees_find_what_the_routing_left_to_them():
    assert run("hybrid", linear(SPARSE, 1), 19, assign=99, **DELTAS).important == ["x2", "x5"]


@both_methods
@pytest.mark.parametrize("design", ["factorial", "d-optimal"])
def test_demirhans_setting(method, design):
    more = {"prescreen": 10, "assign": 3} if method == "hybrid" else {}
    rates = binary(method, 2, 4.0 * (np.arange(100) < 10), design=design, **DEMIRHAN, **more)
    assert rates[:, 0].mean() <= 0.05 and rates[:, 1].mean() >= 0.95


@pytest.mark.parametrize("more", [{}, {"design": "d-optimal"}])
def test_the_probability_scale_estimates_the_change_in_chance(more):
    rng, model = np.random.default_rng(1), direct.logistic(np.array([1.0, 0, 0, 0, 0]))
    settings = {"delta0": 0.1, "delta1": 0.3, **more}
    done = [direct.trial("csfd", settings, 5, model, rng, "binary") for _ in range(40)]
    assert near([t.found.effect[0] for t in done], np.tanh(0.5))


@pytest.mark.parametrize("scale", ["probability", "logit"])
def test_the_hybrids_binary_trees_find_both_signs(scale):
    settings = LOGIT if scale == "logit" else {"delta0": 0.1, "delta1": 0.3}
    settings = {"response_type": "binary", "assign": 99, "prescreen": 10, **settings}
    result = run("hybrid", logistic([4, 0, 0, -4, 0, 0]), 6, **settings)
    assert set(result.important) == {"x1", "x4"}
    assert bool(result.findings[0].scale) == (scale == "logit")


@both_methods
def test_separation_is_reported_and_gives_no_huge_coefficient(method):
    result = run(method, lambda x, seeds: 1.0 * (x[:, 0] > 0.5), 5, min_batch=500, **LOGIT)
    assert result.important == ["x1"]
    assert column(result, "effect")["x1"] < 10 and np.isnan(column(result, "upper")["x1"])
    assert warned(result, "separated")


@both_methods
@pytest.mark.parametrize("settings", [LOGIT, {"delta0": 0.02, "delta1": 0.06}])
def test_a_saturated_response_is_reported(method, settings):
    settings = {"response_type": "binary", "min_batch": 300, **settings}
    assert warned(run(method, logistic([0.5, 0, 0], intercept=7), 3, **settings), "saturated")


@pytest.mark.parametrize("method", ["csfd", "csb", "cheng"])
def test_rare_counts_do_not_pass_for_no_noise(method):
    def model(x, rng):
        return 1.0 * rng.poisson(0.2 * x[:, 0])

    rng, settings = np.random.default_rng(1), {"delta0": 0, "delta1": 0.2, "min_batch": 100}
    done = [direct.trial(method, settings, 2, model, rng, "count") for _ in range(50)]
    assert at_most([not t.called[0] for t in done], 0.05)
