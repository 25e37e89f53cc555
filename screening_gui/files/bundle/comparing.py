"""Says where two results or two tables differ, beyond the rounding of another machine."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields
from itertools import zip_longest
from typing import Any

import numpy as np

from screening_gui.files.tables.grid import Grid
from screening_gui.methods.auxiliary.metamodel.procedure import Fit
from screening_gui.study.details import MetamodelRuns
from screening_gui.study.findings import Verdict
from screening_gui.study.result import Result
from screening_gui.text.numerals import parse_number

TOLERANCE = 1e-6
FIT_TOLERANCE = 0.05  # of a metamodel's R² and Sobol indices
_WORDING = ("warnings", "blocked", "trees", "series", "runs_left")


def agree(one: Any, other: Any, scale: float = 0.0) -> bool:
    """JSON values. `scale` is the size beside which a number near zero is only rounding."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(agree(v, other[k], scale) for k, v in one.items())
    if isinstance(one, list) and isinstance(other, list):
        return one == other or (
            len(one) == len(other)
            and all(agree(a, b, scale) for a, b in zip(one, other, strict=True))
        )
    if isinstance(one, int | float) and isinstance(other, int | float):
        exact = isinstance(one, int) and isinstance(other, int)
        close = math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=1e-3 * TOLERANCE * scale)
        return one == other if exact else close
    return bool(one == other)


def scale_of(result: Result, response: str) -> float:
    found = next((f for f in result.findings if f.response == response), None)
    return max(filter(math.isfinite, found.size.tolist()), default=0.0) if found else 0.0


def result_differences(recorded: Result, replayed: Result) -> Iterator[str]:
    """In what the answer is. A replay cannot count the runs of a round that was cut short."""
    totals = ("status", "runs", "failed") if recorded.status.finished else ()
    for name in ("method", *totals):
        if (was := getattr(recorded, name)) != (now := getattr(replayed, name)):
            yield f"{name}: recorded as {was}, but the replay gives {now}."
    if (recorded.units, _responses(recorded)) != (replayed.units, _responses(replayed)):
        yield "The result is not about the study's factors and responses."
        return
    for one, other in zip(recorded.findings, replayed.findings, strict=True):
        scale = scale_of(replayed, one.response)
        was, now = (_parts(found.to_record()) for found in (one, other))
        for part in sorted(was.keys() | now.keys(), key=lambda part: (part != "verdicts", part)):
            if part in _WORDING or agree(was.get(part), now.get(part), scale):
                continue
            if part == "pairs" or not all(isinstance(r.get(part), list) for r in (was, now)):
                yield f"'{one.response}': the recorded {part} and the replay's differ."
                continue
            for unit, a, b in zip_longest(recorded.units, was[part], now[part]):
                if not agree(a, b, scale):
                    yield (
                        f"'{unit}' on '{one.response}': {part.removesuffix('s')} recorded as "
                        f"{_shown(a)}, but the replay gives {_shown(b)}."
                    )


def wording_differences(
    recorded: Result, replayed: Result, excused: Sequence[str] = ()
) -> Iterator[str]:
    """In the warnings and what the plots draw. The record may lack the `excused` warnings."""
    if recorded.status.finished:
        for warning in recorded.warnings:
            if warning not in replayed.warnings:
                yield f"The replay does not give the warning: {warning}"
        for warning in replayed.warnings:
            if warning not in (*recorded.warnings, *excused):
                yield f"The record lacks the warning: {warning}"
    for one, other in zip(recorded.findings, replayed.findings, strict=False):
        was, now = one.to_record(), other.to_record()
        if Fit.of(one) and Fit.of(other):  # `refits` compares what was fitted
            for record in (was, now):
                record["series"] = {f.name: record["series"][f.name] for f in fields(MetamodelRuns)}
        for part in ("trees", "series", "warnings", "blocked"):
            if not agree(was[part], now[part], scale_of(replayed, one.response)):
                yield f"'{one.response}': the recorded {part} and the replay's differ."


def refits(recorded: Result, replayed: Result) -> Iterator[tuple[str, bool]]:
    """How each metamodel changed on being fitted again, and whether rounding can explain it.

    The optimisers take another path on another processor. A sound fit ends in nearly the same
    place; a poor one can end anywhere, and already carries a warning.
    """
    for one, other in zip(recorded.findings, replayed.findings, strict=False):
        was, now = Fit.of(one), Fit.of(other)
        if not was or not now or agree(one.to_record()["series"], other.to_record()["series"], 1):
            continue
        then, again = was.scores[was.best], now.scores[now.best]
        shifts = np.r_[was.total, was.first_order] - np.r_[now.total, now.first_order]
        shift = float(np.abs(shifts).max())
        close = shift <= FIT_TOLERANCE and abs(then.explained - again.explained) <= FIT_TOLERANCE
        yield (
            f"The metamodel of '{one.response}' was fitted again: R² is {again.explained:.3f} "
            f"against the recorded {then.explained:.3f}, and Sobol indices move by up to "
            f"{shift:.3f}.",
            close or then.grade == again.grade == "poor",
        )


def _responses(result: Result) -> list[str]:
    return [found.response for found in result.findings]


def _parts(record: dict[str, Any]) -> dict[str, Any]:
    columns = record.pop("columns")
    return {**columns, **record, "verdicts": [Verdict(v).label for v in record["verdicts"]]}


def _shown(value: Any) -> str:
    return "empty" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def table_differences(
    found: Grid, expected: Grid, truth: str, ranked: Result | None = None
) -> Iterator[str]:
    """`truth` names where `expected` comes from. A `ranked` table's ties may be in any order."""
    if not found.rows or found.rows[0] != expected.rows[0]:
        yield f"{found.place(0)}: the headings are not those that {truth} gives."
        return
    if len(found.rows) != len(expected.rows):
        rows, due = len(found.rows) - 1, len(expected.rows) - 1
        yield f"{found.source} has {rows:,} rows, but {truth} gives {due:,}."
    by_name = {tuple(row[:2]): row for row in expected.rows} if ranked else {}
    scales = {name: scale_of(ranked, name) for name in _responses(ranked)} if ranked else {}
    for number, (row, in_order) in enumerate(zip(found.rows, expected.rows, strict=False)):
        due_row: Sequence[str] = by_name.pop(tuple(row[:2]), in_order)
        if row == due_row:
            continue
        scale = scales.get(due_row[1], 0.0) if ranked else None
        for column, (cell, due_cell) in enumerate(zip_longest(row, due_row, fillvalue="")):
            if not _same_cell(cell, due_cell, scale):
                yield (
                    f"{found.place(number, column)} ({found.cell(0, column):.60} of "
                    f"{due_row[0]:.60}) is {cell!r:.60}, but {truth} gives {due_cell!r:.60}."
                )
    if by_name and len(found.rows) == len(expected.rows):
        yield f"{found.source} has no row for '{next(iter(by_name))[0]}'."


def _same_cell(one: str, other: str, scale: float | None) -> bool:
    """With no `scale`, the numbers were only copied, and have no room to differ."""
    if one == other:
        return True
    a, b = parse_number(one, "."), parse_number(other, ".")
    if a is None or b is None:
        return False
    return math.isclose(a, b, rel_tol=1e-14) if scale is None else agree(a, b, scale)
