"""The What if tab: a slider for each leading factor, under the curve that the others give it."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt, Slot
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy, QSlider, QWidget

from screening_gui.insight.explanation import Explanation
from screening_gui.insight.fits.process import Estimate
from screening_gui.insight.scale import Scale
from screening_gui.insight.source import Insight
from screening_gui.report.columns import View
from screening_gui.report.shapes import place_text, prediction_story, quality_story
from screening_gui.report.text import number
from screening_gui.study.space import Floats
from screening_gui.ui.pages.results.explaining.errand import Errand
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import Range, span
from screening_gui.ui.widgets import theme
from screening_gui.ui.widgets.paragraph import Paragraph
from screening_gui.ui.widgets.parts import button, column, described, label, row, scrolling

_ACROSS = 4
_FEW_STOPS = 12


class _Trace(QWidget):
    """Its stops are evenly spaced, so that they stand above those of the slider."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(70)
        self._shown: tuple[Estimate, int, Range] | None = None

    def draw(self, estimate: Estimate, stop: int, heights: Range) -> None:
        self._shown = estimate, stop, heights
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._shown is None:
            return
        (mean, error), stop, (low, high) = self._shown
        with QPainter(self) as painter:
            frame = Frame(
                painter, QRectF(self.rect()), ((-0.03, 1.03), (high, low)), theme.current()
            )
            x, y, colours = frame.x(np.linspace(0, 1, len(mean))), frame.y(mean), frame.theme
            frame.guide(0, y[stop], frame.width, y[stop])
            frame.band(x, frame.y(mean - error), frame.y(mean + error), colours.important)
            frame.curve(x, y, colours.important, 2)
            if len(x) <= _FEW_STOPS:
                frame.dots(x, y, colours.important, 5)
            frame.dots(x[[stop]], y[[stop]], colours.accent, 9)
            half = frame.line_height / 2
            for value, at in ((high, half), (low, frame.height - half)):
                frame.text(number(value, 3), 1, at, colours.muted)


class _Dial(QFrame):
    def __init__(self, scale: Scale, stops: Floats) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setMaximumHeight(300)
        self._scale, self._stops = scale, stops
        self.trace, self._title = _Trace(), label(role="strong", wrap=False)
        self.slider = described(
            QSlider(Qt.Orientation.Horizontal), scale.name, "Move it from low to high."
        )
        self.slider.setMaximum(len(stops) - 1)
        self.centre()
        ends = [label(place_text(scale, end)[:20], "muted", wrap=False) for end in (0.0, 1.0)]
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setLayout(
            column(self._title, (self.trace, 1), self.slider, row(ends[0], None, ends[1]), margin=8)
        )

    @property
    def place(self) -> float:
        return float(self._stops[self.slider.value()])

    def centre(self) -> None:
        self.slider.setValue(int(np.abs(self._stops - self._scale.mean).argmin()))

    def draw(self, estimate: Estimate, heights: Range) -> None:
        name = self._scale.name
        name = name if len(name) <= 24 else f"{name[:11]}…{name[-12:]}"
        self._title.setText(f"{name} = {place_text(self._scale, self.place)}")
        self.trace.draw(estimate, self.slider.value(), heights)


class WhatIfTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.answer, self.quality = Paragraph("strong"), Paragraph("muted")
        self.dials: list[_Dial] = []
        self._errand, self._grid = Errand(self, self.answer.setText), QGridLayout()
        self._reset = button("Reset", self._centre, "Put every slider back in the middle.")
        self.setLayout(
            column(
                row((self.answer, 1), self._reset),
                (scrolling(column((self._grid, 9), None)), 1),
                self.quality,
                margin=8,
            )
        )

    def present(self, insight: Insight, view: View) -> None:
        work = partial(insight.explanation, view.found)
        if self._errand.ask((insight, view.found), work, partial(self._take, view)):
            while self.dials:
                self._grid.removeWidget(dial := self.dials.pop())
                dial.hide()
                dial.deleteLater()
            self._reset.hide()
            self.answer.setText("Fitting a stand-in to the runs…")
            self.quality.setText("")

    def _take(self, view: View, explanation: Explanation) -> None:
        self._view, self._explanation = view, explanation
        if not len(explanation.units):
            self.answer.setText(
                "Each factor that is found to matter gets a slider here; there is none."
            )
            return
        self.dials = [_Dial(s, explanation.stops(at)) for at, s in enumerate(explanation.scales)]
        previous: QWidget = self._reset
        for at, dial in enumerate(self.dials):
            self._grid.addWidget(dial, *divmod(at, _ACROSS))
            dial.slider.valueChanged.connect(self._predict)
            self.setTabOrder(previous, previous := dial.slider)
        self._reset.show()
        self.quality.setText(
            "Each curve is the prediction along its factor, with the other sliders as they stand "
            f"and all other factors averaged over. {quality_story(view, explanation)}"
        )
        self._predict()

    def _centre(self) -> None:
        for dial in self.dials:
            dial.centre()

    @Slot()
    def _predict(self) -> None:
        setting = np.array([dial.place for dial in self.dials])
        traces = self._explanation.traces(setting)
        heights = span(self._explanation.usual, *(trace.mean for trace in traces))
        for dial, trace in zip(self.dials, traces, strict=True):
            dial.draw(trace, heights)
        self.answer.setText(prediction_story(self._view, self._explanation, setting))
