"""The link function of a single-index model, for responses that saturate or multiply.

The curve is a cosine series, because over fair independent signs the mean of exp(i·w·(b·x)) is the
product of the cos(w·b_j). That gives the curve's main effects and pair interactions exactly.
"""

from functools import cached_property

import numpy as np

from screening_gui.methods.adaptive.ends.binning import LinearBinning
from screening_gui.methods.adaptive.rounding import largest
from screening_gui.study.space import Floats, Ints

_MEMBERS = 48  # the strongest factors, which form the index
_REACH = 4.0  # standard deviations of the index
_GRID = np.linspace(-_REACH, _REACH, 193)[1::2]
_FREQUENCIES = np.arange(48) * np.pi / (2 * _REACH)
_COSINES = np.cos(_FREQUENCIES[:, None] * (_GRID + _REACH))
_ODDS_OF_STRAIGHT = 10


def _shapes() -> Floats:
    """Steps, hinges and exponentials, each scaled to depart from a line by 1 on average."""
    widths, centres = np.array([0.08, 0.16, 0.32, 0.64]), np.linspace(-2.5, 2.5, 21)
    scaled = ((_GRID - centres[:, None]) / widths[:, None, None]).reshape(-1, len(_GRID))
    rates = np.linspace(-1.2, 1.2, 24)[:, None]
    shapes = np.vstack([np.tanh(scaled / 2), np.logaddexp(0, scaled[::2]), np.exp(rates * _GRID)])
    normal = np.exp(-(_GRID**2) / 2) / np.exp(-(_GRID**2) / 2).sum()
    curvature = shapes**2 @ normal - (shapes @ normal) ** 2
    curvature -= (shapes @ (normal * _GRID)) ** 2 / (normal @ _GRID**2)
    return np.asarray(shapes / np.sqrt(curvature)[:, None])


_SHAPES = _shapes()


class Link:
    """For each fold, the posterior mean curve of `left` against the standardised index main·x.

    `left` is what the rest of the predictor leaves. Like the index, it must be as it would be had
    the run been left out; `pull` is what each run adds to its own main·x. Else a predictor that
    has learnt its runs by heart would seem to need no curve.
    """

    def __init__(self, x: Floats, main: Floats, pull: Floats, left: Floats, train: Floats) -> None:
        self._members = largest(main, _MEMBERS)
        slopes = np.take_along_axis(main, self._members, axis=1)
        spread = np.sqrt(_total(slopes**2)) + 1e-30
        self._slopes = slopes / spread
        self._direction = self._for_all_units(self._slopes, main.shape[1])
        index = self._direction @ x.T - pull / spread
        binned = LinearBinning(index, _GRID, np.arange(len(main))[:, None], len(main))
        left = (left - _total(left * train) / _total(train)) * train
        curve, self._tilt = _averaged(binned.counts(train), binned.counts(left), _total(left**2))
        self._series = curve @ _COSINES.T * (2 / len(_GRID))
        self._series[:, 0] = 0
        self.fitted, _ = binned.interpolate(self._series @ _COSINES - self._tilt * _GRID)

    def at(self, x: Floats, fold: int) -> Floats:
        index = x[:, self._members[fold]] @ self._slopes[fold]
        waves = np.cos((index[:, None] + _REACH) * _FREQUENCIES)
        return np.asarray(waves @ self._series[fold] - self._tilt[fold] * index)

    def main(self) -> Floats:
        tangents, means = self._moments
        waves = tangents @ (means * np.sin(_FREQUENCIES * _REACH))[..., None]
        own = -waves[..., 0] - self._tilt * self._slopes
        return self._for_all_units(own, self._direction.shape[1])

    def of_pairs(self, units: Ints) -> Floats:
        """The coefficients of all pairs among these units, as (folds, units, units)."""
        tangents, means = self._moments
        tangents = (units[:, None] == self._members[:, None, :]) @ tangents
        weighted = tangents * (means * np.cos(_FREQUENCIES * _REACH))[:, None]
        return np.asarray(-weighted @ tangents.transpose(0, 2, 1))

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        """Multiplying a wave by x_j turns the factor cos(w·b_j) of its mean into i·sin(w·b_j)."""
        angles = _FREQUENCIES[1] * self._slopes
        turn = np.cos(angles) + 1j * np.sin(angles)  # wine 8 has no complex exp
        turns = np.repeat(turn[None], len(_FREQUENCIES), 0)
        turns[0] = 1
        turns = np.moveaxis(turns.cumprod(axis=0), 0, -1)
        cosines = np.where(turns.real == 0, 1e-30, turns.real)
        return turns.imag / cosines, self._series * cosines.prod(axis=1)

    def _for_all_units(self, values: Floats, units: int) -> Floats:
        spread = np.zeros((len(values), units))
        np.put_along_axis(spread, self._members, values, axis=1)
        return spread


def _averaged(counts: Floats, sums: Floats, squares: Floats) -> tuple[Floats, Floats]:
    """Fit each shape beside a line, and weigh them by evidence: the curve, and its line's slope."""
    runs = _total(counts)
    line = _GRID - _total(counts * _GRID) / runs
    line_norm = _total(counts * line**2) + 1e-6
    tilt, slope = (counts * line) @ _SHAPES.T / line_norm, _total(sums * line) / line_norm
    # The 1 is a ridge: a prior worth one run.
    norm = counts @ _SHAPES.T**2 - (counts @ _SHAPES.T) ** 2 / runs - tilt**2 * line_norm + 1
    match = sums @ _SHAPES.T - slope * tilt * line_norm
    explained = match**2 / norm / (np.abs(squares - slope**2 * line_norm) + 1e-9 * squares + 1e-60)
    evidence = -(runs - 2) / 2 * np.log(np.maximum(1 - explained, 1e-6)) - np.log(norm) / 2
    peak = np.maximum(evidence.max(axis=1, keepdims=True), 0)
    weight = np.exp(np.maximum(evidence - peak, -200)) / len(_SHAPES)
    weight /= _total(weight) + _ODDS_OF_STRAIGHT * np.exp(-peak)
    amount = weight * match / norm
    return amount @ _SHAPES, _total(amount * tilt)


def _total(values: Floats) -> Floats:
    return np.asarray(values.sum(axis=1, keepdims=True))
