"""The check of one response: score each new block, then learn from it, then judge."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.adaptive.rounding import largest
from screening_gui.methods.adaptive.settings import AdaptiveSettings
from screening_gui.methods.adaptive.surrogate.basis import Basis
from screening_gui.methods.adaptive.surrogate.chaos import Surrogate
from screening_gui.methods.adaptive.surrogate.fitting import Source
from screening_gui.methods.adaptive.surrogate.learner import Learner
from screening_gui.methods.adaptive.whole_range.bounds import Tally, rarest_part
from screening_gui.methods.adaptive.whole_range.corners.runs import CornerRuns
from screening_gui.methods.adaptive.whole_range.design import Block
from screening_gui.methods.adaptive.whole_range.evidence import Evidence, Scored, good_points
from screening_gui.methods.adaptive.whole_range.hunt import Hunt
from screening_gui.methods.adaptive.whole_range.levels import Levels
from screening_gui.methods.adaptive.whole_range.standing import Standing, judge
from screening_gui.study.response import Response
from screening_gui.study.space import Floats, Ints, Space

FEWEST_SINGLES = 3  # before a unit's own pairs count for more than what first drew suspicion
_HUGE = 1e40  # in the first runs' unit; some programs signal an error with the largest number
_RECENT = 10  # blocks, at least, that show how well the surrogate predicts now
_WATCH = 60  # runs; then what has never happened has a chance below 5 %
_REPEATS_IF_DISTINCT, _REPEATS = 4, 12  # equal repeats that show a response to have no noise


class Lead(NamedTuple):
    """The pair of the latest round that the surrogate explained worst."""

    square: float
    block: Block
    partner: int
    values: Floats
    surrogate: Surrogate  # a later one has learnt these very runs, which can hide what they show


class Inquiry:
    def __init__(
        self,
        space: Space,
        basis: Basis,
        response: Response,
        settings: AdaptiveSettings,
        found_at_ends: NDArray[np.bool_],
        *,
        deterministic: bool,
    ) -> None:
        self._deterministic = deterministic
        self.space, self.basis, self.response, self.settings = space, basis, response, settings
        self.corners = CornerRuns(found_at_ends)
        self.learner, self.evidence = Learner(basis), Evidence(len(space))
        self.levels = Levels(space)
        self.slopes = Tally(len(space))
        self.hunts: list[Hunt] = []
        self.hunted: dict[int, list[float]] = defaultdict(list)  # the squares that each carried
        self.lead: Lead | None = None
        self.earlier: tuple[Floats, Floats] | None = None  # points and values, not yet taken in
        self.failed_bases: list[Floats] = []
        self.tried = self.failed = 0  # runs inside the ranges
        self.origin: Floats | None = None
        self.scale = 0.0  # until the response has varied
        self._bases: list[Floats] = []
        self._repeated: set[bytes] = set()
        self.standing = self._judged(np.full(len(space), np.inf))

    def scaled(self, values: Floats) -> Floats:
        """From the first good run, in a unit in which a square is a mean over a curve's points."""
        rows = np.clip(values, -1e300, 1e300)
        good = rows[~np.isnan(rows).any(axis=1)] if rows.shape[1] else rows[:0]
        if not len(good):
            return np.full((len(rows), 1 if self.origin is None else len(self.origin)), np.nan)
        if self.origin is None:
            self.origin = good[0]
        if not self.scale and (swings := np.abs(good - self.origin).max(axis=1)).any():
            self.scale = 2.0 ** math.frexp(float(np.median(swings[swings > 0])))[1]
        with np.errstate(over="ignore"):
            rows = np.clip((rows - self.origin) / (self.scale or 1), -_HUGE, _HUGE)
        return np.asarray(rows / math.sqrt(rows.shape[1]))

    def take_runs(self, source: Source, points: Floats, values: Floats) -> None:
        """Runs that teach the surrogate and are not scored."""
        for point, position, value in zip(
            points, self.space.positions(points), values, strict=True
        ):
            self.learner.add(source, position, value)
            if source == Source.CORNER:
                self.corners.add(point, value)

    def take_block(self, block: Block, values: Floats) -> None:
        values = values.reshape(block.seeds, len(block.points), -1)
        positions, good = self.space.positions(block.points), good_points(values)
        self.tried, self.failed = self.tried + len(good), self.failed + int((~good).sum())
        everyone = np.ones(len(self.space), dtype=bool)
        for point, moved, ok in zip(block.points, (everyone, *block.groups), good, strict=True):
            self.levels.note(point, moved, good=bool(ok))
        sought = self.standing.sought.min() if self.settings.delta1 or self.evidence.blocks else 1
        self.evidence.measure_noise(block, values, float(sought))
        if not good[0]:
            self.failed_bases.append(positions[0])
        else:
            if surrogate := self.learner.surrogate:
                self._score(block, positions, values, surrogate)
            self._bases.append(values[:, 0].mean(axis=0))
            self.learner.compare(positions[:1], self._bases[-1])
            if block.seeds > 1:
                self._repeated.add(values[0, 0].tobytes())
        for position, value in zip(positions, values.mean(axis=0), strict=True):
            self.learner.add(Source.INSIDE, position, value, block.number, block.seeds)

    def _score(self, block: Block, positions: Floats, values: Floats, surrogate: Surrogate) -> None:
        standing, noise = self.standing, self.evidence.noise
        latest = [abs(block.base.unexplained) for block in self.evidence.blocks[-_RECENT:]]
        error = float(np.mean(latest + [standing.variance] * (_RECENT - len(latest))))
        error = max(error, self.error + noise, 1e-4 * standing.variance, 1e-30)
        notable = standing.ignored / 2
        columns = surrogate.columns(positions)
        residuals = values - surrogate.predict(columns)
        scored = self.evidence.score(block, columns, values, residuals, surrogate, error, notable)
        # A curve's categories are compared by its mean.
        mean = np.full(values.shape[2], values.shape[2] ** -0.5)
        left = float(residuals[:, 0].mean(axis=0) @ mean)
        own = surrogate.by_unit(surrogate.covariances(columns[0], mean))
        self.levels.add(block.points[0], left + own, scored.weight)
        units = len(self.space)
        slopes = surrogate.covariances(np.ones(len(columns[0])), mean)[:units]
        self.slopes.add(slopes + left * columns[0, :units], scored.base.group)
        paired = self.evidence.pair_noise if block.seeds > 1 else noise
        least = np.full(units, np.inf) if self._deterministic else standing.ignored
        for partner, group in enumerate(block.groups, 1):
            if group.sum() == 1 and not np.isnan(moved := values[:, partner] - values[:, 0]).any():
                self.evidence.singles.add(block, partner, moved, paired, least)
            changes = (part[0, partner] - part[0, 0] for part in (residuals, values))
            square = min(float(change @ change) for change in changes) / 2
            known = group.sum() <= sum(group[unit] for unit in self.hunted)
            if group.sum() > 1 and not known and square > (self.lead.square if self.lead else 0):
                self.lead = Lead(square, block, partner, values[0, [0, partner]], surrogate)

    def take_hunt(self, hunt: Hunt, points: Floats, values: Floats) -> None:
        positions, known = self.space.positions(points), set(hunt.found)
        hunt.take(values, hunt.surrogate.predict(hunt.surrogate.columns(positions)))
        for unit in hunt.found.keys() - known:
            self.hunted[unit].append(hunt.found[unit])
        for position, value in zip(positions, values, strict=True):
            self.learner.add(Source.INSIDE, position, value, hunt.family)

    def start_hunt(self, lead: Lead, least: float) -> None:
        positions = self.space.positions(lead.block.points[[0, lead.partner]])
        moved = np.flatnonzero(positions[0] != positions[1])
        if len(moved):
            surrogate = lead.surrogate
            ends = np.stack([lead.values, surrogate.predict(surrogate.columns(positions))], axis=1)
            self.hunts.append(Hunt(lead.block, lead.partner, moved, ends, surrogate, least))
            for unit, square in self.hunts[-1].found.items():
                self.hunted[unit].append(square)

    def end_round(self) -> None:
        if self.earlier and self.scale:  # they may be of any size, and must not set the unit
            (points, values), self.earlier = self.earlier, None
            self.take_runs(Source.EARLIER, points, self.scaled(values))
        self.evidence.end_round()
        self.slopes.end_round()
        if self._bases:
            self.evidence.rarest = rarest_part(np.array(self._bases))
        self.corners.judge_again(self.settings, self.scale)
        self.standing = self._judged(self.standing.cleared_by)
        zero, self.learner.noise = None, self.evidence.noise
        if self.origin is not None and self.scale:
            zero = float(np.clip(-float(self.origin[0]) / self.scale, -_HUGE, _HUGE))
        self.learner.learn(self._suspects(), float(self.standing.sought.min()), zero)
        self.standing = self._judged(self.standing.cleared_by)

    def leaders(self) -> Ints:
        """The units that move the response at all, largest first."""
        standing = self.standing
        acting = int((standing.important | (standing.estimate > standing.ignored / 30)).sum())
        return largest(standing.estimate, acting) if acting else np.empty(0, dtype=np.int64)

    def _suspects(self) -> Ints:
        standing = self.standing
        suspected = self.corners.important | (standing.lower > 0) & (
            standing.estimate > standing.ignored
        )
        suspected[[u for u in self.hunted if standing.estimate[u] > standing.ignored[u] / 4]] = True
        units = np.flatnonzero(suspected)
        return units[largest(standing.estimate[units], len(units))] if len(units) else units

    def _judged(self, cleared_by: Floats) -> Standing:
        standing = judge(
            self.settings,
            self.evidence,
            self.levels,
            self.corners,
            estimate=self._estimates(),
            variance=self._variance(),
            spreads=self.space.position_variances,
            scale=self.scale or 1,
            cleared_by=cleared_by,
        )
        standing.cleared[:] &= bool(self.scale) or len(self._bases) >= _WATCH
        return standing

    def _variance(self) -> tuple[float, float]:
        """With the surrogate as a control variate, unless that is wild."""
        if len(self._bases) < 2:
            return 0.0, 0.0
        squares = ((self._bases - np.mean(self._bases, axis=0)) ** 2).sum(axis=1)
        spread = float(squares.sum()) / (len(squares) - 1)
        error = max(float(squares.std()), spread * math.sqrt(2)) / math.sqrt(len(squares))
        if len(self.evidence.blocks) >= _RECENT:
            better, doubt = self.evidence.variance()
            # It favours quiet spells, and can overlook a few runs that carry the variance.
            if doubt < 2 * error and better + doubt > (spread - self.evidence.noise) / 4:
                return better, doubt
        return max(spread - self.evidence.noise, 0), error

    def _estimates(self) -> Floats:
        """The surrogate's total variances, moved towards what each unit's own pairs show."""
        surrogate = self.learner.surrogate
        estimates = surrogate.total_variances.copy() if surrogate else np.zeros(len(self.space))
        for unit in self.hunted.keys() | self.evidence.singles.pairs.keys():
            squares = self.evidence.singles.squares(unit)
            # A hunt follows the largest differences, so what it saw counts for less.
            seen = self.hunted.get(unit, [])
            imagined = min(2 * FEWEST_SINGLES * estimates[unit] / (self.error + 1e-30), 1000)
            total = sum(squares) + sum(seen) / 4 + imagined * estimates[unit]
            estimates[unit] = max(total, 0) / max(len(squares) + len(seen) / 2 + imagined, 0.5)
        return estimates

    @property
    def recent(self) -> list[Scored]:
        blocks = self.evidence.blocks
        return blocks[-max(_RECENT, len(blocks) // 3) :]

    @property
    def error(self) -> float:
        """The mean squared error that the surrogate is expected to make, without the noise."""
        learner, noise = self.learner, self.evidence.noise
        doubt = learner.slope_error + learner.term_error
        expected = max(learner.misfit - noise, 0) + doubt
        if len(recent := self.recent) < _RECENT / 2:
            return 2 * expected
        seen = np.mean([block.base.unexplained - noise * (block.seeds == 1) for block in recent])
        # The fit flatters itself, and the past understates a fit that has just improved.
        return float(np.clip(seen, expected, 3 * expected))

    @property
    def noiseless(self) -> bool:
        """A few equal repeats show it, unless the response often takes one value anyway."""
        if self._deterministic:
            return True
        repeats, kind = len(self.evidence.noises), self.response.screened_type
        distinct = kind in ("continuous", "curve") and len(self._repeated) == repeats
        enough = _REPEATS_IF_DISTINCT if distinct else _WATCH if kind == "binary" else _REPEATS
        return repeats >= enough and not (self.evidence.noise or self.evidence.singles.hidden_noise)
