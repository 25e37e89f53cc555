"""Rankings and values that rounding errors, which differ between machines, do not change."""

import numpy as np

from screening_gui.study.space import Floats, Ints

_STEPS = 1_000_003  # a prime, so that no simple ratio falls on the edge of a step
_ODD_UNIT = 0.5**0.5  # likewise
_BITS = 8


def coarse(values: Floats, beside: Floats) -> Floats:
    """Rounded to steps of a few thousandths of `beside`."""
    step = np.ldexp(_ODD_UNIT, np.frexp(beside / np.pi + 1e-100)[1] - _BITS)
    return np.asarray(np.rint(values / step) * step)


def largest(values: Floats, count: int) -> Ints:
    """Where the `count` greatest magnitudes of each row are, greatest first; ties go by place."""
    steps, places = np.abs(values), values.shape[-1]
    greatest = steps.max(axis=-1, keepdims=True, initial=0)
    steps /= np.where(greatest > 0, greatest, 1) / _STEPS
    steps = np.floor(steps + 0.3)
    if count == 1:
        return np.asarray(steps.argmax(axis=-1)[..., None], dtype=np.int64)
    keys = np.arange(places) - steps * places
    if count < places:
        keys = np.partition(keys, count, axis=-1)[..., :count]
    return np.asarray(np.sort(keys, axis=-1) % places, dtype=np.int64)
