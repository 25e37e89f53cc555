"""Finds what a user of the keyboard, of a screen reader or of a small screen would stumble on."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractScrollArea,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QGraphicsView,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QRadioButton,
    QScrollArea,
    QScrollBar,
    QTabBar,
    QTextEdit,
    QWidget,
)

_COMPOUND = (QAbstractItemView, QAbstractSpinBox, QComboBox, QLineEdit, QTabBar)
_CONTROLS = (*_COMPOUND, QAbstractButton, QAbstractSlider, QGraphicsView, QPlainTextEdit, QTextEdit)


def _ancestors(widget):
    while not widget.isWindow():
        yield (widget := widget.parentWidget())


def controls(top):
    """The visible ones, without the parts that Qt builds them from."""
    return [
        widget
        for widget in top.findChildren(QWidget)
        if isinstance(widget, _CONTROLS)
        and not isinstance(widget, QScrollBar | QHeaderView)
        and widget.isVisible()
        and widget.window() is top
        and not any(isinstance(above, _COMPOUND) for above in _ancestors(widget))
    ]


def _name(widget):
    owner = widget.parentWidget() if isinstance(widget, QTabBar) else widget
    text = widget.text() if isinstance(widget, QAbstractButton | QLabel) else ""
    return owner.accessibleName() or (text if any(map(str.isalpha, text)) else "")


def _told(widget):
    home = next((a for a in _ancestors(widget) if "screening_gui" in type(a).__module__), None)
    return f"{type(widget).__name__} '{_name(widget)[:50]}' in {type(home).__name__}"


def unnamed(top):
    return [
        f"{_told(widget)} has no accessible name" for widget in controls(top) if not _name(widget)
    ]


def unreachable(top):
    """It moves the focus as Tab does. Arrows then move within a group of buttons."""
    wanted, reached = [widget for widget in controls(top) if widget.isEnabled()], set()
    for _ in range(3 * len(wanted) + 5):
        top.focusNextChild()
        reached.add(top.focusWidget())

    def by_arrows(widget):
        if not isinstance(widget, QAbstractButton) or widget.focusPolicy() == Qt.NoFocus:
            return False
        if group := widget.group():
            return not reached.isdisjoint(group.buttons())
        siblings = widget.parentWidget().findChildren(QRadioButton)
        return isinstance(widget, QRadioButton) and not reached.isdisjoint(siblings)

    return [
        f"Tab never reaches {_told(widget)}"
        for widget in wanted
        if widget not in reached and widget.focusProxy() not in reached and not by_arrows(widget)
    ]


def clipped(top):
    labels = [label for label in top.findChildren(QLabel) if label.isVisible() and label.text()]
    return [
        f"{_told(widget)} is clipped"
        for widget in (*labels, *controls(top))
        if widget.window() is top and (_too_small(widget) or _sticks_out(widget))
    ]


def _too_small(widget):
    if isinstance(widget, QLabel) and widget.wordWrap():
        return widget.height() < widget.heightForWidth(widget.width())
    if isinstance(widget, QLabel | QAbstractButton):
        hint = widget.minimumSizeHint()
        return widget.width() < hint.width() or widget.height() < hint.height()
    return False


def _sticks_out(widget):
    """Of any widget that holds it, short of one that scrolls."""
    for above in _ancestors(widget):
        if isinstance(above.parentWidget(), QAbstractScrollArea):
            return False
        place = QRect(widget.mapTo(above, widget.rect().topLeft()), widget.size())
        if not above.rect().contains(place):
            return True
    return False


def scrolls_sideways(top):
    return [
        f"{_told(area)} scrolls sideways"
        for area in top.findChildren(QScrollArea)
        if area.isVisible() and area.horizontalScrollBar().maximum()
    ]
