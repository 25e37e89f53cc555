"""Where only the ends were run: straight lines with the method's own effects."""

import numpy as np

from screening_gui.insight.explanation import MOST_PAIRS, Check, Explanation, Quality
from screening_gui.insight.fits.process import Estimate, root_mean_square
from screening_gui.insight.sample import Sample
from screening_gui.insight.scale import Scale
from screening_gui.insight.shapes import Interplay
from screening_gui.study.findings import Findings, Pair
from screening_gui.study.space import Floats

_MOST_LINES = 1000
_LEAST_PAIR = 0.15  # of the largest effect


class StraightLines(Explanation):
    curved = False

    def __init__(self, sample: Sample, found: Findings, *, chance: bool) -> None:
        super().__init__(sample, found, chance=chance)
        self._effect, self._error = found.effect.copy(), (found.upper - found.lower) / 2
        self._pairs: list[Pair] = []
        self._level = self._level_error = np.nan
        if len(self._y) < 2:
            return
        units = self._important[:_MOST_LINES]
        x = self._coded(units) - 0.5
        if found.scale:  # its effects are not changes in the response
            self._effect[:], self._error[:] = np.nan, np.nan
            self._effect[units], self._error[units] = _least_squares(x, self._y)
        else:
            self._pairs = self._clear_pairs()
        moved = x @ np.nan_to_num(self._effect[units]) + self._joint(x)
        self._level, self._level_error = self._centre(self._y - moved)
        self.quality = Quality.of(
            np.clip(self._level + moved, *self._limits), self._y, held_out=False
        )
        self.interplays = tuple(map(self._interplay, self._pairs[:MOST_PAIRS]))

    def _centre(self, left: Floats) -> tuple[float, float]:
        """The response in mid-range, and its margin, from what the lines leave of each run.

        A bifurcation's runs are lopsided in the other factors, which cancel only between a point
        and its mirror image. Designs that have no such pairs are balanced as a whole.
        """
        at_point: dict[bytes, list[float]] = {}
        corners = self._sample.corners[self._good[len(self._sample.inner) :]]
        for corner, value in zip(corners, left[len(left) - len(corners) :].tolist(), strict=True):
            at_point.setdefault(corner.tobytes(), []).append(value)
        all_high = np.packbits(np.ones(len(self._sample.space), dtype=bool))
        middles = [
            (one + other) / 2
            for point, values in at_point.items()
            if point < (mirror := (np.frombuffer(point, np.uint8) ^ all_high).tobytes())
            for one, other in zip(values, at_point.get(mirror, ()), strict=False)
        ]
        used = np.array(middles) if middles else left
        level = float(used.mean())
        return level, 1.96 * root_mean_square(used - level) / np.sqrt(max(1, len(used) - 1))

    def _clear_pairs(self) -> list[Pair]:
        least = _LEAST_PAIR * np.nanmax(np.abs(self._effect[self.units]), initial=0)
        clear = [
            pair
            for pair in self._found.pairs
            if {pair.first, pair.second} <= set(self.units.tolist())
            # Twice the 95 % margin, since there are many pairs to choose from.
            and abs(pair.effect) > max(least, pair.upper - pair.lower)
        ]
        return sorted(clear, key=lambda pair: -abs(pair.effect))

    def _joint(self, centred: Floats) -> Floats:
        column = dict(zip(self.units.tolist(), centred.T, strict=False))
        terms = (2 * p.effect * column[p.first] * column[p.second] for p in self._pairs)
        return sum(terms, np.zeros(len(centred)))

    def stops(self, slider: int) -> Floats:
        scale = self.scales[slider]
        return scale.nodes[[0, -1]] if scale.unordered else scale.nodes

    def _predict(self, places: Floats) -> Estimate:
        x = places - 0.5
        mean = self._level + x @ np.nan_to_num(self._effect[self.units]) + self._joint(x)
        variance = x**2 @ np.nan_to_num(self._error[self.units]) ** 2
        return Estimate(mean, np.sqrt(variance + self._level_error**2))

    def _line(self, scale: Scale, level: float, effect: float, error: float) -> Estimate:
        x = scale.nodes - 0.5
        if scale.unordered:
            x[1:-1] = np.nan
        return Estimate(level + effect * x, np.hypot(np.nan_to_num(error) * x, self._level_error))

    def _curve(self, unit: int, scale: Scale, places: Floats, check: Check) -> Estimate | None:
        if np.isnan(self._effect[unit]):
            return None
        return self._line(scale, self._level, self._effect[unit], self._error[unit])

    def _interplay(self, pair: Pair) -> Interplay:
        along, held = sorted((pair.first, pair.second), key=lambda unit: abs(self._effect[unit]))
        scales = [self.scales[self.units.tolist().index(unit)] for unit in (along, held)]
        error = np.hypot(self._error[along], (pair.upper - pair.lower) / 2)
        curves = [
            self._line(
                scales[0],
                self._level + side * self._effect[held] / 2,
                self._effect[along] + side * pair.effect,
                error,
            )
            for side in (-1, 1)
        ]
        return Interplay((along, held), scales[0], scales[1], np.array([0.0, 1.0]), curves, True)


def _least_squares(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The slopes, and their 95 % margins."""
    design = np.column_stack([np.ones(len(y)), x])
    inverse = np.linalg.pinv(design.T @ design)
    fitted = inverse @ design.T @ y
    variance = np.sum((y - design @ fitted) ** 2) / max(1, len(y) - design.shape[1])
    return fitted[1:], 1.96 * np.sqrt(variance * np.diag(inverse)[1:])
