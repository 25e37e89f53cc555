"""Wrapped text that is never cut short."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel


class Paragraph(QLabel):
    """Splitters and tabs do not pass a label's height for its width on, so it insists on it."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setProperty("role", role)

    def setText(self, text: str) -> None:
        super().setText(text)
        self._insist()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._insist()

    def _insist(self) -> None:
        if self.isVisible():
            self.setMinimumHeight(0)  # or it would be the answer
            self.setMinimumHeight(max(0, self.heightForWidth(self.width())))
