"""The Curves tab: every run's curve, and when each important factor acts."""

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QWidget

from screening_gui.insight.over_time import Coloured, EffectsOverTime, curves_of
from screening_gui.insight.source import Insight
from screening_gui.report.columns import View
from screening_gui.report.over_time import runs_story, timing_story
from screening_gui.study.result import Result
from screening_gui.study.space import Ints
from screening_gui.ui.pages.results.explaining.errand import Errand
from screening_gui.ui.plots.explaining.over_time import EffectsOverTimePlot, RunCurvesPlot
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.widgets.parts import Choice, column, described, label, row, side_by_side

_MOST_OFFERED = 500  # factors, by rank


class CurvesTab(QWidget):
    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.runs, self.effects = PlotPanel(RunCurvesPlot), PlotPanel(EffectsOverTimePlot)
        self.curve = described(Choice(), "Curve", "The curve that the plots show.")
        self.factor = described(Choice(), "Colour by", "The factor that colours the runs.")
        self._reading = Errand(self, self.runs.tell)
        self._shown: tuple[Insight, Result, View] | None = None
        choices = row(self.curve, label("Colour by", wrap=False), self.factor, None)
        plots = side_by_side("curves", self.runs, self.effects)
        self.setLayout(column(choices, (plots, 1), margin=8))
        self.curve.chosen.connect(self._show)
        self.factor.chosen.connect(self._show)
        self.effects.picked.connect(self._colour_by)

    def present(self, insight: Insight, result: Result, view: View, selection: Ints) -> None:
        before, self._shown = self._shown, (insight, result, view)
        if not (curves := curves_of(insight.screening.study)):
            return
        self.curve.offer({curve: f"Curve: {curve.name}" for curve in curves})
        self.curve.setVisible(len(curves) > 1)
        ranked = view.found.ranking()[:_MOST_OFFERED].tolist()
        self.factor.offer({unit: view.names[unit] for unit in (*ranked, *selection[:1].tolist())})
        if not before or (before[0], before[2].found.response) != (insight, view.found.response):
            self.curve.set(next((c for c in curves if c.name == view.found.response), None))
            self.factor.set(ranked[0])
        if len(selection) == 1:
            self.factor.set(int(selection[0]))
        self._show()

    @Slot(object)
    def _colour_by(self, units: Ints) -> None:
        if len(units):
            self.factor.set(int(units[0]))
            self._show()
        self.picked.emit(units)

    @Slot()
    def _show(self) -> None:
        assert self._shown is not None
        (insight, result, view), curve, unit = self._shown, self.curve.value, self.factor.value
        own = next((each for each in view.siblings if each.found.response == curve.name), None)
        effects = own and EffectsOverTime.of(result, own.found, curve)
        self.effects.setVisible(bool(effects))
        if own and effects:
            self.effects.display(own.about(effects))
            self.effects.follow(effects.units[effects.units == unit])
            self.effects.tell(timing_story(own, effects))

        def show_runs(coloured: Coloured) -> None:
            self.runs.display(view.about(coloured))
            self.runs.plot.reset_zoom()
            self.runs.tell(runs_story(coloured))

        question = insight, curve, unit
        self._reading.ask(question, lambda _: insight.curves(curve).coloured_by(unit), show_runs)
