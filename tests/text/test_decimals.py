import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from screening_gui.text.decimals import letters_of_numbers, rounded, text_of
from screening_gui.text.numerals import number_text

ANY = st.floats(allow_nan=False, allow_infinity=False)
TYPED = st.builds("{}e{}".format, st.integers(-(10**13), 10**13), st.integers(-18, 2)).map(float)


@settings(derandomize=True, deadline=None)
@given(st.lists(ANY | TYPED, min_size=1, max_size=30))
@example([0.0, 1e-4, 9.99999999999e-5, 0.001, 0.9999999999999, 1.000000000005, 100.0, 1e11, -1 / 3])
def test_many_numbers_are_written_as_one_is(values):
    written = text_of([letters_of_numbers(np.array(values)), " "]).split()
    assert written == [number_text(value) for value in values]
    assert rounded(np.array(values)).tolist() == [float(f"{value:.12g}") for value in values]
