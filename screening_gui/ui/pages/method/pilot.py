"""The pilot's corner of the wizard: what it saw, and the thresholds that it proposes."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QWidget

from screening_gui.engine.forecast.proposals import Proposal
from screening_gui.methods.auxiliary.pilot import PILOT_RUNS, PilotSummary
from screening_gui.report.columns import Column
from screening_gui.report.text import number
from screening_gui.ui.widgets.forecasts import runs_text
from screening_gui.ui.widgets.parts import Action, Banner, button, column, label, row
from screening_gui.ui.widgets.tables import Listing

_INVITATION = (
    f"A pilot is a trial of {PILOT_RUNS} runs. It shows the noise and how far the factors move the "
    "response, proposes sizes of change to look for, and narrows the forecast of runs. You need "
    "none to screen by share."
)
_MOST_RESPONSES = 6


class PilotPanel(QWidget):
    chosen = Signal(object)  # Thresholds

    def __init__(self, run_pilot: Action) -> None:
        super().__init__()
        self._proposals: list[Proposal] = []
        self.run = button("Run a pilot", run_pilot, "Its runs count towards the screening.")
        self.seen, self.problem = label(_INVITATION), Banner()
        self.choices = Listing("Proposed thresholds and their cost")
        self.choices.picked.connect(self._take_choice)
        self.choices.hide()
        parts = self.seen, row(self.run, None), self.problem, self.choices
        self.setLayout(column(label("Not sure? Run a pilot", "strong"), *parts, None))

    def show_summaries(
        self, pilot_summaries: Mapping[str, PilotSummary], units: Mapping[str, str]
    ) -> None:
        lines = [
            _sighting(name, seen, units.get(name, "")) for name, seen in pilot_summaries.items()
        ]
        self.seen.setText("\n".join(lines[:_MOST_RESPONSES]) or _INVITATION)
        self.choices.setVisible(bool(pilot_summaries and self._proposals))

    @Slot(object)
    def show_proposals(self, proposals: list[Proposal]) -> None:
        self._proposals = proposals

        def ends(which: int) -> Callable[[int], str]:
            return lambda at: "; ".join(
                number(pair[which]) for pair in proposals[at].thresholds.values()
            )

        columns = [
            Column("Click to use", lambda at: proposals[at].title),
            Column("Ignore up to", ends(0), numeric=True),
            Column("Find from", ends(1), numeric=True),
            Column("Runs", lambda at: runs_text(proposals[at].forecast), numeric=True),
        ]
        self.choices.fill(columns, range(len(proposals)))
        self.choices.fit_rows(len(proposals))

    def _take_choice(self, rows: Any) -> None:
        if len(rows):
            self.chosen.emit(self._proposals[rows[0]].thresholds)


def _sighting(name: str, seen: PilotSummary, unit: str) -> str:
    ends = f"{number(seen.least)} to {number(seen.most)} {unit}".strip()
    noise = f"noise of about {number(seen.noise, 2)}" if seen.noise else "no noise"
    swing = (
        f"The factors together swing it by about {number(seen.effect_norm, 2)}."
        if seen.effect_norm
        else "The factors' ends moved it too little to propose a size from; screen by share."
    )
    return f"“{name}” ran from {ends}, with {noise}. {swing}"
