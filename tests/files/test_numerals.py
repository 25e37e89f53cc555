import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui.text.numerals import (
    AmbiguousNumberError,
    Exact,
    decimal_mark,
    number_text,
    parse_cell,
    parse_number,
)

finite = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,5", 0.5),
        ("0,125", 0.125),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("12,34,567", 1234567),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("−2.5", -2.5),
        ("(2.5)", -2.5),
        ("1.5D+03", 1500),
        ("1,234E-3", 0.001234),
        ("7 %", 0.07),
        (".5", 0.5),
    ],
)
def test_spellings(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1_0", "1.2.3", "1 2", "1,2,3", ".", "-"]
)
def test_what_is_no_number(text):
    assert parse_number(text) is None


def test_only_a_mark_settles_an_ambiguous_number():
    with pytest.raises(AmbiguousNumberError, match=r"1\.234 or 1234"):
        parse_number("1,234")
    with pytest.raises(AmbiguousNumberError):
        parse_cell("1.234", "")
    assert [parse_cell("1,234", mark) for mark in ".,"] == [1234, 1.234]
    assert parse_cell(Exact("1.234"), ",") == 1.234


@pytest.mark.parametrize(
    ("cells", "delimiter", "mark"),
    [
        (["1,234", "0.5"], ",", "."),
        (["1.234", "0,5"], ";", ","),
        (["1.234", "5"], ",", "."),
        (["1.234", "5"], ";", ""),
        (["1,234", "5"], "\t", ""),
        (["0.5", "0,5"], "\t", ""),
    ],
)
def test_the_mark_comes_from_the_other_cells(cells, delimiter, mark):
    assert decimal_mark(cells, delimiter) == mark


@given(finite)
def test_every_number_reads_back_with_either_mark(value):
    assert parse_number(number_text(value)) == value
    assert parse_number(number_text(value).replace(".", ","), ",") == value


@given(st.integers(-(10**12), 10**12))
def test_thousands_separators(cents):
    english = f"{cents / 100:,.2f}"
    assert parse_number(english) == cents / 100
    assert parse_number(english.translate(str.maketrans(",.", ".,"))) == cents / 100
