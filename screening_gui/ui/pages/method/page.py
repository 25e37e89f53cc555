"""The Method page: three steps that end in a plan."""

from typing import Any

from PySide6.QtCore import QTimer, Slot
from PySide6.QtWidgets import QTabWidget

from screening_gui.engine.driver import assumed_responses, checked_settings
from screening_gui.engine.forecast.proposals import proposals, proposed
from screening_gui.engine.forecast.suppositions import Suppositions, usually_active
from screening_gui.errors import InputError, counted, listed
from screening_gui.methods.advice import (
    Advice,
    Answers,
    implied_settings,
    looks_inside,
    recommend,
    takes_shares,
    threshold_settings,
)
from screening_gui.methods.registry import METHODS, method_named
from screening_gui.methods.revisions import settings_in_force
from screening_gui.report.columns import unit_of
from screening_gui.study.study import Plan
from screening_gui.ui.pages.method.aims import Aims
from screening_gui.ui.pages.method.chooser import Chooser
from screening_gui.ui.pages.method.outlook import Outlook
from screening_gui.ui.pages.method.piloting import Piloting
from screening_gui.ui.pages.method.questions import Questions
from screening_gui.ui.pages.page import Page
from screening_gui.ui.shell.document import Document, screens
from screening_gui.ui.shell.readiness import RUN
from screening_gui.ui.shell.tasks import Task
from screening_gui.ui.widgets.parts import (
    button,
    column,
    described,
    label,
    panel,
    row,
    set_role,
)
from screening_gui.ui.widgets.settings_form import in_plain_words

_LAST = 2


def _in_force(plan: Plan) -> dict[str, Any]:
    """Its settings, with those in which its revision differs from the newest."""
    try:
        return settings_in_force(method_named(plan.method), plan)
    except InputError:
        return dict(plan.settings)  # the forecast's line gives the reason


class MethodPage(Page):
    topic = "methods"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._piloting = Piloting(self, document)
        self.questions, self.aims, self.chooser = Questions(), Aims(self._piloting.start), Chooser()
        self.steps = described(QTabWidget(), "Steps of the wizard")
        titles = ("1. Your model", "2. What matters", "3. Method and settings")
        for step, title in zip((self.questions, self.aims, self.chooser), titles, strict=True):
            self.steps.addTab(panel(column(step, margin=10)), title)
        self.outlook = Outlook()
        self.back = button("Back", lambda: self._turn(-1))
        self.onward = button("Next", lambda: self._turn(1), role="primary")
        self.start = button("Start screening", self._start)
        heading = label("How should they be screened?", "heading")
        earlier = button(
            "Earlier runs…", self._edit_earlier, "Runs that you already have save new ones."
        )
        self._earlier = label(role="muted")
        buttons = row(earlier, (self._earlier, 1), self.back, self.onward, self.start)
        self.setLayout(column(heading, (self.steps, 1), self.outlook, buttons))

        self._note: dict[str, Any] = {}
        self._follows_advice = True
        self._proposing = Task(self)
        self._proposing.succeeded.connect(self.aims.pilot.show_proposals)
        self._pause = QTimer(self, singleShot=True, interval=250)
        self._pause.timeout.connect(self._work_out_cost)
        self._proposed_for: object = None
        self.questions.edited.connect(self._take_answers)
        self.aims.edited.connect(self._take_aims)
        self.chooser.chosen.connect(self._take_method)
        self.chooser.form.edited.connect(self._take_settings)
        self.steps.currentChanged.connect(self._show_buttons)
        document.activity_changed.connect(self._show_buttons)
        self._piloting.news.connect(self.aims.pilot.problem.say)
        self._piloting.ended.connect(self._take_pilot)
        self.steps.setCurrentIndex(_LAST if document.study.plan else 0)

    def refresh(self) -> None:
        study = self.document.study
        self._note = dict(self.document.note("wizard") or {})
        self._follows_advice = self._note.get("follows_advice", study.plan is None)
        self._units = {r.name: unit_of(r) for r in assumed_responses(study)}
        table = study.earlier.table
        self._earlier.setText(
            f"{counted(len(table), 'earlier run')} from {table.source:.60}" if table else ""
        )
        self._show_answers()
        self.aims.blockSignals(True)
        self.aims.active.setValue(self._note.get("active", usually_active(len(study.space))))
        self.aims.blockSignals(False)
        usable = study.plan and study.plan.method in METHODS and screens(study)
        self._show_aims(study.plan or Plan(self._advice.method))
        if usable and study.plan and not self._advice_has_moved(study.plan):
            self._show_plan(study.plan)
        else:
            self._apply(self._advice.method)
        self.aims.pilot.show_summaries(self._piloting.summaries, self._units)
        self._show_buttons()

    def _edit_earlier(self) -> None:
        from screening_gui.ui.pages.given_runs.earlier import EarlierRunsDialog

        if EarlierRunsDialog(self, self.document).run():
            self.refresh()

    def _show_answers(self) -> None:
        """The study has the last word, since it can also be changed from outside the wizard."""
        study, noted = self.document.study, self._note.get("answers", {})
        known = len(study.space) > 0 and bool(study.space.directions.all())
        answers = {"directions_known": known, "additive": noted.get("shape") == "additive"}
        answers |= {name: value for name, value in noted.items() if name in Answers.model_fields}
        answers["noisy"] = not study.deterministic
        if (plan := study.plan) and plan.method == "adaptive":
            answers["whole_range"] = takes_shares(plan.method, _in_force(plan))
        elif plan and "whole_range" not in noted:
            answers["whole_range"] = plan.method == "morris"
            self._follows_advice &= plan.method != "morris"
        self.questions.present(Answers.parse(answers, "Wizard"))
        self.questions.show_seen(self.document.noise_seen, self._seconds_per_run)

    @property
    def _seconds_per_run(self) -> float | None:
        return self.document.file.runs.seconds_per_run() or self.document.note("test seconds")

    def _advice_has_moved(self, plan: Plan) -> bool:
        return bool(self._follows_advice) and plan.method != self._advice.method

    @property
    def _advice(self) -> Advice:
        study = self.document.study
        types = [response.screened_type for response in assumed_responses(study)]
        return recommend(self.questions.answers, types, len(study.space))

    def _show_aims(self, plan: Plan) -> None:
        """The plan's own figures, or the last entries for those that it lacks."""
        settings, noted = _in_force(plan), self._note.get("aims", {})
        shown = {name: noted[name] for name in ("delta0", "delta1", "shares") if name in noted}
        if "threshold" in settings:
            shown["delta0"] = settings["threshold"]
        by_change = settings.keys() & {"delta0", "delta1", "max_runs"} and "shares" not in settings
        self.aims.offer_shares(offered := takes_shares(plan.method, settings))
        self.aims.present(shown | settings, self._units, by_share=offered and not by_change)

    def _show_plan(self, plan: Plan) -> None:
        method = method_named(plan.method)
        self.chooser.present(method, _in_force(plan), self._advice)
        self.chooser.form.present(method.settings, _in_force(plan), self._units)
        self._check()

    @Slot()
    def _take_answers(self) -> None:
        answers, plan = self.questions.answers, self.document.study.plan
        if answers.whole_range and plan and not looks_inside(plan.method, plan.settings):
            asked_before = self._note.get("answers", {}).get("whole_range")
            self._follows_advice |= not asked_before  # or the new answer would change nothing
        self._note["answers"] = answers.model_dump()
        self.document.edit(deterministic=not answers.noisy)
        self.questions.show_seen(self.document.noise_seen, self._seconds_per_run)
        self._apply(self._advice.method if self._follows_advice else None, answers_moved=True)

    @Slot()
    def _take_aims(self) -> None:
        self._note["active"] = self.aims.active.value()
        self._apply(None)

    @Slot(str)
    def _take_method(self, name: str) -> None:
        self._follows_advice = name == self._advice.method
        # Trying another method does not change where the user asked to look.
        reach = {"whole_range": self.questions.answers.whole_range}
        self._note["answers"] = self._note.get("answers", {}) | reach
        self._apply(name)

    def _apply(self, name: str | None, *, answers_moved: bool = False) -> None:
        """Make the plan of method `name`, or of the present one, agree with the first two steps."""
        old = self.document.study.plan or Plan("")
        name = name or old.method
        implied = implied_settings(name, self.questions.answers)
        self.aims.offer_shares(
            takes_shares(name, {"whole_range": self.questions.answers.whole_range})
        )
        try:
            aims, self._note["aims"] = self.aims.values(), self.aims.entries()
        except InputError as error:
            self.outlook.say_problem(str(error))
            return
        implied |= threshold_settings(name, aims.get("delta0"), aims.get("delta1"))
        if name == old.method and not answers_moved:
            implied.pop("interactions", None)  # the user may have overruled it
        kept = {
            k: v for k, v in _in_force(old).items() if name == old.method or k in ("alpha", "power")
        }
        settings = kept | implied | {k: aims.get(k) for k in ("shares", "max_runs", "min_batch")}
        self._show_plan(Plan(name, {k: v for k, v in settings.items() if v is not None}))
        self._commit(name)

    @Slot()
    def _take_settings(self) -> None:
        assert self.document.study.plan is not None
        if plan := self._commit(self.document.study.plan.method):
            own = method_named(plan.method).settings.model_fields
            aims = self._note.get("aims", {})
            self._note["aims"] = {name: value for name, value in aims.items() if name not in own}
            self._show_aims(plan)
            self._show_answers()

    def _commit(self, method: str) -> Plan | None:
        try:
            plan = Plan(method, self.chooser.form.values())
        except InputError as error:
            self.outlook.say_problem(str(error))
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
        plan, aims = self.document.study.plan, self.aims.values()
        if plan and plan.method == "adaptive" and aims.keys() == {"min_batch"}:
            raise InputError(
                "Still needed, in step 2: the change to ignore and the change to find, or a budget."
            )
        try:
            checked_settings(self.document.study)
        except InputError as error:
            raise InputError(in_plain_words(str(error))) from None

    @Slot()
    def _work_out_cost(self) -> None:
        study = self.document.study
        supposed = Suppositions(self.aims.active.value(), self._piloting.summaries)
        answers, rounds = self.questions.answers, self.aims.rounds.value
        basis = (study.plan and study.plan.method, supposed, answers, rounds)
        if study.plan and basis != self._proposed_for:
            self._proposed_for = basis
            self._proposing.do(lambda control, _: proposals(study, supposed, control))
        try:
            self._require_settings()
        except InputError as error:
            self.outlook.say_problem(str(error))
        else:
            self.outlook.work_out(study, supposed, self._seconds_per_run)

    @Slot()
    def _show_buttons(self) -> None:
        step = self.steps.currentIndex()
        self.back.setEnabled(step > 0)
        self.onward.setVisible(step < _LAST)
        set_role(self.start, "primary" if step == _LAST else "")
        for each in (self.start, self.aims.pilot.run):
            each.setEnabled(not self.document.busy)

    def _turn(self, step: int) -> None:
        self.steps.setCurrentIndex(self.steps.currentIndex() + step)
        self._check()

    def _start(self) -> None:
        self._require_settings()
        self.document.start()
        self.go.emit(RUN)

    @Slot()
    def _take_pilot(self) -> None:
        unanswered = self.aims.by_change.isChecked() and not self.aims.has_thresholds
        self.refresh()
        if unanswered and (proposal := proposed(self.document.study, self._piloting.summaries)):
            self.aims.use(proposal)
