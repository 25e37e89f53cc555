"""Labels, buttons and commands, as every page wants them."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QCheckBox,
    QLabel,
    QListWidget,
    QMenu,
    QPushButton,
    QWidget,
)

from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.text import tooltip

Widget = TypeVar("Widget", bound=QWidget)
Action = Callable[[], object]


def label(text: str = "", role: str = "", *, wrap: bool = True) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def button(text: str, action: Action, tip: str = "", role: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("role", role)
    widget.setToolTip(tooltip(tip))
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: dialogs.attempt(widget.window(), action))
    return widget


def command(
    owner: QWidget, text: str, action: Action, keys: str | QKeySequence.StandardKey = ""
) -> QAction:
    item = QAction(text, owner)
    item.setShortcut(QKeySequence(keys))
    item.triggered.connect(lambda: dialogs.attempt(owner.window(), action))
    return item


def menu_button(text: str, actions: Iterable[QAction], tip: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("role", "menu")
    widget.setToolTip(tooltip(tip))
    menu = QMenu(widget)
    menu.addActions(list(actions))
    widget.setMenu(menu)
    return widget


def check(text: str, tip: str, checked: bool = False) -> QCheckBox:
    widget = QCheckBox(text)
    widget.setToolTip(tooltip(tip))
    widget.setChecked(checked)
    return widget


def item_list(name: str) -> QListWidget:
    widget = described(QListWidget(), name)
    widget.setSpacing(2)
    widget.setWordWrap(True)
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return widget


def described(widget: Widget, name: str, tip: str = "") -> Widget:
    widget.setAccessibleName(name)
    if tip:
        widget.setToolTip(tooltip(tip))
        widget.setAccessibleDescription(tip)
    return widget


def set_role(widget: QWidget, value: str | bool, name: str = "role") -> None:
    """Change a property that the style sheet reads."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
