"""The pilot, the confirmation and the metamodel, against known truth."""

import numpy as np
import pytest

from screening_gui.engine.driver import Driver
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.workers.runners import InlineRunner
from screening_gui.errors import InputError
from screening_gui.methods.auxiliary.metamodel.models import DIRECT, JOINT, SEPARATE
from screening_gui.methods.auxiliary.metamodel.procedure import Fit, refit
from screening_gui.methods.auxiliary.metamodel.quality import Score
from screening_gui.methods.auxiliary.pilot import PilotSummary
from screening_gui.simulators.python.function import FunctionSimulator
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.study import Plan, Study


def conducted(model, table, method, responses=(), seed=1, **settings):
    study = Study(seed=seed, factors=tuple(table), responses=responses, plan=Plan(method, settings))
    runner = InlineRunner(FunctionSimulator(model, study.space, vectorized=True))
    return Driver(study, "", Ledger(), runner).run()


def units(count):
    return [Factor(f"x{number}", 0, 1) for number in range(count)]


def noise(seeds):
    return np.array([np.random.default_rng(seed).normal() for seed in seeds])


def test_the_pilot_measures_noise_and_swing():
    effects = np.array([6.0, -8, 0, 0, 0])

    def model(x, seeds):
        return x @ effects + noise(seeds)

    seen = [
        PilotSummary.of(conducted(model, units(5), "pilot", seed=s).findings[0]) for s in range(200)
    ]
    variances = np.array([[each.noise**2, each.effect_norm**2] for each in seen])
    errors = variances.std(axis=0) / np.sqrt(len(seen))
    assert np.all(np.abs(variances.mean(axis=0) - [1, 100]) < 4 * errors)


def test_the_pilot_proposes_nothing_for_a_response_that_never_moves():
    result = conducted(lambda x, _: np.ones(len(x)), units(3), "pilot")
    assert PilotSummary.of(result.findings[0]).thresholds() is None
    assert "never changed" in result.warnings[0]


def test_confirmation_is_free_of_pair_interactions_and_adds_up_the_rest():
    def model(x, _):
        z = 2 * x - 1
        return 5 * x[:, 0] - 3 * x[:, 1] + 7 * z[:, 0] * z[:, 2] + x[:, 3] - 2 * x[:, 4]

    result = conducted(
        model, units(5), "confirm", factors=["x0", "x1", "x2"], lowering=[4], points=0
    )
    found = result.findings[0]
    assert found.effect[:3] == pytest.approx([5, -3, 0])
    assert found.details.rest[0] == pytest.approx(3)
    assert result.runs == 16


def test_confirmation_intervals_cover_with_failing_runs():
    def model(x, seeds):
        return np.where(seeds % 10 == 0, np.nan, 2 * x[:, 0] + noise(seeds))

    found = [
        conducted(model, units(4), "confirm", seed=s, factors=["x0", "x1"], points=0).findings[0]
        for s in range(400)
    ]
    covered = np.mean([each.lower[0] <= 2 <= each.upper[0] for each in found])
    assert covered == pytest.approx(0.95, abs=3.5 * np.sqrt(0.05 * 0.95 / 400))


def test_a_follow_up_refuses_a_factor_that_the_study_lacks():
    with pytest.raises(InputError, match="does not screen y"):
        conducted(lambda x, _: x[:, 0], units(2), "confirm", factors=["y"])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_sobol_indices_of_the_ishigami_function(seed):
    def ishigami(x, _):
        return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2

    first, second = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8
    shared = 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
    variance = first + second + shared
    factors = [Factor(name, -np.pi, np.pi) for name in "abc"]
    fit = Fit.of(conducted(ishigami, factors, "metamodel", seed=seed, factors=[*"abc"]).findings[0])
    assert fit.first_order == pytest.approx(np.array([first, second, 0]) / variance, abs=0.05)
    assert fit.total == pytest.approx(
        np.array([first + shared, second, shared]) / variance, abs=0.05
    )
    assert fit.scores[fit.best].grade == "good"


def test_a_ratio_is_modelled_in_three_arrangements_with_the_rest_at_their_defaults():
    held = set()

    def losses(x, _):
        held.update(x[:, 2])
        return {"red": 10 + 20 * x[:, 0], "blue": 5 + 3 * x[:, 1] ** 2}

    table = [Factor("a", 0, 1), Factor("n", 1, 3, kind="integer"), Factor("c", 0, 1, default=0.25)]
    responses = (
        Response(name="red"),
        Response(name="blue"),
        Response(name="ratio", expression="red / blue"),
    )
    result = conducted(losses, table, "metamodel", responses, factors=["a", "n"], training=60)
    fit = Fit.of(result.findings[2])
    assert held == {0.25}
    assert all(fit.scores[kind].within_10 > 0.9 for kind in (DIRECT, SEPARATE, JOINT))
    predict = refit(result.findings, responses, 1, "ratio")
    assert predict(np.array([[0.5, 0.5]]))[0] == pytest.approx(20 / 17, rel=0.02)


def test_a_poor_fit_is_called_poor():
    result = conducted(
        lambda _, seeds: noise(seeds), units(2), "metamodel", factors=["x0"], training=40
    )
    assert "poor" in result.warnings[0]


def test_the_measures_of_fit_by_hand():
    score = Score.of(np.array([1.05, 2.3, 1.0, 6.0]), np.array([1.0, 2.0, 0.0, 4.0]))
    assert score[:4] == pytest.approx(((0.0025 + 0.09 + 1 + 4) / 4, 0.7 / 3, 1 / 3, 2 / 3))
