"""The Runs tab: whether there were enough, and where they failed."""

from functools import partial

from PySide6.QtWidgets import QWidget

from screening_gui.insight.failures import Failures
from screening_gui.insight.settling import Settling
from screening_gui.insight.source import Insight
from screening_gui.report.columns import View
from screening_gui.report.overview import failures_story, settling_story
from screening_gui.ui.pages.results.explaining.errand import Errand
from screening_gui.ui.plots.explaining.runs import FailurePlot, SettlingPlot
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.widgets.parts import column, side_by_side


class RunsTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.settling, self.failures = PlotPanel(SettlingPlot), PlotPanel(FailurePlot)
        self._replay = Errand(self, self.settling.tell)
        self._search = Errand(self, self.failures.tell)
        self.setLayout(column(side_by_side("runs", self.settling, self.failures), margin=8))

    def present(self, insight: Insight, view: View) -> None:
        def show_settling(settling: Settling | None) -> None:
            self.settling.display(view.about(settling) if settling else None)
            self.settling.tell(
                settling_story(settling)
                if settling
                else "Its steps could not be repeated here, so there is no history to show."
            )

        def show_failures(failures: Failures | None) -> None:
            self.failures.setVisible(failures is not None)
            if failures:
                self.failures.display(view.about(failures))
                self.failures.tell(failures_story(failures))

        response = view.found.response
        if self._replay.ask(
            (insight, response), partial(insight.settling, response), show_settling
        ):
            self.settling.wait("Replaying the screening over its stored runs…")
        if self._search.ask(insight, lambda _: insight.failures(), show_failures):
            self.failures.hide()
