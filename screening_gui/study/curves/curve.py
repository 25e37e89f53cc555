"""A curve: one run's values over time, its summaries, and the grid that many runs' curves share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from screening_gui.study.space import Floats

MAX_POINTS = 1_000_000


class CurveError(ValueError):
    """Why some values are no curve, as a clause: 'it is empty'."""


@dataclass(frozen=True, eq=False)
class Curve:
    """With times, it runs straight from point to point. Without, each point lasts one unit."""

    values: Floats
    times: Floats | None = None  # never falling; a time that repeats marks a jump

    @classmethod
    def checked(cls, values: Floats, times: Floats | None = None) -> "Curve":
        if not len(values):
            raise CurveError("it is empty")
        if len(values) > MAX_POINTS:
            raise CurveError(f"it has {len(values):,} points, and the limit is {MAX_POINTS:,}")
        if times is not None and len(times) != len(values):
            raise CurveError(f"it is ragged, with {len(values):,} values for {len(times):,} times")
        for what, numbers in (("value", values), ("time", times)):
            if numbers is not None and not (finite := np.isfinite(numbers)).all():
                at = int(finite.argmin())
                raise CurveError(f"its {what} at point {at + 1:,} is {numbers[at]}")
        if times is not None and (falls := np.diff(times) < 0).any():
            at = int(falls.argmax())
            raise CurveError(f"its time runs backwards, from {times[at]:g} to {times[at + 1]:g}")
        return cls(values, times)

    @property
    def axis(self) -> Floats:
        return np.arange(len(self.values), dtype=float) if self.times is None else self.times

    def on(self, grid: Floats) -> Floats:
        """Straight between its own points, and level beyond its ends."""
        axis = self.axis
        if np.array_equal(axis, grid):
            return self.values
        return np.asarray(np.interp(grid, axis, self.values))

    def final(self) -> float:
        return float(self.values[-1])

    def mean(self) -> float:
        if self.times is None or self.times[0] == self.times[-1]:
            return float(self.values.mean())
        return self.integral() / float(self.times[-1] - self.times[0])

    def peak(self) -> float:
        return float(self.values.max())

    def lowest(self) -> float:
        return float(self.values.min())

    def time_of_peak(self) -> float:
        return float(self.axis[self.values.argmax()])

    def integral(self) -> float:
        if self.times is None:
            return float(self.values.sum())
        return float(np.diff(self.times) @ (self.values[:-1] + self.values[1:]) / 2)

    def value_at(self, time: float) -> float:
        """NaN for a time that the run did not reach."""
        axis = self.axis
        return float(np.interp(time, axis, self.values, left=math.nan, right=math.nan))

    def time_above(self, level: float) -> float:
        if self.times is None:
            return float((self.values > level).sum())
        ends = np.stack([self.values[:-1], self.values[1:]]) - level
        low, high = ends.min(axis=0), ends.max(axis=0)
        crossing = (low <= 0) & (high > 0)
        share = np.divide(high, high - low, out=(low > 0).astype(float), where=crossing)
        return float(np.diff(self.times) @ share)


@dataclass(frozen=True)
class Summary:
    """One number from a curve."""

    title: str
    of: Callable[..., float]
    argument: str = ""  # what the number after the curve's name is, if it takes one
    in_curves_unit: bool = True


SUMMARIES = {  # by their name in a formula
    "final": Summary("Final value", Curve.final),
    "mean": Summary("Mean", Curve.mean),
    "peak": Summary("Peak", Curve.peak),
    "lowest": Summary("Lowest value", Curve.lowest),
    "time_of_peak": Summary("Time of peak", Curve.time_of_peak, in_curves_unit=False),
    "integral": Summary("Integral", Curve.integral, in_curves_unit=False),
    "value_at": Summary("Value at a time", Curve.value_at, "time"),
    "time_above": Summary("Time above a level", Curve.time_above, "level", in_curves_unit=False),
}


def common_grid(curves: Sequence[Curve]) -> Floats:
    """Their own times if all have the same; else as many even steps as the longest has points,
    from the earliest start to the latest end."""
    axes = [curve.axis for curve in curves]
    if all(np.array_equal(axis, axes[0]) for axis in axes):
        return axes[0]
    start, end = min(axis[0] for axis in axes), max(axis[-1] for axis in axes)
    return np.linspace(start, end, max(map(len, axes)))
