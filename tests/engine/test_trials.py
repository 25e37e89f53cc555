import numpy as np
import pytest

from screening_gui.engine.supply import Control
from screening_gui.engine.trials import suggested_settings, trials
from screening_gui.errors import InputError
from screening_gui.methods.registry import screening_methods, settings_for
from screening_gui.simulators.builtin.catalog import MODELS, known_model
from screening_gui.study.response import Response
from screening_gui.study.study import Plan

CSB = Plan("csb", {"delta0": 150, "delta1": 165})


def test_the_summary_runs_on_and_repeats_with_its_seed():
    first, again = (list(trials("weinberg-24", CSB, 5, seed=3, noise=10)) for _ in range(2))
    assert [summary.repeats for summary in first] == [1, 2, 3, 4, 5]
    assert np.isnan(first[0].runs.error) and first[-1].runs.error > 0
    assert first[-1].runs == again[-1].runs
    assert first[-1].detection[19] == 1 and first[-1].true_effects[19] == 345.4


def test_a_control_ends_the_trials():
    control = Control()
    running = trials("weinberg-24", CSB, 100, seed=1, control=control)
    next(running)
    control.stop()
    assert not list(running)


@pytest.mark.parametrize(
    ("model", "repeats", "noise", "words"),
    [
        ("nobody", 1, None, "no built-in model"),
        ("demirhan", 1, None, "does not suit"),
        ("weinberg-24", 0, None, "repeats"),
        ("weinberg-24", 1, -1, "noise"),
    ],
)
def test_bad_input_is_refused_at_the_call(model, repeats, noise, words):
    with pytest.raises(InputError, match=words):
        trials(model, CSB, repeats, 1, noise)


@pytest.mark.parametrize("name", MODELS)
def test_suggested_settings_suit_every_method(name):
    model = known_model(name)
    for method in screening_methods():
        if model.response_type in method.response_types:
            plan = Plan(method.name, suggested_settings(method.name, name))
            response = Response(name="y", type=model.response_type)
            assert settings_for(plan, [response], len(model.factors))
