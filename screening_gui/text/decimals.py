"""Reads, rounds and writes many numbers at once, several times faster than Python does singly."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from screening_gui.text.numerals import number_text

Floats = NDArray[np.float64]
Letters = NDArray[np.uint8]  # a row of UTF-8 for each text, in which zeros stand for nothing

_DIGITS = 12
_MOST_DECIMALS = 22  # no higher power of ten is exact
_PLAIN_DECIMALS = 15  # a number that needs more for its twelve digits is written with an exponent
_SCALES = np.array([float(10**decimals) for decimals in range(_MOST_DECIMALS + 1)])
_POWERS = np.array([float(f"1e{power}") for power in range(_DIGITS - 1 - _MOST_DECIMALS, _DIGITS)])
_WIDEST = 24  # letters of a numeral that can be read exactly
_OF_NUMERALS = np.isin(np.arange(256), list(b"\x000123456789.,+-eEdD"))


def read_numerals(codes: Letters, starts: NDArray[np.int64], ends: NDArray[np.int64]) -> Floats:
    """Of well-formed numerals in ASCII, with decimal commas or Fortran's exponents if need be.

    Up to 15 digits and a power of ten up to 22 are both exact, so one operation rounds rightly.
    Any other numeral gives NaN.
    """
    count, lengths = len(starts), ends - starts
    whole, power = np.zeros((2, count))
    decimals = np.zeros(count, np.int8)
    past_point, in_exponent, falls = np.zeros((3, count), bool)
    is_sure = lengths <= _WIDEST
    for at in range(min(lengths.max(initial=0), _WIDEST)):
        letter = codes.take(starts + at, mode="clip") * (at < lengths)
        is_sure &= _OF_NUMERALS.take(letter)
        is_digit = (digit := letter - np.uint8(ord("0"))) < 10
        is_mark = (letter == ord(".")) | (letter == ord(","))
        past_point |= is_mark
        if at:
            in_exponent |= (letter > 0) & ~is_digit & ~is_mark
        if in_exponent.any():
            falls |= letter == ord("-")
            power += (is_digit & in_exponent) * (9 * power + digit)
            is_digit &= ~in_exponent
        whole += is_digit * (9 * whole + digit)
        decimals += is_digit & past_point
    power = np.where(falls, -power, power) - decimals
    is_sure &= (whole < 1e15) & (abs(power) < len(_SCALES))
    scales = _SCALES[(abs(power) * is_sure).astype(np.intp)]
    sizes = np.where(is_sure, np.where(power < 0, whole / scales, whole * scales), np.nan)
    return np.where(codes[starts] == ord("-"), -sizes, sizes)


def rounded(values: Floats) -> Floats:
    """To twelve digits."""
    whole, decimals, is_sure = _digits(values)
    result: Floats = np.copysign(whole / _SCALES[decimals], values)
    result[~is_sure] = [float(f"{value:.12g}") for value in values[~is_sure].tolist()]
    return result


def letters_of_numbers(values: Floats) -> Letters:
    """`number_text` of each."""
    whole, decimals, is_sure = _digits(values)
    is_sure &= whole / _SCALES[decimals] == abs(values)
    exponent = np.where((decimals > _PLAIN_DECIMALS) & (whole > 0), decimals - _DIGITS + 1, 0)
    unit = 10 ** np.where(decimals > _PLAIN_DECIMALS, _DIGITS - 1, decimals)
    before, after = np.divmod((whole * is_sure).astype(np.int64), unit)
    sign = letters_of(["", "-"])[np.signbit(values).astype(np.intp)]
    point = letters_of(["", "."])[np.sign(after)]
    parts = [sign, *_before_point(before), point, *_after_point(after * (10**16 // unit))]
    if exponent.any():
        parts.append(letters_of(["", *(f"e-{n:02}" for n in range(1, _DIGITS))])[exponent])
    letters = _side_by_side(parts)
    if is_sure.all():
        return letters
    others = letters_of([number_text(value) for value in values[~is_sure].tolist()])
    letters = np.pad(letters, ((0, 0), (0, others.shape[1])))
    letters[~is_sure] = 0
    letters[~is_sure, : others.shape[1]] = others
    return letters


def letters_of_wholes(values: NDArray[np.int64]) -> Letters:
    """None of them is negative."""
    return _side_by_side(_before_point(values))


def letters_of(texts: Sequence[str]) -> Letters:
    try:
        padded = np.array(texts, bytes)
    except UnicodeEncodeError:
        padded = np.array([text.encode(errors="surrogatepass") for text in texts], bytes)
    return padded.view(np.uint8).reshape(len(texts), padded.itemsize)


def text_of(columns: Sequence[Letters | str]) -> str:
    """Row by row. A plain text stands in every row."""
    parts = [letters_of([each]) if isinstance(each, str) else each for each in columns]
    return _side_by_side(parts).tobytes().translate(None, b"\0").decode(errors="surrogatepass")


def _side_by_side(parts: Sequence[Letters]) -> Letters:
    """A part of one row stands in all. For narrow parts this is three times as fast as hstack."""
    rows = np.empty(max(map(len, parts)), [("", f"V{part.shape[1]}") for part in parts])
    for name, part in zip(rows.dtype.names or (), parts, strict=True):
        rows[name] = part.view(rows.dtype[name])[:, 0]
    return rows.view(np.uint8).reshape(len(rows), rows.itemsize)


def _digits(values: Floats) -> tuple[Floats, NDArray[np.intp], NDArray[np.bool_]]:
    """Twelve of each as a whole number, how many are decimals, and whether that is certain."""
    sizes = np.minimum(abs(values), 1e100)
    decimals = (_MOST_DECIMALS + 1 - _POWERS.searchsorted(sizes, "right")).clip(0, _MOST_DECIMALS)
    whole = np.rint(scaled := sizes * _SCALES[decimals])
    is_within_reach = (whole < 10**_DIGITS) & ((sizes >= _POWERS[0]) | (sizes == 0))
    return whole, decimals, is_within_reach & (abs(whole - scaled) < 0.499)


def _before_point(whole: NDArray[np.int64]) -> list[Letters]:
    plain, leading, _ = _fours()
    groups: list[Letters] = []
    while not groups or whole.any():
        has_digits = (whole > 0) | (not groups)
        whole, four = np.divmod(whole, 10_000)
        group = np.where(whole > 0, plain[four], leading[four]) * has_digits
        groups.insert(0, group.view(np.uint8).reshape(-1, 4))
    return groups


def _after_point(sixteen: NDArray[np.int64]) -> Iterator[Letters]:
    plain, _, trailing = _fours()
    while sixteen.any():
        four, rest = np.divmod(sixteen, 10**12)
        yield np.where(rest > 0, plain[four], trailing[four]).view(np.uint8).reshape(-1, 4)
        sixteen = rest * 10_000


@cache
def _fours() -> list[NDArray[np.uint32]]:
    """The letters of 0 to 9,999: all four, with no zeros in front, and with none at the end."""
    plain = [f"{number:04}" for number in range(10_000)]
    forms = plain, [str(int(text)) for text in plain], [text.rstrip("0") for text in plain]
    return [np.array(texts, "S4").view(np.uint32) for texts in forms]
