"""The manual, read from the docs that ship with the program."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl, Slot
from PySide6.QtGui import QImage, QTextCursor
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QWidget

from screening_gui.files.resources import shipped
from screening_gui.ui.widgets import theme
from screening_gui.ui.widgets.parts import button, column, described, item_list, row

_LINK = re.compile(r"\[([^\]]+)\]\(([\w-]+)\.md\)")
_PICTURE_WIDTH = 720
_STYLE = """
h2 {{ margin-top: 22px; }} p, li {{ line-height: 125%; }} .picture {{ line-height: 100%; }}
table {{ border-collapse: collapse; margin: 8px 0; }}
th, td {{ border: 1px solid {line}; padding: 4px 8px; text-align: left; }}
pre {{ background: {window}; white-space: pre-wrap; }} a {{ color: {accent}; }}
"""


def topics() -> dict[str, str]:
    """Titles by page, in the order of the index."""
    index = (shipped("docs") / "index.md").read_text(encoding="utf-8")
    listed = "\n".join(line for line in index.splitlines() if line.startswith("|"))
    return {"index": "Overview", **{page: title for title, page in _LINK.findall(listed)}}


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Only files of the manual, with pictures made to fit."""
        image = QImage(str(shipped("docs") / "images" / Path(QUrl(name).path()).name))
        if image.width() <= _PICTURE_WIDTH:
            return image
        ratio = self.devicePixelRatioF()
        image = image.scaledToWidth(
            int(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
        )
        image.setDevicePixelRatio(ratio)
        return image


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Screening manual")
        self.topic = ""
        self._topics = topics()
        self.contents = item_list("Contents")
        self.contents.setMaximumWidth(230)
        self.contents.addItems(list(self._topics.values()))
        self.contents.currentRowChanged.connect(lambda at: self.open([*self._topics][at]))
        self.browser = described(_Browser(openLinks=False), "Manual page")
        self.browser.document().setDocumentMargin(16)
        self.browser.anchorClicked.connect(self._follow)
        self.search = described(QLineEdit(placeholderText="Find in this page"), "Find in this page")
        self.search.returnPressed.connect(self._find)
        page = column(row(self.search, button("Find next", self._find)), self.browser)
        self.setLayout(column(row(self.contents, (page, 1)), margin=8))
        self.resize(1060, min(760, self.screen().availableGeometry().height() - 60))

    def open(self, topic: str, heading: str = "") -> None:
        from markdown_it import MarkdownIt

        if topic != self.topic and topic in self._topics:
            text = (shipped("docs") / f"{topic}.md").read_text(encoding="utf-8")
            self.topic = topic
            self.browser.document().setDefaultStyleSheet(_STYLE.format(**vars(theme.current())))
            page = MarkdownIt("commonmark", {"html": False}).enable("table").render(text)
            self.browser.setHtml(page.replace("<p><img", '<p class="picture"><img'))
            self.contents.setCurrentRow([*self._topics].index(topic))
        block = self.browser.document().begin()
        while heading and block.isValid():
            if block.blockFormat().headingLevel() and anchor(block.text()) == heading:
                self.browser.moveCursor(QTextCursor.MoveOperation.End)
                self.browser.setTextCursor(QTextCursor(block))
                break
            block = block.next()

    @Slot(QUrl)
    def _follow(self, link: QUrl) -> None:
        self.open(Path(link.path()).stem or self.topic, link.fragment())

    def _find(self) -> None:
        if not self.browser.find(self.search.text()):
            self.browser.moveCursor(QTextCursor.MoveOperation.Start)
            self.browser.find(self.search.text())


def anchor(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
