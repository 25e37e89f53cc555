"""The test run: what was sent, what came back, and what was read from it."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QTabWidget, QWidget

from screening_gui.engine.noise_seen import seen_in_test
from screening_gui.engine.reading import Reading
from screening_gui.engine.responses.discovery import with_curves
from screening_gui.engine.supply import Control
from screening_gui.engine.tryout import Tryout, try_out
from screening_gui.errors import InputError
from screening_gui.files.store.ledger import ledger_for_test
from screening_gui.report.columns import text_columns
from screening_gui.report.text import number, with_unit
from screening_gui.simulators.command.columns import curve_from
from screening_gui.simulators.command.readers import read_response
from screening_gui.simulators.connect import connect
from screening_gui.simulators.pointing.headings import curve_at
from screening_gui.simulators.pointing.outputs import response_at
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.curves import Curve
from screening_gui.study.curves.outputs import curves_in, outputs_of
from screening_gui.study.response import DEFAULT_RESPONSE, Response
from screening_gui.ui.pages.model.curve_dialog import CurveDialog, curve_words
from screening_gui.ui.pages.model.number_view import FindBox, NumberView
from screening_gui.ui.pages.model.response_dialog import ResponseDialog
from screening_gui.ui.plots.explaining.over_time import CurvePreview
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.tasks import Report
from screening_gui.ui.widgets.parts import (
    Banner,
    Dialog,
    TextView,
    button,
    check,
    column,
    described,
    label,
    panel,
    row,
)
from screening_gui.ui.widgets.search import FindKey
from screening_gui.ui.widgets.tables import Listing
from screening_gui.ui.widgets.text import literal, value_text

_TITLES = {"stdout": "Output", "stderr": "Errors"}
_MOST_FILES = 12
_SHOWN_CHARACTERS = 2_000_000
_INVITATION = (
    "Runs the model with every factor at its default or mid-range, and shows what was sent and "
    "read."
)


def _only(tryout: Tryout) -> str:
    """The response that a bare array stands for."""
    return next((r.name for r in tryout.responses if not r.derived), DEFAULT_RESPONSE)


def _searchable(view: NumberView) -> QWidget:
    find = FindBox(view)
    following = button("Next match", lambda: find.go(1))
    page = panel(column(row((find, 1), following, find.outcome), (view, 1), margin=4))
    FindKey(page, find.begin, view.blockCount)
    return page


class TestRunPanel(QWidget):
    __test__ = False  # not one of pytest's
    got_outputs = Signal(object)
    got_curves = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._tryout: Tryout | None = None
        self._outputs: Mapping[str, str] = {}
        self._testing = False
        self.run = button("Test run", self._start, _INVITATION)
        self.stop = button("Stop", document.stop)
        self.check_seed = check(
            "Check the seed", "Two more runs: one repeats the seed, and one changes it.", True
        )
        self.verdict, self.tabs = (
            Banner(most_lines=7),
            described(QTabWidget(), "The test run's texts"),
        )
        self._hint = label(_INVITATION, "muted")
        self.tabs.hide()
        heading = row(label("Try it", "strong"), None, self.check_seed, self.stop, self.run)
        self.setLayout(column(heading, self._hint, self.verdict, (self.tabs, 99), None))
        document.activity_changed.connect(self._show_activity)
        self._show_activity()

    @Slot()
    def _show_activity(self) -> None:
        self._testing = self._testing and self._document.busy
        self.run.setEnabled(not self._document.busy)
        self.stop.setVisible(self._testing)

    def _start(self) -> None:
        study, file = self._document.study, self._document.file
        if problem := self._document.sheet.problem:
            raise InputError(f"The factor table has an error. {problem}")
        # With nothing to read yet, there is nothing to compare between seeds.
        readable = bool(study.responses) or not isinstance(study.simulator, CommandSpec)
        check_seed = self.check_seed.isChecked() and readable

        def work(control: Control, _: Report) -> tuple[Tryout | None, str, Sequence[str]]:
            simulator = connect(study, file.runs_folder)
            fingerprint = simulator.fingerprint()
            ledger = ledger_for_test(file.runs, simulator, study.execution)
            tryout = try_out(study, simulator, ledger, check_seed=check_seed, control=control)
            return tryout, fingerprint, simulator.remarks

        if self._document.spend(
            study, work, lambda done: self._take(*done), lambda why: self.verdict.say(why, "error")
        ):
            self._testing = True
            self.verdict.say("Running…")
            self._show_activity()

    def _take(self, tryout: Tryout | None, fingerprint: str, remarks: Sequence[str]) -> None:
        self._tryout = tryout
        if tryout is None:
            self.verdict.say("The test run was stopped.")
            return
        transcript = tryout.outcome.transcript
        self._outputs = transcript.outputs if transcript else {}
        self.got_outputs.emit(self._outputs)
        curves = {name or _only(tryout): c for name, c in curves_in(tryout.outcome.outputs).items()}
        self.got_curves.emit(curves)
        looked_at = self.tabs.tabText(self.tabs.currentIndex())
        self._show_texts(tryout)
        self._show_curves(curves)
        titles = [self.tabs.tabText(at) for at in range(self.tabs.count())]
        if looked_at in titles and not tryout.outcome.failure:
            self.tabs.setCurrentIndex(titles.index(looked_at))
        found = with_curves(self._document.study.responses, tryout.outcome.outputs)
        self._document.edit(responses=found or tryout.responses)
        if not tryout.outcome.failure:  # with no response yet, it is not among the runs
            self._document.set_note("test seconds", tryout.outcome.seconds)
        self._document.observe(seen_in_test(tryout, fingerprint))
        needs_factors = tryout.outcome.failure and not self._document.study.factors
        remark = "There are no factors yet: add the model's inputs on the Factors page."
        self._report(
            tryout.outcome.outputs,
            tryout.outcome.failure,
            "\n".join([remark if needs_factors else tryout.seed_report, *remarks]).strip(),
        )

    def _report(self, outputs: Mapping[str, float], failure: str, remark: str) -> None:
        responses = self._document.study.responses
        reading = Reading(responses)
        values = reading.values(outputs)
        read = [
            f"{r.name} = {curve_words(curve)}"
            if r.type == "curve" and (curve := reading.curve(r.name, outputs))
            else f"{r.name} = {with_unit(number(values[r.name], 8), r.unit)}"
            for r in responses
            if not math.isnan(values[r.name])
        ]
        lines = ["Read: " + "; ".join(read)] * bool(read) + [failure, remark]
        clickable = isinstance(self._document.study.simulator, CommandSpec)
        self.verdict.say(
            "\n".join(filter(None, lines)) or "It ran.", "error" if failure else "info"
        )
        self._hint.setText(
            "Click a number in the output to make it a response, or a column's heading for a curve."
        )
        self._hint.setVisible(clickable)

    def _show_texts(self, tryout: Tryout) -> None:
        while page := self.tabs.widget(0):
            self.tabs.removeTab(0)
            page.deleteLater()
        shown = [(name, text) for name, text in self._outputs.items() if text.strip()]
        for name, text in shown[:_MOST_FILES]:
            view = NumberView(name, text[:_SHOWN_CHARACTERS].replace("\b", " "))
            view.pointed.connect(lambda position, name=name: self._make_response(name, position))
            self.tabs.addTab(_searchable(view), literal(_TITLES.get(name, name)))
        rows = [("seed", str(tryout.seed)), *((n, value_text(v)) for n, v in tryout.values.items())]
        values = Listing("Values sent")
        values.fill(text_columns(("Name", "Value"), rows), range(len(rows)))
        self.tabs.addTab(values, "Values sent")
        if transcript := tryout.outcome.transcript:
            sent = {
                "Call": transcript.sent,
                **{f"Sent: {n}": t for n, t in transcript.inputs.items()},
            }
            for name, text in list(sent.items())[:_MOST_FILES]:
                page = TextView(name)
                page.setPlainText(text[:_SHOWN_CHARACTERS])
                self.tabs.addTab(page, literal(name))
        self.tabs.show()

    def _show_curves(self, curves: Mapping[str, Curve]) -> None:
        # A program's own output stays in front, since that is what the user clicks in.
        at_front = not isinstance(self._document.study.simulator, CommandSpec)
        for place, (name, curve) in enumerate(list(curves.items())[:_MOST_FILES]):
            use = button("Screen this curve…", partial(self._use_curve, name, curve))
            page = panel(column((CurvePreview(name, curve), 1), row(None, use), margin=6))
            self.tabs.insertTab(place if at_front else self.tabs.count(), page, literal(name))
        self.tabs.setCurrentIndex(0)

    def _use_curve(self, name: str, curve: Curve) -> None:
        known = (r for r in self._document.study.responses if r.name == name)
        response = next(known, Response(name=name, type="curve"))
        CurveDialog(self, self._document, response, curve).run()

    def _make_response(self, source: str, position: int) -> None:
        study = self._document.study
        if not isinstance(study.simulator, CommandSpec):
            return
        try:
            taken = [response.name for response in study.responses]
            dialog: Dialog
            if pointed := curve_at(source, self._outputs[source], position, taken):
                curve, axes, doubt = pointed
                dialog = CurveDialog(self, self._document, curve, self._outputs, axes)
                dialog.problem.say(doubt, "warning")
            else:
                response = response_at(source, self._outputs[source], position, taken)
                dialog = ResponseDialog(self, self._document, response, self._outputs)
        except InputError as error:
            self._hint.setText(str(error))
            return
        if dialog.run():
            self._read_again()

    def _read_again(self) -> None:
        """Show the new response's value without spending another run."""
        study, numbers, curves, failure = self._document.study, {}, {}, ""
        for response in study.responses:
            try:
                if response.type == "curve":
                    curves[response.name] = curve_from(response, self._outputs)
                elif not response.derived:
                    numbers[response.name] = read_response(response, self._outputs, study.folder)
            except InputError as error:
                failure = str(error)
        advice = "Press Test run again, to learn whether the output is noisy."
        self._report(outputs_of(numbers, curves, {}), failure, advice)
