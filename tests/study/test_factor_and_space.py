import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui import Factor
from screening_gui.errors import FactorError
from screening_gui.study.factor import check_factors
from screening_gui.study.space import Space
from screening_gui.study.study import factors_from_record, factors_to_record
from tests.studies import any_factor

tables = st.lists(any_factor(), min_size=1, max_size=3, unique_by=lambda factor: factor.name)


@pytest.mark.parametrize(
    ("low", "high", "options", "field"),
    [
        (1, 1, {}, "high"),
        (math.nan, 1, {}, "low"),
        (-1e308, 1e308, {}, "high"),
        ("0", 1, {}, "low"),
        (0, 1, {"kind": "log"}, "low"),
        (0, 1.5, {"kind": "integer"}, "high"),
        (0, 2, {"kind": "boolean"}, "high"),
        (0, 1, {"kind": "real"}, "kind"),
        (0, 1, {"direction": 1}, "direction"),
        (0, 1, {"levels": (0, 1, 2)}, "levels"),
        (0, 1, {"levels": (0, 0.5)}, "levels"),
        (0, 1, {"levels": 3}, "levels"),
        (0, 1, {"prior": None}, "prior"),
    ],
)
def test_a_wrong_field_is_named(low, high, options, field):
    with pytest.raises(FactorError, match="Factor 'a'") as caught:
        Factor("a", low, high, **options)
    assert caught.value.field == field


def test_clashing_names_are_refused():
    with pytest.raises(FactorError, match="Two factors"):
        check_factors([Factor("a", 0, 1)] * 2)
    with pytest.raises(FactorError, match="both a tied group"):
        check_factors([Factor("a", 0, 1), Factor("b", 0, 1, group="a")])


def test_numpy_values_can_be_stored():
    factors = (
        Factor(np.str_("a"), np.int64(1), np.float32(2), enabled=np.True_, prior=np.int64(0)),
        Factor("b", np.int64(1), np.int64(2), kind="categorical", levels=np.array([1, 2])),
    )
    stored = factors_from_record(json.loads(json.dumps(factors_to_record(factors))))
    assert stored == factors
    assert type(stored[1].low) is int


@given(tables)
def test_any_table_survives_the_study_files_record(factors):
    assert factors_from_record(json.loads(json.dumps(factors_to_record(factors)))) == tuple(factors)


@given(tables, st.floats(0, 1))
def test_ends_are_exact_and_points_between_stay_in_range(factors, share):
    space = Space(factors)

    def at(coded):
        return space.values(space.numeric(np.full((1, len(space)), coded))[0])

    for factor in (factor for factor in factors if factor.enabled):
        ends = [at(end)[factor.name] for end in (0.0, 1.0, False, True)]
        assert ends == [factor.low, factor.high] * 2
        value = at(share)[factor.name]
        assert value in factor.levels if factor.levels else True
        if factor.kind != "categorical":
            assert type(value) is type(factor.low)
            rounding = 1e-9 * abs(value if factor.kind == "log" else factor.high - factor.low)
            assert min(ends) - rounding <= value <= max(ends) + rounding


def test_mid_range_groups_and_factors_that_are_off():
    space = Space(
        [
            Factor("log", 1, 100, kind="log"),
            Factor("a", 0.1, 0.5, group="mix"),
            Factor("b", 0.9, 0.5, group="mix"),
            Factor("off", 0, 10, enabled=False),
            Factor("held", 0, 10, enabled=False, default=1),
        ]
    )
    assert space.units == ("log", "mix")
    assert space.numeric(np.array([[0.5, 0.5]])).tolist() == [[10, 0.3, 0.7, 5, 1]]


@given(tables)
def test_a_points_identity_is_its_values_in_any_order(factors):
    def digest(table, end):
        space = Space(table)
        return space.digests(space.numeric(np.full((1, len(space)), end)))

    assert digest(factors, True) == digest(factors[::-1], 1.0)
    assert (digest(factors, True) != digest(factors, False)) == any(f.enabled for f in factors)
