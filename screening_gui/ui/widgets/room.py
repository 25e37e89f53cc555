"""Keeps the window within a small screen."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QStackedWidget, QWidget

# Lines to add to a least size, which allows too few for texts that wrap.
_WRAPPED, _WRAPPED_IF_NARROW = 4, 20


class Room(QScrollArea):
    """Gives its content all the room there is, and scrolls only if that is less than it needs.

    A resizable QScrollArea would scroll as soon as wrapped text and plots *preferred* more.
    """

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._content = content
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(content)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # QScrollArea has already asked for its content's events.
        if event.type() == QEvent.Type.LayoutRequest and watched is self._content:
            self._fit()
        return super().eventFilter(watched, event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        line = self.fontMetrics().lineSpacing()
        wrapped = QSize(0, line * (_WRAPPED if self.width() > 50 * line else _WRAPPED_IF_NARROW))
        needed = self._content.minimumSizeHint() + wrapped
        self._content.resize(self.viewport().size().expandedTo(needed))


class Rooms(QStackedWidget):
    """Shows one page at a time, each in a room of its own."""

    def __init__(self) -> None:
        super().__init__()
        self._rooms: dict[QWidget, Room] = {}

    def add(self, page: QWidget) -> None:
        self._rooms[page] = Room(page)
        self.addWidget(self._rooms[page])

    def enter(self, page: QWidget) -> None:
        self.setCurrentWidget(self._rooms.get(page, page))

    def current_page(self) -> QWidget | None:
        shown = self.currentWidget()
        return shown.widget() if isinstance(shown, Room) else shown
