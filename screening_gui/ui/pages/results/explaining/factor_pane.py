"""The response against the selected factor, or against a pair, with its sentence."""

from PySide6.QtWidgets import QWidget

from screening_gui.insight.shapes import Interplay, Profile
from screening_gui.insight.source import Insight
from screening_gui.report.columns import View
from screening_gui.report.shapes import interplay_story, profile_story
from screening_gui.ui.pages.results.explaining.errand import Errand
from screening_gui.ui.plots.explaining.shapes import InterplayPlot, ProfilePlot
from screening_gui.ui.plots.panel import PlotPanel


class FactorPane(PlotPanel):
    def __init__(self, *beside: QWidget) -> None:
        super().__init__(ProfilePlot, beside=beside)
        self._errand = Errand(self, self.tell)
        self._unit: tuple[Insight, str, int] | None = None

    def show_factor(self, insight: Insight, view: View, unit: int) -> None:
        def show(profile: Profile) -> None:
            self.display(view.about(profile), [ProfilePlot])
            self.plot.reset_zoom()
            self.tell(profile_story(view, profile))

        question = insight, view.found, unit
        self._errand.ask(question, lambda stop: insight.profile(view.found, unit, stop), show)
        # Under a threshold that is being dragged, the old curve stays until the new one is ready.
        if self._unit != (subject := (insight, view.found.response, unit)):
            self._unit = subject
            self.wait(f"Fitting the curve of {view.names[unit]}…")

    def show_pair(self, view: View, pair: Interplay) -> None:
        def show(_: None) -> None:
            self.display(view.about(pair), [InterplayPlot])
            self.plot.reset_zoom()
            self.tell(interplay_story(view, pair))

        self._unit = None
        self._errand.ask(pair, lambda _: None, show)  # in turn, so that no late curve replaces it
