"""How often each factor of a known model was called important."""

import numpy as np

from screening_gui.report.columns import View
from screening_gui.report.text import number
from screening_gui.study.details import Detection
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import Range, span
from screening_gui.ui.plots.points import FactorPoints, upright_line


class DetectionPlot(FactorPoints):
    title = "Detection rate by true effect"
    caption = "One mark a factor. A sound method stays near 0 left of Δ₀, and near 1 right of Δ₁."
    empty = "Choose a model and a method, then run the trials"

    def prepare(self, view: View) -> None:
        self.across, self.up = np.abs(view.found.effect), view.found.details_as(Detection).detection
        self.name_axes(view.titled("Size of the true effect"), "Share of repeats called important")

    def home(self) -> tuple[Range, Range]:
        assert self.view is not None
        return span(self.across, 0, self.view.found.delta1), (-0.06, 1.1)

    def draw_behind(self, frame: Frame) -> None:
        assert self.view is not None
        for name, cut in (("Δ₀", self.view.found.delta0), ("Δ₁", self.view.found.delta1)):
            upright_line(frame, cut or 0.0, name)

    def story(self, view: View, unit: int) -> str:
        effect = number(view.found.effect[unit])
        return f"{view.names[unit]}\nTrue effect {effect}\nFound in {self.up[unit]:.0%}"
