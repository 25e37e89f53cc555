"""Writes many numbers at once, digit by digit, several times faster than Python formats them."""

import numpy as np
from numpy.typing import NDArray

from screening_gui.text.numerals import number_text

_DIGITS = 12
_POWERS = range(-4, _DIGITS - 1)  # of ten, within which a number has no exponent


def rounded_texts(values: NDArray[np.float64]) -> list[str]:
    """`number_text` of each, once it is rounded to twelve digits."""
    texts, _ = _texts(values)
    return [t or number_text(float(f"{values[at]:.12g}")) for at, t in enumerate(texts)]


def exact_texts(values: NDArray[np.float64]) -> list[str]:
    """`number_text` of each."""
    texts, is_exact = _texts(values)
    for at in np.flatnonzero(~is_exact).tolist():
        texts[at] = number_text(values.item(at))
    return texts


def _texts(values: NDArray[np.float64]) -> tuple[list[str], NDArray[np.bool_]]:
    """Empty where there is an exponent or the rounding is in doubt; and which lose no digit."""
    sizes, is_exact = abs(values), np.zeros(len(values), bool)
    letters = np.zeros((len(values), _DIGITS + 7), np.uint8)  # the zeros among them are dropped
    letters[:, -1] = ord("\n")
    for power in _POWERS:
        rows = np.flatnonzero((sizes >= 10.0**power) & (sizes < 10.0 ** (power + 1)))
        scale = float(10 ** (_DIGITS - 1 - power))
        whole = np.rint(scaled := sizes[rows] * scale)
        is_sure = (abs(whole - scaled) < 0.499) & (whole < 10**_DIGITS)
        rows, whole = rows[is_sure], whole[is_sure]
        is_exact[rows] = whole / scale == sizes[rows]
        written = _written(whole.astype(np.int64), _DIGITS - 1 - power)
        letters[rows, 1 : 1 + len(written)] = written.T
        letters[rows, 0] = (values[rows] < 0) * ord("-")
    return letters.tobytes().translate(None, b"\0").decode().split("\n")[:-1], is_exact


def _written(whole: NDArray[np.int64], decimals: int) -> NDArray[np.uint8]:
    """A column of letters for each, with a point before its last digits and no zeros at its end."""
    letters, is_shown = [], np.zeros(len(whole), bool)
    for place in range(max(_DIGITS, decimals + 1)):
        if place == decimals:
            letters.append(is_shown * np.uint8(ord(".")))
            is_shown[:] = True
        rest = whole // 10
        digit, whole = (whole - 10 * rest).astype(np.uint8), rest
        is_shown |= digit > 0
        letters.append((digit + ord("0")) * is_shown)
    return np.array(letters[::-1], np.uint8)
