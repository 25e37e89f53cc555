"""The parts of the check against known truth, and its error rates."""

import itertools

import numpy as np
import pytest
from scipy.stats import binom

from screening_gui import Factor
from screening_gui.methods.adaptive.surrogate.basis import Basis
from screening_gui.methods.adaptive.surrogate.chaos import Surrogate
from screening_gui.methods.adaptive.surrogate.product import ProductFit
from screening_gui.methods.adaptive.whole_range.bounds import Tally, betting_bound, fewest_scores
from screening_gui.methods.adaptive.whole_range.design import Design
from screening_gui.methods.adaptive.whole_range.evidence import Evidence
from screening_gui.methods.adaptive.whole_range.hunt import Hunt
from screening_gui.methods.base import EarlierRuns, Problem
from screening_gui.study.space import Space
from tests.benchmarks.whole_range_models import Shape, hidden, screened, summed, unit_space

SCORES = {
    "squares of normals": lambda rng, size: rng.normal(size=size) ** 2,
    "all in an eighth of the settings": lambda rng, size: 8.0 * (rng.random(size) < 1 / 8),
    "products over two seeds": lambda rng, size: np.prod(
        rng.normal(size=size) + rng.normal(size=(2, *size)), axis=0
    ),
}


def most(trials, rate):
    """The count that a true `rate` passes once in a thousand times."""
    return binom.isf(1e-3, trials, rate)


def test_the_basis_is_orthonormal_for_every_kind_of_factor():
    factors = [
        Factor("even", 0, 1),
        Factor("bell", 0, 1, distribution="normal(0.4, 0.25)"),
        Factor("uneven", 1, 100, levels=(1, 2, 30, 100)),
        Factor("kind", "a", "c", kind="categorical", levels=tuple("abc")),
        Factor("switch", False, True, kind="boolean"),
    ]
    space = Space(factors)
    basis = Basis(space)
    uniform = np.tile((np.arange(24_000)[:, None] + 0.5) / 24_000, len(factors))
    table = basis.table(space.positions(space.draw(uniform)), 14)
    assert basis.degrees.tolist() == [14, 5, 3, 2, 1]
    for unit, degree in enumerate(basis.degrees):
        own = np.vstack([np.ones(len(uniform)), table[:degree, :, unit]])
        assert own @ own.T / len(uniform) == pytest.approx(np.eye(degree + 1), abs=2e-3)
        assert not table[degree:, :, unit].any()


@pytest.mark.parametrize(("name", "worst"), list(zip(SCORES, [0.065, 0.08, 0.05], strict=True)))
def test_an_upper_bound_holds_at_any_one_look(name, worst):
    """Each of 4,000 units is one trial with a true mean of 1, in rounds of 8.

    Choosing the best rounds brings a nominal 5 % to as much as 8 %, as the manual says.
    """
    rng, tally = np.random.default_rng(1), Tally(4000)
    for _ in range(8):
        for scores in SCORES[name](rng, (8, 4000)):
            tally.add(scores, np.ones(4000, dtype=bool))
        tally.end_round()
        upper, _ = tally.bound(1, 0.05 / 2, fewest_scores(0.05, 1 / 8))
        assert (upper < 1).sum() <= most(4000, worst)
    assert np.median(upper) < 2


LUCK = {
    "errors that are always opposed": lambda rng: np.abs(rng.normal(0, 8, size=2)) * [1, -1],
    "a rare event, never on both seeds": lambda rng: [0, 20.0 * (rng.random() < 0.2)],
}


@pytest.mark.parametrize("luck", LUCK)
def test_scores_too_noisy_to_show_anything_clear_no_unit_at_any_look(luck):
    rng, evidence = np.random.default_rng(1), Evidence(3)
    basis, design = Basis(space := unit_space(3)), Design(Problem(space, 1))
    surrogate = Surrogate.of(basis, [{}], np.ones((1, 1)), np.zeros(1))
    columns = surrogate.columns(design.block(0, (), 2).points)
    for number in range(150):
        block, values = design.block(number, (), 2), np.reshape(LUCK[luck](rng), (2, 1, 1))
        evidence.measure_noise(block, values, 1)
        evidence.score(block, columns, values, values, surrogate, 1, np.ones(3))
        evidence.end_round()
        assert (evidence.upper(0.05) > 1).all()


@pytest.mark.parametrize("draw", list(SCORES.values())[:2], ids=list(SCORES)[:2])
def test_the_betting_bound_holds_whenever_the_betting_stops(draw):
    samples = draw(np.random.default_rng(2), (600, 12))
    bounds = np.array([[betting_bound(s[:n], [0] * n, 0.1) for n in (2, 5, 12)] for s in samples])
    assert 0 < (bounds > 1).any(axis=1).sum() <= most(600, 0.1)


def test_with_a_wrong_surrogate_the_bounds_still_hold_the_total_variances():
    space = unit_space(4)
    basis, design, evidence = Basis(space), Design(Problem(space, 3)), Evidence(4)
    terms = {((0, 1),): 0.5, ((0, 1), (1, 1)): 0.2, ((3, 2),): 0.4}
    surrogate = Surrogate.of(basis, [terms], np.ones((1, 1)), np.array([0.3]))
    shape = Shape(4, lambda u: 3 * u[:, 0] * u[:, 1] + np.sin(9 * u[:, 2]))
    rng, groups = np.random.default_rng(3), (np.arange(4) < 2, np.arange(4) == 3)
    for number in range(2000):
        block = design.block(number, groups, 2)
        values = shape.mean(block.points) + rng.normal(size=(2, 3)) / 2
        evidence.measure_noise(block, values[..., None], 1)
        columns = surrogate.columns(block.points)
        left = values[..., None] - surrogate.predict(columns)
        evidence.score(block, columns, values[..., None], left, surrogate, 1, np.zeros(4) + 1e-3)
    truth, lower, upper = shape.shares * shape.variance, evidence.lower(0.01), evidence.upper(0.01)
    assert (lower <= truth).all() and (truth <= upper).all()
    assert lower[0] > 0.7 * truth[0] and upper[3] < 0.05
    assert evidence.variance()[0] == pytest.approx(shape.variance, abs=3 * evidence.variance()[1])


@pytest.mark.parametrize(("units", "pieces"), [*itertools.product([2, 7, 100, 1000], [2, 4, 13])])
def test_a_hunt_finds_the_units_that_carry_a_difference_whatever_their_signs(units, pieces):
    block = Design(Problem(unit_space(units), 1)).block(0, (np.ones(units, dtype=bool),), 1)
    effects = np.zeros(units)
    effects[[0, units // 2, units - 1]] = 1, -1.7, 2.9
    slopes = effects / (block.points[1] - block.points[0])
    ends = np.stack([block.points @ slopes, np.zeros(2)], axis=1)[..., None]
    hunt, runs = Hunt(block, 1, np.arange(units), ends, None, 0.01), 0
    while not hunt.finished:
        values = (hunt.plan(pieces).points @ slopes)[:, None]
        hunt.take(values, 0 * values)
        runs += len(values)
    assert hunt.found == pytest.approx({u: effects[u] ** 2 / 2 for u in np.flatnonzero(effects)})
    assert runs <= 3 * (pieces - 1) * np.ceil(np.log(units) / np.log(pieces))


def test_a_product_is_learnt_and_its_expansion_has_its_total_variances():
    shape = Shape(20, lambda u: np.prod(1 + (u[:, :6] - 0.5) * np.linspace(1.8, 0.8, 6), axis=1))
    fit, points = ProductFit(Basis(unit_space(20))), np.random.default_rng(4).random((80, 20))
    fit.learn(points, shape.mean(points), np.arange(80), np.empty(0, dtype=int), 0.0, 1e-6)
    expected = shape.shares * shape.variance
    assert fit.expanded(1e-9).total_variances == pytest.approx(expected, rel=0.03, abs=1e-4)


def test_error_rates_hold_with_total_effects_on_the_thresholds():
    """At risks of 20 %, 150 decisions of each kind are enough to show either of them doubled."""
    parts = [(form, effect) for form in ("hump", "wave", "category") for effect in (2, 4)] * 2
    shape, risks = summed(parts, noise=0.5), {"alpha": 0.2, "power": 0.8}
    trials = [screened(shape, 14, seed, delta0=2, delta1=4, **risks) for seed in range(25)]
    called = np.array([trial.called[trial.places] for trial in trials])
    assert called[:, ::2].sum() <= most(150, 0.2)
    assert (~called[:, 1::2]).sum() <= most(150, 0.2)
    truths = [shape.total_variance(~row) / shape.variance for row in called]
    bounds = [trial.found.totals.remainder.upper for trial in trials]
    assert np.less(bounds, truths).sum() <= most(25, 0.05)
    assert np.median(np.divide(bounds, truths)) < 2.5


@pytest.mark.parametrize(("whole_range", "trials"), [(False, 4), (True, 2)])
def test_earlier_runs_save_runs_and_misleading_ones_change_no_verdict(whole_range, trials):
    shape = Shape(6, lambda u: u @ np.resize([6.0, -6.0], 6), noise=0.5)
    points, cuts = np.random.default_rng(5).random((100, 200)), {"delta0": 2, "delta1": 4}
    saved = []
    for seed in range(trials):
        _, model = hidden(shape, 200, seed)
        given = (EarlierRuns(points, model(p)[:, None]) for p in (points, points[:, ::-1]))
        fresh, helped, misled = (
            screened(shape, 200, seed, earlier=earlier, whole_range=whole_range, **cuts)
            for earlier in (None, *given)
        )
        saved.append(fresh.runs - helped.runs)
        for trial in (fresh, helped, misled):
            assert set(np.flatnonzero(trial.called)) == set(trial.places)
    assert np.mean(saved) >= 12


def test_earlier_runs_in_another_unit_do_not_hide_the_noise():
    shape, points = summed([("hump", 6)], noise=0.3), np.random.default_rng(6).random((60, 8))
    trial = screened(shape, 8, 1, earlier=EarlierRuns(points, 1e9 * points[:, :1]))
    assert np.flatnonzero(trial.called).tolist() == trial.places.tolist()
    assert trial.found.totals.noise == pytest.approx(0.3, rel=0.5)
