"""The wizard's second step: how much a factor must do to matter, and how many runs it may cost."""

from collections.abc import Mapping
from typing import Annotated, Any

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from screening_gui.engine.forecast.proposals import Thresholds, as_settings
from screening_gui.methods.adaptive.settings import DEFAULT_SHARES
from screening_gui.methods.settings import DELTA0, DELTA1, IN_RESPONSE_UNIT, Settings
from screening_gui.ui.pages.method.pilot import PilotPanel
from screening_gui.ui.widgets.parts import (
    Action,
    Choice,
    Form,
    NumberEdit,
    card,
    column,
    described,
    label,
    panel,
    row,
    scrolling,
    spin,
)
from screening_gui.ui.widgets.settings_form import SettingsForm
from screening_gui.ui.widgets.shares_edit import SharesEdit

_ROUNDS = {
    1: "Many small rounds: fewest runs",
    40: "Fewer rounds of about 40 runs",
    200: "Fewest rounds, of about 200 runs",
}
_SHARE = (
    "A factor's share is the part of the response's variation that would go if the factor were "
    "fixed. This needs no knowledge of the model."
)
_CHANGE = (
    "How far the response's mean moves as a factor goes across its range, in the response's own "
    "unit. With a budget you may leave both empty, and choose them afterwards."
)


class AimSettings(Settings):
    delta0: Annotated[float | None, DELTA0, IN_RESPONSE_UNIT] = None
    delta1: Annotated[float | None, DELTA1, IN_RESPONSE_UNIT] = None


class Aims(QWidget):
    edited = Signal()

    def __init__(self, run_pilot: Action) -> None:
        super().__init__()
        self._units: Mapping[str, str] = {}
        self.by_share = described(QRadioButton("By its share of the variation"), "By share", _SHARE)
        self.by_change = described(QRadioButton("By the change it makes"), "By change", _CHANGE)
        self._measures = QButtonGroup(self)
        for option in (self.by_share, self.by_change):
            self._measures.addButton(option)
        self.shares = SharesEdit()
        self.changes = SettingsForm(leave_out=("max_runs", "min_batch"))
        self.budget = SettingsForm(leave_out=("min_batch",))
        for form in (self.shares, self.changes):
            form.setContentsMargins(20, 0, 0, 0)
        self._share_part = panel(column(self.by_share, label(_SHARE, "meaning"), self.shares))
        self.rounds, self.active = Choice(_ROUNDS), spin(1, 10_000, 5)
        self.pilot = PilotPanel(run_pilot)
        measures = card(
            label("When does a factor matter?", "strong"),
            self._share_part,
            *(self.by_change, label(_CHANGE, "meaning"), self.changes),
            label("A factor between the two figures may be called either way.", "muted"),
            None,
        )
        aside = column(self._cost_card(), (card(self.pilot), 1))
        self.setLayout(column(scrolling(row((measures, 1), (aside, 1)))))
        self.shares.edited.connect(lambda: self._measure_by(self.by_share))
        self.changes.edited.connect(lambda: self._measure_by(self.by_change))
        self.pilot.chosen.connect(self.use)
        for signal in (self.budget.edited, self.rounds.chosen, self.active.valueChanged):
            signal.connect(self.edited)
        self._measures.buttonClicked.connect(self.edited)

    def _cost_card(self) -> QWidget:
        form = Form()
        form.add(
            "Rounds",
            self.rounds,
            "The method decides after each round of runs. Choose fewer where a round means a walk "
            "to another machine.",
            None,
        )
        form.add("Factors you expect to matter", self.active, "Only for the forecast.", None)
        return card(label("What may it cost?", "strong"), self.budget, form)

    def _measure_by(self, option: QRadioButton) -> None:
        option.setChecked(True)
        self.edited.emit()

    def present(
        self, values: Mapping[str, Any], units: Mapping[str, str], *, by_share: bool
    ) -> None:
        self._units = units
        self.changes.present(AimSettings, _only(values, "delta0", "delta1"), units)
        self.budget.present(Settings, _only(values, "max_runs"), units)
        self.shares.set(values.get("shares"))
        (self.by_share if by_share else self.by_change).setChecked(True)
        size = values.get("min_batch", 1)
        self.rounds.offer({size: f"Rounds of about {size} runs"} | _ROUNDS)
        self.rounds.set(size)

    def offer_shares(self, offered: bool) -> None:
        """Only a screening of the whole ranges measures shares."""
        if offered == self._share_part.isHidden():
            self._share_part.setVisible(offered)
            unasked = offered and not self.has_thresholds
            (self.by_share if unasked else self.by_change).setChecked(True)
        if not offered:
            self.by_change.setChecked(True)

    def entries(self) -> dict[str, Any]:
        """Everything that is typed in, whether it is in force or not."""
        typed = self.changes.values() | self.budget.values()
        return typed | {"shares": self.shares.value(), "min_batch": self.rounds.value}

    def values(self) -> dict[str, Any]:
        values = self.budget.values() | {"min_batch": self.rounds.value}
        if not self.by_share.isChecked():
            return values | self.changes.values()
        # With a budget and no shares, the whole budget would be spent.
        usual = list(DEFAULT_SHARES) if "max_runs" in values else None
        return values | {"shares": self.shares.value() or usual}

    @property
    def has_thresholds(self) -> bool:
        editors = self.changes.editors.values()
        return any(isinstance(editor, NumberEdit) and editor.text() for editor in editors)

    @Slot(object)
    def use(self, thresholds: Thresholds) -> None:
        self.changes.present(AimSettings, as_settings(thresholds), self._units)
        self._measure_by(self.by_change)


def _only(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: values[name] for name in names if name in values}
