"""The runs that a study made before its factors changed, as earlier runs for a new screening."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from screening_gui.engine.earlier.coding import coded_points
from screening_gui.engine.earlier.matching import former_columns
from screening_gui.engine.reading import Reading
from screening_gui.files.store.runs import PRELIMINARY, Run, RunStore
from screening_gui.files.store.study_file import StudyFile
from screening_gui.methods.registry import method_of
from screening_gui.study.earlier import MAX_RUN_CELLS, RunTable
from screening_gui.study.factor import Factor
from screening_gui.study.response import DEFAULT_RESPONSE
from screening_gui.study.space import Floats
from screening_gui.study.study import Study

_MOST_RUNS = 20_000


def carried_runs(file: StudyFile, study: Study, fingerprint: str) -> RunTable | None:
    """What a screening of `study` that starts now learns from.

    A screening that could reuse another's runs as evidence, as when only the thresholds have
    changed, learns from what that one did, so that it asks for the same runs.
    """
    assert study.plan is not None
    if not (method_of(study.plan).learns and study.earlier.own):
        return None
    settled = _settled(study.factors)
    for summary in reversed(file.summaries()):
        if summary.method == study.plan.method:
            known = file.screening(summary.id)
            asked = (
                known.fingerprint,
                known.study.seed,
                _digest(known.study),
                known.study.earlier.own,
            )
            alike = asked == (fingerprint, study.seed, _digest(study), True)
            if alike and _settled(known.study.factors) == settled:
                return known.study.earlier.carried
    store = file.runs
    changed = {n for n in store.factor_sets() if _settled(store.space(n).factors) != settled}
    if not (changed or study.earlier.table):
        return None
    by_set = _latest_runs(store)
    screened = {
        n for n, runs in by_set.items() for r in runs if r.request.purpose not in PRELIMINARY
    }
    return (
        _table(store, by_set, study)
        if screened & changed or (screened and study.earlier.table)
        else None
    )


def _digest(study: Study) -> str:
    return study.earlier.table.digest if study.earlier.table else ""


def _settled(factors: Sequence[Factor]) -> list[tuple[object, ...]]:
    """What decides the real values of a method's points. Units and directions do not."""
    return [
        (
            f.name,
            f.low,
            f.high,
            f.kind,
            f.levels,
            f.group,
            f.distribution,
            f.enabled or (f.default,),
        )
        for f in factors
    ]


def _latest_runs(store: RunStore) -> dict[int, list[Run]]:
    """By factor set, the latest first: each good run once, of the last model that ran on it."""
    by_set: dict[int, dict[bytes, Run]] = defaultdict(dict)
    models: dict[int, str] = {}
    runs = [run for run in store if run.outputs][::-1]
    for run in sorted(runs, key=lambda run: run.request.purpose in PRELIMINARY):
        request = run.request
        if models.setdefault(request.factor_set, request.fingerprint) == request.fingerprint:
            by_set[request.factor_set].setdefault(request.key, run)
    return {number: list(runs.values()) for number, runs in by_set.items()}


def _table(store: RunStore, by_set: dict[int, list[Run]], study: Study) -> RunTable | None:
    reading = Reading(study.responses) if study.responses else None
    readings = {run.number: _responses(run, reading) for runs in by_set.values() for run in runs}
    names = list(dict.fromkeys(name for values in readings.values() for name in values))
    room = most = min(_MOST_RUNS, MAX_RUN_CELLS // (len(study.space) + len(names)))
    blocks = []
    for number, runs in by_set.items():
        for some, points in _coded(store, number, runs[:room], study):
            values = np.array([[readings[r.number].get(n, np.nan) for n in names] for r in some])
            usable = np.isfinite(points).any(axis=1) & np.isfinite(values).any(axis=1)
            blocks.append(np.hstack([points, values])[usable])
            room -= len(blocks[-1])
    if room == most:
        return None
    notes = [f"Only the latest {most:,} of the study's own earlier runs were used."]
    cut_short = not room and len(readings) > most
    columns = (*study.space.units, *names)  # the rows go from the oldest to the latest
    return RunTable("this study", columns, np.vstack(blocks)[::-1], notes=tuple(notes) * cut_short)


def _responses(run: Run, reading: Reading | None) -> dict[str, float]:
    if reading:
        return reading.values(run.outputs)
    return {name or DEFAULT_RESPONSE: number for name, number in run.outputs.items()}


def _coded(
    store: RunStore, factor_set: int, runs: list[Run], study: Study
) -> Iterator[tuple[list[Run], Floats]]:
    old = store.space(factor_set)
    columns = former_columns(old.factors, study.factors)
    words = {column: tuple(map(str, own)) for column, own in old.categories.items()}
    step = max(1, MAX_RUN_CELLS // len(old.factors))
    for start in range(0, len(runs), step):
        some = runs[start : start + step]
        real = old.numeric(np.vstack([store.point(run.request) for run in some]))
        yield some, coded_points(RunTable("", old.names, real, words), columns, study.space)[0]
