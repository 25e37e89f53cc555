"""Small parts that every page is built from."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeVar

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QAction, QFontDatabase, QKeySequence
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QListWidget,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QScrollArea,
    QSpinBox,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from screening_gui.errors import InputError
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.text import tooltip, typed_number

Widget = TypeVar("Widget", bound=QWidget)
Action = Callable[[], object]
Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None  # with a stretch; None: a spring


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


def spin(least: int, most: int, value: int) -> QSpinBox:
    widget = QSpinBox()
    widget.setRange(least, most)
    widget.setValue(value)
    widget.setKeyboardTracking(False)
    widget.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
    widget.setMaximumWidth(140)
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


def set_role(widget: QWidget, value: str | bool, name: str = "role") -> None:
    """Change a property that the style sheet reads."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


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


class Banner(QFrame):
    """A message that stays beside what it is about, and is hidden while it is empty."""

    def __init__(self, *beside: QWidget, most_lines: int = 5) -> None:
        super().__init__()
        self._label = label()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._area = scrolling(column(self._label))
        self._most_lines = most_lines
        layout = row((self._area, 1), *beside)
        layout.setContentsMargins(10, 6, 10, 6)
        self.setLayout(layout)
        self.hide()

    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, level: Literal["info", "warning", "error"] = "info") -> None:
        self._label.setText(text)
        set_role(self, level)
        self.setVisible(bool(text))
        self._fit()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        line = self.fontMetrics().lineSpacing()
        needed = self._label.heightForWidth(max(100, self._area.width() - 20))
        self._area.setFixedHeight(max(line, min(needed, self._most_lines * line)) + 2)


class Dialog(QDialog):
    """Closes on its main button only once `commit` has raised no objection."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.problem = Banner()
        self._buttons = QDialogButtonBox()
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def lay_out(self, verb: str, *items: Item) -> None:
        """With no `verb` the dialog only shows something."""
        standard = QDialogButtonBox.StandardButton
        self._buttons.addButton(standard.Cancel if verb else standard.Close)
        if verb:
            self.main_button = self._buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
            self.main_button.setProperty("role", "primary")
            self.main_button.setDefault(True)
        self.setLayout(column(*items, self.problem, self._buttons, margin=14))

    def commit(self) -> None:
        """Take the user's entries, or raise InputError."""

    def accept(self) -> None:
        try:
            self.commit()
        except InputError as error:
            self.problem.say(str(error), "error")
        except OSError as error:
            self.problem.say(dialogs.file_trouble(error), "error")
        else:
            super().accept()

    def run(self) -> bool:
        accepted = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return accepted
