"""What a method knows about one response at one moment."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from enum import IntEnum
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from screening_gui.study.details import Details, ElementaryEffects
from screening_gui.study.space import Floats, Ints
from screening_gui.study.totals import Remainder, Totals

_Kind = TypeVar("_Kind", bound=Details)


class Verdict(IntEnum):
    UNIMPORTANT = 0
    UNDECIDED = 1
    IMPORTANT = 2

    @property
    def label(self) -> str:
        return self.name.lower()


class Node(NamedTuple):
    """The group (start, stop] of a tree's order. Its effect counts each factor's rising way."""

    start: int
    stop: int
    parent: int  # an index into the tree's nodes; -1 for the root
    verdict: Verdict = Verdict.UNDECIDED
    effect: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    replications: int = 0


@dataclass(frozen=True, eq=False)
class Tree:
    title: str
    order: Ints  # units, in screening order
    nodes: tuple[Node, ...]  # parents before their children


class Pair(NamedTuple):
    """An interaction: half the change in one unit's effect as the other goes from low to high."""

    first: int
    second: int
    effect: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Findings:
    """Arrays have one entry a unit, with NaN for what is not known."""

    response: str
    verdicts: NDArray[np.int8]
    effect: Floats
    lower: Floats
    upper: Floats
    delta0: float | None = None  # a method with one threshold gives it here
    delta1: float | None = None
    scale: str = ""  # names the effects' unit where it is not the response's own
    details: Details = field(default_factory=Details)  # of the kind that the method reports
    trees: tuple[Tree, ...] = ()
    pairs: tuple[Pair, ...] = ()
    warnings: tuple[str, ...] = ()
    runs_left: int | None = None  # an estimate
    blocked: str = ""  # why failed runs keep the method from finishing
    totals: Totals | None = None  # where the whole ranges were screened
    curve_effects: Floats | None = None  # of a curve: (effect, lower, upper; points; units)

    @classmethod
    def unknown(cls, response: str, units: int) -> "Findings":
        verdicts = np.full(units, Verdict.UNDECIDED, dtype=np.int8)
        return cls(response, verdicts, *np.full((3, units), np.nan))

    @property
    def size(self) -> Floats:
        """How much each unit matters: mu* where there is one, else its larger effect."""
        if self.totals is not None and self.totals.shares is not None:
            return self.totals.total  # its effects rest on a few corners
        if self.totals is not None:
            return np.asarray(np.fmax(self.totals.total, np.abs(self.effect)))
        if isinstance(self.details, ElementaryEffects):
            return self.details.mu_star
        return np.abs(self.effect)

    def details_as(self, kind: type[_Kind]) -> _Kind:
        """For a caller that knows which method these findings came from."""
        if not isinstance(self.details, kind):
            raise TypeError(f"The findings of '{self.response}' have no {kind.__name__}.")
        return self.details

    @property
    def weight(self) -> Floats:
        """What units are ranked by: their size or, in a screening by shares, their share's root."""
        return np.sqrt(self.totals.share) if self.totals and self.totals.shares else self.size

    def ranking(self) -> Ints:
        """Units by verdict, then by size; those with only a bound follow, by that bound."""
        bound = np.fmax(np.abs(self.lower), np.abs(self.upper))
        keys = (-np.nan_to_num(bound), -np.nan_to_num(self.weight, nan=-1.0), -self.verdicts)
        return np.asarray(np.lexsort(keys), dtype=np.int64)

    def to_record(self) -> dict[str, Any]:
        record: dict[str, Any] = {}
        for part in fields(self):
            value = getattr(self, part.name)
            record |= value.to_record() if isinstance(value, Details) else {part.name: value}
        record["trees"] = [vars(tree) for tree in self.trees]
        record["totals"] = self.totals and asdict(self.totals)
        if self.curve_effects is not None:  # most units have none, at thousands of points
            known = np.flatnonzero(~np.isnan(self.curve_effects).all(axis=(0, 1)))
            points, figures = self.curve_effects.shape[1], self.curve_effects[:, :, known]
            record["curve_effects"] = {"points": points, "units": known, "figures": figures.T}
        return {name: _plain(value) for name, value in record.items()}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Findings":
        def node(row: list[Any]) -> Node:
            effect, lower, upper = _floats(row[4:7]).tolist()
            return Node(row[0], row[1], row[2], Verdict(row[3]), effect, lower, upper, row[7])

        rebuilt = {
            "verdicts": np.array(record["verdicts"], dtype=np.int8),
            **{name: _floats(record[name]) for name in ("effect", "lower", "upper")},
            "details": Details.from_record(record),
            "trees": tuple(
                Tree(tree["title"], np.array(tree["order"], int), tuple(map(node, tree["nodes"])))
                for tree in record["trees"]
            ),
            "pairs": tuple(Pair(p[0], p[1], *_floats(p[2:]).tolist()) for p in record["pairs"]),
            "warnings": tuple(record["warnings"]),
            "totals": _totals(record["totals"]) if record.get("totals") else None,
            "curve_effects": _curve_effects(record) if record.get("curve_effects") else None,
        }
        plain = {name: record[name] for name in record.keys() - {"columns", "series"}}
        return cls(**{**plain, **rebuilt})


def _curve_effects(record: Mapping[str, Any]) -> Floats:
    stored = record["curve_effects"]
    effects = np.full((3, stored["points"], len(record["verdicts"])), np.nan)
    if stored["units"]:
        effects[:, :, stored["units"]] = _floats(stored["figures"]).T
    return effects


def _totals(record: Mapping[str, Any]) -> Totals:
    figures = [f"{name}{end}" for name in ("total", "share") for end in ("", "_lower", "_upper")]
    rest, shares = record["remainder"], record["shares"]
    rebuilt: dict[str, Any] = {name: _floats(record[name]) for name in figures}
    rebuilt["variance"], rebuilt["noise"] = _floats([record["variance"], record["noise"]]).tolist()
    rebuilt["checked"] = np.array(record["checked"], dtype=bool)
    rebuilt["remainder"] = rest and Remainder(**{**rest, "keep": tuple(rest["keep"])})
    rebuilt["shares"] = shares and tuple(shares)
    return Totals(**{**record, **rebuilt})


def _floats(values: list[float | str | None]) -> Floats:
    return np.array(values, dtype=float)


def _plain(value: Any) -> Any:
    """Strict JSON, which has no NaN (here null) and no infinity (here "inf")."""
    if isinstance(value, np.ndarray | np.generic):
        listing = value.tolist()
        return listing if np.isfinite(value).all() else _plain(listing)
    if isinstance(value, float) and not -np.inf < value < np.inf:
        return None if value != value else str(value)
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, Verdict) else value
