"""What every plot shares: theme, zoom, hover and selection."""

import html
from typing import Any, NamedTuple

import numpy as np
import numpy.ma  # np.unique would load it in the midst of a run's first frame
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QGraphicsItem, QSizePolicy, QToolTip

from screening_gui.files.tables.writing import Rows
from screening_gui.report.columns import View
from screening_gui.report.text import interval, percent, verdict_text
from screening_gui.study.findings import Verdict
from screening_gui.study.space import Floats, Ints
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.widgets import theme
from screening_gui.ui.widgets.text import tooltip

NOTHING: Ints = np.zeros(0, dtype=np.int64)
Range = tuple[float, float]
_RIGHT_MARGIN = 12


class Hit(NamedTuple):
    units: Ints
    text: str


class _Canvas(QGraphicsItem):
    def __init__(self, plot: "Plot") -> None:
        super().__init__(plot.box)
        self._plot = plot
        self.setZValue(-200)  # under the items that can be dragged
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, 1e4, 1e4)  # the view box clips it

    def paint(self, painter: QPainter, *_: Any) -> None:
        plot = self._plot
        painter.setFont(plot.type_face)
        frame = Frame(painter, plot.box.rect(), plot.corners(), plot.theme)
        if plot.view is None:
            frame.text(
                plot.empty,
                frame.width / 2,
                frame.height / 2,
                plot.theme.muted,
                anchor=0.5,
                room=frame.width,
            )
        else:
            plot.draw(frame)


class Axis(pg.AxisItem):  # type: ignore[misc]
    def getSIPrefixEnableRanges(self) -> tuple[Range, ...]:
        """None: pyqtgraph rescales the ticks even as its prefixes are switched off."""
        return ()

    def resizeEvent(self, event: Any = None) -> None:
        super().resizeEvent(event)
        if self.label is not None and self.orientation == "bottom":
            # A long title runs on under the rows' names, and not off the edge.
            room = self.size().width() + _RIGHT_MARGIN - self.label.boundingRect().width()
            self.label.setX(max(-self.x(), min(self.label.x(), room)))

    def paint(self, painter: QPainter, *options: Any) -> None:
        # Qt's SVG writer hands the last item's clip on to an item that sets none.
        painter.setClipRect(self.boundingRect(), Qt.ClipOperation.IntersectClip)
        self.draw(painter, *options)

    def draw(self, painter: QPainter, *options: Any) -> None:
        super().paint(painter, *options)


class Plot(pg.GraphicsView):  # type: ignore[misc]
    """No PlotWidget: that builds dozens of widgets for its menu, even if it is never shown."""

    picked = Signal(object)  # the units that the user selected

    title = ""
    caption = ""  # how to read it
    empty = "Nothing to show yet"

    def __init__(self, *, on_paper: bool = False, left: Axis | None = None) -> None:
        super().__init__()
        self.box = pg.ViewBox(enableMenu=False)
        self.axes = {"left": left or Axis("left"), "bottom": Axis("bottom")}
        self._arrange()
        self.view: View | None = None
        self.selection = NOTHING
        self.on_paper = on_paper
        self.type_face = QFont(self.font())
        self.type_face.setPixelSize(12 if on_paper else self.fontInfo().pixelSize())
        self._zoomed = False
        self._titles = {"bottom": "", "left": ""}
        self._canvas = _Canvas(self)
        self.box.disableAutoRange()
        self.box.sigRangeChangedManually.connect(self._note_zoom)
        self.box.sigRangeChanged.connect(self.redraw)
        self.scene().sigMouseClicked.connect(self._click)
        self.setAccessibleName(self.title)
        self.setAccessibleDescription(self.caption)
        self.setMinimumSize(240, 160)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._recolour()

    def _arrange(self) -> None:
        grid = self.centralLayout
        grid.setContentsMargins(6, 8, _RIGHT_MARGIN, 6)
        grid.setSpacing(0)
        grid.addItem(self.box, 0, 1)
        grid.addItem(self.axes["left"], 0, 0)
        grid.addItem(self.axes["bottom"], 1, 1)
        grid.setRowStretchFactor(0, 100)
        grid.setColumnStretchFactor(1, 100)
        for axis in self.axes.values():
            axis.linkToView(self.box)

    # What a kind of plot defines.

    def prepare(self, view: View) -> None:
        raise NotImplementedError

    def home(self) -> tuple[Range, Range]:
        """The x and y ranges to show until the user zooms."""
        raise NotImplementedError

    def draw(self, frame: Frame) -> None:
        raise NotImplementedError

    def hit(self, x: float, y: float) -> Hit | None:
        """What is under the pointer, given in data coordinates."""
        return None

    def data(self) -> Rows:
        """The numbers that it draws, under a row of headings."""
        assert self.view is not None
        found = self.view.found
        verdicts = [Verdict(verdict).label for verdict in found.verdicts]
        yield "factor", "verdict", "effect", "lower", "upper"
        yield from zip(
            self.view.names, verdicts, found.effect, found.lower, found.upper, strict=True
        )

    def paper_height(self) -> int:
        return 380

    # The rest is shared.

    @property
    def theme(self) -> theme.Theme:
        return theme.LIGHT if self.on_paper else theme.current()

    def display(self, view: View | None) -> None:
        if view is None or self.view is None or view.found.response != self.view.found.response:
            self._zoomed = False
        self.view = view
        if view is not None:
            self.prepare(view)
        for axis in self.axes.values():
            axis.setOpacity(float(view is not None))
        self.frame_data()
        self.redraw()

    def frame_data(self) -> None:
        if self.view is not None and not self._zoomed:
            across, up = self.home()
            self.box.setRange(xRange=across, yRange=up, padding=0)

    def reset_zoom(self) -> None:
        self._zoomed = False
        self.frame_data()

    def follow(self, units: Ints) -> None:
        """Show a selection that was made elsewhere."""
        self.selection = units
        self.redraw()

    def redraw(self, *_: Any) -> None:
        self.scene().update()

    def corners(self) -> tuple[list[float], list[float]]:
        across, up = self.box.viewRange()
        return across, up if self.box.yInverted() else up[::-1]

    def name_axes(self, bottom: str = "", left: str = "") -> None:
        if self._titles != {"bottom": bottom, "left": left}:
            self._titles = {"bottom": bottom, "left": left}
            self._recolour()

    def _recolour(self) -> None:
        self._theme_used = self.theme
        self.setBackground(self.theme.base)
        for side, title in self._titles.items():
            axis = self.axes[side]
            axis.enableAutoSIPrefix(False)
            axis.setTickDensity(0.75 if side == "bottom" else 1.0)  # room for labels like 0.00015
            axis.setPen(self.theme.line)
            axis.setTextPen(self.theme.text)
            axis.setStyle(tickFont=self.type_face, tickLength=4, maxTickLevel=1, maxTextLevel=0)
            axis.label.setFont(self.type_face)
            axis.setLabel(html.escape(title[:90]), color=self.theme.text)
            axis.showLabel(bool(title))

    def _note_zoom(self, *_: Any) -> None:
        self._zoomed = True

    def _hit_at(self, scene_position: QPointF) -> Hit | None:
        if self.view is None:
            return None
        position = self.box.mapSceneToView(scene_position)
        return self.hit(position.x(), position.y())

    def _click(self, event: Any) -> None:
        if event.double():
            self.reset_zoom()
        elif event.button() == Qt.MouseButton.LeftButton:
            hit = self._hit_at(event.scenePos())
            self.follow(hit.units if hit else NOTHING)
            self.picked.emit(self.selection)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        hit = self._hit_at(self.mapToScene(event.position().toPoint()))
        QToolTip.showText(event.globalPosition().toPoint(), tooltip(hit.text if hit else ""), self)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        (left, right), (top, bottom) = self.corners()
        across, up = self.box.state["mouseEnabled"]
        dx, dy = across * (right - left) / 10, up * (bottom - top) / 10
        key = Qt.Key
        moves = {
            key.Key_Left: (-dx, 0),
            key.Key_Right: (dx, 0),
            key.Key_Up: (0, -dy),
            key.Key_Down: (0, dy),
        }
        zooms = {key.Key_Plus: 0.8, key.Key_Equal: 0.8, key.Key_Minus: 1.25}
        pressed = key(event.key())
        if pressed in moves:
            self.box.translateBy(moves[pressed])
        elif pressed in zooms:
            self.box.scaleBy((zooms[pressed] if across else 1, zooms[pressed] if up else 1))
        elif pressed != key.Key_Home:
            event.ignore()
            return
        self._zoomed = pressed != key.Key_Home
        self.frame_data()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        if "_canvas" in vars(self):
            self.frame_data()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        changes = (QEvent.Type.PaletteChange, QEvent.Type.StyleChange)
        if (
            event.type() in changes
            and "_theme_used" in vars(self)
            and self._theme_used != self.theme
        ):
            self._recolour()


def span(*parts: Any, margin: float = 0.06) -> Range:
    """A range that holds every finite value in `parts`, with a margin."""
    values: Floats = np.concatenate([np.ravel(np.asarray(part, dtype=float)) for part in parts])
    values = values[np.isfinite(values)]
    least, most = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    pad = (most - least) * margin or abs(most) * margin or 1.0
    return least - pad, most + pad


def factor_story(view: View, unit: int) -> str:
    found = view.found
    lines = [view.names[unit], verdict_text(found.verdicts[unit])]
    if (totals := found.totals) and not np.isnan(totals.share[unit]):
        lines.append(
            f"Share {percent(totals.share[unit])}, total effect {view.amount(totals.total[unit])}"
        )
    if not np.isnan(found.effect[unit]):
        lines.append(f"Effect {view.amount(found.effect[unit])}")
    if ends := interval(found.lower[unit], found.upper[unit]):
        lines.append(f"Between {ends.replace(' to ', ' and ')}")
    return "\n".join(lines)
