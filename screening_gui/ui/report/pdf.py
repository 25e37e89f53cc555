"""The report on A4 pages, with its plots as vector drawings."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPageSize, QPainter, QPdfWriter

from screening_gui.report.blocks import Figure, PageBreak, Report, Table, Text
from screening_gui.ui.plots.paper import WIDTH, contents, in_memory, paint, screen_dpi
from screening_gui.ui.report.artist import PlotArtist
from screening_gui.ui.widgets.theme import LIGHT

# In the plots' pixels, scaled so that the sheet is A4.
_SHEET_WIDTH, _SHEET_HEIGHT = WIDTH + 130, 1174
_TOP, _BOTTOM = 70, _SHEET_HEIGHT - 76
_PAD = 6
_UNBROKEN_ROWS = 20
_STYLES = {  # size, bold, colour, space before
    "title": (26, True, LIGHT.text, 0),
    "answer": (16, True, LIGHT.text, 8),
    "heading": (17, True, LIGHT.text, 26),
    "lead": (14, True, LIGHT.accent, 14),
    "point": (13, False, LIGHT.text, 5),
    "body": (13, False, LIGHT.text, 8),
    "note": (11, False, LIGHT.muted, 4),
    "warning": (12, False, LIGHT.text, 8),
    "cell": (11, False, LIGHT.text, 0),
    "column": (11, True, LIGHT.text, 0),
}
_Align = Qt.AlignmentFlag
_WRAP = int(Qt.TextFlag.TextWrapAnywhere)  # for a word that is longer than its line
Stroke = Callable[[QPainter], object]


def _font(style: str) -> QFont:
    font = QFont()
    font.setPixelSize(_STYLES[style][0])
    font.setBold(_STYLES[style][1])
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def _measure(text: str, style: str, width: float) -> tuple[float, str]:
    """The height of the text, and the text in lines. Qt would break a name such as S1.%Imperv."""
    metrics, lines = QFontMetricsF(_font(style)), []
    for paragraph in text.split("\n"):
        first, *words = re.split(r" (?!%(?:\W|$))", paragraph)
        lines.append(first)
        for word in words:
            if metrics.horizontalAdvance(longer := f"{lines[-1]} {word}") <= width - 1:
                lines[-1] = longer
            else:
                lines.append(word)
    text = "\n".join(lines)
    return metrics.boundingRect(QRectF(0, 0, width, 1e6), _WRAP, text or " ").height(), text


def _write(painter: QPainter, *, text: str, style: str, box: QRectF, flags: int) -> None:
    painter.setFont(_font(style))
    painter.setPen(QColor(_STYLES[style][2]))
    painter.drawText(box, flags | Qt.TextFlag.TextDontClip, text)


class _Pages:
    """Lays blocks out first, so that each page can say how many there are."""

    def __init__(self, artist: PlotArtist) -> None:
        self.pages: list[list[Stroke]] = [[]]
        self._artist = artist
        self._y = float(_TOP)
        self._bottom = math.inf  # of the first page, which is shrunk if it runs over
        self.first_scale = 1.0
        self._held: list[Text] = []  # a heading and its lead, which stay with what follows

    def _make_room(self, height: float) -> bool:
        held, self._held = self._held, []
        needed = height + sum(
            _STYLES[t.style][3] + _measure(t.text, t.style, WIDTH)[0] for t in held
        )
        if turned := self._y + needed > self._bottom and bool(self.pages[-1]):
            self.turn()
        for text in held:
            self._paragraph(text)
        return turned

    def turn(self) -> None:
        if self._bottom != _BOTTOM:
            self._bottom, self.first_scale = _BOTTOM, min(1.0, _BOTTOM / self._y)
        self.pages.append([])
        self._y = _TOP

    def _shade(self, height: float, colour: str) -> None:
        box = QRectF(0, self._y, WIDTH, height)
        self.pages[-1].append(lambda painter: painter.fillRect(box, QColor(colour)))

    def _put(self, text: str, style: str, box: QRectF, flags: int) -> None:
        self.pages[-1].append(partial(_write, text=text, style=style, box=box, flags=flags))

    def _paragraph(self, block: Text) -> None:
        pad, indent = _PAD * (block.style == "warning"), 16 * (block.style == "point")
        width = WIDTH - 2 * pad - indent
        height, text = _measure(block.text, block.style, width)
        self._y += _STYLES[block.style][3] * (self._y > _TOP)
        if pad:
            self._shade(height + 2 * pad, LIGHT.warning)
        if indent:
            self._put("•", block.style, QRectF(4, self._y, indent, height), _WRAP)
        self._put(text, block.style, QRectF(pad + indent, self._y + pad, width, height), _WRAP)
        self._y += height + 2 * pad

    def text(self, block: Text) -> None:
        under_heading = [held.style for held in self._held] == ["heading"]
        if block.style in ("heading", "lead") or (under_heading and block.style == "body"):
            self._held.append(block)
        else:
            self._make_room(_measure(block.text, block.style, WIDTH)[0] + 2 * _PAD)
            self._paragraph(block)

    def figure(self, figure: Figure) -> None:
        height = self._artist.height(figure)
        if figure.story:
            self._held.append(Text(self._artist.legend(figure)[0], "lead"))
        caption = (
            Text(figure.story)
            if figure.story
            else Text(". ".join(self._artist.legend(figure)), "note")
        )
        self._make_room(height + _measure(caption.text, caption.style, WIDTH)[0] + 20)
        top = self._y + 10

        def stroke(painter: QPainter) -> None:
            painter.translate(0, top)
            paint(self._artist.plot(figure), painter)

        self.pages[-1].append(stroke)
        self._y = top + height
        self._paragraph(caption)

    def table(self, table: Table) -> None:
        titles = [column.title for column in table.columns]
        rows = [[column.text(item) for column in table.columns] for item in table.items]
        widths = _column_widths(titles, rows)

        def line(texts: Sequence[str], style: str, colour: str) -> None:
            sizes = [_measure(t, style, w - 2 * _PAD) for t, w in zip(texts, widths, strict=True)]
            height, x = max(size for size, _ in sizes) + 4, 0.0
            if self._make_room(height) and table.headed and style == "cell":
                line(titles, "column", LIGHT.line)
            self._shade(height, colour)
            for (_, text), width, column in zip(sizes, widths, table.columns, strict=True):
                side = _Align.AlignRight if column.numeric else _Align.AlignLeft
                self._put(
                    text,
                    style,
                    QRectF(x + _PAD, self._y + 2, width - 2 * _PAD, height),
                    _WRAP | side,
                )
                x += width
            self._y += height

        self._make_room(32 + 17 * (len(rows) if len(rows) <= _UNBROKEN_ROWS else 6))
        self._y += 10
        if table.headed:
            line(titles, "column", LIGHT.line)
        for number, texts in enumerate(rows):
            line(texts, "cell", LIGHT.window if number % 2 else LIGHT.base)


def _column_widths(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> list[float]:
    """Room for each column's words, then for whole cells and then whole titles, cheapest first."""
    cell, bold = (QFontMetricsF(_font(style)).horizontalAdvance for style in ("cell", "column"))
    words, cells, wholes = [], [], []
    for at, title in enumerate(titles):
        texts, margin = {row[at] for row in rows}, 2 * _PAD + 2
        parts = {word for text in texts for word in text.split(" ")}
        words.append(max([*map(bold, title.split(" ")), *map(cell, parts)]) + margin)
        cells.append(max([words[-1], *(cell(text) + margin for text in texts)]))
        wholes.append(max(cells[-1], bold(title) + margin))
    cap = float(WIDTH)
    while sum(min(need, cap) for need in words) > WIDTH:
        cap *= 0.97
    widths = [min(need, cap) for need in words]
    for needs in (cells, wholes):
        for at in sorted(range(len(widths)), key=lambda at: needs[at] - widths[at]):
            widths[at] = min(needs[at], widths[at] + WIDTH - sum(widths))
    return [width * WIDTH / sum(widths) for width in widths]


def as_pdf(report: Report, artist: PlotArtist) -> bytes:
    with in_memory() as buffer:
        layout = _Pages(artist)
        for block in report.blocks:
            if isinstance(block, Text):
                layout.text(block)
            elif isinstance(block, Table):
                layout.table(block)
            elif isinstance(block, PageBreak):
                layout.turn()
            else:
                layout.figure(block)
        writer = QPdfWriter(buffer)
        writer.setResolution(screen_dpi())
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF())
        writer.setTitle(report.title)
        with QPainter(writer) as painter:
            painter.scale(*[writer.width() / _SHEET_WIDTH] * 2)
            painter.translate((_SHEET_WIDTH - WIDTH) / 2, 0)
            for number, strokes in enumerate(layout.pages, 1):
                if number > 1:
                    writer.newPage()
                _margins(painter, report, f"Page {number} of {len(layout.pages)}")
                for stroke in strokes:
                    painter.save()
                    painter.scale(*[layout.first_scale if number == 1 else 1.0] * 2)
                    stroke(painter)
                    painter.restore()
    return contents(buffer)


def _margins(painter: QPainter, report: Report, page: str) -> None:
    for y in (32, _SHEET_HEIGHT - 46):
        _write(
            painter,
            text=report.marking,
            style="column",
            box=QRectF(0, y, WIDTH, 20),
            flags=_Align.AlignHCenter,
        )
    foot = QRectF(0, _BOTTOM + 12, WIDTH, 20)
    _write(painter, text=report.title[:80], style="note", box=foot, flags=_Align.AlignLeft)
    _write(painter, text=page, style="note", box=foot, flags=_Align.AlignRight)
