import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui import InputError
from screening_gui.study.expression import Expression

VALUES = {"a": 6.0, "b": -2.0, "mean wait": 0.5}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + a / b * 2", -5),
        ("-b ** 2", -4),
        ("`mean wait` * a", 3),
        ("b < 0 < a and not a == 5", 1),
        ("a < 3 or b > 0", 0),
        ("max(a, b, 7) + abs(b) + log10(100)", 11),
    ],
)
def test_values(text, value):
    assert Expression(text)(VALUES) == value


@pytest.mark.parametrize(
    "text", ["a / 0", "log(b)", "b ** 0.5", "9 ** 9 ** 9", "missing < 1", "1e999"]
)
def test_what_is_undefined_never_becomes_a_number(text):
    assert math.isnan(Expression(text)(VALUES))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "open('x')",
        "a.real",
        "a[0]",
        "lambda: 1",
        "'a'",
        "a if b else 1",
        "-" * 500 + "a",
        "a+" * 2000,
    ],
    ids=lambda text: text[:12],
)
def test_anything_but_arithmetic_is_refused(text):
    with pytest.raises(InputError, match="formula"):
        Expression(text)


def combine(left, operator, right):
    value = {"+": left[1] + right[1], "-": left[1] - right[1], "*": left[1] * right[1]}[operator]
    return f"({left[0]} {operator} {right[0]})", value


@given(
    st.recursive(
        st.sampled_from([("a", 6.0), ("b", -2.0), ("`mean wait`", 0.5), ("3", 3.0)]),
        lambda terms: st.builds(combine, terms, st.sampled_from("+-*"), terms),
        max_leaves=20,
    )
)
def test_any_arithmetic_has_its_value(term):
    assert Expression(term[0])(VALUES) == term[1]


@given(st.text("ab01.e+-*/<=()`, \n\0'jé", max_size=12))
def test_any_text_is_a_formula_or_a_message(text):
    try:
        assert isinstance(Expression(text)(VALUES), float)
    except InputError as error:
        assert "cannot be read" in str(error)
