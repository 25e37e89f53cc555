"""What a report says, in order."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from screening_gui.engine.forecast.ranges import cap_of
from screening_gui.errors import counted
from screening_gui.files.factors.cells import FIELDS, factor_to_cells
from screening_gui.files.store.study_file import Screening
from screening_gui.insight.onward import fixing_values, settings_of
from screening_gui.insight.over_time import EffectsOverTime
from screening_gui.methods.auxiliary.confirm import CONFIRM
from screening_gui.methods.auxiliary.metamodel.procedure import Fit
from screening_gui.methods.base import Method
from screening_gui.methods.registry import METHODS, method_of
from screening_gui.methods.revisions import changes_since
from screening_gui.methods.settings import INTERNAL, Settings
from screening_gui.report import follow_ups as later_views
from screening_gui.report.blocks import Block, Figure, Report, Table, Text
from screening_gui.report.brief import brief, warnings_of
from screening_gui.report.charts import Chart, method_charts
from screening_gui.report.columns import CHECKED, View, result_columns, text_columns, views
from screening_gui.report.gathering import Explained, Gathered
from screening_gui.report.over_time import curve_section
from screening_gui.report.overview import (
    failures_story,
    measures_story,
    scope_story,
    settling_story,
    spread_story,
    thresholds_story,
)
from screening_gui.report.shapes import interplay_story, profile_story, quality_story
from screening_gui.report.text import factor_value, number
from screening_gui.study.coupling import BuiltinSpec, CommandSpec, FmuSpec, FunctionSpec, PythonSpec
from screening_gui.study.findings import Verdict
from screening_gui.study.result import Result
from screening_gui.study.study import Study

_RUNNERS_UP = 10  # unimportant factors in a ranked table that cannot hold them all
_SHORT_TABLE = 40
_MOST_ROWS = 2000
_MOST_PAIRS = 4


def compose(
    screening: Screening, follow_ups: Sequence[Screening], marking: str, gathered: Gathered
) -> Report:
    study, result = screening.study, screening.result
    assert result is not None and study.plan is not None
    method = method_of(study.plan) if result.method in METHODS else None
    shown = views(study, result)
    finished = [later for later in follow_ups if later.result and later.result.status.finished]
    confirmed = any(later.result and later.result.method == CONFIRM.name for later in finished)
    blocks = list(brief(screening, shown, gathered, confirmed=confirmed))
    if warnings := warnings_of(result):
        blocks += [Text("Warnings", "heading"), *(Text(text, "warning") for text in warnings)]
    if len(shown) > 1:
        blocks += [Text("All the responses", "heading"), Figure(Chart.HEAT_MAP, shown[0])]
    if gathered.responses and len(gathered.responses) < len(shown):
        count = len(gathered.responses)
        blocks.append(
            Text(f"Shapes are drawn for the first {count} responses; the window has all.", "note")
        )
    for view in shown:
        blocks += _response(study, result, view, gathered.responses.get(view.found.response))
        for later in finished:
            blocks += _follow_up(view, later)
    for coloured in gathered.curves:
        curve = coloured.runs.response
        view = next((own for own in shown if own.found.response == curve.name), shown[0])
        blocks += curve_section(view, coloured, EffectsOverTime.of(result, view.found, curve))
    if failures := gathered.failures:
        blocks += [Text("Failed runs", "heading"), Text(failures_story(failures))]
        blocks.append(Figure(Chart.FAILURES, shown[0].about(failures)))
    if method:
        blocks += _method(method, study, result)
    blocks += _provenance(screening, result, finished)
    methods = [method, *(METHODS.get(later.result.method) for later in finished if later.result)]
    if references := [each.reference for each in methods if each and each.reference]:
        blocks += [Text("References", "heading"), *(Text(text, "note") for text in references)]
    blocks += _ranges(study, result)
    return Report(study.name, marking, blocks)


def _response(
    study: Study, result: Result, view: View, explained: Explained | None
) -> Iterator[Block]:
    found = view.found
    yield Text(f"What moves {view.called}", "heading")
    stories = measures_story(view), thresholds_story(view), scope_story(study, result, view)
    yield Text(" ".join(filter(None, stories)))
    yield Figure(Chart.RANKED, view)
    ranking = found.ranking().tolist()
    leading = int((found.verdicts != Verdict.UNIMPORTANT).sum())
    rows = len(ranking) if len(ranking) <= _SHORT_TABLE else min(leading + _RUNNERS_UP, 200)
    columns = result_columns(view)
    if found.totals and found.totals.checked.all():  # a page has no room for a column of one word
        columns = [column for column in columns if column.title != CHECKED]
    yield Table(columns, ranking[:rows])
    if found.totals and found.totals.checked.all():
        yield Text("Every verdict covers the factor's whole range.", "note")
    if np.isnan(found.size[ranking[:rows]]).any():
        yield Text("A factor with no effect shown was not measured by itself.", "note")
    if rows < len(ranking):
        rest = found.verdicts[ranking[rows:]]
        kind = "unimportant" if (rest == Verdict.UNIMPORTANT).all() else "ranked lower"
        yield Text(
            f"The other {len(rest):,} factors are {kind}; the exported table has them all.", "note"
        )
    charts = method_charts(result.method, view)
    # With shares, the ranked plot and the shapes already say more than the ends can.
    skipped = {Chart.HEAT_MAP, *([Chart.INTERVALS, Chart.INTERACTIONS] if found.totals else [])}
    if explained:
        yield from _explained(view, explained)
    if own := [Figure(chart, view) for chart in charts if chart not in skipped]:
        yield Text(f"The method's pictures for {view.called}", "heading")
        yield from own


def _explained(view: View, explained: Explained) -> Iterator[Block]:
    if explained.profiles:
        yield Text(f"How {view.value_called} depends on each factor", "heading")
        yield Text(
            "Dots are runs, in which the other factors vary too. A curve or bar is the fitted "
            f"mean, with its 95 % band. {quality_story(view, explained.explanation)}"
        )
    for profile in explained.profiles:
        title = f"Against {profile.scale.name}"
        yield Figure(Chart.PROFILE, view.about(profile), profile_story(view, profile), title)
    for pair in explained.explanation.interplays[:_MOST_PAIRS]:
        title = f"{pair.along.name} together with {pair.held.name}"
        yield Figure(Chart.INTERPLAY, view.about(pair), interplay_story(view, pair), title)
    if spread := explained.spread:
        yield Text(f"The runs behind {view.called}", "heading")
        yield Figure(Chart.HISTOGRAM, view.about(spread), spread_story(view, spread))
    if (settling := explained.settling) and len(settling.runs) > 2:
        yield Figure(Chart.SETTLING, view.about(settling), settling_story(settling))


def _follow_up(screened: View, later: Screening) -> Iterator[Block]:
    assert later.result is not None
    for view in views(later.study, later.result):
        if view.found.response != screened.found.response:
            continue
        if later.result.method == CONFIRM.name:
            both = later_views.beside(screened, view)
            yield Text(f"Confirmation for {view.called}", "heading")
            yield Text(later_views.confirmation_story(both))
            yield Table(
                later_views.confirmation_columns(both), later_views.confirmed_units(both).tolist()
            )
            yield Figure(Chart.CONFIRMATION, both)
        elif fit := Fit.of(view.found):
            yield Text(f"Metamodel of {view.called}", "heading")
            yield Text(later_views.metamodel_story(fit))
            yield from (Text(warning, "warning") for warning in view.found.warnings)
            yield Table(later_views.score_columns(fit), list(fit.scores))
            yield from (Figure(kind, view) for kind in (Chart.PREDICTED, Chart.SOBOL))


def _facts(rows: Sequence[Sequence[str]]) -> Table:
    return Table(text_columns(("", ""), rows), range(len(rows)))


def _method(method: Method, study: Study, result: Result) -> Iterator[Block]:
    assert study.plan is not None
    yield Text(f"The method: {method.title}", "heading")
    yield Text(method.summary)
    yield Text(f"It assumes: {method.assumptions}")
    yield Text(f"It guarantees: {method.guarantee}")
    if changes := changes_since(METHODS[method.name], study.plan):
        yield Text(changes)
    settings = {**settings_of(study.plan), **_left_to_the_method(study, result)}
    fields = sorted(
        method.settings.model_fields.items(), key=lambda item: item[0] in Settings.model_fields
    )
    yield _facts(
        [
            (field.title or name, _setting(settings.get(name)))
            for name, field in fields
            if INTERNAL not in field.metadata
        ]
    )


def _left_to_the_method(study: Study, result: Result) -> dict[str, Any]:
    """Settings that were in force although the plan leaves them empty."""
    assert study.plan is not None
    totals = next((found.totals for found in result.findings if found.totals), None)
    in_force = {"shares": totals.shares, "max_check_runs": cap_of(study)} if totals else {}
    return {name: own for name, own in in_force.items() if not study.plan.settings.get(name)}


def _setting(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {_setting(own)}" for name, own in value.items())
    if isinstance(value, list | tuple):
        return " and ".join(map(_setting, value))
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


def _ranges(study: Study, result: Result) -> Iterator[Block]:
    yield Text("The factors and their ranges", "heading")
    rows = [dict(zip(FIELDS, factor_to_cells(f), strict=True)) for f in study.factors[:_MOST_ROWS]]
    fixed = fixing_values(study, result, _MOST_ROWS)
    for row, factor in zip(rows, study.factors, strict=False):
        row["fix"] = factor_value(fixed[factor.name]) if factor.name in fixed else ""
        row["enabled"] = "held still" if row["enabled"] == "false" else ""
    titles = {
        "name": "Factor",
        "low": "Low",
        "high": "High",
        "unit": "Unit",
        "direction": "Direction",
    }
    titles |= {"kind": "Kind", "group": "Tied group", "default": "Default", "enabled": " "}
    titles |= {"distribution": "Distribution", "fix": "May be fixed at"}
    used = [
        name for name in titles if {row.get(name, "") for row in rows} - {"", "?", "continuous"}
    ]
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
