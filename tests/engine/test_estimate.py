import numpy as np
import pytest

from screening_gui import screen
from screening_gui.engine.estimate import Guess, estimate, runs_left
from screening_gui.engine.supply import Control
from screening_gui.study.factor import Factor
from screening_gui.study.study import Plan, Study


def cost(plan, effects, noise=0.0):
    study = Study(factors=tuple(Factor(str(n), 0, 1) for n in range(len(effects))), plan=plan)
    return estimate(study, {"response": Guess(np.array(effects, dtype=float), noise)}, Control())


def test_one_factor_of_64_takes_two_runs_and_one_for_each_halving():
    assert cost(Plan("sb", {"threshold": 1}), [5] + [0] * 63) == (8, 7, True)


@pytest.mark.parametrize("method", ["csb", "adaptive"])
def test_more_noise_costs_more_up_to_the_budget(method):
    settings, effects = {"delta0": 2, "delta1": 4}, [5] + [0] * 7
    quiet, loud = (cost(Plan(method, settings), effects, noise).runs for noise in (0.2, 3))
    assert loud > 2 * quiet
    assert cost(Plan(method, settings | {"max_runs": 50}), effects, 3).runs <= 50


def test_runs_left_are_foretold_only_once_an_error_has_been_measured():
    def after(runs):
        factors = [Factor(f"x{n}", 0, 1) for n in range(50)]

        def noise(_, seed):
            return np.random.default_rng(seed).normal(scale=9)

        return runs_left(screen(noise, factors, delta0=2, delta1=4, max_runs=runs))

    assert after(2) is None
    assert after(40) > 0
