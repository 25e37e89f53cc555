"""The Results page."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from PySide6.QtCore import QTimer, Slot
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from screening_gui.engine.blind_spots import ENDS_ONLY
from screening_gui.engine.reclassify import can_reclassify, plan_for_thresholds, reclassified
from screening_gui.files.store.study_file import Screening
from screening_gui.insight.onward import extension, ran_only_the_ends
from screening_gui.insight.over_time import curves_of
from screening_gui.methods.auxiliary.confirm import CONFIRM
from screening_gui.methods.registry import METHODS
from screening_gui.methods.revisions import changes_since
from screening_gui.report.advice import Step, advise
from screening_gui.report.columns import View, views
from screening_gui.report.overview import scope_story
from screening_gui.report.text import STATUS_WORDS
from screening_gui.study.result import Result
from screening_gui.study.space import Ints
from screening_gui.ui.pages.page import Page
from screening_gui.ui.pages.results import exporting, onward
from screening_gui.ui.pages.results.compare import CompareTab, listed_screenings
from screening_gui.ui.pages.results.confirm import ConfirmTab
from screening_gui.ui.pages.results.curves import CurvesTab
from screening_gui.ui.pages.results.effects import EffectsTab
from screening_gui.ui.pages.results.explaining.overview import OverviewTab
from screening_gui.ui.pages.results.explaining.runs import RunsTab
from screening_gui.ui.pages.results.explaining.shapes import ShapesTab
from screening_gui.ui.pages.results.explaining.what_if import WhatIfTab
from screening_gui.ui.pages.results.follow_up_tab import FollowUpTab
from screening_gui.ui.pages.results.metamodel import MetamodelTab
from screening_gui.ui.pages.results.pictures import PicturesTab
from screening_gui.ui.pages.results.selection import Selection
from screening_gui.ui.pages.results.tabs import LateTabs
from screening_gui.ui.pages.run.runs_view import export_all_runs
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.plots.pictures import pictures
from screening_gui.ui.plots.plot import NOTHING
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.readiness import METHOD, RUN
from screening_gui.ui.widgets.parts import (
    Banner,
    Choice,
    EmptyState,
    button,
    column,
    command,
    described,
    label,
    menu_button,
    panel,
    row,
)
from screening_gui.ui.widgets.text import OUTDATED
from screening_gui.workflow import follow_ups

Export = Callable[[QWidget, Document, Screening], None]


class ResultsPage(Page):
    topic = "results"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._thresholds: dict[str, tuple[float, float]] = {}
        self._stored: Screening | None = None
        self.selection = Selection(
            self, lambda: (self.tabs.current(), document.insight, self._view)
        )
        self.sentence, self.scope = label(role="heading"), label()
        self.warnings = Banner(most_lines=3)
        self.screening, self.response = Choice(), Choice()
        described(self.screening, "Screening", "Every screening of this study is kept.")
        described(self.response, "Response", "The response that the tabs show.")
        self.screening.chosen.connect(self._choose_screening)
        self.response.chosen.connect(self._present)
        self.tabs = LateTabs("Views of the result", self._tabs())
        self.tabs.currentChanged.connect(self._change_tab)
        self._add_menus()
        choices = row(self.screening, self.response, None, self.onward, self.export)
        self._body = panel(
            column(self.sentence, self.scope, self.warnings, (self.tabs, 1), choices)
        )
        self._empty = EmptyState(
            "There is no result yet",
            "Run a screening, and its answer appears here: the factors that matter, how the "
            "response depends on each, and whether the others may be fixed.",
            button("Go to Run", lambda: self.go.emit(RUN), role="primary"),
        )
        self.setLayout(column(self._body, self._empty))
        document.concluded.connect(self.refresh_if_visible)

    def _tabs(self) -> dict[str, Callable[[], QWidget]]:
        return {
            "Overview": lambda: self.overview,
            "Effects": lambda: self.effects,
            "Shapes": lambda: self.shapes,
            "Curves": lambda: self.curves,
            "What if": lambda: self.what_if,
            "Runs": lambda: self.runs,
            "Pictures": lambda: self._pictures_tab,
            "Compare": lambda: self.compare,
            "Confirm": lambda: self.confirm,
            "Metamodel": lambda: self.metamodel,
        }

    @cached_property
    def overview(self) -> OverviewTab:
        tab = OverviewTab(self._take_step)
        self.selection.link(tab.pareto)
        return tab

    @cached_property
    def effects(self) -> EffectsTab:
        tab = EffectsTab(self._run_until_decided, self._restore)
        tab.thresholds_moved.connect(self._move_thresholds)
        tab.table.picked.connect(self.selection.select)
        self.selection.link(tab.plot)
        return tab

    @cached_property
    def shapes(self) -> ShapesTab:
        tab = ShapesTab()
        tab.picked.connect(self.selection.select)
        return tab

    @cached_property
    def curves(self) -> CurvesTab:
        tab = CurvesTab()
        tab.picked.connect(self.selection.select)
        return tab

    @cached_property
    def what_if(self) -> WhatIfTab:
        return WhatIfTab()

    @cached_property
    def runs(self) -> RunsTab:
        tab = RunsTab()
        self.selection.link(tab.settling)
        return tab

    @cached_property
    def _pictures_tab(self) -> PicturesTab:
        tab = PicturesTab()
        self.selection.link(tab.panel)
        return tab

    @property
    def pictures(self) -> PlotPanel:
        return self._pictures_tab.panel

    @cached_property
    def compare(self) -> CompareTab:
        tab = CompareTab(self.document.file, lambda: self.go.emit(METHOD))
        tab.table.picked.connect(self._select_compared)
        return tab

    @cached_property
    def confirm(self) -> ConfirmTab:
        tab = ConfirmTab(self.document)
        tab.table.picked.connect(self.selection.select)
        return tab

    @cached_property
    def metamodel(self) -> MetamodelTab:
        return MetamodelTab(self.document)

    def _add_menus(self) -> None:
        exports = [
            self._export("Report (PDF, Word or HTML)…", exporting.export_report),
            self._export("Result table (CSV or xlsx)…", exporting.export_table),
            command(self, "All runs (CSV or xlsx)…", lambda: export_all_runs(self, self.document)),
            self._export("Important factors (SALib, CSV or xlsx)…", exporting.export_important),
            self._export("Bundle, to prove the result later…", exporting.export_bundle),
        ]
        self._steps = {
            step: command(self, step.value, partial(self._take_step, step))
            for step in (Step.CHECK_INSIDE, Step.EXTEND, Step.CONFIRM, Step.NARROW)
        }
        others = [
            command(self, "Fit a metamodel…", lambda: self._follow_up("Metamodel")),
            command(self, "Continue with bifurcation", self._continue_with_bifurcation),
        ]
        self.onward = menu_button("Next steps", [*self._steps.values(), *others])
        self.export = menu_button("Export", exports)

    def _export(self, title: str, export: Export) -> QAction:
        return command(self, title, lambda: export(self, self.document, self.shown))

    def refresh(self) -> None:
        stored = self.document.shown
        self._body.setVisible(stored is not None)
        self._empty.setVisible(stored is None)
        if stored is None:
            return
        if stored is not self._stored:
            self._stored, self._thresholds = stored, {}
            self.selection.select(NOTHING)
        self.screening.offer(listed_screenings(self.document.file))
        self.screening.set(stored.id)
        self.screening.setVisible(self.screening.count() > 1)
        self._reclassify()

    def _reclassify(self) -> None:
        stored = self._stored
        assert stored and stored.result and stored.study.plan
        self.shown, result = stored, stored.result
        if self._thresholds:
            plan = plan_for_thresholds(result, stored.study.plan, self._thresholds)
            result = reclassified(result, stored.study.plan, self._thresholds)
            self.shown = replace(stored, study=stored.study.changed(plan=plan), result=result)
        self._views = {view.found.response: view for view in views(stored.study, result)}
        self.response.offer({name: f"Response: {name}" for name in self._views})
        self.response.setVisible(len(self._views) > 1)
        self.tabs.offer("Curves", bool(curves_of(stored.study)))
        self.sentence.setText(result.sentence)
        unfinished = f"This screening is {STATUS_WORDS[result.status]}; go to Run to finish it."
        notes = [unfinished] * (not result.status.finished) + result.warnings
        if self.document.outdates(stored.study):
            notes.insert(0, f"{OUTDATED} Go to Run to screen the new ones.")
        if result.method in METHODS:
            notes.append(changes_since(METHODS[result.method], stored.study.plan))
        self.warnings.say(
            "\n".join(note for note in notes if note not in ("", ENDS_ONLY)), "warning"
        )
        self._steps[Step.CHECK_INSIDE].setVisible(ran_only_the_ends(stored.study, result))
        self._steps[Step.EXTEND].setVisible(bool(extension(result)))
        self._present()

    @property
    def _view(self) -> View:
        return self._views[self.response.value]

    @property
    def _result(self) -> Result:
        assert self.shown.result is not None
        return self.shown.result

    @Slot()
    def _change_tab(self) -> None:
        self.selection.close()
        if self.tabs.is_built() or isinstance(self.tabs.current(), FollowUpTab):
            self._present()
        else:  # building a tab and filling it, in one turn, would stall the window
            QTimer.singleShot(0, self, self._present)

    @Slot()
    def _present(self) -> None:
        result, view, tab = self._result, self._view, self.tabs.current()
        insight = self.document.insight
        self.scope.setText(scope_story(self.shown.study, result, view))
        self.scope.setVisible(bool(self.scope.text()))
        if isinstance(tab, OverviewTab):
            later = follow_ups(self.document.file, self.shown)
            confirmed = any(each.result and each.result.method == CONFIRM.name for each in later)
            self.overview.present(
                insight, view, [*advise(self.shown.study, result, confirmed=confirmed)]
            )
        elif isinstance(tab, EffectsTab):
            movable = can_reclassify(result) and not (
                view.found.totals and view.found.totals.shares
            )
            self.effects.present(view, movable=movable, moved=bool(self._thresholds))
            self.effects.table.follow(self.selection.units)
        elif isinstance(tab, ShapesTab):
            self.shapes.present(insight, view, self.selection.units)
        elif isinstance(tab, CurvesTab):
            tab.present(insight, result, view, self.selection.units)
        elif isinstance(tab, WhatIfTab | RunsTab):
            tab.present(insight, view)
        elif isinstance(tab, CompareTab):
            self.compare.present(self.response.value)
        elif isinstance(tab, FollowUpTab):
            tab.present(self.shown, view)
        else:
            self.pictures.display(view, pictures(result.method, view))
        self.selection.refresh()
        for plot in self.findChildren(PlotPanel):
            plot.folder = self.document.file.path.parent

    @Slot(object)
    def _select_compared(self, items: Ints) -> None:
        names = {self.compare.names[item] for item in items[:2]}
        self.selection.select(np.flatnonzero([name in names for name in self._result.units]))

    @Slot()
    def _choose_screening(self) -> None:
        self.document.shown = self.document.file.screening(self.screening.value)
        self.refresh()

    @Slot(float, float)
    def _move_thresholds(self, delta0: float, delta1: float) -> None:
        self._thresholds[self.response.value] = (delta0, delta1)
        self._reclassify()

    def _restore(self) -> None:
        self._thresholds = {}
        self._reclassify()

    def _run_until_decided(self) -> None:
        stored = self._stored
        assert stored and stored.result and stored.study.plan
        onward.run_plan(
            self.document,
            stored,
            plan_for_thresholds(stored.result, stored.study.plan, self._thresholds),
        )
        self.go.emit(RUN)

    def _take_step(self, step: Step) -> None:
        match step:
            case Step.CHECK_INSIDE:
                onward.check_inside(self.document, self.shown)
            case Step.EXTEND:
                onward.extend_check(self.document, self.shown)
            case Step.DECIDE:
                self.go.emit(METHOD)
            case Step.FAILURES:
                self.tabs.enter("Runs")
            case Step.CONFIRM:
                self._follow_up("Confirm")
            case Step.NARROW:
                onward.narrow(self.document, self.shown)
        if step in (Step.FINISH, Step.CHECK_INSIDE, Step.EXTEND):
            self.go.emit(RUN)

    def _follow_up(self, title: str) -> None:
        self.tabs.enter(title)
        if isinstance(tab := self.tabs.current(), FollowUpTab):
            tab.ask()

    def _continue_with_bifurcation(self) -> None:
        onward.prepare_bifurcation(self.document, self.shown, self._view.found)
        self.go.emit(METHOD)
