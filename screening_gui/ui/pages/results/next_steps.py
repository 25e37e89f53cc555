"""The screenings and studies that go on from a result."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal, Slot

from screening_gui.errors import InputError
from screening_gui.files.store.study_file import Screening
from screening_gui.insight.onward import extended_plan, extension, inside_plan, ran_only_the_ends
from screening_gui.methods.carry import carried_factors
from screening_gui.report.advice import Step
from screening_gui.study.findings import Findings
from screening_gui.study.result import Result
from screening_gui.study.study import Plan, Study
from screening_gui.ui.pages.results.exporting import narrowed
from screening_gui.ui.pages.results.result_tabs import ResultTabs
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.readiness import METHOD, RUN
from screening_gui.ui.widgets.parts import command, menu_button


class NextSteps(QObject):
    go = Signal(int)  # to a page

    def __init__(
        self, document: Document, tabs: ResultTabs, shown: Callable[[], tuple[Screening, Findings]]
    ) -> None:
        super().__init__(tabs)
        self._document, self._tabs, self._shown = document, tabs, shown
        self._steps = {
            step: command(tabs, step.value, partial(self.take, step))
            for step in (Step.CHECK_INSIDE, Step.EXTEND, Step.CONFIRM, Step.NARROW)
        }
        others = [
            command(tabs, "Fit a metamodel…", lambda: tabs.follow_up("Metamodel")),
            command(tabs, "Continue with bifurcation", self._continue_with_bifurcation),
        ]
        self.button = menu_button("Next steps", [*self._steps.values(), *others])

    def offer(self, study: Study, result: Result) -> None:
        self._steps[Step.CHECK_INSIDE].setVisible(ran_only_the_ends(study, result))
        self._steps[Step.EXTEND].setVisible(bool(extension(result)))

    @Slot(object)
    def take(self, step: Step) -> None:
        screening, _ = self._shown()
        match step:
            case Step.CHECK_INSIDE:
                _check_inside(self._document, screening)
            case Step.EXTEND:
                _extend_check(self._document, screening)
            case Step.DECIDE:
                self.go.emit(METHOD)
            case Step.FAILURES:
                self._tabs.enter("Runs")
            case Step.CONFIRM:
                self._tabs.follow_up("Confirm")
            case Step.NARROW:
                _narrow(self._document, screening)
        if step in (Step.FINISH, Step.CHECK_INSIDE, Step.EXTEND):
            self.go.emit(RUN)

    def _continue_with_bifurcation(self) -> None:
        _prepare_bifurcation(self._document, *self._shown())
        self.go.emit(METHOD)


def run_plan(document: Document, screening: Screening, plan: Plan) -> None:
    """Screen the same model and factors another way. Runs that both need are shared."""
    document.require_idle()
    document.start(screening.study.changed(plan=plan))
    if document.busy:
        document.adopt_plan(plan)


def _check_inside(document: Document, screening: Screening) -> None:
    assert screening.study.plan and screening.result
    run_plan(document, screening, inside_plan(screening.study.plan, screening.result))


def _extend_check(document: Document, screening: Screening) -> None:
    assert screening.study.plan and screening.result
    run_plan(document, screening, extended_plan(screening.study.plan, screening.result))


def _prepare_bifurcation(document: Document, screening: Screening, found: Findings) -> None:
    if document.sheet.problem:
        raise InputError(f"Correct the factor table first. {document.sheet.problem}")
    factors = carried_factors(document.study.factors, screening.study.space, found)
    document.sheet.replace("carry over directions", factors)
    cuts = {"delta0": found.delta0, "delta1": found.delta1}
    settings = {name: cut for name, cut in cuts.items() if cut is not None and not found.scale}
    noiseless = Plan("sb", {"threshold": settings["delta0"]} if "delta0" in settings else {})
    document.adopt_plan(noiseless if document.study.deterministic else Plan("csb", settings))


def _narrow(document: Document, screening: Screening) -> None:
    name = f"{screening.study.name}, important factors"
    document.offspring.emit(
        screening.study.changed(name=name, factors=narrowed(screening), plan=None)
    )
