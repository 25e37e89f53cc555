"""How the method's estimates moved as runs came in, from a replay over the stored runs."""

from dataclasses import dataclass

import numpy as np

from screening_gui.engine.driver import Driver
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.supply import Control
from screening_gui.files.store.study_file import Screening, StudyFile
from screening_gui.insight.sample import runs_behind
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.result import Result
from screening_gui.study.space import Floats, Ints

_MOMENTS = 40
_FOLLOWED = 6


@dataclass(frozen=True, eq=False)
class Settling:
    runs: Ints
    units: Ints  # the largest in the end
    sizes: Floats  # a row for each moment, a column for each of those units
    important: Ints  # how many units were, at each moment
    undecided: Ints
    steady_from: int  # the runs from which the list of important units stayed as it ended


def _leading(found: Findings) -> Ints:
    not_dropped = int((found.verdicts != Verdict.UNIMPORTANT).sum())
    return found.ranking()[: min(not_dropped or _FOLLOWED, _FOLLOWED)]


def _list_of(found: Findings) -> bytes:
    return np.flatnonzero(found.verdicts == Verdict.IMPORTANT).tobytes()


def replay_settling(file: StudyFile, screening: Screening, control: Control) -> dict[str, Settling]:
    """By response. It is empty if the replay does not come to the stored answer."""
    final, basis = screening.result, file.note(f"basis {screening.id}")
    if final is None or not basis:
        return {}
    ledger, released = Ledger(), set(basis["released"])
    for run in runs_behind(file, screening):
        aside = run.number in released and bool(run.failure)
        ledger.remember(run.request.key, run.attempt, released=aside)
    followed = [_leading(found) for found in final.findings]
    moments: dict[int, list[tuple[Floats, Ints, bool]]] = {}

    def note(result: Result) -> None:
        moments[result.runs] = [
            (
                now.size[units],
                np.bincount(now.verdicts, minlength=3),
                _list_of(now) == _list_of(end),
            )
            for now, end, units in zip(result.findings, final.findings, followed, strict=True)
        ]

    def after_batch(driver: Driver) -> None:
        if len(driver.used) - max(moments, default=0) >= final.runs / _MOMENTS:
            note(driver.so_far())

    replayed = Driver(
        screening.study,
        screening.fingerprint,
        ledger,
        control=control,
        preliminary=screening.preliminary,
        stop_after=None if final.status.finished else basis["batches"],
        after_batch=after_batch,
    ).run()
    if [*map(_list_of, replayed.findings)] != [*map(_list_of, final.findings)]:
        return {}
    note(final)
    runs, settlings = np.array(sorted(moments)), {}
    for place, (found, units) in enumerate(zip(final.findings, followed, strict=True)):
        sizes, counts, same = map(np.array, zip(*(moments[n][place] for n in runs), strict=True))
        steady = runs[np.flatnonzero(~same).max(initial=-1) + 1]
        tallies = counts[:, Verdict.IMPORTANT], counts[:, Verdict.UNDECIDED]
        settlings[found.response] = Settling(runs, units, sizes, *tallies, int(steady))
    return settlings
