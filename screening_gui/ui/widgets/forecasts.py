"""Forecasts in words."""

import math
from collections.abc import Callable

from screening_gui.engine.forecast.ranges import Forecast, Span
from screening_gui.ui.widgets.text import duration


def span_text(span: Span) -> str:
    """Rounded outwards to two digits, unless it is exact."""
    if span.low == span.high:
        return f"{span.low:,}"
    return f"{_rounded(span.low, math.floor):,} to {_rounded(span.high, math.ceil):,}"


def runs_text(forecast: Forecast) -> str:
    if forecast.bounded:
        return span_text(forecast.runs)
    return f"more than {_rounded(forecast.runs.low, math.floor):,}"


def time_text(least: float, most: float) -> str:
    low, high = duration(least), duration(most)
    if low == high:
        return low
    number, unit = low.split()
    return f"{number if high.endswith(f' {unit}') else low} to {high}"


def _rounded(count: int, way: Callable[[float], int]) -> int:
    step: int = 10 ** max(0, len(str(count)) - 2)
    return way(count / step) * step
