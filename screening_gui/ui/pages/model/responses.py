"""The study's responses."""

from collections.abc import Mapping

from PySide6.QtWidgets import QWidget

from screening_gui.errors import InputError
from screening_gui.report.columns import text_columns
from screening_gui.simulators.pointing.wording import reader_words
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.curves import Curve
from screening_gui.study.response import Response
from screening_gui.ui.pages.model.curve_dialog import CurveDialog
from screening_gui.ui.pages.model.response_dialog import ResponseDialog, way_of
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    button,
    column,
    label,
    row,
)
from screening_gui.ui.widgets.tables import Listing


class ResponseList(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.outputs: Mapping[str, str] = {}  # a test run's texts,
        self.curves: Mapping[str, Curve] = {}  # and its curves
        self.table, self._hint = Listing("Responses"), label(role="muted")
        self.table.activated.connect(lambda: dialogs.attempt(self, self._edit))
        self.add = button(
            "Add…", self._add, "A response by name, a formula such as a ratio, or failure itself."
        )
        self._others = [button("Edit…", self._edit), button("Remove", self._remove)]
        self.summaries = button(
            "Summaries…", self._summarise, "Screen a curve whole, or its peak, mean and so on."
        )
        heading = row(
            label("Responses", "strong", wrap=False), None, self.summaries, self.add, *self._others
        )
        self.setLayout(column(heading, self._hint, self.table))

    def present(self) -> None:
        study = self._document.study
        rows = [
            (
                r.name,
                r.unit,
                r.screened_type
                if r.screen
                else "curve, in summaries"
                if r.type == "curve"
                else "not screened",
                _origin(r, isinstance(study.simulator, CommandSpec)),
            )
            for r in study.responses
        ]
        self.table.fill(text_columns(("Name", "Unit", "Kind", "From"), rows), range(len(rows)))
        self.table.fit_rows(4)
        hints = {
            "command": "Make a test run, then click a number in its output.",
            "offline": "Add each response that you will bring back.",
        }
        self._hint.setText(
            hints.get(
                study.simulator.kind if study.simulator else "",
                "A test run finds what the model returns.",
            )
        )
        self._hint.setVisible(not rows)
        self.summaries.setVisible(any(r.type == "curve" for r in study.responses))
        for each in self._others:
            each.setEnabled(bool(rows))

    def _selected(self) -> int:
        rows = self.table.selected_items() or [0] * (len(self._document.study.responses) == 1)
        if not rows:
            raise InputError("Select a response in the list first.")
        return rows[0]

    def _add(self) -> None:
        response = Response(name=f"response {len(self._document.study.responses) + 1}")
        ResponseDialog(self, self._document, response, self.outputs).run()

    def _edit(self) -> None:
        at = self._selected()
        ResponseDialog(
            self, self._document, self._document.study.responses[at], self.outputs, at
        ).run()

    def _summarise(self) -> None:
        responses = self._document.study.responses
        selected = [responses[at] for at in self.table.selected_items()]
        curves = [r for r in selected if r.type == "curve"]
        curves = curves or [r for r in responses if r.type == "curve"]
        if len(curves) > 1:
            raise InputError("Select one of the curves in the list first.")
        reads_text = isinstance(self._document.study.simulator, CommandSpec)
        seen = self.outputs if reads_text else self.curves.get(curves[0].name)
        CurveDialog(self, self._document, curves[0], seen).run()

    def _remove(self) -> None:
        at, responses = self._selected(), self._document.study.responses
        self._document.edit(responses=responses[:at] + responses[at + 1 :])


def _origin(response: Response, reads_text: bool) -> str:
    if response.derived:
        return response.expression or "the run's failure"
    if way_of(response):
        return reader_words(response)
    return response.source if reads_text else "the model"
