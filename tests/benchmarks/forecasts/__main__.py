"""Makes the tables that forecasts rest on, and measures how often the ranges hold.

python -m tests.benchmarks.forecasts record FOLDER [--group GROUP] [--kinds KIND ...]
python -m tests.benchmarks.forecasts calibrate FOLDER
python -m tests.benchmarks.forecasts judge FOLDER

The tables come from the drawn models alone; the benchmarks and the examples are only judged. After
a change to a method, delete its traces from the folder, and record and calibrate again.
"""

import argparse
import math
from collections import defaultdict
from itertools import islice
from pathlib import Path

import numpy as np

from screening_gui.engine.driver import checked_settings
from screening_gui.engine.forecast import analogues
from screening_gui.engine.forecast.ranges import from_rough_cost, kind_of, under_way
from screening_gui.engine.forecast.signs import early_signs, live_signs
from tests.benchmarks.direct import heading, row
from tests.benchmarks.forecasts import cases
from tests.benchmarks.forecasts.recording import MARKS, record, traces
from tests.benchmarks.sizes import few, sized

ADAPTIVE = ("ends", "whole-range", "shares")
KINDS = (*ADAPTIVE, "sb", "sb-noise", "cheng", "csb", "ff-csb", "hybrid", "csfd")
FIXED = ("morris", "factorial")
_SEEDS = (1,)
# The check's own computing makes its trials the dearest.
_DRAWN = {"ends": range(210), "whole-range": range(0, 210, 4), "shares": range(0, 210, 3)}


def record_all(folder, groups, kinds):
    for kind in kinds or sized(KINDS + FIXED, ["sb"]):
        if "drawn" in groups and kind not in FIXED:
            for number in few(_DRAWN.get(kind, range(150))):
                record(folder, "drawn", kind, [cases.drawn(number)], [number])
        if "benchmarks" in groups:
            record(folder, "benchmarks", kind, islice(cases.benchmarks(), sized(None, 1)), _SEEDS)
    if "examples" in groups:
        for kind in kinds or sized(("own", "ends", "shares"), ["own"]):
            record(
                folder, "examples", kind, islice(cases.shipped_examples(), sized(None, 1)), _SEEDS
            )


def _kind(trace):
    return kind_of(trace.study.plan.method, checked_settings(trace.study)[0])


def tables_from(recorded):
    rows = defaultdict(list)
    for trace in recorded:
        kind, noisy = _kind(trace), not trace.study.deterministic
        for stage, rough in zip(("blind", "piloted"), trace.rough, strict=True):
            signs = early_signs(trace.study, rough.runs)
            rows[f"{kind} {stage}"].append([*signs, math.log(trace.total / rough.runs)])
        for result in trace.results:
            signs = live_signs(result.findings[0], result.runs, noisy=noisy)
            rows[f"{kind} live"].append([*signs, math.log(trace.total / result.runs)])
    return {name: np.array(table) for name, table in rows.items()}


def calibrate(folder):
    """Kinds that the folder has no traces of keep their tables."""
    kept = analogues.shipped_tables() if analogues.TABLES_FILE.exists() else {}
    tables = kept | tables_from(traces(folder, "drawn"))
    whole = {name: np.round(t / analogues.STEP).astype(np.int16) for name, t in tables.items()}
    np.savez_compressed(analogues.TABLES_FILE, **whole)


def scored(trace, tables=None):
    """Whether each range held, and its span: without a pilot, with one, and at each mark."""
    early = [
        from_rough_cost(trace.study, rough, piloted, tables)
        for piloted, rough in zip(
            (False, bool(trace.pilot.pilot_summaries)), trace.rough, strict=True
        )
    ]
    spans = [each.runs for each in early]
    spans += [under_way(trace.study, result, tables) for result in trace.results]
    return [(low <= trace.total <= high, high / low) for low, high in spans]


def judge(title, groups):
    heading(
        title,
        *("Screening", "Trials", "No pilot: holds, span", "With a pilot"),
        *("Before a third", "At a third", "From a third on", "Of those, span at most 2"),
    )
    third = 2 + MARKS.index(1 / 3)
    for name, scores in groups.items():
        scores = np.array(scores)
        parts = [scores[:, at] for at in (0, 1, slice(2, third), third, slice(third, None))]
        cells = [f"{p[..., 0].mean():.0%}, ×{np.median(p[..., 1]):.1f}" for p in parts]
        row(name, len(scores), *cells, f"{np.mean(parts[-1][..., 1] <= 2):.0%}")


def judge_held_out(folder):
    for group in ("benchmarks", "examples"):
        scores = defaultdict(list)
        for trace in traces(folder, group):
            scores[_kind(trace)].append(scored(trace))
        if scores:
            judge(group.capitalize(), scores | {"all": [s for k in scores.values() for s in k]})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=("record", "calibrate", "judge"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--group", choices=("drawn", "benchmarks", "examples"))
    parser.add_argument("--kinds", nargs="+", choices=(*KINDS, *FIXED, "own"))
    asked = parser.parse_args()
    if asked.action == "record":
        groups = [asked.group] if asked.group else ["drawn", "benchmarks", "examples"]
        record_all(asked.folder, groups, asked.kinds)
    else:
        (calibrate if asked.action == "calibrate" else judge_held_out)(asked.folder)
