"""The figures that only one kind of method reports.

A field's name is also its key in saved records, under `columns` (one entry a unit) or `series`
(flat, of any length), so it must not be renamed. A field added later needs a default of None.
"""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

import numpy as np

from screening_gui.study.space import Floats

_BY_UNIT = {"part": "columns"}


@dataclass(frozen=True, eq=False)
class Details:
    def to_record(self) -> dict[str, dict[str, Floats]]:
        record: dict[str, dict[str, Floats]] = {"columns": {}, "series": {}}
        for figure in fields(self):
            if (values := getattr(self, figure.name)) is not None:
                record[figure.metadata.get("part", "series")][figure.name] = values
        return record

    @staticmethod
    def from_record(record: Mapping[str, Any]) -> "Details":
        """The kind is not stored, but no two kinds have the same names."""
        stored = {**record["columns"], **record["series"]}
        for kind in _KINDS:
            needed = {figure.name for figure in fields(kind) if figure.default is MISSING}
            if needed <= stored.keys() <= {figure.name for figure in fields(kind)}:
                return kind(**{name: np.array(stored[name], dtype=float) for name in stored})
        raise ValueError(f"no method reports the figures {sorted(stored)}")


@dataclass(frozen=True, eq=False)
class Precision(Details):
    """What adaptive screening needs to judge its estimates under any thresholds."""

    se: Floats = field(metadata=_BY_UNIT)
    sample: Floats  # the good runs, and the fewest that allow a verdict
    pairs: Floats  # every estimated Pair, one after another


@dataclass(frozen=True, eq=False)
class ElementaryEffects(Details):
    count: Floats = field(metadata=_BY_UNIT)
    mu: Floats = field(metadata=_BY_UNIT)
    mu_star: Floats = field(metadata=_BY_UNIT)
    sigma: Floats = field(metadata=_BY_UNIT)
    mu_star_lower: Floats = field(metadata=_BY_UNIT)
    mu_star_upper: Floats = field(metadata=_BY_UNIT)


@dataclass(frozen=True, eq=False)
class FirstEstimates(Details):
    prescreen: Floats = field(metadata=_BY_UNIT)  # the first estimates


@dataclass(frozen=True, eq=False)
class Routing(FirstEstimates):
    route: Floats = field(metadata=_BY_UNIT)  # 0: tested alone; 1 or -1: the rising or falling tree
    assign: Floats  # one entry: the first estimate beyond which a unit is tested alone


@dataclass(frozen=True, eq=False)
class UpperLimits(Details):
    """The largest effect that could still be inside a group, after so many runs."""

    runs: Floats
    upper_limit: Floats


@dataclass(frozen=True, eq=False)
class Margin(Details):
    margin: Floats  # one entry: the size beyond which an effect is important


@dataclass(frozen=True, eq=False)
class Confirmed(Details):
    units: Floats
    rest: Floats | None = None  # all other units moved together: effect, lower, upper


@dataclass(frozen=True, eq=False)
class PilotRuns(Details):
    values: Floats


@dataclass(frozen=True, eq=False)
class MetamodelRuns(Details):
    units: Floats
    x: Floats  # row after row
    y: Floats
    role: Floats  # training, validation or test


@dataclass(frozen=True, eq=False)
class MetamodelFits(MetamodelRuns):
    best: Floats  # one entry: the kind that was best on the validation runs
    scores: Floats  # each kind's Score on the test runs, one after another
    actual: Floats
    predicted: Floats
    first_order: Floats
    total: Floats


@dataclass(frozen=True, eq=False)
class Detection(Details):
    detection: Floats = field(metadata=_BY_UNIT)  # the share of trials that found the unit


_KINDS: tuple[type[Details], ...] = (
    Details,
    Precision,
    ElementaryEffects,
    FirstEstimates,
    Routing,
    UpperLimits,
    Margin,
    Confirmed,
    PilotRuns,
    MetamodelRuns,
    MetamodelFits,
    Detection,
)
