import itertools

import numpy as np
import pytest

from screening_gui import Factor, screen
from screening_gui.engine.trials import trials
from screening_gui.errors import InputError
from screening_gui.methods.carry import carried_factors
from screening_gui.methods.draws import Draws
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
    summary = Summary.of(np.array(factors_2_8_10).T, Draws(1))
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
    found = [set(run(model, 12, seed=seed).important) for seed in range(30)]
    assert all({"x1", "x2"} <= each for each in found)
    assert sum(len(each) - 2 for each in found) <= 8  # of 300 idle factors; 1 % pass on average
    assert set(averaged.important) == {"x1", "x2"}
    assert warned(once, "cannot be told from noise")
    idle = [result.findings[0].details.mu_star[2:].mean() for result in (averaged, once)]
    assert idle[0] < idle[1] / 3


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


def test_listed_levels_are_all_visited_and_move_to_the_farther_end():
    levels, seen = (6, 9, 11, 13, 15, 18), []
    run(lambda x, seeds: seen.append(x[:, 0]) or x[:, 0], [Factor("tanks", 6, 18, levels=levels)])
    assert {tuple(sorted(pair)) for pair in seen} == {(6, 18), (9, 18), (11, 18), (6, 13), (6, 15)}


@pytest.mark.parametrize("levels", [None, 4])
@pytest.mark.parametrize(
    "uneven",
    [
        {"levels": [1, 2, 100]},
        {"levels": [1, 2, 3, 5, 100], "kind": "integer"},
        {"distribution": "lognormal(1, 1)"},
    ],
)
def test_a_straight_line_keeps_its_effect_on_uneven_values_and_a_step_is_not_blown_up(
    uneven, levels
):
    factors = [Factor("line", 1, 100, **uneven), Factor("step", 1, 100, **uneven)]
    result = run(lambda x, _: x[:, 0] + 5.0 * (x[:, 1] > 1.5), factors, levels=levels)
    assert column(result, "mu_star")["line"] == pytest.approx(99)
    assert column(result, "sigma")["line"] < 1e-6 and column(result, "mu_star")["step"] <= 10


def categories(extra, **settings):
    factor = Factor("supplier", 0, len(extra) - 1, kind="categorical", levels=range(len(extra)))
    return run(
        lambda x, _: np.take(extra, x[:, 0].astype(int)) + 5 * x[:, 1].astype(float),
        [factor, Factor("rate", 0, 1)],
        **{"deterministic": True, "delta0": 4, **settings},
    )


def test_categories_are_neither_inflated_nor_diluted_nor_passed_over():
    alike = categories([0, 3, 0, 3, 0])
    assert column(alike, "mu_star")["supplier"] <= 3 and not alike.warnings
    assert column(alike, "verdict")["supplier"] == "unimportant"
    for seed in range(1, 6):
        one_differs = categories([0, 0, 0, 6, 0, 0, 0, 0], seed=seed)
        assert column(one_differs, "verdict")["supplier"] != "unimportant"
    many = categories([0] * 30)
    assert column(many, "verdict")["supplier"] == "undecided" and warned(many, "never tried")


@pytest.mark.parametrize("hours", [24, 36, 48, 72, 144, 24_000])
def test_a_cycle_cannot_hide_between_the_steps(hours):
    factors = [*unit_factors(12), Factor("start", 0, hours)]

    def model(x, seeds):
        return 10 * np.cos(2 * np.pi * x[:, -1] / 24) + 8 * x[:, 0]

    assert all("start" in run(model, factors, delta0=2, seed=s).important for s in range(1, 6))
    on_grid = run(model, factors, delta0=2, levels=4)
    assert "start" in on_grid.important or warned(on_grid, "repeats with that step")
    assert hours != 36 or warned(on_grid, "could hide 'start'")


def test_the_chosen_trajectories_are_about_the_best_spread():
    grid, rng = Grid(Space(unit_factors(5)), 4), Draws(1)
    trajectories = [grid.trajectory(rng, radial=False) for _ in range(12)]
    squares = {
        (a, b): np.linalg.norm(a.points()[:, None] - b.points(), axis=2).sum() ** 2
        for a, b in itertools.combinations(trajectories, 2)
    }

    def spread(chosen):
        return sum(squares[pair] for pair in itertools.combinations(chosen, 2))

    best = max(map(spread, itertools.combinations(trajectories, 4)))
    assert spread(best_spread(trajectories, 4, 4)) >= 0.98 * best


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
