"""What a report says, in order."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from screening_gui.errors import counted
from screening_gui.files.factors.cells import FIELDS, factor_to_cells
from screening_gui.files.store.study_file import Screening
from screening_gui.methods.auxiliary.confirm import CONFIRM
from screening_gui.methods.auxiliary.metamodel.procedure import Fit
from screening_gui.methods.base import Method
from screening_gui.methods.registry import METHODS
from screening_gui.methods.settings import INTERNAL, Settings
from screening_gui.report import follow_ups as later_views
from screening_gui.report.blocks import Block, Figure, Report, Table, Text
from screening_gui.report.charts import Chart, method_charts
from screening_gui.report.columns import View, result_columns, text_columns, views
from screening_gui.report.text import STATUS_WORDS, number
from screening_gui.study.coupling import BuiltinSpec, CommandSpec, FmuSpec, FunctionSpec, PythonSpec
from screening_gui.study.findings import Verdict
from screening_gui.study.response import DEFAULT_RESPONSE
from screening_gui.study.result import Result
from screening_gui.study.study import Study

_RUNNERS_UP = 10  # unimportant factors in a ranked table that cannot hold them all
_SHORT_TABLE = 40
_MOST_ROWS = 2000


def compose(screening: Screening, follow_ups: Sequence[Screening], marking: str) -> Report:
    study, result = screening.study, screening.result
    assert result is not None
    method, shown = METHODS.get(result.method), views(study, result)
    finished = [later for later in follow_ups if later.result and later.result.status.finished]
    blocks: list[Block] = [
        Text(study.name, "title"),
        Text(f"Factor screening of {screening.created[:10]}", "note"),
        Text(result.sentence, "answer"),
    ]
    if not result.status.finished:
        blocks.append(
            Text(f"This screening is unfinished: {STATUS_WORDS[result.status]}.", "warning")
        )
    # A failure's own text can name the analyst's folders, so only its count is told.
    blocks += [Text(warning.partition(" The last: ")[0], "warning") for warning in result.warnings]
    if len(shown) > 1:
        blocks.append(Figure(Chart.HEAT_MAP, shown[0]))
    for view in shown:
        blocks += _response(result.method, view)
        for later in finished:
            blocks += _follow_up(view, later)
    if method:
        blocks += _method(method, study)
    blocks += _provenance(screening, result, finished)
    methods = [method, *(METHODS.get(later.result.method) for later in finished if later.result)]
    if references := [each.reference for each in methods if each and each.reference]:
        blocks += [Text("References", "heading"), *(Text(text, "note") for text in references)]
    blocks += _ranges(study)
    return Report(study.name, marking, blocks)


def _response(method: str, view: View) -> Iterator[Block]:
    found = view.found
    yield Text(f"What moves {_called(view)}", "heading")
    yield Text(_meaning(view))
    yield Figure(Chart.RANKED, view)
    ranking = found.ranking().tolist()
    leading = int((found.verdicts != Verdict.UNIMPORTANT).sum())
    rows = len(ranking) if len(ranking) <= _SHORT_TABLE else min(leading + _RUNNERS_UP, 200)
    yield Table(result_columns(view), ranking[:rows])
    if np.isnan(found.effect[ranking[:rows]]).any():
        yield Text("A factor with no effect shown was not measured by itself.", "note")
    if rows < len(ranking):
        rest = found.verdicts[ranking[rows:]]
        kind = "unimportant" if (rest == Verdict.UNIMPORTANT).all() else "ranked lower"
        yield Text(
            f"The other {len(rest):,} factors are {kind}; the exported table has them all.", "note"
        )
    yield from (
        Figure(kind, view) for kind in method_charts(method, view) if kind is not Chart.HEAT_MAP
    )


def _called(view: View) -> str:
    return "the response" if view.found.response == DEFAULT_RESPONSE else view.found.response


def _meaning(view: View) -> str:
    found = view.found

    def amount(value: float | None) -> str:
        return f"{number(value)} {view.unit}".strip()

    text = "An effect is the change in the mean response when a factor goes from low to high."
    if found.scale:
        text = f"Effects here are not changes in the response: their scale is {found.scale}."
    if found.delta0 is not None and found.delta1 is not None:
        return (
            f"{text} Changes up to {amount(found.delta0)} were to be ignored, and changes from "
            f"{amount(found.delta1)} to be found; one in between may be called either way."
        )
    if found.delta0 is not None:
        return f"{text} A factor is important if that is above {amount(found.delta0)}."
    return text


def _follow_up(screened: View, later: Screening) -> Iterator[Block]:
    assert later.result is not None
    for view in views(later.study, later.result):
        if view.found.response != screened.found.response:
            continue
        if later.result.method == CONFIRM.name:
            both = later_views.beside(screened, view)
            yield Text(f"Confirmation for {_called(view)}", "heading")
            yield Text(later_views.confirmation_story(both))
            yield Table(
                later_views.confirmation_columns(both), later_views.confirmed_units(both).tolist()
            )
            yield Figure(Chart.CONFIRMATION, both)
        elif fit := Fit.of(view.found):
            yield Text(f"Metamodel of {_called(view)}", "heading")
            yield Text(later_views.metamodel_story(fit))
            yield from (Text(warning, "warning") for warning in view.found.warnings)
            yield Table(later_views.score_columns(fit), list(fit.scores))
            yield from (Figure(kind, view) for kind in (Chart.PREDICTED, Chart.SOBOL))


def _facts(rows: Sequence[Sequence[str]]) -> Table:
    return Table(text_columns(("", ""), rows), range(len(rows)))


def _method(method: Method, study: Study) -> Iterator[Block]:
    assert study.plan is not None
    yield Text(f"The method: {method.title}", "heading")
    yield Text(method.summary)
    yield Text(f"It assumes: {method.assumptions}")
    yield Text(f"It guarantees: {method.guarantee}")
    fields = sorted(
        method.settings.model_fields.items(), key=lambda item: item[0] in Settings.model_fields
    )
    yield _facts(
        [
            (field.title or name, _setting(study.plan.settings.get(name, field.default)))
            for name, field in fields
            if INTERNAL not in field.metadata
        ]
    )


def _setting(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {_setting(own)}" for name, own in value.items())
    if value is None or isinstance(value, bool):
        return {None: "not set", True: "yes", False: "no"}[value]
    return number(value, 8) if isinstance(value, int | float) else str(value)


def _provenance(
    screening: Screening, result: Result, follow_ups: Sequence[Screening]
) -> Iterator[Block]:
    rows = [("Runs of the screening", f"{result.runs:,}, of which {result.failed:,} failed")]
    if screening.preliminary:
        rows[0] = (rows[0][0], f"{rows[0][1]}; pilot and test runs are included")
    rows += [
        (f"Runs of the {METHODS[later.result.method].title.lower()}", f"{later.result.runs:,}")
        for later in follow_ups
        if later.result
    ]
    rows += [
        ("Simulator", _simulator(screening.study)),
        ("Its fingerprint", screening.fingerprint),
        ("Study seed", str(screening.study.seed)),
        (
            "Software",
            ", ".join(f"{name} {version}" for name, version in screening.versions.items()),
        ),
    ]
    yield Text("Runs and software", "heading")
    yield _facts(rows)


def _simulator(study: Study) -> str:
    """By its last name alone: a path would tell where the analyst keeps things."""
    match study.simulator:
        case CommandSpec(command=(program, *_)):
            return f"The program {PureWindowsPath(program).name}"
        case PythonSpec(function=function):
            return f"The Python function {PureWindowsPath(function).name}"
        case FmuSpec(file=file):
            return f"The FMU {PureWindowsPath(file).name}"
        case FunctionSpec(name=name):
            return f"The Python function {name}"
        case BuiltinSpec(model=model):
            return f"The built-in test model {model}"
    return "Run elsewhere, in offline batches"


def _ranges(study: Study) -> Iterator[Block]:
    yield Text("The factors and their ranges", "heading")
    rows = [dict(zip(FIELDS, factor_to_cells(f), strict=True)) for f in study.factors[:_MOST_ROWS]]
    for row in rows:
        row["enabled"] = "held still" if row["enabled"] == "false" else ""
    titles = {
        "name": "Factor",
        "low": "Low",
        "high": "High",
        "unit": "Unit",
        "direction": "Direction",
    }
    titles |= {"kind": "Kind", "group": "Tied group", "default": "Default", "enabled": " "}
    used = [name for name in titles if {row[name] for row in rows} - {"", "?", "continuous"}]
    cells: list[list[str]] = []
    for rest, group in groupby(([row[name] for name in used] for row in rows), lambda row: row[1:]):
        alike = list(group)
        folded = [[f"{alike[0][0]} … {alike[-1][0]} ({len(alike):,} alike)", *rest]]
        cells += folded if len(alike) > _SHORT_TABLE else alike
    yield Table(text_columns([titles[name] for name in used], cells), range(len(cells)))
    if (more := len(study.factors) - len(rows)) > 0:
        yield Text(
            f"The factor table has {counted(more, 'more row')}; export it to see them.", "note"
        )
