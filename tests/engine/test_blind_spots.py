"""A verdict that the runs cannot support never comes in silence, whatever the method."""

import random

import pytest

from screening_gui import Factor, SimulatorError, screen
from screening_gui.engine.blind_spots import ENDS_ONLY
from tests.methods.models import column, unit_factors, warned

CUTS = {"delta0": 2, "delta1": 4}
PUBLISHED = {
    "sb": {"threshold": 3},
    "sb-noise": {"sigma": 0.2, "delta1": 4},
    **dict.fromkeys(("cheng", "csb", "ff-csb", "csfd", "hybrid"), CUTS),
    "factorial": {**CUTS, "replications": 3},
}
ENDS = {**PUBLISHED, "adaptive": {**CUTS, "whole_range": False}}
ALL = {**ENDS, "morris": {"delta0": 3, "replications": 2}}


def noise(seed):
    return random.Random(seed).gauss(0, 0.2)


@pytest.mark.parametrize("method", ENDS)
def test_ends_and_untried_categories_are_owned_up_to(method):
    extra = {"fifo": 0, "lifo": 20, "random": 0}
    policy = Factor("policy", "fifo", "random", kind="categorical", levels=list(extra))

    def model(values, seed):
        return extra[values["policy"]] + 8 * values["x1"] + noise(seed)

    result = screen(model, [policy, *unit_factors(5)], method=method, **ENDS[method])
    assert ENDS_ONLY in result.warnings and warned(result, "'policy' rests on the first and")


def test_two_level_factors_have_no_inside():
    factors = [Factor(name, False, True, kind="boolean", direction="+") for name in "abc"]
    result = screen(lambda v, seed: 8 * v["a"] + noise(seed), factors, method="csb", **CUTS)
    assert result.important == ["a"] and not result.warnings


@pytest.mark.parametrize("method", ["sb", "csfd", "adaptive", "morris"])
@pytest.mark.parametrize(
    ("ways", "told"), [("+-", True), ("??", True), ("+?", True), ("++", False)]
)
def test_a_tied_group_that_may_cancel_is_named(method, ways, told):
    tied = [Factor(n, 0, 1, group="staff", direction=w) for n, w in zip("ab", ways, strict=True)]

    def model(values, seed):
        return 10 * (values["a"] - values["b"]) * told + 8 * values["x1"] + noise(seed)

    result = screen(model, [*tied, *unit_factors(5)], method=method, **ALL[method])
    assert warned(result, "tied group 'staff'") == told


@pytest.mark.parametrize("method", ["cheng", "csb", "ff-csb", "hybrid", "factorial", "morris"])
def test_a_seed_fixed_inside_the_model_is_said_first(method):
    def result(own_seed):
        def model(values, seed):
            stream = random.Random(f"{own_seed or seed} {values}")
            return {"time": 6 * values["x3"] + stream.gauss(0, 1), "size": noise(seed)}

        return screen(model, unit_factors(8), method=method, **ALL[method])

    assert "identical values of 'time'. " in result(own_seed=7).warnings[0]
    assert not warned(result(own_seed=None), "identical")


@pytest.mark.parametrize("method", [*PUBLISHED, "morris"])
@pytest.mark.parametrize("flow_fails_high", [True, False])
def test_a_corner_that_always_fails_hides_no_factor(method, flow_fails_high):
    def model(values, seed):
        if values["x1"] > 0.5 and (values["x2"] > 0.5) == flow_fails_high:
            raise ValueError("invalid operating point")
        return 10 * values["x1"] + 20 * values["x2"] + 8 * values["x3"] + noise(seed)

    try:
        result = screen(model, unit_factors(6), method=method, **ALL[method])
    except SimulatorError as error:
        result = error.result
    assert "unimportant" not in set(column(result, "verdict")[["x1", "x2", "x3"]])


def test_the_check_inside_the_ranges_tells_a_fixed_seed_from_no_noise():
    def result(deviation):
        def model(values, seed):
            return 6 * values["x1"] + random.Random(str(values)).gauss(0, deviation)

        return screen(model, unit_factors(2), **CUTS)

    assert warned(result(0.3), "identical") and not result(0).warnings
