"""Fields that hold a value, and the form that names them."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QSpinBox,
    QWidget,
)

from screening_gui.errors import InputError
from screening_gui.ui.widgets.parts.arranging import Item, row
from screening_gui.ui.widgets.parts.controls import described, label, set_role
from screening_gui.ui.widgets.text import tooltip, typed_number


def spin(least: int, most: int, value: int) -> QSpinBox:
    widget = QSpinBox()
    widget.setRange(least, most)
    widget.setValue(value)
    widget.setKeyboardTracking(False)
    widget.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
    widget.setMaximumWidth(140)
    return widget


class TextView(QPlainTextEdit):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setReadOnly(True)
        self.setTextInteractionFlags(
            Qt.TextInteractionFlag.TextSelectableByMouse
            | Qt.TextInteractionFlag.TextSelectableByKeyboard
        )
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.setAccessibleName(name)


class Form(QFormLayout):
    def __init__(self) -> None:
        super().__init__()
        self.setContentsMargins(0, 0, 0, 0)
        self.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def add(self, title: str, field: QWidget, tip: str, *beside: Item) -> None:
        caption = label(title, wrap=False)
        caption.setToolTip(tooltip(tip))
        described(field, title, tip)
        if beside:
            self.addRow(caption, row(field, *beside))
        else:
            self.addRow(caption, field)

    def clear(self) -> None:
        while self.rowCount():
            self.removeRow(0)


class Choice(QComboBox):
    """A list of values shown by their titles. `chosen` fires only for the user's own choice."""

    chosen = Signal()

    def __init__(self, options: Mapping[Any, str] | None = None) -> None:
        super().__init__()
        self._values: list[Any] = []
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMaxVisibleItems(20)
        self.offer(options or {})
        self.currentIndexChanged.connect(self.chosen)

    def minimumSizeHint(self) -> QSize:
        """It gives way in a narrow window, before its page has to scroll sideways."""
        return super().minimumSizeHint().boundedTo(QSize(140, 1000))

    def offer(self, options: Mapping[Any, str]) -> None:
        """Replace the options, keeping the current one if it is still there."""
        titles = [self.itemText(index) for index in range(self.count())]
        if (self._values, titles) != (list(options), list(options.values())):
            held = self.value
            self._values = list(options)
            self.setMinimumContentsLength(min(34, max(map(len, options.values()), default=0)))
            with QSignalBlocker(self):
                self.clear()
                self.addItems(list(options.values()))
            self.set(held)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def set(self, value: Any) -> None:
        if value in self._values:
            with QSignalBlocker(self):
                self.setCurrentIndex(self._values.index(value))


class NumberEdit(QLineEdit):
    """A number of any size, such as 2e-6, or nothing."""

    def __init__(self, value: float | None = None, empty: str = "") -> None:
        super().__init__()
        self.setPlaceholderText(empty)
        self.setMaximumWidth(140)
        self.set(value)
        self.textChanged.connect(self._mark)

    def set(self, value: float | None) -> None:
        self.setText("" if value is None else f"{value:.12g}")

    def value(self) -> float | None:
        return typed_number(self.text(), self.accessibleName()) if self.text().strip() else None

    def _mark(self) -> None:
        try:
            self.value()
        except InputError:
            set_role(self, True, "invalid")
        else:
            set_role(self, False, "invalid")
