"""Forecasting by analogues: how the recorded screenings that looked most like this one ended.

A table has a row for each recorded moment: its signs, then the logarithm of the runs in the end
over a base. tests/benchmarks/forecasts makes the tables, and measures how often the ranges hold.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from screening_gui.study.space import Floats

Tables = Mapping[str, Floats]
TABLES_FILE = Path(__file__).with_name("analogues.npz")
STEP = 0.02  # tables are stored as whole multiples of this
_NEAREST = 50


@cache
def shipped_tables() -> Tables:
    with np.load(TABLES_FILE, allow_pickle=False) as stored:
        return {name: stored[name] * STEP for name in stored.files}


def outcomes_like(table: Floats, signs: Sequence[float]) -> Floats:
    """The outcomes of the nearest rows, in rising order."""
    recorded, spread = table[:, :-1], table[:, :-1].std(axis=0)
    distance = (((recorded - signs) / np.where(spread > STEP, spread, math.inf)) ** 2).sum(axis=1)
    return np.sort(table[np.argsort(distance, kind="stable")[:_NEAREST], -1])


def shortest_interval(outcomes: Floats, share: float) -> tuple[float, float]:
    last = math.ceil(share * len(outcomes)) - 1
    first = int(np.argmin(outcomes[last:] - outcomes[: len(outcomes) - last]))
    return float(outcomes[first]), float(outcomes[first + last])


def fullest_interval(outcomes: Floats, width: float) -> tuple[float, float]:
    """The interval of this width that holds the most outcomes, centred on those."""
    ends = np.searchsorted(outcomes, outcomes + width, side="right")
    first = int(np.argmax(ends - np.arange(len(outcomes))))
    middle = float(outcomes[first] + outcomes[ends[first] - 1]) / 2
    return middle - width / 2, middle + width / 2
