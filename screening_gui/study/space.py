"""The map between the coded points that methods ask for and the values a simulator gets.

A *unit* is what a method screens: one enabled factor, or one tied group. A *coded* point has one
entry a unit, 0 at `low` and 1 at `high`; between them it is a quantile of the factor's
distribution cut to its range. A *numeric* point has one entry a factor, enabled or not, and holds
real values, with a category as its index.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screening_gui.study.distribution import CutDistributions, Distribution, parse_distribution
from screening_gui.study.factor import Factor, Value
from screening_gui.study.scales import Scales

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Points = NDArray[Any]  # (runs, units); bool where every unit is at an end, else float

_SIGNS = {"+": 1, "-": -1, "?": 0}


class Space:
    def __init__(self, factors: Sequence[Factor]) -> None:
        self.factors = tuple(factors)
        self.names = tuple(factor.name for factor in factors)
        labels = [factor.group or factor.name for factor in factors if factor.enabled]
        self.units = tuple(labels)
        if self.units != self.names:  # else all are enabled and none is tied
            self.units = tuple(dict.fromkeys(labels))
        self._moving = np.flatnonzero([factor.enabled for factor in factors])
        if len(self.units) == len(labels):
            self._unit_of = np.arange(len(labels))
        else:
            position = {unit: index for index, unit in enumerate(self.units)}
            self._unit_of = np.array([position[label] for label in labels])
        self.categories = {
            column: _categories(factor)
            for column, factor in enumerate(factors)
            if factor.kind == "categorical"
        }
        self._low = self._as_numbers([factor.low for factor in factors])
        self._high = self._as_numbers([factor.high for factor in factors])
        # Columns that are not a straight line between their ends.
        self._shaped = [
            c for c, f in enumerate(factors) if f.kind != "continuous" or f.levels or f.distribution
        ]
        self._plain = len(self.units) == len(factors)
        # Points that fit a processor's cache, where several passes cost little more than one.
        self._cached_rows = max(1, 32_000 // max(1, len(factors)))

    def __len__(self) -> int:
        return len(self.units)

    @cached_property
    def directions(self) -> Ints:
        """For each unit +1, -1, or 0 where unknown or where a group's members disagree."""
        signs = np.array([_SIGNS[f.direction] for f in self.factors if f.enabled], dtype=np.int64)
        rising = np.bincount(self._unit_of, signs > 0, len(self)) > 0
        falling = np.bincount(self._unit_of, signs < 0, len(self)) > 0
        return rising.astype(np.int64) - falling

    @cached_property
    def priors(self) -> Floats:
        priors = np.full(len(self), -np.inf)
        np.maximum.at(priors, self._unit_of, [f.prior for f in self.factors if f.enabled])
        return priors

    @cached_property
    def members(self) -> tuple[tuple[Factor, ...], ...]:
        """The factors behind each unit."""
        members: list[list[Factor]] = [[] for _ in self.units]
        for column, unit in zip(self._moving.tolist(), self._unit_of.tolist(), strict=True):
            members[unit].append(self.factors[column])
        return tuple(map(tuple, members))

    @cached_property
    def _scales(self) -> Scales:
        enabled = [factor for factor in self.factors if factor.enabled]
        return Scales(enabled, self._unit_of, self._low[self._moving], self._high[self._moving])

    @property
    def level_counts(self) -> Ints:
        """Each unit's equally likely levels; 0 if it is continuous or has a distribution."""
        return self._scales.level_counts

    @property
    def unordered(self) -> NDArray[np.bool_]:
        """Whether each unit's levels are categories."""
        return self._scales.unordered

    def draw(self, uniform: Floats) -> Floats:
        """Coded points from uniform numbers in [0, 1). Level k of n is coded k / (n - 1)."""
        coded = self._scales.draw(uniform)
        if any(kind == "integer" for _, kind in self._distributions):
            self._merge_equal_integers(coded)
        return coded

    def _merge_equal_integers(self, coded: Floats) -> None:
        """Give one coded value to all quantiles that round to the same whole number."""
        real = self.numeric(coded)
        for (_, kind), (at, cut) in self._distributions.items():
            if kind == "integer":
                merged = np.where(real[:, at] == self._high[at], 1, cut.cdf(real[:, at]))
                merged[real[:, at] == self._low[at]] = 0
                alone = [self.factors[c].enabled and not self.factors[c].group for c in at]
                units = self._unit_of[np.searchsorted(self._moving, at[alone])]
                coded[:, units] = merged[:, alone]

    def positions(self, coded: Points) -> Floats:
        """Where each unit's real value lies from 0 to 1 on its own scale, linear or log.

        A coded value that is NaN or outside the range stands for itself.
        """
        given = np.array(coded, dtype=float)
        if self._scales.straight or coded.dtype == np.bool_:
            return given
        inside = (given >= 0) & (given <= 1)
        real = self.numeric(np.where(inside, given, 0.0))
        return np.where(inside, self._scales.positions(real[:, self._moving]), given)

    @cached_property
    def position_variances(self) -> Floats:
        """The variance of each unit's position over `draw`; 1/4 for categories."""
        return self._scales.variances(self.positions)

    @cached_property
    def _resting(self) -> Floats:
        resting = self._between(np.full((1, len(self.factors)), 0.5))[0]
        for column, factor in enumerate(self.factors):
            if factor.default is not None:
                resting[column] = self._as_number(column, factor.default)
        return np.asarray(resting)

    def numeric(self, coded: Points) -> Floats:
        """Real values for coded points. NaN in a coded point holds that unit at its default."""
        if not self._plain:
            spread = np.full((len(coded), len(self.factors)), np.nan)
            spread[:, self._moving] = coded[:, self._unit_of]
            coded = spread
        if coded.dtype == np.bool_:
            return np.where(coded, self._high, self._low)
        if np.isnan(coded.sum()):
            return np.where(np.isnan(coded), self._resting, self._between(np.nan_to_num(coded)))
        return self._between(coded)

    def _between(self, coded: Floats) -> Floats:
        real = self._on_the_line(coded)
        for kind, at in self._curves.items():
            share, low, high = coded[:, at], self._low[at], self._high[at]
            if kind == "log":
                exact = low * (high / low) ** share
                _Rounding(exact)(exact)
                real[:, at] = exact
            elif kind == "integer":
                real[:, at] = np.rint(low + share * (high - low))
            else:
                real[:, at] = np.where(share > 0.5, high, low)
        for (_, kind), (at, cut) in self._distributions.items():
            least, most = np.sort([self._low[at], self._high[at]], axis=0)
            exact = np.clip(cut.quantile(coded[:, at]), least, most)
            _Rounding(exact if kind == "log" else most - least)(exact)
            real[:, at] = np.clip(np.rint(exact) if kind == "integer" else exact, least, most)
        at, counts, levels = self._levels
        nearest = np.rint(np.clip(coded[:, at], 0, 1) * (counts - 1)).astype(int)
        real[:, at] = levels[np.cumsum(counts) - counts + nearest]
        if self._shaped or self._rounding_moves_an_end:
            np.copyto(real, self._low, where=coded == 0)
            np.copyto(real, self._high, where=coded == 1)
        return real

    def _on_the_line(self, coded: Floats) -> Floats:
        real = np.empty(coded.shape)
        span = self._high - self._low
        for start in range(0, len(coded), self._cached_rows):
            rows = slice(start, start + self._cached_rows)
            np.multiply(coded[rows], span, out=real[rows])
            real[rows] += self._low
            self._tidy(real[rows])
        return real

    @cached_property
    def _curves(self) -> dict[str, Ints]:
        """The shaped columns with neither levels nor a distribution, by kind."""
        columns: dict[str, list[int]] = {}
        for column in self._shaped:
            if not (self.factors[column].levels or self.factors[column].distribution):
                columns.setdefault(self.factors[column].kind, []).append(column)
        return {kind: np.array(at) for kind, at in columns.items()}

    @cached_property
    def _distributions(self) -> dict[tuple[str, str], tuple[Ints, CutDistributions]]:
        """The columns that have one, by its family and their kind."""
        alike: dict[tuple[str, str], dict[int, Distribution]] = {}
        for column in self._shaped:
            factor = self.factors[column]
            if distribution := parse_distribution(factor.distribution):
                alike.setdefault((distribution.family, factor.kind), {})[column] = distribution
        cut = {}
        for key, columns in alike.items():
            at = np.array(list(columns))
            ends = self._low[at], self._high[at]
            cut[key] = at, CutDistributions([*columns.values()], *ends, whole=key[1] == "integer")
        return cut

    @cached_property
    def _levels(self) -> tuple[Ints, Ints, Floats]:
        """The columns that list levels, how many each lists, and all the levels end to end."""
        at = [column for column in self._shaped if self.factors[column].levels]
        counts = [len(self.factors[column].levels) for column in at]
        levels = [self._as_number(c, level) for c in at for level in self.factors[c].levels]
        return np.array(at, dtype=np.int64), np.array(counts, dtype=np.int64), np.array(levels)

    @cached_property
    def _tidy(self) -> "_Rounding":
        return _Rounding(self._high - self._low)

    @cached_property
    def _rounding_moves_an_end(self) -> bool:
        ends = self._on_the_line(np.repeat([[0.0], [1.0]], len(self.factors), axis=1))
        return bool((ends != [self._low, self._high]).any())

    def values(self, numeric: Floats) -> dict[str, Value]:
        """One numeric point as the mapping a model receives."""
        row: list[Value] = numeric.tolist()
        for column in self._shaped:
            kind = self.factors[column].kind
            if kind == "categorical":
                row[column] = self.categories[column][int(row[column])]
            elif kind == "integer":
                row[column] = int(row[column])
            elif kind == "boolean":
                row[column] = bool(row[column])
        return dict(zip(self.names, row, strict=True))

    def from_values(self, values: Mapping[str, Value]) -> Floats:
        """The inverse of `values`."""
        return self._as_numbers([values[name] for name in self.names])

    def matrix(self, numeric: Floats) -> NDArray[Any]:
        """What a vectorised model receives: floats, or objects if there are categories."""
        if not self.categories:
            return numeric
        return np.array([list(self.values(row).values()) for row in numeric], dtype=object)

    def digests(self, numeric: Floats) -> list[bytes]:
        """An identity for each point from names and real values, whatever the table's order."""
        order, names = self._identity
        if self.categories:
            numeric = numeric.copy()
            for column, codes in self._category_codes.items():
                numeric[:, column] = codes[numeric[:, column].astype(int)]
        digests = []
        for start in range(0, len(numeric), self._cached_rows):
            some = numeric[start : start + self._cached_rows, order] + 0.0  # -0.0 becomes 0.0
            rows = np.ascontiguousarray(some, dtype="<f8")
            # SHA-256: processors have instructions for it, and large studies hash gigabytes.
            digests += [hashlib.sha256(names + row.data).digest()[:16] for row in rows]
        return digests

    @cached_property
    def _identity(self) -> tuple[Ints | slice, bytes]:
        # Short names first: a numbered table is then in order already, and needs no shuffling.
        ordered = tuple(sorted(sorted(self.names), key=len))
        columns: Ints | slice = slice(None)
        if ordered != self.names:
            column_of = {name: column for column, name in enumerate(self.names)}
            columns = np.array([column_of[name] for name in ordered])
        names = "\n".join(ordered).encode(errors="surrogatepass")
        return columns, hashlib.blake2b(names, digest_size=16).digest()

    @cached_property
    def _category_codes(self) -> dict[int, Floats]:
        def code(category: Value) -> int:
            return int(
                hashlib.blake2b(json.dumps(category).encode(), digest_size=6).hexdigest(), 16
            )

        return {
            column: np.array([code(category) for category in categories], dtype=float)
            for column, categories in self.categories.items()
        }

    def _as_number(self, column: int, value: Value) -> float:
        categories = self.categories.get(column)
        return float(categories.index(value) if categories else value)

    def _as_numbers(self, values: list[Value]) -> Floats:
        for column in self.categories:
            values[column] = self._as_number(column, values[column])
        return np.array(values, dtype=float)


def _categories(factor: Factor) -> tuple[Value, ...]:
    default = () if factor.default is None else (factor.default,)
    return tuple(dict.fromkeys((factor.low, *factor.levels, factor.high, *default)))


class _Rounding:
    """Rounds to ten digits of `scale`, so that every machine and spreadsheet has the same value."""

    def __init__(self, scale: Floats) -> None:
        with np.errstate(all="ignore"):
            digits = 10 - np.floor(np.log10(np.abs(scale)))
            self._power = 10.0 ** np.abs(digits)
        self._fine = digits >= 0
        self._ordinary = bool((self._fine & (digits < 250)).all())

    def __call__(self, values: Floats) -> None:
        """In place."""
        power = self._power
        if self._ordinary:
            values *= power
            np.rint(values, out=values)
            values /= power
            return
        with np.errstate(all="ignore"):
            rounded = np.where(
                self._fine, np.rint(values * power) / power, np.rint(values / power) * power
            )
        np.copyto(values, rounded, where=np.isfinite(rounded))
