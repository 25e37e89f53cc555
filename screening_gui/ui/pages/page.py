"""What the five steps' pages share."""

from pathlib import Path

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from screening_gui.ui.shell.document import Document


class Page(QWidget):
    go = Signal(int)  # asks for another step
    topic = "index"  # its page of the manual

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document

    def refresh(self) -> None:
        """Show the document as it is now."""

    @Slot()
    def refresh_if_visible(self) -> None:
        if self.isVisible():
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def take_file(self, path: Path) -> bool:
        """Use a file that was dropped on this page, if it is of a kind that the page reads."""
        return False
