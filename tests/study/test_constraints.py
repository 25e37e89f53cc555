import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from screening_gui.errors import InputError
from screening_gui.study.factor import Factor
from screening_gui.study.formulas.constraints import first_breach
from screening_gui.study.formulas.restating import restatements

FACTORS = [
    Factor("least", 1, 5),
    Factor("most", 4, 8),
    Factor("n", 1, 4, kind="integer"),
    Factor("sand", 0.2, 0.7, group="soil"),
    Factor("clay", 0.8, 0.3, group="soil"),
    Factor("off", 0, 99, default=9, enabled=False),
    Factor("odd", 0, 1, default=2),
]


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("least < most", False),
        ("n <= most", True),
        ("n < most", False),  # both may be 4
        ("0 < least < off", True),
        ("sand + clay == 1", True),
        ("sand + least == 1", False),
        ("abs(least - 2.345) > 0.001", False),  # only inside the range
        ("least < 4.5 or least > 4", True),
        ("not (least > 6) and sqrt(most - 5) >= 0", False),  # undefined below 5
        ("odd <= 1", False),  # a test run takes the default
    ],
)
def test_a_constraint_must_hold_over_the_whole_ranges(text, holds):
    assert (first_breach([text], FACTORS) is None) == holds


@settings(max_examples=15)
@given(st.lists(st.integers(-9, 9).filter(bool), min_size=2, max_size=25))
def test_the_worst_corner_of_a_sum_is_found(weights):
    factors = [Factor(f"x{at}", 0, 1) for at in range(len(weights))]
    total = " + ".join(f"{weight} * x{at}" for at, weight in enumerate(weights))
    most = sum(weight for weight in weights if weight > 0)
    assert first_breach([f"{total} <= {most - 0.001}"], factors)


@pytest.mark.parametrize(
    ("text", "message"),
    [("least + most", "no constraint"), ("least < mots", "'mots'"), ("least <", "cannot be read")],
)
def test_what_is_no_constraint_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        first_breach([text], FACTORS)


def test_each_restatement_meets_the_constraint():
    breach = first_breach(["most > least"], FACTORS)
    assert breach.values == {"most": 4, "least": 5}
    narrowed, gap, tied = restatements(breach, FACTORS)
    least, most = narrowed.factors["least"], narrowed.factors["most"]
    assert (least.low, most.high) == (1, 8)
    assert 0 < most.low - least.high < 0.1
    assert gap.factors["most"].low > 0
    assert gap.formulas == {"most": "least + `most above least`"}
    assert not first_breach(["most > least"], [*tied.factors.values()])
