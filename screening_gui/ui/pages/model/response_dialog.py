"""The dialog that defines one response."""

from collections.abc import Mapping
from typing import Any, get_args

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.errors import InputError
from screening_gui.report.text import number
from screening_gui.simulators.command.columns import curve_from
from screening_gui.simulators.command.readers import Reader, count_matches, read_response
from screening_gui.simulators.pointing.wording import reader_words, row_from_text, row_text
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.response import Pick, Response, check_responses
from screening_gui.text.numerals import number_text
from screening_gui.ui.pages.model.curve_dialog import curve_words
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets.parts import Choice, Dialog, Form, check, label, spin

_TYPES = {
    "continuous": "Any number",
    "binary": "Yes or no (1 or 0)",
    "count": "A count (0, 1, 2…)",
    "curve": "A curve (a value at each time)",
}
_READ = {  # a field of Response: how it is offered, and what to type
    "pattern": ("Text, by a pattern", "A regular expression whose first group is the number."),
    "column": ("A table's column", "The column's heading."),
    "key": ("A JSON key", "A path such as results.delay."),
    "xpath": ("An XML element or attribute", "A path such as trip/@duration."),
    "instructions": ("A PEST instruction file", "The file, which has an observation of this name."),
}
_DERIVED = {
    "expression": (
        "A formula of other responses",
        "Such as red / blue, or losses < 3, or peak(flow). Put `backticks` around a name with "
        "spaces.",
    ),
    "failure": ("Whether the run failed", ""),
}
_WAYS = {"": ("Given by the model under this name", ""), **_READ, **_DERIVED}
_PICKS = {pick: f"the {pick}" for pick in get_args(Pick)} | {
    "only": "there must be only one",
    "nth": "the one at place",
}
_DECIMALS = {"": "As the output shows", "point": "A point: 1,234.5", "comma": "A comma: 1.234,5"}
_WITH_ROWS, _WITH_SECTIONS = ("column", "key", "xpath"), ("column", "pattern")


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
        self._if_absent = response.if_absent or 0.0
        self._make_fields(response)
        self._about, self._how, self._choosing = Form(), Form(), Form()
        self._fill_forms()
        self.words, self._hint = label(), label(role="muted")
        self.preview = label(role="strong")
        self.lay_out(
            "OK",
            *(self._about, self.words, self.absent, self.every_row, self._choosing),
            *(self.screen_it, self.details, self._how, self._hint, self.preview, None),
        )
        self.setMinimumWidth(600)
        for choice in (self.type, self.way, self.pick, self.decimal):
            choice.chosen.connect(self._present)
        for edit in (self.source, self.locator, self.section, self.row, self.read_in, self.against):
            edit.textChanged.connect(self._present)
        self.nth.valueChanged.connect(self._present)
        self.every_row.toggled.connect(lambda every: self.pick.set("sum" if every else "only"))
        for tick in (self.absent, self.every_row, self.details):
            tick.toggled.connect(self._present)
        self.name.selectAll()
        self._present()

    def _make_fields(self, response: Response) -> None:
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
        self.section, self.row, self.read_in = map(
            QLineEdit, (response.section, row_text(response.row), response.read_in)
        )
        self._timed = response  # its unit of time holds while its times are the same
        self.against = QLineEdit(response.against, placeholderText="its row's place: 0, 1, 2…")
        self.locator = QLineEdit(getattr(response, way) if way not in ("", "failure") else "")
        self.type, self.way = Choice(_TYPES), Choice(ways)
        self.pick, self.decimal = Choice(_PICKS), Choice(_DECIMALS)
        self.type.set(response.type)
        self.way.set(way)
        self.pick.set(response.pick)
        self.decimal.set(response.decimal)
        self.nth = spin(1, 10**9, response.nth)
        self.screen_it = check(
            "Screen this response", "Untick it if it is only a part of a formula.", response.screen
        )
        self.absent = check(
            "",
            "For a report that lists only some things, such as the nodes that flooded. Otherwise "
            "a run without it fails.",
            response.if_absent is not None,
        )
        self.every_row = check("Use every row", "The sum, mean or largest of the whole column.")
        self.details = check(
            "Change how it is found",
            "Shows the column, row or regular expression.",
            not (self._reads_text and way in _READ),
        )
        self._offers_details = not self.details.isChecked()

    def _fill_forms(self) -> None:
        about, how = self._about, self._how
        about.add("Name", self.name, "What the results call it.")
        about.add("Unit", self.unit, "Shown with every effect, such as hours.")
        about.add("Kind", self.type, "Some methods suit only some kinds.")
        self._choosing.add(
            "If several match", self.pick, "Which to use where the output has several.", self.nth
        )
        how.add(
            "It is",
            self.way,
            "Where its value comes from. Clicking a number in a test run's output fills this in.",
        )
        how.add("Found in", self.source, "stdout, stderr, or a file that the run writes.")
        how.add("Found by", self.locator, "How to find or work out the value.")
        how.add("Row", self.row, "A heading and the row's id there, such as Node = J6.")
        how.add("Under the title", self.section, "If the output has parts. # is any number.")
        how.add("Convert to", self.read_in, "If a unit follows the number: the unit to read it in.")
        how.add("Decimal mark", self.decimal, "Settles numbers such as 1,234.")
        how.add("Against", self.against, "The heading of the column that holds the curve's times.")

    def response(self) -> Response:
        way = self.way.value
        raw: dict[str, Any] = {
            "name": self.name.text().strip(),
            "unit": self.unit.text().strip(),
            "type": "binary" if way == "failure" else self.type.value,
            "screen": self.screen_it.isChecked(),
        }
        if self._is_curve and self.against.text().strip() == self._timed.against:
            raw["time_unit"] = self._timed.time_unit
        if not raw["name"]:
            raise InputError("The response has no name; give it one.")
        if way:
            raw[way] = way == "failure" or self.locator.text()
            if not raw[way]:
                raise InputError(f"'Found by' is empty. {_WAYS[way][1]}")
        if self._is_read:
            raw |= {"source": self.source.text().strip(), "pick": self.pick.value}
            raw |= {"read_in": self.read_in.text().strip(), "decimal": self.decimal.value}
            raw |= {"nth": self.nth.value()} if self.pick.value == "nth" else {}
            raw |= {"section": self.section.text().strip()} if way in _WITH_SECTIONS else {}
            if way in _WITH_ROWS and not self.every_row.isChecked():
                raw["row"] = row_from_text(self.row.text())
            if self._may_be_absent and self.absent.isChecked():
                raw["if_absent"] = self._if_absent
            if self._is_curve:
                against = self.against.text().strip() if way == "column" else ""
                raw |= {"pick": "only", "nth": 1, "if_absent": None, "against": against}
        return Response.parse(raw, "Response")

    @property
    def _is_curve(self) -> bool:
        return bool(self.type.value == "curve")

    @property
    def _is_read(self) -> bool:
        return self._reads_text and self.way.value not in _DERIVED

    @property
    def _may_be_absent(self) -> bool:
        return self._is_read and self.way.value in (*_WITH_ROWS, "pattern") and not self._is_curve

    @Slot()
    def _present(self) -> None:
        way, read, details = self.way.value, self._is_read, self.details.isChecked()
        words, reading, matches = self._reading() if read else ("", "", 0)
        self._about.setRowVisible(2, way != "failure")
        self._choosing.setRowVisible(
            0, read and not self._is_curve and (details or matches > 1 or self.pick.value != "only")
        )
        has_rows, has_sections = read and way in _WITH_ROWS, read and way in _WITH_SECTIONS
        wanted = (True, read, way not in ("", "failure"), has_rows, has_sections, read, read)
        for position, shown in enumerate((*wanted, self._is_curve and way == "column")):
            self._how.setRowVisible(position, details and shown)
        self.nth.setVisible(read and self.pick.value == "nth")
        self.details.setVisible(self._offers_details)
        self.every_row.setVisible(has_rows and bool(self.row.text()))
        self.absent.setVisible(self._may_be_absent)
        thing = "line" if way == "pattern" else "row"
        self.absent.setText(f"If the {thing} is absent, use {number_text(self._if_absent)}")
        for text, each in ((words, self.words), (_WAYS[way][1] * details, self._hint)):
            each.setText(text)
            each.setVisible(bool(text))
        self.preview.setText(reading)

    def _reading(self) -> tuple[str, str, int]:
        """The reader in words, what it makes of the test run, and from how many matches."""
        words, matches, folder = "", 0, self._document.study.folder
        try:
            response = self.response()
            words = reader_words(response) if self.way.value else ""
            if not self._outputs:
                return words, "", 0
            if self._is_curve:
                curve = curve_from(response, self._outputs)
                return words, f"In the test run this reads {curve_words(curve)}.", 0
            matches = count_matches(response, self._outputs, folder)
            value = read_response(response, self._outputs, folder)
        except InputError as error:
            return words, str(error) if self._outputs else "", matches
        among = f", from {matches:,} matches" if matches > 1 else ""
        doubts = Reader(response, folder).doubts(self._outputs)
        return (
            words,
            " ".join([f"In the test run this reads {number(value, 8)}{among}.", *doubts]),
            matches,
        )

    def commit(self) -> None:
        responses = list(self._document.study.responses)
        at = len(responses) if self._at is None else self._at
        responses[at : at + 1] = [self.response()]
        check_responses(responses)
        self._document.edit(responses=tuple(responses))
