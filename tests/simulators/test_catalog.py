import numpy as np
import pytest

from screening_gui.simulators.builtin.catalog import MODELS, known_model, sanchez_effects
from screening_gui.simulators.builtin.simulator import BuiltinSimulator
from screening_gui.study.coupling import BuiltinSpec
from screening_gui.study.space import Space


def simulator(name, **edits):
    space = Space(known_model(name).factors)
    return BuiltinSimulator(BuiltinSpec(model=name, **edits), space), space


@pytest.mark.parametrize("name", MODELS)
def test_true_effects_are_the_mean_changes_over_the_corners(name):
    (built, space), effects = simulator(name), known_model(name).true_effects()
    corners = np.random.default_rng(1).random((400, len(space))) < 0.5
    for unit in (effects.argmax(), np.abs(effects).argmin()):
        low, high = corners.copy(), corners.copy()
        low[:, unit], high[:, unit] = False, True
        changes = built.mean(space.numeric(high)) - built.mean(space.numeric(low))
        assert changes.mean() == pytest.approx(effects[unit], abs=4 * changes.std() / 20 + 1e-9)


def test_demirhans_effects_on_both_scales():
    model = known_model("demirhan")
    assert sorted(model.true_effects(log_odds=True)) == [0] * 90 + [4] * 10
    assert model.true_effects().max() == pytest.approx(252 / 1024, abs=0.001)


def test_sanchezs_smallest_case_has_no_negative_effect_in_two_patterns():
    assert sanchez_effects(7, "small") == sanchez_effects(7, "none")
    assert min(sanchez_effects(7, "medium")) < 0 == min(sanchez_effects(7, "none"))


def test_a_users_coefficients_and_noise_apply():
    built, space = simulator("weinberg-interactions-1", coefficients={"x1": 105.7}, noise=7)
    points = space.numeric(np.ones((2000, len(space)), dtype=bool))
    responses = built.simulate(points, np.arange(1, 2001))
    assert built.mean(points) - simulator("weinberg-interactions-1")[0].mean(points) == (
        pytest.approx(100)
    )
    assert responses.std() == pytest.approx(7, rel=0.06)
