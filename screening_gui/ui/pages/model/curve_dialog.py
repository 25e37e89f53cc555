"""The dialog that chooses what is screened of a curve: the whole of it, or summaries."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from screening_gui.errors import InputError
from screening_gui.report.text import number
from screening_gui.simulators.command.columns import curve_from, has_clock_times
from screening_gui.study.curves import SUMMARIES, Curve
from screening_gui.study.curves.summarising import argument_in, summaries_of, with_summaries
from screening_gui.study.response import Response
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets.parts import (
    Choice,
    Dialog,
    Form,
    NumberEdit,
    check,
    described,
    label,
)

_WHOLE = (
    "A factor then matters if it changes the curve at any time, and the results show when it acts. "
    "Only adaptive screening can do this."
)


class CurveDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        document: Document,
        response: Response,
        seen: Curve | Mapping[str, str] | None,
        axes: Sequence[str] = (),
    ) -> None:
        """`seen` is a test run's curve, or the texts that it is read from."""
        super().__init__(parent, "Curve")
        self._document, self._response, self._seen = document, response, seen
        known = response in document.study.responses
        self._replacing = response.name if known else ""
        self.name, self.unit = QLineEdit(response.name), QLineEdit(response.unit)
        self.name.setReadOnly(known or not response.column)  # formulas and models go by it
        self.against = Choice({**{axis: axis for axis in axes}, "": "Its row's place: 0, 1, 2…"})
        self.time_unit = QLineEdit(response.time_unit)
        form = Form()
        form.add("Name", self.name, "What the results call it.")
        form.add("Unit", self.unit, "Of the curve's values.")
        form.add("Against", self.against, "The column that holds its times.")
        form.add("Unit of time", self.time_unit, "For the results' axes; it converts nothing.")
        form.setRowVisible(2, bool(axes))
        self._has_axes = bool(axes)
        self.whole = check("The whole curve", _WHOLE, response.screen)
        self._about = label(role="muted")
        grid = self._summaries(summaries_of(self._replacing, document.study.responses))
        heading = label("What should be screened?", "strong")
        self.lay_out("OK", form, heading, self.whole, grid, self._about, None)
        self.setMinimumWidth(520)
        self.against.chosen.connect(self._read)
        self._read()

    def _summaries(self, had: Mapping[str, Response]) -> QGridLayout:
        self._ticks = {w: check(s.title, "", w in had) for w, s in SUMMARIES.items()}
        self._values = {word: label(role="muted", wrap=False) for word in SUMMARIES}
        self._arguments: dict[str, NumberEdit] = {}
        grid = QGridLayout()
        grid.setColumnStretch(2, 1)
        for place, (word, summary) in enumerate(SUMMARIES.items()):
            grid.addWidget(self._ticks[word], place, 0)
            grid.addWidget(self._values[word], place, 2)
            if summary.argument:
                held = argument_in(had[word].expression) if word in had else None
                edit = described(NumberEdit(held, summary.argument), f"The {summary.argument}")
                edit.textEdited.connect(lambda text, w=word: self._ticks[w].setChecked(bool(text)))
                edit.textChanged.connect(self._show_values)
                self._arguments[word] = edit
                grid.addWidget(edit, place, 1)
        return grid

    def response(self) -> Response:
        if not (name := self.name.text().strip()):
            raise InputError("The curve has no name; give it one.")
        against = self.against.value if self._has_axes else self._response.against
        return self._response.changed(
            "Response",
            name=name,
            unit=self.unit.text().strip(),
            screen=self.whole.isChecked(),
            against=against,
            time_unit=self.time_unit.text().strip(),
        )

    @Slot()
    def _read(self) -> None:
        self._curve, about = self._seen if isinstance(self._seen, Curve) else None, ""
        try:
            if isinstance(self._seen, Mapping) and self._seen:
                self._curve = curve_from(self.response(), self._seen)
                self._show_time_unit(has_clock_times(self.response(), self._seen))
        except InputError as error:
            about = str(error)
        self._about.setText(
            f"In the test run: {curve_words(self._curve)}." if self._curve else about
        )
        self._show_values()

    def _show_time_unit(self, clock_times: bool) -> None:
        if clock_times or self.time_unit.isReadOnly():
            self.time_unit.setText("s" * clock_times)
        self.time_unit.setReadOnly(clock_times)

    @Slot()
    def _show_values(self) -> None:
        for word, shown in self._values.items():
            shown.setText("")
            with suppress(InputError):
                if self._curve:
                    value = SUMMARIES[word].of(self._curve, *self._argument(word))
                    shown.setText(number(value, 6) or "outside the run")

    def _argument(self, word: str) -> list[float]:
        if word not in self._arguments:
            return []
        if (value := self._arguments[word].value()) is None:
            summary = SUMMARIES[word]
            raise InputError(f"'{summary.title}' needs a {summary.argument}; type one beside it.")
        return [value]

    def commit(self) -> None:
        ticked = [word for word, tick in self._ticks.items() if tick.isChecked()]
        chosen = {word: next(iter(self._argument(word)), None) for word in ticked}
        responses = self._document.study.responses
        self._document.edit(
            responses=with_summaries(responses, self.response(), chosen, self._replacing)
        )


def curve_words(curve: Curve) -> str:
    start, end = (number(time, 6) for time in curve.axis[[0, -1]])
    return f"a curve of {len(curve.values):,} points, from {start} to {end}"
