"""A plot on white, at a fixed size: as a picture, as SVG, or on a page."""

import html
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from PySide6.QtCore import QBuffer, QEvent, QIODevice, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import (
    QFont,
    QFontInfo,
    QFontMetricsF,
    QGuiApplication,
    QImage,
    QPageSize,
    QPainter,
    QPdfWriter,
)
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from screening_gui.report.columns import View
from screening_gui.ui.plots.plot import Plot

WIDTH = 700


def screen_dpi() -> int:
    """Axes are recorded at the screen's resolution, and misalign on a device that has another."""
    return round(QGuiApplication.primaryScreen().logicalDotsPerInch())


@contextmanager
def in_memory() -> Iterator[QBuffer]:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    yield buffer
    buffer.close()


def contents(buffer: QBuffer) -> bytes:
    return bytes(buffer.data().data())


class Easel:
    """Lays plots out for paper. It keeps one of each kind, to spare memory."""

    def __init__(self) -> None:
        self._plots: dict[type[Plot], Plot] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for plot in self._plots.values():
            plot.hide()
            plot.deleteLater()

    def prepared(self, kind: type[Plot], view: View) -> Plot:
        """Enough to know its height. It holds until another of its kind is asked for."""
        if kind not in self._plots:
            self._plots[kind] = kind(on_paper=True)
            self._plots[kind].setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self._plots[kind].display(view)
        return self._plots[kind]

    def laid_out(self, kind: type[Plot], view: View) -> Plot:
        plot = self.prepared(kind, view)
        plot.resize(WIDTH, plot.paper_height())
        plot.show()
        for _ in range(3):  # an axis learns its width only by being painted
            plot.frame_data()
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            plot.centralLayout.activate()
            plot.grab()
        return plot


def as_image(plot: Plot, scale: int = 3) -> QImage:
    image = QImage(plot.size() * scale, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        painter.scale(scale, scale)
        paint(plot, painter)
    return image


def as_png(plot: Plot, scale: int = 3) -> bytes:
    with in_memory() as buffer:
        as_image(plot, scale).save(buffer, "PNG")  # type: ignore[call-overload]
    return contents(buffer)


def as_svg(plot: Plot) -> bytes:
    with in_memory() as buffer:
        generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        generator.setOutputDevice(buffer)
        generator.setResolution(screen_dpi())
        generator.setSize(QSize(plot.size()))
        generator.setViewBox(plot.rect())
        generator.setTitle(plot.title)
        generator.setDescription(plot.caption)
        with QPainter(generator) as painter:
            paint(plot, painter)
    return _for_any_viewer(contents(buffer).decode(), plot.type_face).encode()


def as_page(plot: Plot) -> bytes:
    """A PDF of the plot's own size."""
    with in_memory() as buffer:
        writer = QPdfWriter(buffer)
        writer.setResolution(screen_dpi())
        writer.setPageSize(QPageSize(QSizeF(plot.size()) / screen_dpi(), QPageSize.Unit.Inch))
        writer.setPageMargins(QMarginsF())
        with QPainter(writer) as painter:
            paint(plot, painter)
    return contents(buffer)


def _for_any_viewer(svg: str, font: QFont) -> str:
    """The reader may lack our font: name others, and make each text keep its width."""
    metrics = QFontMetricsF(font)

    def sized(text: re.Match[str]) -> str:
        width = metrics.horizontalAdvance(html.unescape(text[2]))
        return f'<text textLength="{width:.1f}" lengthAdjust="spacingAndGlyphs"{text[1]}>{text[2]}<'

    svg = re.sub(r"<text( [^>]*)>([^<]+)<", sized, svg)
    family = html.escape(QFontInfo(font).family())
    # Qt writes a quotation mark in text as an entity, so this finds attributes only.
    return re.sub('font-family="[^"]*"', lambda _: f'font-family="{family}, sans-serif"', svg)


def paint(plot: Plot, painter: QPainter) -> None:
    area = QRectF(plot.rect())
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
    painter.fillRect(area, Qt.GlobalColor.white)
    plot.scene().render(painter, area, plot.mapToScene(plot.rect()).boundingRect())
