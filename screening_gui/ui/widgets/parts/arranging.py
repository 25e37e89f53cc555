"""Rows, columns, cards and splitters."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None  # with a stretch; None: a spring


def _filled(layout: QBoxLayout, items: Iterable[Item]) -> None:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(8)
    for item in items:
        part, stretch = item if isinstance(item, tuple) else (item, 0)
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        else:
            layout.addWidget(part, stretch)


def row(*items: Item) -> QHBoxLayout:
    layout = QHBoxLayout()
    _filled(layout, items)
    return layout


def column(*items: Item, margin: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    _filled(layout, items)
    layout.setContentsMargins(margin, margin, margin, margin)
    return layout


def panel(layout: QLayout, role: str = "") -> QFrame:
    frame = QFrame()
    frame.setProperty("role", role)
    frame.setLayout(layout)
    return frame


def card(*items: Item) -> QFrame:
    return panel(column(*items, margin=12), "card")


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea()
    area.setProperty("role", "clear")
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidgetResizable(True)
    content = QWidget()
    content.setLayout(layout)
    area.setWidget(content)
    return area


def side_by_side(name: str, left: QWidget, right: QWidget, share: float = 0.5) -> QSplitter:
    """The window remembers a splitter's position by its name."""
    splitter = QSplitter()
    splitter.setObjectName(name)
    splitter.setChildrenCollapsible(False)
    splitter.setHandleWidth(10)
    splitter.addWidget(left)
    splitter.addWidget(right)
    splitter.setSizes([int(10_000 * share), int(10_000 * (1 - share))])
    return splitter
