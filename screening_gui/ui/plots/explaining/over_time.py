"""All the runs' curves, and each important factor's effect over time."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from screening_gui.files.tables.writing import Rows
from screening_gui.insight.over_time import Coloured, EffectsOverTime, thinned
from screening_gui.report.columns import View
from screening_gui.report.over_time import MOST_DRAWN, curve_title, time_title
from screening_gui.report.text import interval, number
from screening_gui.study.curves import Curve
from screening_gui.study.findings import Findings
from screening_gui.study.space import Floats
from screening_gui.ui.plots.explaining.shapes import value_at
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import Hit, Plot, Range, span

_SHADES = 7
_LAYERS = 4  # each shade is drawn in so many turns, so that none lies on top of all the others
_MOST_ON_PAPER = 150  # runs; a drawing keeps every point of every line
_STYLES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine)


def _shade(frame: Frame, place: float, opacity: float = 1.0) -> QColor:
    """Blue through grey to orange, which every kind of colour vision tells apart."""
    theme = frame.theme
    end, middle = QColor(theme.important if place > 0.5 else theme.undecided), QColor(theme.muted)
    share = abs(2 * place - 1) ** 0.6
    parts = (share * a + (1 - share) * b for a, b in zip(_rgb(end), _rgb(middle), strict=True))
    red, green, blue = parts
    return QColor.fromRgbF(red, green, blue, opacity)


def _rgb(colour: QColor) -> tuple[float, float, float]:
    return colour.redF(), colour.greenF(), colour.blueF()


def _with_headroom(extent: Range) -> Range:
    return extent[0], extent[1] + 0.1 * (extent[1] - extent[0])


class RunCurvesPlot(Plot):
    title = "The runs' curves"
    caption = "One line a run, coloured by the value that one factor had in it."
    empty = "Reading the runs…"

    def prepare(self, view: View) -> None:
        self._coloured = coloured = view.subject_as(Coloured)
        response, lines = coloured.runs.response, coloured.runs.lines
        self.name_axes(time_title(response), curve_title(response))
        drawn = np.arange(len(lines))
        if self.on_paper and len(lines) > _MOST_ON_PAPER:
            drawn = np.linspace(0, len(lines) - 1, _MOST_ON_PAPER).astype(int)
        self._drawn = len(drawn)
        shades = np.rint(np.clip(coloured.places[drawn], 0, 1) * (_SHADES - 1))
        self._strokes: list[tuple[float, Floats]] = []
        for layer in range(_LAYERS):
            for shade in np.unique(shades).tolist():
                runs = drawn[shades == shade][layer::_LAYERS].tolist()
                ends = [
                    np.array([t[:-1], v[:-1], t[1:], v[1:]]) for t, v in (lines[r] for r in runs)
                ]
                if ends:
                    self._strokes.append((shade / (_SHADES - 1), np.hstack(ends)))

    def home(self) -> tuple[Range, Range]:
        lines = self._coloured.runs.lines
        times = span([], *(t[[0, -1]] for t, _ in lines), margin=0.01)
        return times, _with_headroom(span([], *([v.min(), v.max()] for _, v in lines)))

    def paper_height(self) -> int:
        return 300

    def draw(self, frame: Frame) -> None:
        opacity = float(np.clip(6 / np.sqrt(self._drawn + 1), 0.3, 0.9))
        for place, (t0, v0, t1, v1) in self._strokes:
            colour = _shade(frame, place, opacity)
            frame.lines(frame.x(t0), frame.y(v0), frame.x(t1), frame.y(v1), colour)
        self._draw_key(frame)

    def _draw_key(self, frame: Frame) -> None:
        scale, y = self._coloured.scale, frame.line_height / 2 + 1
        low, high = (value_at(scale, place) for place in (0.0, 1.0))
        low, high = (number(v) if isinstance(v, float) else str(v) for v in (low, high))
        opening = frame.elided(f"{scale.name}:  {low}", frame.width / 2)
        left = 14 + frame.metrics.horizontalAdvance(opening)
        frame.text(opening, 8, y, frame.theme.text, room=frame.width)
        for shade in range(_SHADES):
            colour = _shade(frame, shade / (_SHADES - 1))
            frame.shade(QRectF(left + 12 * shade, y - 4, 12, 8), colour)
        frame.text(high, left + 12 * _SHADES + 6, y, frame.theme.text)
        if self._drawn < (total := len(self._coloured.places)):
            note = f"{self._drawn} of {total:,} runs"
            frame.text(note, frame.width - 4, y, frame.theme.muted, anchor=1)

    def data(self) -> Rows:
        runs, scale, places = self._coloured
        yield "run", scale.name, time_title(runs.response), runs.response.name
        for run, (place, (times, values)) in enumerate(zip(places, runs.lines, strict=True), 1):
            value = value_at(scale, place)
            yield from ((run, value, *point) for point in zip(times, values, strict=True))


class EffectsOverTimePlot(Plot):
    title = "When each factor acts"
    caption = "The change in the curve as a factor goes from low to high, with its 95 % band."
    empty = "No effects over time"

    def prepare(self, view: View) -> None:
        self._effects = effects = view.subject_as(EffectsOverTime)
        self._lines = [effects.drawn(place) for place in range(len(effects.units))]
        self.name_axes(time_title(effects.response), view.effect_title)

    def _places(self) -> list[int]:
        """The largest, and any that are selected."""
        chosen = np.isin(self._effects.units, self.selection)
        return [place for place, picked in enumerate(chosen) if picked or place < MOST_DRAWN]

    def home(self) -> tuple[Range, Range]:
        figures = (figures for _, figures in self._lines)
        return span(self._effects.times[[0, -1]], margin=0.01), _with_headroom(span(0, *figures))

    def paper_height(self) -> int:
        return 320

    def draw(self, frame: Frame) -> None:
        assert self.view is not None
        theme, zero = frame.theme, float(frame.y(0))
        colours = (theme.important, theme.undecided, "#009e73", "#cc79a7")  # Okabe and Ito's
        frame.guide(0, zero, frame.width, zero, dashed=False)
        for place in self._places():
            (times, (effect, lower, upper)), unit = self._lines[place], self._effects.units[place]
            colour = colours[place % len(colours)] if place < MOST_DRAWN else theme.text
            x, style = frame.x(times), _STYLES[place // len(colours) % len(_STYLES)]
            frame.band(x, frame.y(lower), frame.y(upper), colour)
            frame.curve(x, frame.y(effect), colour, 3.2 if unit in self.selection else 1.7, style)
        for place in self._places():
            self._name(frame, place)

    def _name(self, frame: Frame, place: int) -> None:
        """Beside its line, where that stands furthest from the others and there is room."""
        assert self.view is not None
        effects, points = (
            self._effects,
            np.linspace(0, len(self._effects.times) - 1, 40).astype(int),
        )
        at = np.nan_to_num(effects.figures[0][points])
        others = np.column_stack(
            [np.zeros(len(at)), at[:, [p for p in self._places() if p != place]]]
        )
        apart = np.abs(at[:, [place]] - others).min(axis=1)
        for point in np.argsort(-apart, kind="stable").tolist():
            x, y = float(frame.x(effects.times[points[point]])), float(frame.y(at[point, place]))
            y += (-0.7 if at[point, place] >= 0 else 0.7) * frame.line_height
            name = self.view.names[effects.units[place]]
            if frame.text(name, x, y, frame.theme.text, anchor=x / frame.width, room=190):
                return

    def hit(self, x: float, y: float) -> Hit | None:
        assert self.view is not None
        effects, places = self._effects, self._places()
        point = int(np.abs(effects.times - x).argmin())
        distances = np.nan_to_num(np.abs(effects.figures[0, point, places] - y), nan=np.inf)
        place = places[int(distances.argmin())]
        effect, lower, upper = effects.figures[:, point, place]
        return Hit(
            effects.units[[place]],
            f"{self.view.names[effects.units[place]]} at {number(effects.times[point], 5)}\n"
            f"Effect {self.view.amount(effect)} ({interval(lower, upper)})",
        )

    def data(self) -> Rows:
        assert self.view is not None
        effects = self._effects
        yield "factor", time_title(effects.response), "effect", "lower", "upper"
        for place, unit in enumerate(effects.units.tolist()):
            rows = zip(effects.times, *effects.figures[:, :, place], strict=True)
            yield from ((self.view.names[unit], *row) for row in rows)


class CurvePreview(Plot):
    title = "The test run's curve"

    def __init__(self, name: str, curve: Curve) -> None:
        super().__init__()
        self._times, self._values = thinned(curve, 2000)
        self.display(View((), Findings.unknown(name, 0)))

    def prepare(self, view: View) -> None:
        self.name_axes("Time", view.found.response)

    def home(self) -> tuple[Range, Range]:
        return span(self._times, margin=0.01), span(self._values)

    def draw(self, frame: Frame) -> None:
        frame.curve(frame.x(self._times), frame.y(self._values), frame.theme.accent, 1.7)
