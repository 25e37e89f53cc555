import itertools

import numpy as np
import pytest

from screening_gui import Factor, screen
from screening_gui.engine.trials import trials
from screening_gui.errors import InputError
from screening_gui.methods.carry import carried_factors
from screening_gui.methods.morris.design import Grid, best_spread
from screening_gui.methods.morris.summary import Summary
from screening_gui.study.space import Space
from screening_gui.study.study import Plan
from tests.methods.models import column, linear, own_warnings, unit_factors, warned


def run(model, factors, **settings):
    factors = unit_factors(factors, "?") if isinstance(factors, int) else factors
    return screen(model, factors, method="morris", vectorized=True, **settings)


def bent(x, seeds=None):
    return np.sin(3 * x[:, 0]) + 4 * x[:, 1] * x[:, 2] - x[:, 3] ** 2


@pytest.mark.parametrize(("levels", "candidates"), [(4, None), (6, 30)])
def test_equals_salib_on_the_same_runs(levels, candidates):
    analysis = pytest.importorskip("SALib.analyze.morris")
    batches = []

    def model(x, seeds):
        batches.append(x)
        return bent(x)

    found = run(model, 5, levels=levels, candidates=candidates).findings[0]
    x = np.vstack(batches)
    problem = {"num_vars": 5, "names": list("abcde"), "bounds": [[0, 1]] * 5}
    peer = analysis.analyze(problem, x, bent(x), num_levels=levels)
    for name in ("mu", "mu_star", "sigma"):
        assert getattr(found.details, name) == pytest.approx(np.array(peer[name]), abs=1e-8)


def test_alams_table_2():
    factors_2_8_10 = [
        [0.58, 0.5, 0.62, 0.22, 0.33, 0.45],
        [0.28, 0.23, 0.1, 0.3, 0.47, 0.05],
        [0.45, 0.18, 0.53, 0.42, 0.43, 0.37],
    ]
    summary = Summary.of(np.array(factors_2_8_10).T, np.random.default_rng(1))
    assert summary.mu == pytest.approx([0.45, 0.24, 0.40], abs=0.005)
    assert summary.sigma**2 == pytest.approx([0.023, 0.023, 0.014], abs=0.0005)
    assert (summary.mu_star_lower < summary.mu_star).all()
    assert (summary.mu_star < summary.mu_star_upper).all()


@pytest.mark.parametrize("design", ["trajectory", "radial"])
def test_a_linear_model_gives_its_effects_over_the_whole_range(design):
    factors = [Factor("a", 10, 30), Factor("b", 5, 1), Factor("c", 0, 10, kind="integer")]
    result = run(linear([2, 3, -1]), factors, design=design)
    assert result.findings[0].details.mu == pytest.approx([40, -12, -10])
    assert result.findings[0].details.sigma == pytest.approx([0] * 3, abs=1e-7)
    assert result.runs == 10 * 4


def test_an_effect_that_changes_sign_is_not_lost():
    result = run(lambda x, seeds: 40 * (x[:, 0] - 0.5) ** 2 + 10 * x[:, 1], 4)
    assert set(result.important) == {"x1", "x2"}


def test_ishigami_whose_factors_all_swing():
    def model(x, seeds):
        return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2

    result = run(model, [Factor(name, -np.pi, np.pi) for name in "abc"], trajectories=20)
    assert set(result.important) == set("abc")


def test_noise_does_not_pass_for_an_effect_and_replications_remove_it():
    model = linear([6, -6, *[0] * 10], 1)
    once, averaged = run(model, 12), run(model, 12, replications=25)
    assert set(once.important) == set(averaged.important) == {"x1", "x2"}
    assert warned(once, "cannot be told from noise")
    assert column(averaged, "mu_star")["x3"] < column(once, "mu_star")["x3"] / 2


def test_noise_that_passes_the_threshold_is_pointed_out():
    assert warned(run(linear([6, *[0] * 7], 1), 8, delta0=1), "may be false finds")


def test_only_thresholds_may_differ_by_response():
    def model(x, seeds):
        return {"a": 5 * x[:, 0], "b": 5 * x[:, 0]}

    result = run(model, 1, delta0={"a": 1, "b": 9})
    assert list(result.table.verdict) == ["important", "unimportant"]
    with pytest.raises(InputError, match="one design"):
        run(model, 1, levels={"a": 4, "b": 6})


def test_morriss_own_function():
    *_, summary = trials("morris-20", Plan("morris", {"trajectories": 20}), 3, seed=1)
    assert summary.power.value == 1 and summary.false_finds.value <= 0.1


def test_a_failed_run_drops_only_its_two_effects():
    def model(x, seeds):
        y = x.sum(axis=1)
        y[2] = np.nan
        return y

    found = run(model, 6, retries=0, trajectories=4, min_batch=100).findings[0]
    assert found.details.count.sum() == 4 * 6 - 2
    assert found.effect == pytest.approx([1] * 6)


def test_a_seed_that_always_fails_costs_one_trajectory():
    seen = []

    def model(x, seeds):
        seen.extend(seed for seed in seeds if seed not in seen)
        return np.where(np.isin(seeds, seen[1:2]), np.nan, x[:, 0])

    assert set(run(model, 40, trajectories=4).findings[0].details.count) == {3}


def test_listed_levels_move_by_half_their_number():
    levels, seen = (6, 9, 11, 13, 15, 18), []
    run(lambda x, seeds: seen.append(x[:, 0]) or x[:, 0], [Factor("tanks", 6, 18, levels=levels)])
    assert {tuple(sorted(pair)) for pair in seen} == {(6, 13), (9, 15), (11, 18)}


def test_the_chosen_sweeps_are_about_the_best_spread():
    grid, rng = Grid(Space(unit_factors(5)), 4), np.random.default_rng(1)
    sweeps = [grid.sweep(rng, radial=False) for _ in range(12)]
    squares = {
        (a, b): np.linalg.norm(a.points()[:, None] - b.points(), axis=2).sum() ** 2
        for a, b in itertools.combinations(sweeps, 2)
    }

    def spread(chosen):
        return sum(squares[pair] for pair in itertools.combinations(chosen, 2))

    best = max(map(spread, itertools.combinations(sweeps, 4)))
    assert spread(best_spread(sweeps, 4, 4)) >= 0.98 * best


@pytest.mark.parametrize("method", ["morris", "factorial"])
def test_carried_signs_and_order_let_bifurcation_find_mixed_effects(method):
    model = linear([9, 0, -9, 0, 0, 5, 0, -5, 0, 0, 0])
    factors = unit_factors(11)
    first = screen(model, factors, method=method, vectorized=True)
    carried = carried_factors(factors, Space(factors), first.findings[0])
    assert [f.name for f in carried if f.direction == "-"] == ["x3", "x8"]
    assert [f.prior for f in carried[:3]] == [9, 0, 9]
    second = screen(model, carried, method="sb", threshold=1, vectorized=True)
    assert set(second.important) == {"x1", "x3", "x6", "x8"} and not own_warnings(second)
