"""The Overview tab: where the variation comes from, the response's spread, and what to do next."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from screening_gui.insight.overview import Pareto, Spread
from screening_gui.insight.source import Insight
from screening_gui.report.advice import Advice, Step
from screening_gui.report.columns import View
from screening_gui.report.overview import shares_story, spread_story
from screening_gui.ui.pages.results.explaining.errand import Errand
from screening_gui.ui.plots.explaining.overview import Histogram, ParetoChart
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.widgets.parts import button, column, label, panel, row, set_role, side_by_side

_MOST_STEPS = 3


class OverviewTab(QWidget):
    def __init__(self, take: Callable[[Step], None]) -> None:
        super().__init__()
        self.pareto, self.histogram = PlotPanel(ParetoChart), PlotPanel(Histogram)
        self._errand = Errand(self, self.histogram.tell)
        self._sharing = Errand(self, self.pareto.tell)
        self._right = column(self.histogram)
        self._heading = label("What to do next", "strong")
        self._steps = {}
        for step in Step:
            text, press = label(), button(step.value, partial(take, step))
            self._steps[step] = panel(row((text, 1), press)), text, press
        steps = column(self._heading, *(line for line, _, _ in self._steps.values()))
        steps.setSpacing(4)
        plots = side_by_side("overview", self.pareto, panel(self._right))
        self.setLayout(column((plots, 1), steps, margin=8))

    def host(self, pane: QWidget | None) -> None:
        """The selected factor's plot takes the histogram's place."""
        self.histogram.setVisible(pane is None)
        if pane:
            self._right.addWidget(pane)

    def present(self, insight: Insight, view: View, advice: Sequence[Advice]) -> None:
        texts = dict(advice[:_MOST_STEPS])
        self._heading.setVisible(bool(texts))
        for step, (line, text, press) in self._steps.items():
            line.setVisible(step in texts)
            if step in texts:
                text.setText(texts[step])
                set_role(press, "primary" if step == advice[0].step else "")

        def show(spread: Spread | None) -> None:
            self.histogram.display(view.about(spread) if spread else None)
            self.histogram.tell(spread_story(view, spread) if spread else "No run gave a number.")

        def show_shares(pareto: Pareto) -> None:
            self.pareto.display(view.about(pareto) if len(pareto.units) else None)
            self.pareto.tell(shares_story(view, pareto) if len(pareto.units) else "")

        found, space = view.found, insight.screening.study.space
        self._sharing.ask(found, lambda _: Pareto.of(found, space), show_shares)
        if self._errand.ask(
            (insight, found.response), lambda _: insight.spread(found.response), show
        ):
            self.histogram.wait("Reading the runs…")
