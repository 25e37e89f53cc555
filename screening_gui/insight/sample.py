"""The stored runs that bear on a screening, as points and responses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from screening_gui.engine.reading import Reading
from screening_gui.files.store.runs import Run
from screening_gui.files.store.study_file import Screening, StudyFile
from screening_gui.study.factor import Factor
from screening_gui.study.space import Floats, Ints, Space

LEAST_INSIDE = 15  # runs inside the ranges, below which they say nothing about shapes


@dataclass(frozen=True, eq=False)
class Sample:
    """Runs inside the ranges come first, then those at the ends; each in the order made."""

    space: Space
    inner: NDArray[np.float32]  # coded points
    corners: NDArray[np.uint8]  # packed bits, since there may be a million units
    values: dict[str, Floats]  # by response; NaN where a run gave none
    failed: NDArray[np.bool_]
    outputs: Sequence[Mapping[str, float]] = ()  # as the runs gave them, with any curves

    def __len__(self) -> int:
        return len(self.failed)

    @property
    def inside(self) -> NDArray[np.bool_]:
        return np.arange(len(self)) < len(self.inner)

    def coded(self, units: Ints) -> Floats:
        bits = self.corners[:, units // 8] >> (7 - units % 8).astype(np.uint8) & 1
        return np.vstack([self.inner[:, units], bits], dtype=float)

    def reaches_inside(self, response: str) -> bool:
        return bool(np.isfinite(self.values[response][self.inside]).sum() >= LEAST_INSIDE)


def runs_behind(file: StudyFile, screening: Screening) -> Iterator[Run]:
    """The attempts at this model that were on record when the screening came to rest."""
    basis = file.note(f"basis {screening.id}")
    for run in file.runs_of(screening):
        if basis and run.number > basis["runs"]:
            return
        yield run


def read_sample(file: StudyFile, screening: Screening) -> Sample:
    space, reading = screening.study.space, Reading(screening.study.responses)
    runs: dict[bytes, Run] = {}
    for run in runs_behind(file, screening):
        if run.request.key not in runs or not reading.complete(runs[run.request.key].outputs):
            runs[run.request.key] = run
    sets = {run.request.factor_set for run in runs.values()}
    maps = {number: _Translation(file.runs.space(number), space) for number in sets}
    inner, corners = [], []
    for run in runs.values():
        point = maps[run.request.factor_set](file.runs.point(run.request)[0])
        if point is None:
            continue
        if point.dtype == np.bool_ or ((point == 0) | (point == 1)).all():
            corners.append((np.packbits(point.astype(bool)), run))
        else:
            inner.append((point.astype(np.float32), run))
    outputs = [run.outputs for _, run in (*inner, *corners)]
    read = [reading.values(each) for each in outputs]
    return Sample(
        space,
        np.array([point for point, _ in inner], np.float32).reshape(-1, len(space)),
        np.array([point for point, _ in corners], np.uint8).reshape(-1, (len(space) + 7) // 8),
        {r.name: np.array([row[r.name] for row in read], float) for r in screening.study.screened},
        np.array([not reading.complete(each) for each in outputs], bool),
        outputs if reading.has_curves else (),
    )


class _Translation:
    """A point made under another factor table as a point of this one, if it is one."""

    def __init__(self, then: Space, now: Space) -> None:
        self._order: Ints | slice | None = slice(None)
        self._shared_ends: dict[int, dict[float, float]] = {}
        if then.factors == now.factors:
            return
        place = {name: unit for unit, name in enumerate(then.units)}
        if place.keys() != set(now.units) or _held(then) != _held(now):
            self._order = None
            return
        self._order = np.array([place[name] for name in now.units])
        for unit, was in enumerate(self._order.tolist()):
            old, new = then.members[was], now.members[unit]
            if old != new and [*map(_bare, old)] != [*map(_bare, new)]:
                self._shared_ends[unit] = {
                    a: b for a in (0.0, 1.0) for b in (0.0, 1.0) if _end(old, a) == _end(new, b)
                }

    def __call__(self, point: NDArray[np.generic]) -> NDArray[np.generic] | None:
        if self._order is None:
            return None
        moved = point[self._order]
        if self._shared_ends:
            moved = moved.astype(float)
            for unit, ends in self._shared_ends.items():
                moved[unit] = ends.get(float(moved[unit]), np.nan)
        # NaN also stands for a factor that was held at its default, as in a test run.
        return None if moved.dtype != np.bool_ and np.isnan(moved).any() else moved


def _bare(factor: Factor) -> Factor:
    """Without what leaves its values as they are."""
    return replace(factor, direction="?", unit="", prior=0.0, default=None)


def _held(space: Space) -> set[Factor]:
    return {replace(_bare(f), default=f.default) for f in space.factors if not f.enabled}


def _end(members: tuple[Factor, ...], end: float) -> dict[str, object]:
    return {factor.name: factor.high if end else factor.low for factor in members}
