"""The open study: what the pages show and edit, and the one thread that spends its runs."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal, Slot
from PySide6.QtWidgets import QWidget

from screening_gui import workflow
from screening_gui.engine.driver import Progress, checked_settings
from screening_gui.engine.noise_seen import NoiseSeen, noisy_if_changed
from screening_gui.errors import InputError, ScreeningError
from screening_gui.files.store.study_file import Screening, StudyFile
from screening_gui.insight.source import Insight
from screening_gui.methods.registry import METHODS, method_named
from screening_gui.study.formulas.restating import Restatement
from screening_gui.study.result import Result
from screening_gui.study.study import Plan, Study
from screening_gui.ui.shell.following import TemplateKeeper
from screening_gui.ui.shell.sheet import Row, Sheet
from screening_gui.ui.shell.tasks import Task, Work
from screening_gui.ui.studies import trust
from screening_gui.ui.widgets import dialogs

_SAVE_AFTER_MS = 500


class Document(QObject):
    changed = Signal()  # the study was edited
    activity_changed = Signal()  # runs began, went on or ended
    concluded = Signal(object)  # a Screening came to rest, finished or not
    save_trouble = Signal(str)  # empty once saving works again
    offspring = Signal(object)  # a Study to save and open as a new file

    def __init__(self, window: QWidget, file: StudyFile, *, trusted: bool = False) -> None:
        self.file, self.study = file, file.study
        draft = file.note("draft")
        summaries = workflow.by_recency(file)
        # The latest of any kind, and the one that the Results page shows.
        self.latest = file.screening(summaries[0].id) if summaries else None
        is_shown = self.latest and self.latest.result and screens(self.latest.study)
        self.shown = self.latest if is_shown else workflow.latest_screening(file)
        super().__init__(window)
        self._window = window
        self.sheet = Sheet(self, map(Row, draft or self.study.factors))
        self.sheet.changed.connect(self._take_factors)
        self.templates = TemplateKeeper(self.sheet.rows)
        self.template_trouble = ""
        self._restated: Mapping[str, str] = {}  # formulas for the factors that are just leaving
        self.trusted = trusted or trust.is_trusted(file.path, self.study)
        self.running: Study | None = None
        self.progress: Progress | None = None
        self.refusal = ""  # why the last start came to nothing
        self._notes: dict[str, Any] = {}
        self._compared: tuple[object, object, bool] = (None, None, False)  # slow for large tables
        self._insight: Insight | None = None
        self._unsaved = False
        self._saver = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        self._saver.timeout.connect(self.save)
        self._on_success: Callable[[Any], None] = lambda _: None
        self._on_failure: Callable[[str], None] = lambda _: None
        self._engine = Task(self)
        self._engine.progressed.connect(self._take_progress)
        self._engine.ended.connect(self._take_end)
        self._engine.succeeded.connect(lambda outcome: self._on_success(outcome))
        self._engine.failed.connect(lambda reason: self._on_failure(reason))
        if trusted:
            trust.grant(file.path, self.study)

    def edit(self, **changes: Any) -> None:
        if any(getattr(self.study, name) != value for name, value in changes.items()):
            edited = self.study.changed(**changes)
            if (seen := self.noise_seen) and not seen.holds_for(edited, self.study):
                self.set_note("noise", None)
                edited = edited.changed(deterministic=changes.get("deterministic", False))
            self._adopt(edited)

    @property
    def noise_seen(self) -> NoiseSeen | None:
        note = self.note("noise")
        return NoiseSeen.parse(note, "The test run's note") if note else None

    def observe(self, seen: NoiseSeen | None) -> None:
        if not seen:
            return
        # To treat it as noisy does no harm, while other seeds would waste the runs already made.
        screened = self.shown and self.shown.fingerprint == seen.fingerprint and self.shown.study
        if seen.noisy or not screened or screened.deterministic:
            self.edit(deterministic=not seen.noisy)
            self.set_note("noise", seen.model_dump())

    def adopt_plan(self, plan: Plan) -> None:
        """A plan from outside the wizard, which must then not swap it for its own advice."""
        self.set_note(
            "wizard", {**(self.note("wizard") or {}), "follows_advice": False, "aims": {}}
        )
        self.edit(plan=plan)

    @Slot()
    def _take_factors(self) -> None:
        self._notes["draft"] = self.sheet.draft()
        study = self.study.changed(factors=self.sheet.factors)
        try:
            study = self.templates.followed(study, self.sheet.rows, self._restated)
        except ScreeningError as error:
            self.template_trouble = f"The templates do not follow the table. {error}"
        else:
            self.template_trouble = ""
        self._adopt(study)

    def restate(self, way: Restatement) -> None:
        rows = [Row(way.factors[r.name]) if r.name in way.factors else r for r in self.sheet.rows]
        self._restated = way.formulas
        try:
            self.sheet.change(way.title.lower(), rows)
        finally:
            self._restated = {}

    def _adopt(self, study: Study) -> None:
        self.study, self._unsaved = study, True
        self._saver.start()
        self.changed.emit()

    def beside(self, ending: str) -> Path:
        """A name to propose for a file that is made from this study."""
        return self.file.path.with_name(f"{self.file.path.stem} {ending}")

    @property
    def insight(self) -> Insight:
        """Into the screening that the Results page shows."""
        assert self.shown is not None
        if self._insight is None or self._insight.screening is not self.shown:
            self._insight = Insight(self.file, self.shown)
        return self._insight

    def note(self, name: str) -> Any:
        return self._notes[name] if name in self._notes else self.file.note(name)

    def set_note(self, name: str, value: Any) -> None:
        self._notes[name], self._unsaved = value, True
        self._saver.start()

    @Slot()
    def save(self) -> bool:
        """Every edit is saved by itself, a moment later. Returns whether all is on disk."""
        self._saver.stop()
        if self._unsaved and self.file.writable:
            try:
                self.write_to(self.file)
            except ScreeningError as error:
                self.save_trouble.emit(str(error))
            else:
                self._notes, self._unsaved = {}, False
                self.save_trouble.emit("")
        return not self._unsaved

    def write_to(self, file: StudyFile) -> None:
        file.set_notes(**self._notes)
        file.save(self.study)
        if file is not self.file:
            self.templates.keep(self.study)
        if self.trusted:
            trust.grant(file.path, self.study)

    def close(self) -> None:
        self._engine.shut_down()
        if self.save():
            self.templates.keep(self.study)
            self.templates.tidy()
        self.file.close()

    @property
    def busy(self) -> bool:
        return self._engine.busy

    @property
    def winding_down(self) -> bool:
        return self.busy and self._engine.control.request is not None

    def require_idle(self) -> None:
        """Raise unless the study's runs may be changed now."""
        if self.busy:
            raise InputError("Runs are under way; wait for them, or pause them on the Run page.")
        if not self.file.writable:
            raise InputError("This study is read-only; use File, Save as to work on a copy.")

    def spend(
        self,
        study: Study,
        work: Work,
        on_success: Callable[[Any], None],
        on_failure: Callable[[str], None],
    ) -> bool:
        """Start work that runs `study`'s simulator, unless the user withholds their trust."""
        self.require_idle()
        own = trust.powers(study) == trust.powers(self.study)
        if not (self.trusted and own) and not trust.is_trusted(self.file.path, study):
            if not trust.consents(self._window, study):
                return False
            trust.grant(self.file.path, study)
            self.trusted = self.trusted or own
        self.save()
        self.templates.keep(study)
        self._on_success, self._on_failure = on_success, on_failure
        self._engine.do(work)
        self.activity_changed.emit()
        return True

    def start(self, study: Study | None = None, *, again: bool = False) -> None:
        """Begin or resume a screening, a pilot or a follow-up; by default the study's own plan."""
        self.require_idle()
        if study is None and self.sheet.problem:
            raise InputError(f"The factor table has an error. {self.sheet.problem}")
        asked = (study or self.study).changed(execution=self.study.execution)
        checked_settings(asked)
        notice = workflow.remaking_notice(self.file, asked, again=again)
        if notice and not dialogs.ask(self._window, notice, "Make them again"):
            return
        self.running, self.refusal, seen = asked, "", self.noise_seen
        started = self.spend(
            asked,
            lambda control, report: workflow.conduct(
                self.file,
                noisy_if_changed(asked, seen),
                again=again,
                control=control,
                on_progress=report,
            ),
            self.conclude,
            self._take_refusal,
        )
        if not started:
            self.running = None

    def resume(self) -> None:
        """Go on with an unfinished pilot or follow-up if that came last, else with the study.

        A finished answer by an older revision of the method is sought again, by the newest.
        """
        if self.latest and self.side_work:
            self.start(self.latest.study)
        else:
            self.start(again=self._superseded)

    @property
    def _superseded(self) -> bool:
        shown, plan = self.shown, self.study.plan
        if not (shown and shown.study.plan and plan and plan.revision is None):
            return False
        finished = shown.result is not None and shown.result.status.finished
        older = shown.study.plan.revision != method_named(plan.method).revision
        return finished and older and shown.study.asks_the_same_as(self.study)

    @property
    def side_work(self) -> bool:
        """Whether the latest work is a pilot or follow-up that has not finished."""
        if self.latest is None or screens(self.latest.study):
            return False
        return not (self.latest.result and self.latest.result.status.finished)

    def outdates(self, study: Study) -> bool:
        """Whether the model, its responses or the factors have been edited since `study`."""
        now = self.study
        if self._compared[0] is not study.factors or self._compared[1] is not now.factors:
            self._compared = (study.factors, now.factors, study.factors != now.factors)
        other_responses = bool(now.responses) and {r.name for r in study.responses} - {
            r.name for r in now.responses
        }
        return self._compared[2] or study.simulator != now.simulator or bool(other_responses)

    def pause(self) -> None:
        self._engine.control.pause()
        self.activity_changed.emit()

    def stop(self) -> None:
        self._engine.control.stop()
        self.activity_changed.emit()

    @property
    def live(self) -> tuple[Study, Result | None] | None:
        """What the Run page shows: the work under way, or where the latest came to rest."""
        if self.running:
            return self.running, self.progress.result if self.progress else None
        screening = self.latest if self.side_work else self.shown
        if screening and self.latest and screens(self.latest.study):
            screening = self.latest
        return (screening.study, screening.result) if screening else None

    @Slot(object)
    def _take_progress(self, progress: Progress) -> None:
        self.progress = progress
        self.activity_changed.emit()

    @Slot()
    def _take_end(self) -> None:
        self.running = self.progress = None
        self.activity_changed.emit()

    def conclude(self, screening: Screening) -> None:
        self.latest = screening
        if (seen := self.noise_seen) and seen.fingerprint != screening.fingerprint:
            self.edit(deterministic=False)
        if screens(screening.study):
            self.shown = screening
        if not self.study.responses and screening.study.simulator == self.study.simulator:
            self.edit(responses=screening.study.responses)
        self.activity_changed.emit()
        self.concluded.emit(screening)

    def _take_refusal(self, reason: str) -> None:
        self.refusal = reason
        self.activity_changed.emit()


def screens(study: Study) -> bool:
    """Whether its plan is a screening, and not a pilot or a follow-up."""
    method = METHODS.get(study.plan.method) if study.plan else None
    return method is None or method.screens
