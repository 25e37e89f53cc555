"""Icons and pictures from SVG files, in the theme's colours and sharp at any scaling."""

from pathlib import Path
from string import Template

from PySide6.QtCore import QByteArray, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QWidget

from screening_gui.ui.widgets import theme


class Drawing(QWidget):
    """In the file, $accent and the like stand for the theme's colours, as in the style sheet."""

    def __init__(self, path: Path, size: QSize) -> None:
        super().__init__()
        self._source = Template(path.read_text(encoding="utf-8"))
        self._renderer = QSvgRenderer(self)
        self._coloured_by: theme.Theme | None = None
        self.setFixedSize(size)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._coloured_by is not theme.current():
            self._coloured_by = theme.current()
            coloured = self._source.safe_substitute(vars(self._coloured_by))
            self._renderer.load(QByteArray(coloured.encode()))
        with QPainter(self) as painter:
            self._renderer.render(painter, QRectF(self.rect()))
