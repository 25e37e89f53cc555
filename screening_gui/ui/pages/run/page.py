"""The Run page: the controls, the tally, and the live pictures."""

import time
from pathlib import Path

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QTabWidget

from screening_gui.errors import counted
from screening_gui.files.store.study_file import Screening
from screening_gui.methods.registry import METHODS
from screening_gui.methods.revisions import changes_since
from screening_gui.report.columns import views
from screening_gui.report.text import STATUS_WORDS
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.result import Result, Status
from screening_gui.study.study import Study
from screening_gui.ui.pages.page import Page
from screening_gui.ui.pages.run.offline import ResultsPreview, export_next_runs
from screening_gui.ui.pages.run.placement import PlacementDialog
from screening_gui.ui.pages.run.runs_view import RunsView
from screening_gui.ui.pages.run.tally import Tally
from screening_gui.ui.pages.run.workers_view import overdue_sentence
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.plots.pictures import pictures
from screening_gui.ui.plots.rows import RankedEffects
from screening_gui.ui.plots.tree import TreePlot
from screening_gui.ui.shell.document import Document, screens
from screening_gui.ui.shell.readiness import METHOD, RESULTS, STEPS, preparation
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Banner,
    Choice,
    EmptyState,
    button,
    check,
    column,
    described,
    label,
    panel,
    row,
    set_role,
    side_by_side,
)
from screening_gui.ui.widgets.text import OUTDATED

_RUNS_VIEW_EVERY = 0.5  # seconds; it reads the disk
_WHAT_APPEARS = (
    "While the screening runs, each factor's effect appears here with its margin of error, beside "
    "a tree of the groups of factors that are being searched."
)
_LACKING = (
    "First connect the simulator",
    "First list the factors",
    "First choose how to screen",
)


class RunPage(Page):
    topic = "window"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.start = button(
            "Start", document.resume, "Runs already made are reused (F5).", "primary"
        )
        self.pause = button("Pause", document.pause, "Let the runs under way finish, then wait.")
        self.stop = button(
            "Stop", document.stop, "End the runs under way too. Finished runs are kept."
        )
        self.where = button(
            "", lambda: PlacementDialog(self, document).run(), "Workers, retries and clusters."
        )
        self.results = button("See the results", lambda: self.go.emit(RESULTS), role="primary")
        self.title, self.tally = label(role="heading"), Tally()
        self.with_inputs = check("With input files", "Also write each run's filled input files.")
        self.export = button("Export the next runs…", self._export, "As CSV or xlsx.", "primary")
        self.bring_in = button("Import results…", self._import, "In any order, whole or in part.")
        self.banner = Banner(self.with_inputs, self.export, self.bring_in, most_lines=4)
        self.response = Choice()
        described(self.response, "Response", "The response that the plots show.")
        self.response.chosen.connect(self._draw)
        self.picture, self.intervals = PlotPanel(TreePlot), PlotPanel(RankedEffects)
        self.picture.picked.connect(self.intervals.follow)
        self.intervals.picked.connect(self.picture.follow)
        self.picture.folder = self.intervals.folder = document.file.path.parent
        self.runs = RunsView(document)
        self.tabs = described(QTabWidget(), "Views of the run")
        self._plots = side_by_side("live", self.picture, self.intervals, 0.54)
        self._lacking: int | None = None  # the first step that is not ready
        self._onward = button("", self._go_on, role="primary")
        self._empty = EmptyState("", _WHAT_APPEARS, self._onward)
        self.tabs.addTab(panel(column(self._plots, self._empty, margin=6)), "Live")
        self.tabs.addTab(self.runs, "Runs and workers")
        self.tabs.currentChanged.connect(self.refresh_if_visible)
        controls = row(
            (self.title, 1),
            self.response,
            self.where,
            self.pause,
            self.stop,
            self.start,
            self.results,
        )
        self.setLayout(column(controls, self.tally, self.banner, (self.tabs, 1)))
        self._drawn: Result | None = None
        self._tree_shown = False
        self._runs_shown_at = 0.0
        document.activity_changed.connect(self.refresh_if_visible)
        document.changed.connect(self.refresh_if_visible)
        document.concluded.connect(self._leave_for_follow_up)

    def refresh(self) -> None:
        study, result = self.document.live or (self.document.study, None)
        self._show_controls(study, result)
        self._show_title(study, result)
        running = self.document.running is not None
        self.tally.present(study, result, self.document.progress, running=running)
        self._show_emptiness(result is None and not running)
        self._show_banner(study, result)
        if self.tabs.currentWidget() is not self.runs:
            if result is None or result is not self._drawn:
                self._draw()
        elif not self.document.busy or time.monotonic() > self._runs_shown_at + _RUNS_VIEW_EVERY:
            self._runs_shown_at = time.monotonic()
            self.runs.refresh()

    def _show_controls(self, study: Study, result: Result | None) -> None:
        document = self.document
        current = (
            document.running is not None
            or document.side_work
            or (
                study.simulator == document.study.simulator
                and study.asks_the_same_as(document.study)
            )
        )
        finished = bool(current and result and result.status.finished)
        waiting = bool(current and result and result.status == Status.WAITING)
        self.start.setText("Run again" if finished else "Resume" if current and result else "Start")
        self.start.setVisible(not waiting)
        self.start.setEnabled(not document.busy)  # it stays, or a double-click would land on Stop
        set_role(self.start, "" if finished else "primary")
        self.results.setVisible(finished)
        for control in (self.pause, self.stop):
            control.setVisible(document.busy)
        self.pause.setEnabled(document.running is not None and not document.winding_down)
        execution = document.study.execution
        remote = execution.cluster not in ("", "local")
        self.where.setText("Cluster…" if remote else f"{counted(execution.workers, 'worker')}…")
        self.where.setEnabled(not document.busy)
        self.where.setVisible(not isinstance(document.study.simulator, OfflineSpec))

    def _show_title(self, study: Study, result: Result | None) -> None:
        document = self.document
        method = METHODS.get(study.plan.method) if study.plan else None
        state = "starting" if document.running else "not started"
        state = STATUS_WORDS[result.status] if result else state
        state = "finishing the runs under way" if document.winding_down else state
        self.title.setText(f"{method.title}: {state}" if method else "Nothing has been run yet")

    def _show_emptiness(self, empty: bool) -> None:
        self._plots.setVisible(not empty)
        self._empty.setVisible(empty)
        if empty:
            states = enumerate(preparation(self.document))
            step = self._lacking = next((at for at, state in states if not state.ready), None)
            self._empty.say("Ready to start" if step is None else _LACKING[step], _WHAT_APPEARS)
            self._onward.setText("Start screening" if step is None else f"Go to {STEPS[step]}")

    def _go_on(self) -> None:
        if self._lacking is None:
            self.document.resume()
        else:
            self.go.emit(self._lacking)

    def _show_banner(self, study: Study, result: Result | None) -> None:
        refusal = self.document.refusal
        waiting = not refusal and result is not None and result.status == Status.WAITING
        for control in (self.export, self.bring_in):
            control.setVisible(waiting)
        self.with_inputs.setVisible(waiting and bool(self.document.study.input_paths))
        outdated = not self.document.busy and self.document.outdates(study)
        notes = [f"{OUTDATED} Start begins a new screening."] * outdated
        if progress := self.document.progress:
            notes += filter(None, [overdue_sentence(progress.activity)])
        if result and result.method in METHODS and study.plan and not self.document.busy:
            notes += filter(None, [changes_since(METHODS[result.method], study.plan)])
        if refusal or result is None:
            self.banner.say(refusal, "error")
        elif result.status in (Status.FAILING, Status.WAITING):
            self.banner.say("\n".join([*notes, result.reason]), "info" if waiting else "error")
        else:
            self.banner.say("\n".join(notes + result.warnings), "warning")

    @Slot()
    def _draw(self) -> None:
        study, result = self.document.live or (self.document.study, None)
        self._drawn = result
        shown = {view.found.response: view for view in views(study, result) if screens(study)}
        self.response.offer({name: name for name in shown})
        self.response.setVisible(len(shown) > 1)
        view = shown.get(self.response.value)
        kinds = pictures(study.plan.method if study.plan else "", view)
        self.picture.offer(kinds or [TreePlot])
        if self._tree_shown != (TreePlot in kinds):  # once only: the user may choose another
            self._tree_shown = TreePlot in kinds
            self.picture.choice.set(TreePlot)
        self.picture.display(view)
        self.intervals.display(view)

    @Slot(object)
    def _leave_for_follow_up(self, screening: Screening) -> None:
        finished = screening.result is not None and screening.result.status.finished
        if self.isVisible() and finished and not screens(screening.study):
            assert screening.study.plan is not None
            self.go.emit(RESULTS if "of" in screening.study.plan.settings else METHOD)

    def _export(self) -> None:
        export_next_runs(self, self.document, with_inputs=self.with_inputs.isChecked())

    def _import(self) -> None:
        start = self.document.file.path.parent
        if path := dialogs.open_path(
            self, "Import results", start, "Tables (*.csv *.tsv *.txt *.xlsx)"
        ):
            self.take_file(path)

    def take_file(self, path: Path) -> bool:
        offline = isinstance(self.document.study.simulator, OfflineSpec)
        if offline and ResultsPreview(self, self.document, path).run():
            latest = self.document.latest  # the one that asked for them, whatever was edited since
            self.document.start(latest.study if latest else None)
        return offline
