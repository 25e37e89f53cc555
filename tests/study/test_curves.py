import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from screening_gui.errors import InputError
from screening_gui.study.curves import SUMMARIES, Curve, CurveError, common_grid
from screening_gui.study.expression import Expression, summary_formula
from screening_gui.study.response import Response, check_responses

TENT = Curve(np.array([0.0, 4, 2]), np.array([10.0, 12, 16]))
DAILY = Curve(np.array([1.0, 5, 3]))


@pytest.mark.parametrize(
    ("formula", "timed", "plain"),
    [
        ("final(q)", 2, 3),
        ("mean(q)", 16 / 6, 3),
        ("peak(q) - lowest(q)", 4, 4),
        ("time_of_peak(q)", 12, 1),
        ("integral(q)", 16, 9),
        ("time_above(q, 1 + 2)", 0.5 + 2, 1),
        ("time_above(q, -1)", 6, 3),
        ("value_at(q, 11)", 2, math.nan),
        ("value_at(q, 0.5) > 1", math.nan, 1),
    ],
)
def test_summaries(formula, timed, plain):
    found = [Expression(formula)({}, {"q": curve}) for curve in (TENT, DAILY)]
    assert found == pytest.approx([timed, plain], nan_ok=True)
    assert math.isnan(Expression(formula)({}, {}))


@pytest.mark.parametrize("name", ["flow", "der(x[1])", "in", "mean", "2 a"])
def test_the_formula_offered_for_a_summary_reads_that_curve(name):
    for word in SUMMARIES:
        assert math.isfinite(Expression(summary_formula(word, name, 11))({}, {name: TENT}))


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 9), st.integers(-5, 5)), min_size=2), st.integers(-5, 5))
def test_summaries_agree_with_a_fine_sampling(points, level):
    steps, values = np.array(points, float).T
    curve = Curve.checked(values, steps.cumsum())
    span = curve.times[-1] - curve.times[0]
    fine = curve.on(np.linspace(curve.times[0], curve.times[-1], 20_001))
    slack = len(points) / 20_000
    assert curve.mean() == pytest.approx(fine.mean(), abs=10 * slack)
    assert curve.time_above(level) / span == pytest.approx((fine > level).mean(), abs=2 * slack)


@pytest.mark.parametrize(
    ("values", "times", "reason"),
    [
        ([], None, "empty"),
        ([1, math.inf], None, "value at point 2 is inf"),
        ([1, 2], [0, math.nan], "time at point 2 is nan"),
        ([1, 2], [0, 1, 2], "ragged, with 2 values for 3 times"),
        ([1, 2], [1, 0], "backwards"),
    ],
)
def test_what_is_no_curve(values, times, reason):
    with pytest.raises(CurveError, match=reason):
        Curve.checked(np.array(values, float), times and np.array(times, float))


def test_the_grid_spans_every_curve_in_any_order():
    longer = Curve(np.zeros(5), np.array([12.0, 13, 14, 15, 18]))
    assert common_grid([TENT, TENT]).tolist() == [10, 12, 16]
    for curves in ([TENT, longer], [longer, TENT]):
        assert (grid := common_grid(curves)).tolist() == [10, 12, 14, 16, 18]
    assert TENT.on(grid).tolist() == [0, 4, 3, 2, 2]


@pytest.mark.parametrize(
    ("formula", "message"), [("q * 2", r"such as peak\(q\)"), ("peak(y)", "not a curve")]
)
def test_a_formula_keeps_curves_and_numbers_apart(formula, message):
    read = [Response(name="q", column="Q", against="t"), Response(name="y")]
    with pytest.raises(InputError, match=message):
        check_responses([*read, Response(name="z", expression=formula)])
