"""The Confirm tab."""

import numpy as np
from PySide6.QtWidgets import QWidget

from screening_gui.files.store.study_file import Screening
from screening_gui.insight.agreement import confirmation_thresholds
from screening_gui.methods.auxiliary.confirm import (
    CONFIRM,
    MAX_CONFIRMED,
    ConfirmSettings,
    confirmation_runs,
)
from screening_gui.report.columns import View
from screening_gui.report.follow_ups import (
    beside,
    confirmation_columns,
    confirmation_story,
    confirmed_units,
)
from screening_gui.ui.pages.results.follow_up_tab import FollowUpTab
from screening_gui.ui.plots.follow_ups import SideBySide
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets.parts import column, panel, side_by_side
from screening_gui.ui.widgets.tables import Listing


class ConfirmTab(FollowUpTab):
    method = CONFIRM

    def __init__(self, document: Document) -> None:
        table, plot = Listing("Screening and confirmation", sortable=True), PlotPanel(SideBySide)
        right = column(plot)
        super().__init__(document, "Confirm…", side_by_side("confirm", table, panel(right), 0.64))
        self.table, self.plot, self._right = table, plot, right

    def host(self, pane: QWidget | None) -> None:
        self.plot.setVisible(pane is None)
        if pane:
            self._right.addWidget(pane)

    def ask(self) -> None:
        assert self.screening.result is not None
        effect, study = self.screening.result.findings[0].effect, self.screening.study
        lowering = np.flatnonzero(np.where(np.isnan(effect), study.space.directions, effect) < 0)

        def cost(settings: ConfirmSettings) -> int:
            return confirmation_runs(settings, len(study.space), deterministic=study.deterministic)

        given: dict[str, object] = {"lowering": lowering.tolist()}
        thresholds = {
            f.response: confirmation_thresholds(f) for f in self.screening.result.findings
        }
        # A response that was only recorded has no thresholds.
        for which, name in enumerate(("cut", "least_share")):
            given[name] = {r.name: thresholds.get(r.name, (0, 0))[which] for r in study.responses}
        self.launch(cost, MAX_CONFIRMED, given)

    def show_result(self, screened: View, later: Screening, view: View) -> None:
        both = beside(screened, view)
        self.story.setText(confirmation_story(both))
        self.table.fill(confirmation_columns(both), confirmed_units(both))
        self.plot.display(both)
