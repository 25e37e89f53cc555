"""The Results page: which screening and response are shown, and the answer above the tabs."""

from dataclasses import replace

from PySide6.QtCore import Slot

from screening_gui.engine.reclassify import plan_for_thresholds, reclassified
from screening_gui.errors import listed
from screening_gui.files.store.study_file import Screening
from screening_gui.methods.registry import METHODS
from screening_gui.methods.revisions import changes_since
from screening_gui.report.columns import View, views
from screening_gui.report.overview import beyond_the_answer, scope_story
from screening_gui.report.text import STATUS_WORDS
from screening_gui.study.study import Study
from screening_gui.ui.pages.page import Page
from screening_gui.ui.pages.results import exporting
from screening_gui.ui.pages.results.compare import listed_screenings
from screening_gui.ui.pages.results.next_steps import NextSteps, run_plan
from screening_gui.ui.pages.results.result_tabs import ResultTabs
from screening_gui.ui.plots.plot import NOTHING
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.readiness import METHOD, RUN
from screening_gui.ui.shell.turns import in_its_turn
from screening_gui.ui.widgets.parts import (
    Banner,
    Choice,
    EmptyState,
    button,
    column,
    described,
    label,
    panel,
    row,
)
from screening_gui.ui.widgets.text import OUTDATED


class ResultsPage(Page):
    topic = "results"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._thresholds: dict[str, tuple[float, float]] = {}
        self._stored: Screening | None = None
        self.sentence, self.scope = label(role="heading"), label()
        self.warnings = Banner(most_lines=3)
        self.screening, self.response = Choice(), Choice()
        described(self.screening, "Screening", "Every screening of this study is kept.")
        described(self.response, "Response", "The response that the tabs show.")
        self.screening.chosen.connect(self._choose_screening)
        self.response.chosen.connect(self._present)
        self.tabs = ResultTabs(document)
        self._steps = NextSteps(document, self.tabs, lambda: (self.shown, self._view.found))
        self._steps.go.connect(self.go)
        self.tabs.step_chosen.connect(self._steps.take)
        self.tabs.thresholds_moved.connect(self._move_thresholds)
        self.tabs.decide.connect(self._run_until_decided)
        self.tabs.restore.connect(self._restore)
        self.tabs.another_method.connect(lambda: self.go.emit(METHOD))
        self.onward = self._steps.button
        self.export = exporting.export_menu(self, document, lambda: self.shown)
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
        in_its_turn(self, self.tabs.current)  # builds the first tab, if it is not opened at once
        in_its_turn(self, self.ensurePolished)

    def refresh(self) -> None:
        stored = self.document.shown
        self._body.setVisible(stored is not None)
        self._empty.setVisible(stored is None)
        if stored is None:
            return
        if stored is not self._stored:
            self._stored, self._thresholds = stored, {}
            self.tabs.selection.select(NOTHING)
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
        self.sentence.setText(result.sentence)
        unfinished = f"This screening is {STATUS_WORDS[result.status]}; go to Run to finish it."
        notes = [unfinished] * (not result.status.finished) + beyond_the_answer(result)
        if self.document.outdates(stored.study):
            notes.insert(0, f"{OUTDATED} Go to Run to screen the new ones.")
        elif added := self._added_since(stored.study):
            notes.insert(0, f"This result leaves out {added}, added since. Go to Run and start.")
        if result.method in METHODS:
            notes.append(changes_since(METHODS[result.method], stored.study.plan))
        self.warnings.say("\n".join(filter(None, notes)), "warning")
        self._steps.offer(stored.study, result)
        self._present()

    def _added_since(self, screened: Study) -> str:
        known = {response.name for response in screened.screened}
        now = self.document.study.screened if known else ()
        return listed([f"'{response.name}'" for response in now if response.name not in known])

    @property
    def _view(self) -> View:
        return self._views[self.response.value]

    @Slot()
    def _present(self) -> None:
        assert self.shown.result is not None
        self.scope.setText(scope_story(self.shown.study, self.shown.result, self._view))
        self.scope.setVisible(bool(self.scope.text()))
        self.tabs.present(self.shown, self._view, moved=bool(self._thresholds))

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
        run_plan(
            self.document,
            stored,
            plan_for_thresholds(stored.result, stored.study.plan, self._thresholds),
        )
        self.go.emit(RUN)
