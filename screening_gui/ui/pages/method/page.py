"""The Method page: three steps that end in a plan."""

from typing import Any

from PySide6.QtCore import QTimer, Slot
from PySide6.QtWidgets import QTabWidget

from screening_gui.engine.driver import assumed_responses, checked_settings
from screening_gui.errors import InputError, listed
from screening_gui.files.store.study_file import Screening
from screening_gui.methods.advice import Advice, Answers, implied_settings, recommend
from screening_gui.methods.auxiliary.pilot import PILOT, Glimpse
from screening_gui.methods.registry import METHODS, method_named
from screening_gui.report.columns import unit_of
from screening_gui.study.study import Plan
from screening_gui.ui.pages.method.aims import Aims
from screening_gui.ui.pages.method.chooser import Chooser
from screening_gui.ui.pages.method.costing import Costing
from screening_gui.ui.pages.method.questions import Questions
from screening_gui.ui.pages.page import Page
from screening_gui.ui.shell.document import Document, screens
from screening_gui.ui.shell.readiness import RUN
from screening_gui.ui.shell.tasks import Task
from screening_gui.ui.widgets.parts import Banner, button, column, described, label, panel, row
from screening_gui.ui.widgets.settings_form import in_plain_words

_LAST = 2


class MethodPage(Page):
    topic = "methods"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.questions, self.aims, self.chooser = Questions(), Aims(self._run_pilot), Chooser()
        self.steps = described(QTabWidget(), "Steps of the wizard")
        titles = ("1. Your model", "2. What matters", "3. Method and settings")
        for step, title in zip((self.questions, self.aims, self.chooser), titles, strict=True):
            self.steps.addTab(panel(column(step, margin=10)), title)
        self.outlook = Banner(most_lines=3)
        self.back = button("Back", lambda: self._turn(-1))
        self.onward = button("Next", lambda: self._turn(1), role="primary")
        self.start = button("Start screening", self._start, role="primary")
        heading = label("How should they be screened?", "heading")
        buttons = row(None, self.back, self.onward, self.start)
        self.setLayout(column(heading, (self.steps, 1), self.outlook, buttons))

        self._note: dict[str, Any] = {}
        self._follows_advice = True
        self._pilot = self._stored_pilot()
        self._piloting = False
        self._costing, self._proposing = Task(self), Task(self)
        self._costing.succeeded.connect(self.outlook.say)
        self._costing.failed.connect(self._say_problem)
        self._proposing.succeeded.connect(self.aims.show_proposals)
        self._pause = QTimer(self, singleShot=True, interval=250)
        self._pause.timeout.connect(self._work_out_cost)
        self._proposed_for: object = None
        self.questions.edited.connect(self._take_answers)
        self.aims.edited.connect(self._take_aims)
        self.chooser.chosen.connect(self._take_method)
        self.chooser.form.edited.connect(self._take_settings)
        self.steps.currentChanged.connect(self._show_buttons)
        document.activity_changed.connect(self._show_buttons)
        document.concluded.connect(self._take_pilot)
        self.steps.setCurrentIndex(_LAST if document.study.plan else 0)

    def refresh(self) -> None:
        study = self.document.study
        self._note = dict(self.document.note("wizard") or {})
        self._follows_advice = self._note.get("follows_advice", study.plan is None)
        self._units = {r.name: unit_of(r) for r in assumed_responses(study)}
        known = len(study.space) > 0 and bool(study.space.directions.all())
        answers = self._note.get("answers", {"directions_known": known})
        self.questions.present(
            Answers.parse(answers | {"noisy": not study.deterministic}, "Wizard")
        )
        self.aims.blockSignals(True)
        self.aims.active.setValue(self._note.get("active", min(8, max(1, len(study.space) // 5))))
        self.aims.blockSignals(False)
        usable = study.plan and study.plan.method in METHODS and screens(study)
        self._show_aims(dict(study.plan.settings) if study.plan else {})
        if usable and study.plan and not self._advice_has_moved(study.plan):
            self._show_plan(study.plan)
        else:
            self._apply(self._advice.method)
        self.aims.show_pilot(self._glimpses)
        self._show_buttons()

    def _advice_has_moved(self, plan: Plan) -> bool:
        return bool(self._follows_advice) and plan.method != self._advice.method

    @property
    def _advice(self) -> Advice:
        study = self.document.study
        types = [response.screened_type for response in assumed_responses(study)]
        return recommend(self.questions.answers, types, len(study.space))

    def _show_aims(self, settings: dict[str, Any]) -> None:
        """The plan's own figures, or the last entries for those that its method lacks."""
        shown = {k: v for k, v in self._note.get("aims", {}).items() if k.startswith("delta")}
        if "threshold" in settings:
            shown["delta0"] = settings["threshold"]
        self.aims.present(shown | settings, self._units)

    def _show_plan(self, plan: Plan) -> None:
        method = method_named(plan.method)
        self.chooser.present(method, self._advice)
        self.chooser.form.present(method.settings, plan.settings, self._units)
        self._check()

    @Slot()
    def _take_answers(self) -> None:
        self._note["answers"] = self.questions.answers.model_dump()
        self.document.edit(deterministic=not self.questions.answers.noisy)
        self._apply(self._advice.method if self._follows_advice else None, answers_moved=True)

    @Slot()
    def _take_aims(self) -> None:
        self._note["active"] = self.aims.active.value()
        self._apply(None)

    @Slot(str)
    def _take_method(self, name: str) -> None:
        self._follows_advice = name == self._advice.method
        self._apply(name)

    def _apply(self, name: str | None, *, answers_moved: bool = False) -> None:
        """Make the plan of method `name`, or of the present one, agree with the first two steps."""
        old = self.document.study.plan or Plan("")
        name = name or old.method
        try:
            aims = self._note["aims"] = self.aims.values()
        except InputError as error:
            self._say_problem(str(error))
            return
        implied = implied_settings(
            name, self.questions.answers, aims.get("delta0"), aims.get("delta1")
        )
        if name == old.method and not answers_moved:
            implied.pop("interactions", None)  # the user may have overruled it
        kept = {
            k: v for k, v in old.settings.items() if name == old.method or k in ("alpha", "power")
        }
        settings = kept | implied | {k: aims.get(k) for k in ("max_runs", "min_batch")}
        self._show_plan(Plan(name, {k: v for k, v in settings.items() if v is not None}))
        self._commit(name)

    @Slot()
    def _take_settings(self) -> None:
        assert self.document.study.plan is not None
        if plan := self._commit(self.document.study.plan.method):
            own = method_named(plan.method).settings.model_fields
            aims = self._note.get("aims", {})
            self._note["aims"] = {name: value for name, value in aims.items() if name not in own}
            self._show_aims(dict(plan.settings))

    def _commit(self, method: str) -> Plan | None:
        try:
            plan = Plan(method, self.chooser.form.values())
        except InputError as error:
            self._say_problem(str(error))
            return None
        self.document.set_note("wizard", self._note | {"follows_advice": self._follows_advice})
        self.document.edit(plan=plan)
        self._check()
        return plan

    def _check(self) -> None:
        self._pause.start()

    def _require_settings(self) -> None:
        self.aims.values()
        self.chooser.form.values()
        if missing := self.chooser.form.missing():
            raise InputError(f"Still needed: {listed(missing)}.")
        try:
            checked_settings(self.document.study)
        except InputError as error:
            raise InputError(in_plain_words(str(error))) from None

    @Slot(str)
    def _say_problem(self, problem: str) -> None:
        self._costing.shut_down()
        self.outlook.say(problem if self.steps.currentIndex() else "", "warning")

    @Slot()
    def _work_out_cost(self) -> None:
        costing = self._costed()
        plan = costing.study.plan
        basis = (plan and plan.method, costing.active, costing.glimpses, self.aims.rounds.value)
        if plan and basis != self._proposed_for:
            self._proposed_for = basis
            self._proposing.do(lambda control, _: costing.proposals(control))
        try:
            self._require_settings()
        except InputError as error:
            self._say_problem(str(error))
        else:
            self._costing.do(lambda control, _: costing.sentence(control))

    def _costed(self) -> Costing:
        return Costing(
            self.document.study,
            self.questions.answers,
            self.aims.active.value(),
            self._glimpses,
            self.document.file.runs.seconds_per_run(),
        )

    @Slot()
    def _show_buttons(self) -> None:
        step = self.steps.currentIndex()
        self.back.setEnabled(step > 0)
        self.onward.setVisible(step < _LAST)
        self.start.setVisible(step == _LAST)
        for each in (self.start, self.aims.pilot):
            each.setEnabled(not self.document.busy)
        if self._piloting:
            progress = self.document.progress
            runs = progress.result.runs if progress else 0
            self._piloting = self.document.busy or not self.document.refusal
            busy = f"The pilot is running: {runs} runs so far." * self.document.busy
            self.aims.problem.say(busy or self.document.refusal, "info" if busy else "error")

    def _turn(self, step: int) -> None:
        self.steps.setCurrentIndex(self.steps.currentIndex() + step)
        self._check()

    def _start(self) -> None:
        self._require_settings()
        self.document.start()
        self.go.emit(RUN)

    def _run_pilot(self) -> None:
        self._piloting = True
        self.document.start(self.document.study.changed(plan=Plan(PILOT.name)))

    def _stored_pilot(self) -> Screening | None:
        pilots = [s.id for s in self.document.file.summaries() if s.method == PILOT.name]
        return self.document.file.screening(pilots[-1]) if pilots else None

    @property
    def _glimpses(self) -> dict[str, Glimpse]:
        """What the latest pilot saw, while the model and the ranges are still the ones it ran."""
        pilot, study = self._pilot, self.document.study

        def ranges(each: Any) -> Any:
            return each.simulator, {(f.name, f.low, f.high, f.enabled) for f in each.factors}

        if not (pilot and pilot.result and ranges(pilot.study) == ranges(study)):
            return {}
        return {f.response: seen for f in pilot.result.findings if (seen := Glimpse.of(f))}

    @Slot(object)
    def _take_pilot(self, screening: Screening) -> None:
        if screening.study.plan == Plan(PILOT.name) and screening.result:
            self._pilot, self._piloting = screening, False
            self.refresh()
            self.aims.problem.say("\n".join(screening.result.warnings), "warning")
            if not self.aims.has_thresholds and (proposal := self._costed().proposal()):
                self.aims.use(proposal)
