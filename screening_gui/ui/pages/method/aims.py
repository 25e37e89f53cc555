"""The wizard's second step: how big a change matters, and how many runs can be afforded."""

from collections.abc import Mapping
from typing import Annotated, Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screening_gui.engine.estimate import Estimate
from screening_gui.methods.auxiliary.pilot import PILOT_RUNS, Glimpse
from screening_gui.methods.settings import DELTA0, DELTA1, IN_RESPONSE_UNIT, Settings
from screening_gui.report.columns import Column
from screening_gui.report.text import number
from screening_gui.ui.widgets.parts import (
    Action,
    Banner,
    Choice,
    Form,
    NumberEdit,
    button,
    card,
    column,
    label,
    row,
    scrolling,
    spin,
)
from screening_gui.ui.widgets.settings_form import SettingsForm
from screening_gui.ui.widgets.tables import Listing

_ROUNDS = {
    1: "Many small rounds: fewest runs",
    40: "Fewer rounds of about 40 runs",
    200: "Fewest rounds, of about 200 runs",
}
_PILOT_HINT = (
    f"Not sure? A pilot of {PILOT_RUNS} runs shows the noise and how far the response swings, and "
    "proposes thresholds. Its runs are kept, and count towards the screening."
)
Proposal = dict[str, tuple[float, float]]  # delta0 and delta1 by response


class AimSettings(Settings):
    delta0: Annotated[float | None, DELTA0, IN_RESPONSE_UNIT] = None
    delta1: Annotated[float | None, DELTA1, IN_RESPONSE_UNIT] = None


class Aims(QWidget):
    edited = Signal()

    def __init__(self, run_pilot: Action) -> None:
        super().__init__()
        self._units: Mapping[str, str] = {}
        self._proposals: list[Proposal] = []
        self.form = SettingsForm(leave_out=("min_batch",))
        self.rounds = Choice(_ROUNDS)
        self.active = spin(1, 10_000, 5)
        others = Form()
        others.add(
            "Rounds",
            self.rounds,
            "The method decides after each round. Choose fewer where a round means a walk to "
            "another machine, or to keep many workers busy.",
            None,
        )
        others.add(
            "Factors you expect to matter", self.active, "Used only to estimate the cost.", None
        )
        for signal in (self.form.edited, self.rounds.chosen, self.active.valueChanged):
            signal.connect(self.edited)
        hint = label(
            "An effect is the change in the response's mean when a factor goes from low to high. "
            "Effects between the two thresholds may be called either way. With a budget and no "
            "thresholds, adaptive screening lets you choose them afterwards.",
            "muted",
        )
        asked = column(
            label("How big a change matters?", "strong"),
            hint,
            self.form,
            label("What will it cost?", "strong"),
            others,
            None,
        )
        self.pilot = button("Run a pilot", run_pilot, _PILOT_HINT)
        self.seen, self.problem = label(_PILOT_HINT), Banner()
        self.choices = Listing("Proposed thresholds and their cost")
        self.choices.picked.connect(self._take_proposal)
        self.choices.hide()
        helped = card(
            label("Let a pilot propose them", "strong"),
            self.seen,
            row(self.pilot, None),
            self.problem,
            self.choices,
            None,
        )
        self.setLayout(row((card(scrolling(asked)), 1), (helped, 1)))

    def present(self, values: Mapping[str, Any], units: Mapping[str, str]) -> None:
        self._units = units
        self.form.present(AimSettings, {k: v for k, v in values.items() if k != "min_batch"}, units)
        size = values.get("min_batch", 1)
        self.rounds.offer({size: f"Rounds of about {size} runs"} | _ROUNDS)
        self.rounds.set(size)

    def values(self) -> dict[str, Any]:
        return {**self.form.values(), "min_batch": self.rounds.value}

    @property
    def has_thresholds(self) -> bool:
        editors = self.form.editors.items()
        return any(
            name != "max_runs" and isinstance(e, NumberEdit) and e.text()
            for (name, _), e in editors
        )

    def show_pilot(self, glimpses: Mapping[str, Glimpse]) -> None:
        lines = [
            _sighting(name, seen, self._units.get(name, "")) for name, seen in glimpses.items()
        ]
        self.seen.setText("\n".join(lines[:6]) or _PILOT_HINT)
        self.choices.setVisible(bool(glimpses) and bool(self._proposals))

    def show_proposals(self, costs: list[tuple[str, Proposal, Estimate]]) -> None:
        self._proposals = [proposal for _, proposal, _ in costs]

        def ends(which: int) -> Any:
            return lambda at: "; ".join(number(pair[which]) for pair in costs[at][1].values())

        columns = [
            Column("Click to use", lambda at: costs[at][0]),
            Column("Ignore up to", ends(0), numeric=True),
            Column("Find from", ends(1), numeric=True),
            Column("Runs", lambda at: cost_in_runs(costs[at][2]), numeric=True),
        ]
        self.choices.fill(columns, range(len(costs)))
        self.choices.fit_rows(len(costs))

    def _take_proposal(self, rows: Any) -> None:
        if len(rows):
            self.use(self._proposals[rows[0]])

    def use(self, proposal: Proposal) -> None:
        self.form.present(AimSettings, self.form.values() | as_settings(proposal), self._units)
        self.edited.emit()


def _sighting(name: str, seen: Glimpse, unit: str) -> str:
    ends = f"{number(seen.least)} to {number(seen.most)} {unit}".strip()
    noise = f"noise of about {number(seen.noise, 2)}" if seen.noise else "no noise"
    swing = f"by about {number(seen.swing, 2)}" if seen.swing else "less than that"
    return f"“{name}” ran from {ends}, with {noise}. The factors together swing it {swing}."


def as_settings(proposal: Proposal) -> dict[str, Any]:
    return {
        setting: {name: pair[which] for name, pair in proposal.items()}
        for which, setting in enumerate(("delta0", "delta1"))
    }


def cost_in_runs(estimate: Estimate) -> str:
    return f"{'about' if estimate.complete else 'more than'} {float(f'{estimate.runs:.2g}'):,.0f}"
