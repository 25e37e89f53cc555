"""Draws many marks at once, in pixels, and all text as plain text."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from screening_gui.study.findings import Verdict
from screening_gui.study.space import Floats
from screening_gui.ui.widgets.theme import Theme

_ANGLES = np.linspace(0, 2 * np.pi, 17)
_CIRCLE = np.cos(_ANGLES) + 1j * np.sin(_ANGLES)  # wine 8 has no complex exp
_OUTLINES = {
    Verdict.IMPORTANT: 1.3 * np.array([1, 1j, -1, -1j, 1]),
    Verdict.UNDECIDED: 0.95 * _CIRCLE,
    Verdict.UNIMPORTANT: 0.8 * np.array([1 + 1j, -1 - 1j, 0, 1 - 1j, -1 + 1j]),
}
_CROWD = 400  # past this many marks, speed matters more than smooth edges
_FAR = 1e5  # pixels; Qt drops lines with ends much further out


class Frame:
    """A painter on the plotting area, with the map from data to pixels."""

    def __init__(
        self, painter: QPainter, area: QRectF, ranges: Sequence[Sequence[float]], theme: Theme
    ) -> None:
        self.painter, self.theme = painter, theme
        self.width, self.height = area.width(), area.height()
        self._across, self._down = ranges  # the data at left and right, and at top and bottom
        self.metrics = QFontMetricsF(painter.font())
        self.line_height = self.metrics.height()
        self._taken: list[QRectF] = []

    def x(self, values: Any) -> Floats:
        return _pixels(values, self._across, self.width)

    def y(self, values: Any) -> Floats:
        return _pixels(values, self._down, self.height)

    def lines(
        self, x0: Any, y0: Any, x1: Any, y1: Any, colour: QColor | str, width: float = 1.0
    ) -> None:
        ends = np.column_stack(np.broadcast_arrays(*map(np.atleast_1d, (x0, y0, x1, y1))))
        ends = ends[np.isfinite(ends).all(axis=1)]
        crowded = len(ends) > _CROWD
        if len(ends) > 5 * _CROWD:
            ends = _distinct(ends)
        if len(ends):
            self._pen(colour, 1.0 if crowded else width, smooth=not crowded)
            self._path(ends[:, ::2].ravel(), ends[:, 1::2].ravel(), "pairs")

    def curve(
        self,
        x: Floats,
        y: Floats,
        colour: QColor | str,
        width: float,
        style: Qt.PenStyle = Qt.PenStyle.SolidLine,
    ) -> None:
        if (known := np.isfinite(y)).sum() > 1:
            self._pen(colour, width, style=style)
            self._path(x[known], y[known], "all")

    def band(self, x: Floats, lower: Floats, upper: Floats, colour: QColor | str) -> None:
        if (known := np.isfinite(lower + upper)).sum() > 1:
            x, lower, upper = x[known], lower[known], upper[known]
            self._pen(colour, 0, style=Qt.PenStyle.NoPen)
            self.painter.setBrush(_faded(colour, 0.2))
            self._path(np.append(x, x[::-1]), np.append(lower, upper[::-1]), "all")

    def dots(
        self, x: Floats, y: Floats, colour: QColor | str, size: float, opacity: float = 1.0
    ) -> None:
        places = np.column_stack([x, y])[np.isfinite(x + y)]
        if len(places) > _CROWD:
            places, size = _distinct(places / 2) * 2, 0.7 * size
        self._pen(colour, 0, style=Qt.PenStyle.NoPen)
        self.painter.setBrush(_faded(colour, opacity))
        for across, down in places.tolist():
            self.painter.drawEllipse(QPointF(across, down), size / 2, size / 2)

    def legend(self, entries: Sequence[tuple[str, str, Qt.PenStyle]]) -> None:
        """Each line's name, colour and dashes, along the top."""
        room, y = self.width / len(entries), self.line_height / 2 + 1
        for place, (name, colour, style) in enumerate(entries):
            left = 8 + place * room
            self.curve(np.array([left, left + 28]), np.array([y, y]), colour, 2.2, style)
            self.text(name, left + 33, y, self.theme.text, room=room - 46)

    def guide(self, x0: float, y0: float, x1: float, y1: float, *, dashed: bool = True) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        self._pen(self.theme.muted, 1.0, style=style)
        self.painter.drawLine(QLineF(x0, y0, x1, y1))

    def marks(self, x: Floats, y: Floats, verdicts: Any, size: float = 4.0) -> None:
        """A diamond for important, a ring for undecided, a cross for unimportant."""
        seen = (x > -9) & (x < self.width + 9) & (y > -9) & (y < self.height + 9)
        for verdict, outline in _OUTLINES.items():
            chosen = seen & (np.asarray(verdicts) == verdict)
            places = np.column_stack([x[chosen], y[chosen]])
            places = _distinct(places) if len(places) > _CROWD else places
            if crowded := len(places) > _CROWD:
                outline = outline[::4] if verdict == Verdict.UNDECIDED else outline
            if len(places):
                corners = (places @ [1, 1j])[:, None] + (
                    min(size, 2) if crowded else size
                ) * outline
                joined = np.tile(np.arange(len(outline)) < len(outline) - 1, len(places))
                colour = self.theme.verdict(verdict)
                self._pen(colour, 1.0 if crowded or size < 3 else 1.3, smooth=not crowded)
                if verdict == Verdict.IMPORTANT:
                    self.painter.setBrush(colour)
                self._path(corners.real.ravel(), corners.imag.ravel(), joined)

    def shade(self, area: QRectF, colour: QColor | str, opacity: float = 1.0) -> None:
        visible = area.normalized().intersected(QRectF(0, 0, self.width, self.height))
        if not visible.isEmpty():
            self.painter.fillRect(visible, _faded(colour, opacity))

    def halo(self, x: float, y: float) -> None:
        self._pen(self.theme.accent, 2.0)
        self.painter.drawEllipse(QPointF(x, y), 8.5, 8.5)

    def text(
        self,
        text: str,
        x: float,
        y: float,
        colour: QColor | str,
        *,
        anchor: float = 0.0,
        room: float = 260,
    ) -> bool:
        """Write one line centred on `y`, unless it would leave the area or cover earlier text."""
        text = self.elided(text, room)
        width = self.metrics.horizontalAdvance(text)
        box = QRectF(x - anchor * width, y - self.line_height / 2, width, self.line_height)
        inner = box.adjusted(-2, 1.5, 2, -1.5)
        inside = QRectF(-3, 0, self.width + 6, self.height).contains(inner)
        if not inside or any(inner.intersects(other) for other in self._taken):
            return False
        self._taken.append(inner)
        self.painter.setPen(QColor(colour))
        self.painter.drawText(QPointF(box.left(), box.top() + self.metrics.ascent()), text)
        return True

    def elided(self, text: str, room: float) -> str:
        return self.metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, room)

    def name_point(self, text: str, x: float, y: float) -> None:
        step = self.line_height - 3
        for dx, anchor in ((9, 0.0), (-9, 1.0)):  # on the left it may lie across a line
            for dy in (0, step / 2, -step / 2, step, -step):
                if self.text(text, x + dx, y + dy, self.theme.text, anchor=anchor, room=190):
                    return

    def reserve(self, x: float, y: float) -> None:
        """Keep text off a mark."""
        self._taken.append(QRectF(x - 4, y - 4, 8, 8))

    def _pen(
        self,
        colour: QColor | str,
        width: float,
        *,
        smooth: bool = True,
        style: Qt.PenStyle = Qt.PenStyle.SolidLine,
    ) -> None:
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
        self.painter.setPen(QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)

    def _path(self, x: Floats, y: Floats, connect: Any) -> None:
        path = pg.arrayToQPath(np.ascontiguousarray(x), np.ascontiguousarray(y), connect)
        path.setFillRule(Qt.FillRule.WindingFill)
        self.painter.drawPath(path)


def _faded(colour: QColor | str, opacity: float) -> QColor:
    faded = QColor(colour)
    faded.setAlphaF(opacity)
    return faded


def _pixels(values: Any, ends: Sequence[float], length: float) -> Floats:
    share = (np.asarray(values, dtype=float) - ends[0]) / (ends[1] - ends[0] or 1.0)
    return np.asarray(np.clip(share * length, -_FAR, _FAR))


def _distinct(rows: Floats) -> Floats:
    """One of each set of rows that fall on the same pixels."""
    whole = np.rint(rows).astype(np.int64)
    keys = whole @ (40_009 ** np.arange(rows.shape[1], dtype=np.int64))
    return rows[np.unique(keys, return_index=True)[1]]
