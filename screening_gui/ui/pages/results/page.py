"""The Results page."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Slot
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget, QWidget

from screening_gui.engine.reclassify import can_recut, recut, recut_plan
from screening_gui.errors import InputError
from screening_gui.files.store.study_file import Screening
from screening_gui.methods.carry import carried_factors
from screening_gui.report.columns import View, views
from screening_gui.report.text import STATUS_WORDS
from screening_gui.study.study import Plan
from screening_gui.ui.pages.page import Page
from screening_gui.ui.pages.results import exporting
from screening_gui.ui.pages.results.compare import CompareTab, listed_screenings
from screening_gui.ui.pages.results.confirm import ConfirmTab
from screening_gui.ui.pages.results.effects import EffectsTab
from screening_gui.ui.pages.results.metamodel import MetamodelTab
from screening_gui.ui.pages.run.runs_view import export_all_runs
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.plots.pictures import pictures
from screening_gui.ui.plots.tree import TreePlot
from screening_gui.ui.shell.bundles import export_bundle
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.readiness import METHOD, RUN
from screening_gui.ui.widgets.parts import (
    Banner,
    Choice,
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

Export = Callable[[QWidget, Document, Screening], None]


class ResultsPage(Page):
    topic = "results"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._cuts: dict[str, tuple[float, float]] = {}
        self._stored: Screening | None = None
        self.sentence, self.warnings = label(role="heading"), Banner(most_lines=3)
        self.screening, self.response = Choice(), Choice()
        described(self.screening, "Screening", "Every screening of this study is kept.")
        described(self.response, "Response", "The response that the tabs show.")
        self.screening.chosen.connect(self._choose_screening)
        self.response.chosen.connect(self._present)
        self.effects = EffectsTab(self._run_until_decided, self._restore)
        self.effects.recut.connect(self._move_cuts)
        self.pictures, self.compare = PlotPanel(TreePlot), CompareTab(document.file)
        self.confirm, self.metamodel = ConfirmTab(document), MetamodelTab(document)
        self.pictures.picked.connect(self.effects.plot.follow)
        self.effects.plot.picked.connect(self.pictures.follow)
        self.effects.table.picked.connect(self.pictures.follow)
        self.tabs = described(QTabWidget(), "Views of the result")
        self.tabs.addTab(self.effects, "Effects")
        self.tabs.addTab(panel(column(self.pictures, margin=8)), "Pictures")
        self.tabs.addTab(self.compare, "Compare")
        self.tabs.addTab(self.confirm, "Confirm")
        self.tabs.addTab(self.metamodel, "Metamodel")
        self.tabs.currentChanged.connect(self._present)
        exports = [
            self._export("Result table (CSV or xlsx)…", exporting.export_table),
            command(self, "All runs (CSV or xlsx)…", lambda: export_all_runs(self, document)),
            self._export("Important factors (SALib, CSV or xlsx)…", exporting.export_important),
            self._export("Report (PDF or HTML)…", exporting.export_report),
            self._export("Bundle, to prove the result later…", export_bundle),
        ]
        onward = [
            command(self, "Confirm on fresh seeds…", lambda: self._follow_up(self.confirm)),
            command(self, "Fit a metamodel…", lambda: self._follow_up(self.metamodel)),
            command(self, "Continue with bifurcation", self._continue_with_bifurcation),
            command(self, "New study from the important factors…", self._narrow),
        ]
        self.export, self.onward = menu_button("Export", exports), menu_button("Next steps", onward)
        choices = row(self.screening, self.response, None, self.onward, self.export)
        self._body = panel(column(self.warnings, (self.tabs, 1), choices))
        self._to_run = button("Go to Run", lambda: self.go.emit(RUN), role="primary")
        self.setLayout(column(self.sentence, (self._body, 99), row(self._to_run, None), None))
        for plot in self.findChildren(PlotPanel):
            plot.folder = document.file.path.parent
        document.concluded.connect(self.refresh_if_visible)

    def _export(self, title: str, export: Export) -> QAction:
        return command(self, title, lambda: export(self, self.document, self.shown))

    def refresh(self) -> None:
        stored = self.document.shown
        self._body.setVisible(stored is not None)
        self._to_run.setVisible(stored is None)
        if stored is None:
            self.sentence.setText(
                "There is no result yet. Run a screening, and its answer appears here."
            )
            return
        if stored is not self._stored:
            self._stored, self._cuts = stored, {}
        self.screening.offer(listed_screenings(self.document.file))
        self.screening.set(stored.id)
        self.screening.setVisible(self.screening.count() > 1)
        self._recut()

    def _recut(self) -> None:
        stored = self._stored
        assert stored and stored.result and stored.study.plan
        self.shown, result = stored, stored.result
        if self._cuts:
            plan = recut_plan(result, stored.study.plan, self._cuts)
            result = recut(result, stored.study.plan, self._cuts)
            self.shown = replace(stored, study=stored.study.changed(plan=plan), result=result)
        self._views = {view.found.response: view for view in views(stored.study, result)}
        self.response.offer({name: f"Response: {name}" for name in self._views})
        self.response.setVisible(len(self._views) > 1)
        self.sentence.setText(result.sentence)
        unfinished = f"This screening is {STATUS_WORDS[result.status]}; go to Run to finish it."
        notes = [unfinished] * (not result.status.finished) + result.warnings
        if self.document.outdates(stored.study):
            notes.insert(0, f"{OUTDATED} Go to Run to screen the new ones.")
        self.warnings.say("\n".join(notes), "warning")
        self._present()

    @property
    def _view(self) -> View:
        return self._views[self.response.value]

    @Slot()
    def _present(self) -> None:
        result, tab = self.shown.result, self.tabs.currentWidget()
        assert result is not None
        if tab is self.effects:
            self.effects.present(self._view, movable=can_recut(result), moved=bool(self._cuts))
        elif tab is self.compare:
            self.compare.present(self.response.value)
        elif isinstance(tab, ConfirmTab | MetamodelTab):
            tab.present(self.shown, self._view)
        else:
            self.pictures.display(self._view, pictures(result.method, self._view))

    @Slot()
    def _choose_screening(self) -> None:
        self.document.shown = self.document.file.screening(self.screening.value)
        self.refresh()

    @Slot(float, float)
    def _move_cuts(self, delta0: float, delta1: float) -> None:
        self._cuts[self.response.value] = (delta0, delta1)
        self._recut()

    def _restore(self) -> None:
        self._cuts = {}
        self._recut()

    def _run_until_decided(self) -> None:
        stored = self._stored
        assert stored and stored.result and stored.study.plan
        self.document.require_idle()
        plan = recut_plan(stored.result, stored.study.plan, self._cuts)
        self.document.adopt_plan(plan)
        self.document.start(stored.study.changed(plan=plan))
        self.go.emit(RUN)

    def _follow_up(self, tab: ConfirmTab | MetamodelTab) -> None:
        self.tabs.setCurrentWidget(tab)
        tab.ask()

    def _continue_with_bifurcation(self) -> None:
        document, found = self.document, self._view.found
        if document.sheet.problem:
            raise InputError(f"Correct the factor table first. {document.sheet.problem}")
        factors = carried_factors(document.study.factors, self.shown.study.space, found)
        document.sheet.replace("carry over directions", factors)
        cuts = {"delta0": found.delta0, "delta1": found.delta1}
        settings = {name: cut for name, cut in cuts.items() if cut is not None and not found.scale}
        noiseless = Plan("sb", {"threshold": settings["delta0"]} if "delta0" in settings else {})
        document.adopt_plan(noiseless if document.study.deterministic else Plan("csb", settings))
        self.go.emit(METHOD)

    def _narrow(self) -> None:
        study = self.shown.study
        name = f"{study.name}, important factors"
        self.document.offspring.emit(
            study.changed(name=name, factors=exporting.narrowed(self.shown), plan=None)
        )
