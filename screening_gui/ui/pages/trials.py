"""Repeats a method on a model with known answers, to check it before real runs are spent."""

import math
from dataclasses import replace

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from screening_gui.engine.supply import Control
from screening_gui.engine.trials import Average, TrialSummary, suggested_settings, trials
from screening_gui.errors import InputError, listed
from screening_gui.methods.registry import method_named, screening_methods
from screening_gui.report.columns import View, text_columns
from screening_gui.simulators.builtin.catalog import known_model
from screening_gui.study.details import Detection
from screening_gui.study.findings import Findings
from screening_gui.study.response import DEFAULT_RESPONSE
from screening_gui.study.study import Plan
from screening_gui.ui.pages.model.builtin_form import model_titles
from screening_gui.ui.plots.detection import DetectionPlot
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.shell.tasks import Report, Task
from screening_gui.ui.widgets.parts import (
    Action,
    Banner,
    Choice,
    Form,
    NumberEdit,
    button,
    card,
    column,
    label,
    panel,
    row,
    scrolling,
    side_by_side,
    spin,
)
from screening_gui.ui.widgets.settings_form import SettingsForm
from screening_gui.ui.widgets.tables import Listing

_TITLES = ("Method", "Model", "Repeats", "Runs", "False finds", "Found", "Undecided")
_LEGEND = (
    "False finds: the share of the factors to ignore (up to Δ₀) that were called important. Found: "
    "that of the factors to find (from Δ₁). ± is one standard error: the figure's own noise."
)


class TrialsPage(QWidget):
    topic = "validation"

    def __init__(self, leave: Action) -> None:
        super().__init__()
        self.model, self.method = Choice(model_titles()), Choice()
        self.model.set("sparse-1000")
        self.noise, self.repeats, self.seed = (
            NumberEdit(),
            spin(1, 10_000, 20),
            spin(0, 2**31 - 1, 1),
        )
        self.settings = SettingsForm()
        form = Form()
        form.add("Model", self.model, "Most come from the methods' papers.")
        form.add("Method", self.method, "Those that suit the model's response.")
        form.add("Noise", self.noise, "Its standard deviation. Empty: the model's own.")
        form.add("Repeats", self.repeats, "Whole screenings, each with another seed.")
        form.add("Seed", self.seed, "The same seed gives the same figures.")
        self.run = button("Run the trials", self._start, role="primary")
        self._task = Task(self)
        self.stop = button("Stop", lambda: self._task.control.stop())
        self.banner, self.table, self.plot = (
            Banner(most_lines=3),
            Listing("Trials so far"),
            PlotPanel(DetectionPlot),
        )
        self.plot.display(None)
        self._rows: list[list[str]] = []
        self._labels = ["", ""]
        asked = card(
            scrolling(column(form, label("Settings", "strong"), self.settings, None)),
            row(None, self.stop, self.run),
        )
        self._legend = label(_LEGEND, "muted")
        answered = panel(column(self.table, self._legend, self.banner, (self.plot, 1)))
        heading = row(
            (label("Try on a model with known answers", "heading"), 1), button("Back", leave)
        )
        self.setLayout(
            column(heading, (side_by_side("trials", asked, answered, 0.34), 1), margin=12)
        )
        self.model.chosen.connect(self._take_model)
        self.method.chosen.connect(self._suggest)
        self._task.progressed.connect(self._show)
        self._task.succeeded.connect(self._show)
        self._task.failed.connect(lambda reason: self.banner.say(reason, "error"))
        self._task.ended.connect(self._show_state)
        self._take_model()
        self._show_state()
        self.table.hide()

    @Slot()
    def _take_model(self) -> None:
        model = known_model(self.model.value)
        self.noise.setPlaceholderText(f"{model.noise:g}")
        self.method.offer(
            {
                m.name: m.title
                for m in screening_methods()
                if model.response_type in m.response_types
            }
        )
        self._suggest()

    @Slot()
    def _suggest(self) -> None:
        values = suggested_settings(self.method.value, self.model.value)
        self.settings.present(
            method_named(self.method.value).settings, values, {DEFAULT_RESPONSE: ""}
        )

    @Slot()
    def _show_state(self) -> None:
        self.run.setEnabled(not self._task.busy)
        self.stop.setVisible(self._task.busy)

    def _start(self) -> None:
        if missing := self.settings.missing():
            raise InputError(f"Still needed: {listed(missing)}.")
        plan = Plan(self.method.value, self.settings.values())
        asked = self.model.value, plan, self.repeats.value(), self.seed.value(), self.noise.value()

        def work(control: Control, report: Report) -> TrialSummary | None:
            summary = None
            for summary in trials(*asked, control=control):
                report(summary)
            return summary

        self._labels = [self.method.value, self.model.value]
        self._rows = [[], *filter(None, self._rows)]
        self.banner.say("")
        self._task.do(work)
        self._show_state()

    @Slot(object)
    def _show(self, summary: TrialSummary | None) -> None:
        if summary is None:
            return
        shares = (summary.false_finds, summary.power, summary.undecided)
        self._rows[0] = [
            *self._labels,
            f"{summary.repeats:,}",
            _figure(summary.runs, ",.0f"),
            *(_figure(s, ".3f") for s in shares),
        ]
        self.table.fill(text_columns(_TITLES, self._rows), range(len(self._rows)))
        self.table.fit_rows(5)
        self.banner.say("\n".join(summary.warnings), "warning")
        found = replace(
            Findings.unknown(self._labels[1], len(summary.factors)),
            effect=summary.true_effects,
            delta0=summary.delta0,
            delta1=summary.delta1,
            details=Detection(summary.detection),
        )
        self.plot.display(View(summary.factors, found, summary.scale))


def _figure(estimate: Average, style: str) -> str:
    if math.isnan(estimate.value):
        return "no such factor"
    return f"{estimate.value:{style}}" + (
        f" ± {estimate.error:{style}}" if estimate.error > 0 else ""
    )
