"""A study's earlier runs as its method gets them, and what the result says of them."""

import hashlib
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from screening_gui.engine.earlier.coding import coded_points
from screening_gui.engine.earlier.matching import Match, is_bookkeeping
from screening_gui.engine.reading import Reading
from screening_gui.errors import InputError, counted, listed
from screening_gui.methods.base import EarlierRuns, Method
from screening_gui.study.earlier import RunTable
from screening_gui.study.response import Response
from screening_gui.study.space import Floats
from screening_gui.study.study import Study

_REMEDY = "Head the columns with the names of the factors and responses, or map them in the window."


class Training(NamedTuple):
    runs: EarlierRuns | None
    warnings: list[str]

    @property
    def used(self) -> int:
        return len(self.runs.points) if self.runs else 0


def training_for(study: Study, method: Method, screened: Sequence[Response]) -> Training:
    """`screened` may be stand-ins for the responses of a model that has not yet shown its own."""
    earlier = study.earlier
    if not earlier.tables or not method.screens:
        return Training(None, [])
    if not method.learns:
        unused = f"The earlier runs were not used: '{method.name}' does not learn from them."
        return Training(None, [unused] if earlier.table else [])
    parts, warnings = [], [note for table in earlier.tables for note in table.notes]
    if earlier.table:
        parts.append(_imported(study, earlier.table, screened, warnings))
    if carried := earlier.carried:
        units = len(study.space)
        given = {
            name: carried.cells[:, at] for at, name in enumerate(carried.columns) if at >= units
        }
        values = _values(study, screened, given, len(carried))
        parts.append(_usable(carried.cells[:, :units], values))
    points, values = (np.vstack(arrays) for arrays in zip(*parts, strict=True))
    runs = EarlierRuns(points, values) if len(points) else None
    return Training(runs, warnings)


def design_seed(study: Study, method: Method) -> int:
    """The seed of the method's points and of the runs' seeds.

    Earlier runs may have been drawn from the study's seed, and the same list of points would then
    be scored by a predictor that had learnt their answers. A seed made from the earlier runs
    themselves gives points, and noise, that are independent of them.
    """
    if not (method.learns and study.earlier.tables):
        return study.seed
    digests = "|".join([str(study.seed), *(table.digest for table in study.earlier.tables)])
    return int.from_bytes(hashlib.sha256(digests.encode()).digest()[:8]) >> 1


def match_for(study: Study, screened: Sequence[Response]) -> Match:
    assert study.earlier.table is not None
    responses = study.responses or screened
    direct = [response.name for response in responses if not response.derived]
    only = direct[0] if len(direct) == 1 else screened[0].name if len(screened) == 1 else ""
    names = [response.name for response in responses]
    return Match.of(study.earlier.table, study.factors, names, study.earlier.meanings, only)


def check_earlier(study: Study, screened: Sequence[Response]) -> None:
    """Refuse, before any run, a table that could teach nothing."""
    if (table := study.earlier.table) is None:
        return
    match = match_for(study, screened)
    spare = [at for at, name in enumerate(table.columns) if name in match.unused]
    may_name_them = not study.responses and any(
        table.is_numeric(at) and not is_bookkeeping(table.columns[at]) for at in spare
    )
    if not any(factor.enabled and factor.name in match.factors for factor in study.factors):
        lacking = "any factor"
    elif not (match.responses or may_name_them):
        lacking = listed([f"the response '{response.name}'" for response in screened])
    else:
        return
    problem = f"The earlier runs in {table.source} have no column for {lacking}."
    raise InputError(" ".join(filter(None, [problem, match.mismatch(), _REMEDY])))


def _imported(
    study: Study, table: RunTable, screened: Sequence[Response], warnings: list[str]
) -> tuple[Floats, Floats]:
    match = match_for(study, screened)
    points, unreadable = coded_points(table, match.factors, study.space)
    given = {name: table.numbers(column) for name, column in match.responses.items()}
    values = _values(study, screened, given, len(table))
    points, kept = _usable(points, values)
    remarks = [match.mismatch()]
    if blank := [
        f"'{r.name}'" for r, own in zip(screened, values.T, strict=True) if np.isnan(own).all()
    ]:
        remarks.append(f"They give no values of {listed(blank)}.")
    if len(kept) < len(table):
        lost = counted(len(table) - len(kept), "row")
        remarks.append(f"Left out, with no response or no factor's value: {lost}.")
    if unreadable:
        names = listed([f"'{name}'" for name in unreadable])
        remarks.append(f"Values that {names} cannot take were read as unknown.")
    if any(remarks):
        warnings.append(" ".join([f"Earlier runs from {table.source}:", *filter(None, remarks)]))
    return points, kept


def _values(
    study: Study, screened: Sequence[Response], given: dict[str, Floats], runs: int
) -> Floats:
    """A derived response with no column of its own is worked out from those that have one."""
    responses = study.responses or screened
    # A curve's column holds one number a run, from which no summary of it can be made.
    curves = {r.name for r in responses if r.type == "curve"}
    reading = Reading(responses)
    own = Reading(
        [Response(name=r.name, type=r.screened_type) for r in screened if r.name in given]
    )
    values = np.full((runs, len(screened)), np.nan)
    for run, row in enumerate(np.column_stack([*given.values(), np.empty((runs, 0))]).tolist()):
        outputs = {name: n for name, n in zip(given, row, strict=True) if math.isfinite(n)}
        read = reading.values({name: n for name, n in outputs.items() if name not in curves})
        read |= own.values(outputs)
        values[run] = [read[response.name] for response in screened]
    return values


def _usable(points: Floats, values: Floats) -> tuple[Floats, Floats]:
    usable = np.isfinite(points).any(axis=1) & np.isfinite(values).any(axis=1)
    return points[usable], values[usable]
