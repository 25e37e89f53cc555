"""Chooses the factors and the size of a confirmation or a metamodel."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QListWidgetItem, QWidget

from screening_gui.engine.driver import checked_settings
from screening_gui.errors import InputError, counted
from screening_gui.files.store.study_file import Screening
from screening_gui.methods.base import Method
from screening_gui.study.curves.summarising import for_numbers_only
from screening_gui.study.study import Plan, Study
from screening_gui.ui.widgets.parts import Dialog, column, item_list, label, row
from screening_gui.ui.widgets.settings_form import SettingsForm

_MOST_LISTED = 5000


class FollowUpDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        screening: Screening,
        method: Method,
        cost: Callable[[Any], int],
        most: int,
        given: Mapping[str, Any],
    ) -> None:
        """`cost` gives the runs from the method's settings; `most` limits the factors."""
        super().__init__(parent, method.title)
        self._screening, self._method, self._cost, self._most = screening, method, cost, most
        result = screening.result
        assert result is not None
        important = result.important[:most]
        ranked = [result.units[unit] for unit in result.findings[0].ranking()[:_MOST_LISTED]]
        self.factors = item_list("Factors to include")
        for name in dict.fromkeys([*important, *ranked]):
            state = Qt.CheckState.Checked if name in important else Qt.CheckState.Unchecked
            QListWidgetItem(name, self.factors).setCheckState(state)
        self.form = SettingsForm(leave_out=("max_runs", "min_batch"))
        self.form.present(method.settings, {**given, "of": screening.id}, {})
        self._total = label(role="strong")
        hint = label(
            "The important factors are ticked. Add any that you expected to matter.", "muted"
        )
        sides = row((column(hint, self.factors), 1), (column(self.form, self._total, None), 1))
        self.lay_out("Run", label(method.summary), (sides, 1))
        self.resize(720, 460)
        self.factors.itemChanged.connect(self._recount)
        self.form.edited.connect(self._recount)
        self._recount()

    def study(self) -> Study:
        items = map(self.factors.item, range(self.factors.count()))
        chosen = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        if not 1 <= len(chosen) <= self._most:
            raise InputError(f"Tick from 1 to {self._most} factors; {len(chosen)} are ticked.")
        study = self._screening.study
        # Every response, since a derived one may be modelled through its parts.
        responses = tuple(r.model_copy(update={"screen": True}) for r in study.responses)
        plan = Plan(self._method.name, {**self.form.values(), "factors": chosen})
        return study.changed(plan=plan, responses=for_numbers_only(responses))

    @Slot()
    def _recount(self) -> None:
        try:
            runs = self._cost(checked_settings(self.study())[0])
        except InputError as error:
            self._total.setText(str(error))
        else:
            self._total.setText(f"This takes about {counted(runs, 'run')}.")

    def commit(self) -> None:
        self.chosen = self.study()
        checked_settings(self.chosen)
