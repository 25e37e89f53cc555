"""The study's responses, and the dialog that defines one."""

from collections.abc import Mapping
from typing import Any, get_args

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.errors import InputError
from screening_gui.report.columns import text_columns
from screening_gui.report.text import number
from screening_gui.simulators.command.readers import count_matches, read_response
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.response import Pick, Response, check_responses
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Choice,
    Dialog,
    Form,
    button,
    check,
    column,
    label,
    row,
    spin,
)
from screening_gui.ui.widgets.tables import Listing

_TYPES = {"continuous": "Any number", "binary": "Yes or no (1 or 0)", "count": "A count (0, 1, 2…)"}
_READ = {  # a field of Response: how it is offered, and what to type
    "pattern": ("Text, by a pattern", "A regular expression whose first group is the number."),
    "column": ("A CSV column", "The column's heading."),
    "key": ("A JSON key", "A path such as results.delay."),
    "xpath": ("An XML element or attribute", "A path such as trip/@duration."),
    "instructions": ("A PEST instruction file", "The file, which has an observation of this name."),
}
_DERIVED = {
    "expression": (
        "A formula of other responses",
        "Such as red / blue, or losses < 3. Put `backticks` around a name with spaces.",
    ),
    "failure": ("Whether the run failed", ""),
}
_WAYS = {"": ("Given by the model under this name", ""), **_READ, **_DERIVED}
_PICKS = {pick: f"the {pick}" for pick in get_args(Pick)} | {
    "only": "there must be only one",
    "nth": "the one at place",
}


def way_of(response: Response) -> str:
    return next((way for way in _WAYS if way and getattr(response, way)), "")


class ResponseDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        document: Document,
        response: Response,
        outputs: Mapping[str, str],
        at: int | None = None,
    ) -> None:
        """`at` is the place of the response being edited; `outputs` are a test run's."""
        super().__init__(parent, "Response")
        self._document, self._outputs, self._at = document, outputs, at
        self._reads_text = isinstance(document.study.simulator, CommandSpec)
        way = way_of(response)
        ways = {
            k: title
            for k, (title, _) in _WAYS.items()
            if self._reads_text or k not in _READ or k == way
        }
        if self._reads_text:
            ways[""] = "The only number printed, or a Dakota result"
        self.name, self.unit, self.source = map(
            QLineEdit, (response.name, response.unit, response.source)
        )
        self.locator = QLineEdit(getattr(response, way) if way not in ("", "failure") else "")
        self.type, self.way, self.pick = Choice(_TYPES), Choice(ways), Choice(_PICKS)
        self.nth = spin(1, 10**9, response.nth)
        self.screen_it = check(
            "Screen this response", "Untick it if it is only a part of a formula.", response.screen
        )
        for choice, value in (
            (self.type, response.type),
            (self.way, way),
            (self.pick, response.pick),
        ):
            choice.set(value)
            choice.chosen.connect(self._present)
        self._form = form = Form()
        form.add("Name", self.name, "What the results call it.")
        form.add("Unit", self.unit, "Shown with every effect, such as hours.")
        form.add("Kind", self.type, "Some methods suit only some kinds.")
        form.add(
            "It is",
            self.way,
            "Where its value comes from. Clicking a number in a test run's output fills this in.",
        )
        form.add("Found in", self.source, "stdout, stderr, or a file that the run writes.")
        form.add("Found by", self.locator, "How to find or work out the value.")
        form.add(
            "If several match", self.pick, "Which to use where the output has several.", self.nth
        )
        self._hint, self.preview = label(role="muted"), label(role="strong")
        self.lay_out("OK", form, self._hint, self.screen_it, self.preview, None)
        self.setMinimumWidth(600)
        for signal in (self.source.textChanged, self.locator.textChanged, self.nth.valueChanged):
            signal.connect(self._present)
        self.name.selectAll()
        self._present()

    def response(self) -> Response:
        way = self.way.value
        raw: dict[str, Any] = {
            "name": self.name.text().strip(),
            "unit": self.unit.text().strip(),
            "type": "binary" if way == "failure" else self.type.value,
            "screen": self.screen_it.isChecked(),
        }
        if not raw["name"]:
            raise InputError("The response has no name; give it one.")
        if way:
            raw[way] = way == "failure" or self.locator.text()
            if not raw[way]:
                raise InputError(f"'Found by' is empty. {_WAYS[way][1]}")
        if self._is_read:
            raw |= {"source": self.source.text().strip(), "pick": self.pick.value}
            raw |= {"nth": self.nth.value()} if self.pick.value == "nth" else {}
        return Response.parse(raw, "Response")

    @property
    def _is_read(self) -> bool:
        return self._reads_text and self.way.value not in _DERIVED

    @Slot()
    def _present(self) -> None:
        way = self.way.value
        for position, wanted in (
            (2, way != "failure"),
            (4, self._is_read),
            (5, way not in ("", "failure")),
            (6, self._is_read),
        ):
            self._form.setRowVisible(position, wanted)
        self.nth.setVisible(self._is_read and self.pick.value == "nth")
        self._hint.setText(_WAYS[way][1])
        self.preview.setText(self._reading() if self._is_read and self._outputs else "")

    def _reading(self) -> str:
        try:
            response, folder = self.response(), self._document.study.folder
            value = read_response(response, self._outputs, folder)
            matches = count_matches(response, self._outputs, folder)
        except InputError as error:
            return str(error)
        return f"In the test run this reads {number(value, 8)}" + (
            f", from {matches:,} matches." if matches > 1 else "."
        )

    def commit(self) -> None:
        responses = list(self._document.study.responses)
        at = len(responses) if self._at is None else self._at
        responses[at : at + 1] = [self.response()]
        check_responses(responses)
        self._document.edit(responses=tuple(responses))


class ResponseList(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.outputs: Mapping[str, str] = {}
        self.table, self._hint = Listing("Responses"), label(role="muted")
        self.table.activated.connect(lambda: dialogs.attempt(self, self._edit))
        self.add = button(
            "Add…", self._add, "A response by name, a formula such as a ratio, or failure itself."
        )
        self._others = [button("Edit…", self._edit), button("Remove", self._remove)]
        heading = row(label("Responses", "strong", wrap=False), None, self.add, *self._others)
        self.setLayout(column(heading, self._hint, self.table))

    def present(self) -> None:
        study = self._document.study
        rows = [
            (
                r.name,
                r.unit,
                r.screened_type if r.screen else "not screened",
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

    def _remove(self) -> None:
        at, responses = self._selected(), self._document.study.responses
        self._document.edit(responses=responses[:at] + responses[at + 1 :])


def _origin(response: Response, reads_text: bool) -> str:
    if response.derived:
        return response.expression or "the run's failure"
    way = way_of(response)
    return (
        f"{response.source}: {getattr(response, way)}"
        if way
        else response.source
        if reads_text
        else "the model"
    )
