"""The response against one factor, alone or with another held at a few values."""

import numpy as np
from PySide6.QtCore import QRectF, Qt

from screening_gui.files.tables.writing import Rows
from screening_gui.insight.fits.process import Estimate
from screening_gui.insight.scale import Scale
from screening_gui.insight.shapes import Interplay, Profile
from screening_gui.report.columns import View
from screening_gui.report.shapes import axis_title, place_text
from screening_gui.report.text import factor_value, number
from screening_gui.study.factor import Value
from screening_gui.study.space import Floats
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import Hit, Plot, Range, span

_FEW_VALUES = 12
_GOLDEN = 0.618034
_PEN = Qt.PenStyle
_DASHES = (_PEN.SolidLine, _PEN.DashLine, _PEN.DotLine, _PEN.DashDotLine)


def mark_axis(plot: Plot, side: str, scale: Scale) -> None:
    """Places are plotted, and the factor's own values are written beside them."""
    ticks = [(place, factor_value(value)[:24]) for place, value in scale.ticks()]
    # pyqtgraph leaves out crowded labels only after the first list.
    plot.axes[side].setTicks([ticks] if len(ticks) < 10 else [[], ticks])
    plot.axes[side].setStyle(maxTextLevel=1)


def extent(scale: Scale) -> Range:
    margin = 0.55 / (len(scale.nodes) - 1) if scale.named else 0.05
    return -margin, 1 + margin


def fanned(places: Floats, scale: Scale, turn: float = _GOLDEN) -> Floats:
    """Runs at an end, or at one of a few values, are spread out so that none hides another."""
    if len(np.unique(places)) > _FEW_VALUES:
        ends = (places == 0) | (places == 1)
        return np.asarray(places + ends * 0.03 * (np.arange(len(places)) * turn % 1 - 0.5))
    width = 0.45 / (len(scale.nodes) - 1) if scale.named else 0.04
    return places + width * (np.arange(len(places)) * turn % 1 - 0.5)


def value_at(scale: Scale, place: float) -> Value:
    return place if (value := scale.value(place)) is None else value


def draw_estimate(
    frame: Frame, scale: Scale, estimate: Estimate, colour: str, dash: int = 0
) -> None:
    x, (mean, error) = frame.x(scale.nodes), estimate
    if scale.named:
        frame.lines(x, frame.y(mean - error), x, frame.y(mean + error), colour, 1.6)
        frame.dots(x, frame.y(mean), colour, 7)
    else:
        frame.band(x, frame.y(mean - error), frame.y(mean + error), colour)
    frame.curve(x, frame.y(mean), colour, 2.2, _DASHES[dash % len(_DASHES)])


class ProfilePlot(Plot):
    title = "The response against a factor"
    caption = (
        "Dots are runs, in which the other factors vary too. The curve or bar is the fitted mean, "
        "with its 95\xa0% band."
    )

    def prepare(self, view: View) -> None:
        self._profile = profile = view.subject_as(Profile)
        self._across = fanned(profile.places, profile.scale)
        self.name_axes(axis_title(profile.scale), view.response_title)
        mark_axis(self, "bottom", profile.scale)

    def home(self) -> tuple[Range, Range]:
        profile = self._profile
        fitted = [profile.curve.mean] if profile.curve else []
        return extent(profile.scale), span(profile.values, *fitted)

    def paper_height(self) -> int:
        return 250

    def draw(self, frame: Frame) -> None:
        profile, theme = self._profile, frame.theme
        if profile.curve and profile.scale.named:
            self._draw_bars(frame, profile.curve)
        frame.dots(frame.x(self._across), frame.y(profile.values), theme.unimportant, 4.5, 0.55)
        if profile.curve and not profile.scale.named:
            draw_estimate(frame, profile.scale, profile.curve, theme.important)

    def _draw_bars(self, frame: Frame, curve: Estimate) -> None:
        nodes, colour = self._profile.scale.nodes, frame.theme.important
        x, tops, half = (
            frame.x(nodes),
            frame.y(curve.mean),
            0.35 * float(frame.x(nodes[1]) - frame.x(0)),
        )
        for middle, top in zip(x.tolist(), tops.tolist(), strict=True):
            if np.isnan(top):
                frame.text("not run", middle, frame.height / 2, frame.theme.muted, anchor=0.5)
            else:
                frame.shade(QRectF(middle - half, top, 2 * half, frame.height - top), colour, 0.2)
        frame.lines(x - half, tops, x + half, tops, colour, 2.2)
        frame.lines(
            x, frame.y(curve.mean - curve.error), x, frame.y(curve.mean + curve.error), colour, 2.2
        )

    def hit(self, x: float, y: float) -> Hit | None:
        scale, curve = self._profile.scale, self._profile.curve
        node = int(np.abs(scale.nodes - x).argmin())
        if curve is None or np.isnan(curve.mean[node]):
            return None
        fitted = f"{number(curve.mean[node])} ± {number(curve.error[node], 2)}"
        return Hit(self.selection, f"At {place_text(scale, float(scale.nodes[node]))}: {fitted}")

    def data(self) -> Rows:
        assert self.view is not None
        profile, scale = self._profile, self._profile.scale
        yield "what", scale.name, self.view.found.response, "lower", "upper"
        for place, mean, error in (
            zip(scale.nodes, *profile.curve, strict=True) if profile.curve else ()
        ):
            yield "fit", value_at(scale, place), mean, mean - error, mean + error
        for place, value in zip(profile.places, profile.values, strict=True):
            yield "run", value_at(scale, place), value, None, None


class InterplayPlot(Plot):
    title = "Two factors together"
    caption = (
        "The fitted mean against one factor, with the other held at a few values. Curves that are "
        "not parallel show that the two act together."
    )

    def prepare(self, view: View) -> None:
        self._interplay = view.subject_as(Interplay)
        self.name_axes(axis_title(self._interplay.along), view.response_title)
        mark_axis(self, "bottom", self._interplay.along)

    def home(self) -> tuple[Range, Range]:
        curves = self._interplay.curves
        low, high = span(*(c.mean + side * c.error for c in curves for side in (-1, 1)))
        return extent(self._interplay.along), (low, high + 0.12 * (high - low))

    def paper_height(self) -> int:
        return 290

    def draw(self, frame: Frame) -> None:
        interplay, theme = self._interplay, frame.theme
        colours = [theme.undecided, theme.muted, theme.important, theme.text]
        colours = colours[::2] if len(interplay.curves) == 2 else colours
        for line, curve in enumerate(interplay.curves):
            draw_estimate(frame, interplay.along, curve, colours[line], line)
        held = interplay.held
        names = [f"{held.name} = {place_text(held, place)}" for place in interplay.places.tolist()]
        frame.legend(list(zip(names, colours, _DASHES, strict=False)))

    def data(self) -> Rows:
        assert self.view is not None
        along, held = self._interplay.along, self._interplay.held
        yield held.name, along.name, self.view.found.response, "lower", "upper"
        for at, curve in zip(self._interplay.places, self._interplay.curves, strict=True):
            for place, mean, error in zip(along.nodes, *curve, strict=True):
                yield value_at(held, at), value_at(along, place), mean, mean - error, mean + error
