"""What every published method owes the engine and the user."""

import json

import numpy as np
import pytest

from screening_gui import Factor, screen
from screening_gui.errors import InputError
from screening_gui.methods.base import Problem, Reply
from screening_gui.methods.registry import METHODS, settings_for
from screening_gui.methods.settings import INTERNAL
from screening_gui.study.findings import Verdict
from screening_gui.study.response import Response
from screening_gui.study.result import SimulatorError, Status
from screening_gui.study.space import Space
from screening_gui.study.study import Plan
from tests.methods.models import column, linear, own_warnings, unit_factors, warned

DELTAS = {"delta0": 2, "delta1": 4}
SETTINGS = {
    "sb": {"threshold": 3},
    "sb-noise": {"sigma": 0.1, "delta1": 4},
    **dict.fromkeys(("cheng", "csb", "ff-csb", "csfd", "hybrid", "factorial"), DELTAS),
    "morris": {"delta0": 3},
}
EFFECTS = [0, 9, 0, 0, 0, 0.5, 0, 0, 6, 0, 0, 0, 0]
every_method = pytest.mark.parametrize("method", SETTINGS)


def run(method, model, factors=None, **more):
    factors = factors or unit_factors(len(EFFECTS))
    more = {"vectorized": True, **SETTINGS[method], **more}
    return screen(model, factors, method=method, **more)


@every_method
@pytest.mark.parametrize(("sigma", "deterministic"), [(0.1, False), (0, False), (0, True)])
def test_finds_and_sizes_the_large_effects(method, sigma, deterministic):
    result = run(method, linear(EFFECTS, sigma), deterministic=deterministic)
    assert result.important == ["x2", "x9"]
    assert set(column(result, "verdict")) == {"important", "unimportant"}
    assert column(result, "effect")["x2"] == pytest.approx(9, abs=5 * sigma + 1e-8)
    assert not own_warnings(result) or (method == "sb" and sigma)  # noise as a wrong direction


@every_method
@pytest.mark.parametrize("effect", [0, 8])
def test_one_factor(method, effect):
    result = run(method, linear([effect], 0.1), unit_factors(1))
    assert list(result.table.verdict) == ["important" if effect else "unimportant"]


@every_method
def test_every_kind_of_factor(method):
    factors = [
        Factor("servers", 2, 9, kind="integer", direction="-"),
        Factor("night", False, True, kind="boolean", direction="+"),
        Factor("rule", "fifo", "edd", kind="categorical", levels=("fifo", "lifo", "edd")),
        Factor("listed", 0, 10, levels=(0, 5, 10), direction="+"),
        Factor("rate", 1, 100, kind="log", direction="+"),
        *(Factor(name, 0, 1, group="pair", direction="+") for name in "ab"),
        Factor("off", 0, 100, enabled=False),
        *unit_factors(9),
    ]

    def model(v, seed):
        assert v["listed"] in (0, 5, 10) and v["a"] == v["b"] and v["off"] == 50
        return -3 * v["servers"] + 12 * v["night"] + 10 * (v["rule"] == "edd") + 8 * v["a"]

    result = run(method, model, factors, vectorized=False)
    assert result.failed == 0
    assert set(result.important) == {"servers", "night", "rule", "pair"}
    assert column(result, "effect")["servers"] == pytest.approx(-21)


@every_method
def test_a_second_response_with_the_same_pattern_is_free(method):
    model = linear(EFFECTS, 0.1)
    both = run(method, lambda x, seeds: {"a": model(x, seeds), "b": model(x, seeds) + 7})
    assert both.runs == run(method, model).runs
    assert len(both.findings) == 2


@every_method
def test_each_response_has_its_own_verdicts(method):
    result = run(method, lambda x, seeds: {"a": 9 * x[:, 0], "b": 9 * x[:, 5]})
    found = result.table.query("verdict == 'important'")
    assert list(zip(found.response, found.factor, strict=True)) == [("a", "x1"), ("b", "x6")]


@every_method
@pytest.mark.parametrize("share", [0.1, 0.6])
def test_a_short_budget_is_kept_and_leaves_factors_undecided(method, share):
    model = linear(EFFECTS, 0.1)
    budget = max(1, int(share * run(method, model).runs))
    result = run(method, model, max_runs=budget)
    assert result.runs <= budget
    assert result.status == Status.BUDGET
    assert "unimportant" not in set(column(result, "verdict")[["x2", "x9"]])


@every_method
def test_larger_rounds_are_no_more_numerous(method):
    model = linear(EFFECTS, 0.1)
    wide = run(method, model, min_batch=500)
    assert wide.important == ["x2", "x9"]
    assert wide.rounds <= min(3, run(method, model).rounds)


@every_method
def test_seeds_that_fail_cost_runs_but_not_the_answer(method):
    model = linear(EFFECTS, 0.1)
    more = {"common_random_numbers": False} if method in ("sb", "morris") else {}
    result = run(method, lambda x, s: np.where(s % 5, model(x, s), np.nan), **more)
    assert result.important == ["x2", "x9"]
    assert result.failed > 0


@every_method
def test_a_factor_that_breaks_the_model_is_never_cleared(method):
    model = linear(EFFECTS, 0.1)
    try:
        result = run(method, lambda x, s: np.where(x[:, 1] > 0.5, np.nan, model(x, s)))
    except SimulatorError as error:
        result = error.result
    assert column(result, "verdict")["x2"] == "undecided"


@every_method
def test_a_snapshot_is_valid_at_every_pause_and_changes_nothing(method):
    def batches(watch):
        responses, space = [Response(name="y")], Space(unit_factors(len(EFFECTS)))
        settings = settings_for(Plan(method, SETTINGS[method]), responses, len(space))
        procedure = METHODS[method].start(Problem(space, 1), responses, settings)
        steps, asked = procedure.steps(), []
        batch = next(steps)
        while batch:
            if watch:
                (found,) = procedure.snapshot()
                json.dumps(found.to_record(), allow_nan=False)
                assert Verdict.UNIMPORTANT not in found.verdicts[[1, 8]]
            asked.append(batch.points.tobytes())
            values = linear(EFFECTS, 0.1)(batch.points, batch.replications)
            try:
                batch = steps.send(Reply(values[:, None], None))
            except StopIteration:
                batch = None
        return asked

    assert batches(watch=True) == batches(watch=False)


@every_method
def test_a_wrong_direction_is_named(method):
    result = run(method, linear([0, 9, 0, 0, 0, 0, 0, 0, -30, 0, 0, 0, 0], 0.1))
    assert warned(result, "against the stated direction")
    assert column(result, "verdict")["x9"] != "unimportant"


@every_method
def test_every_setting_explains_itself(method):
    fields = METHODS[method].settings.model_fields.values()
    assert all(f.title and f.description for f in fields if INTERNAL not in f.metadata)


@pytest.mark.parametrize(
    ("method", "settings", "remedy"),
    [
        ("csfd", {"delta0": 4, "delta1": 2}, "raise delta1"),
        ("cheng", {"delta0": 4, "delta1": 2}, "raise delta1"),
        ("factorial", {"delta0": 4, "delta1": 4}, "raise delta1"),
        ("hybrid", {**DELTAS, "n0": 1}, "n0"),
        ("cheng", {"threshold": 0}, "needs an indifference"),
        ("morris", {"levels": 5}, "use 4 or 6"),
        ("morris", {"candidates": 5}, "at least trajectories"),
        ("sb-noise", {"delta": 3}, "raise it to 4.3"),
        ("sb-noise", {"delta1": 3}, "give sigma"),
        ("csfd", {**DELTAS, "scale": "logit"}, "for a binary response"),
        ("csfd", {**DELTAS, "response_type": "binary"}, "set scale to 'logit'"),
        ("ff-csb", {**DELTAS, "response_type": "binary"}, "csfd, hybrid"),
    ],
)
def test_impossible_settings_are_refused_before_any_run(method, settings, remedy):
    calls = []
    with pytest.raises(InputError, match=remedy):
        screen(lambda *run: calls.append(run), unit_factors(13), method=method, **settings)
    assert not calls
