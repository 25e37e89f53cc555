"""Choosing a factor's distribution without typing its formula."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from screening_gui.errors import InputError
from screening_gui.study.distribution import FAMILIES, Distribution, parse_distribution
from screening_gui.text.numerals import number_text
from screening_gui.ui.shell.sheet import Row
from screening_gui.ui.widgets.parts import Choice, Dialog, Form, NumberEdit, check, label

_TITLES = {"": "Uniform"} | {family: family.capitalize() for family in FAMILIES}


class DistributionDialog(Dialog):
    """Once accepted, `texts` holds the cells to write, by field."""

    def __init__(self, parent: QWidget, row: Row) -> None:
        super().__init__(parent, "Distribution")
        self._row = row
        self.texts: dict[str, str] = {}
        self.family, self._form = Choice(_TITLES), Form()
        self.numbers: list[NumberEdit] = []
        self.fit_range = check(
            "Set low and high from the distribution",
            "To its 5% and 95% quantiles, or to a triangle's minimum and maximum.",
        )
        choice = Form()
        choice.add("Distribution", self.family, "Which values within the range are likelier.")
        note = label(
            "Runs inside the range follow the distribution, cut off at low and high. Uniform "
            "takes all values alike, on the factor's own scale.",
            "muted",
        )
        self.lay_out("Set", note, choice, self._form, self.fit_range, None)
        self.setMinimumWidth(440)
        held = parse_distribution(row.factor.distribution) if row.factor else None
        self.family.set(held.family if held else "")
        self._offer_parameters()
        for edit, number in zip(self.numbers, held.parameters if held else (), strict=True):
            edit.set(number)
        self.family.chosen.connect(self._offer_parameters)

    def _offer_parameters(self) -> None:
        self._form.clear()
        names = FAMILIES[self.family.value].parameters if self.family.value else ()
        self.numbers = [NumberEdit(0 if name == "location" else None) for name in names]
        for name, edit in zip(names, self.numbers, strict=True):
            self._form.add(name.capitalize(), edit, f"The distribution's {name}.")
        self.fit_range.setEnabled(bool(names))
        QTimer.singleShot(0, self, self.adjustSize)  # once the new rows have their sizes

    def commit(self) -> None:
        self.texts = {"distribution": ""}
        if not self.family.value:
            return
        numbers = tuple(n for edit in self.numbers if (n := edit.value()) is not None)
        if len(numbers) < len(self.numbers):
            raise InputError("Give each of the distribution's numbers.")
        try:
            distribution = Distribution(self.family.value, numbers)
        except InputError as error:
            raise InputError(f"{str(error).capitalize()}.") from None
        self.texts["distribution"] = str(distribution)
        if self.fit_range.isChecked():
            low, high = map(number_text, distribution.usual_range())
            self.texts |= {"low": low, "high": high}
        if problem := self._row.changed(self.texts).error:
            raise InputError(str(problem))
