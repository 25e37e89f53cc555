"""The runs: one endless list of random corners, which depends on the study's seed alone."""

from hashlib import shake_128

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.base import Problem

Corners = NDArray[np.bool_]  # (runs, units); True at `high`

_FIRST_BATCH = 12
_SMALLEST_BATCH = 4
_GROWTH = 1 / 16


def corners(problem: Problem, start: int, stop: int) -> Corners:
    """Rows `start` to `stop`. A hash, unlike numpy's generators, is the same in every release."""
    units = len(problem.space)
    width = -(-units // 8)
    rows = b"".join(
        shake_128(b"adaptive|%d|%d" % (problem.seed, row)).digest(width)
        for row in range(start, stop)
    )
    packed = np.frombuffer(rows, dtype=np.uint8).reshape(-1, width)
    return np.unpackbits(packed, axis=1, count=units).astype(bool)


def batch_size(done: int, min_batch: int) -> int:
    return max(min_batch, _SMALLEST_BATCH, _FIRST_BATCH - done, int(done * _GROWTH))
