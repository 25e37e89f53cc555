import re

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from screening_gui.text.decimals import letters_of_numbers, read_numerals, rounded, text_of
from screening_gui.text.numerals import number_text

ANY = st.floats(allow_nan=False, allow_infinity=False)
TYPED = st.builds("{}e{}".format, st.integers(-(10**13), 10**13), st.integers(-26, 2)).map(float)


@settings(derandomize=True, deadline=None)
@given(st.lists(ANY | TYPED, min_size=1, max_size=30))
@example([0.0, 1e-4, 9.99999999999e-5, 0.001, 0.9999999999999, 1.000000000005, 100.0, 1e11, -1 / 3])
@example([1e-5, 1.5e-11, 9.99999999999e-12, 1.23456789012e-7, 9.9999999999999e-6, -2e-10])
def test_many_numbers_are_written_as_one_is(values):
    written = text_of([letters_of_numbers(np.array(values)), " "]).split()
    assert written == [number_text(value) for value in values]
    assert rounded(np.array(values)).tolist() == [float(f"{value:.12g}") for value in values]


NUMERAL = st.from_regex(
    r"[-+]?([0-9]{1,17}([.,][0-9]{0,12})?|\.[0-9]{1,9})(([eEdD][-+]?|[-+])[0-9]{1,2})?",
    fullmatch=True,
)


@settings(derandomize=True, deadline=None)
@given(st.lists(NUMERAL, min_size=1, max_size=30))
def test_many_numerals_are_read_as_one_is_or_not_at_all(numerals):
    for numeral, value in zip(numerals, read(numerals), strict=True):
        plain = re.sub(r"(?<=[\d.])(?=[-+])", "e", re.sub("[dD]", "e", numeral.replace(",", ".")))
        assert np.isnan(value) or repr(value) == repr(float(plain))


def test_ordinary_numerals_are_all_read():
    assert read(["12", "-0,5", "1.5D-3", "+.25e+2", "1.5-10"]) == [12, -0.5, 0.0015, 25, 1.5e-10]
    assert np.isnan(read(["−1", "1e-30", "0.1234567890123456"])).all()


def read(numerals):
    ends = np.cumsum([len(numeral) + 1 for numeral in numerals]) - 1
    codes = np.frombuffer(" ".join(numerals).encode("ascii", "replace"), np.uint8)
    return read_numerals(codes, ends - list(map(len, numerals)), ends).tolist()
