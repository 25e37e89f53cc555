"""The sheet as Qt's table model, seen through a filter."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt, Slot
from PySide6.QtGui import QColor

from screening_gui.files.factors.cells import FIELDS
from screening_gui.ui.shell.sheet import Sheet
from screening_gui.ui.widgets import theme
from screening_gui.ui.widgets.tables import DISPLAY, EDIT, NO_PARENT, TIP, Index
from screening_gui.ui.widgets.text import tooltip

HEADINGS = {
    "name": ("Name", "What the model calls this input."),
    "low": ("Low", "One end of the range. An effect is the change from low to high."),
    "high": ("High", "The other end of the range."),
    "direction": (
        "Direction",
        "+ if going from low to high raises the response, − if it lowers it, ? if unknown.",
    ),
    "kind": (
        "Kind",
        "Continuous, log (continuous on a log scale), integer, boolean or categorical.",
    ),
    "unit": ("Unit", "Shown in reports; it changes no result."),
    "group": ("Tied group", "Factors with the same group move together and are reported as one."),
    "default": ("Default", "The value while the factor is off or held still. Empty: mid-range."),
    "levels": ("Levels", "The only values it may take, between semicolons. Optional."),
    "prior": (
        "Prior",
        "How likely you think it is to matter: any number, higher for likelier. Good guesses "
        "save runs.",
    ),
    "enabled": ("On", "A factor that is off is held at its default and not screened."),
    "distribution": (
        "Distribution",
        "Which values within the range are likelier, such as normal(12, 1.5). Empty: all alike.",
    ),
}
ENABLED = FIELDS.index("enabled")
_Role = Qt.ItemDataRole
CHECK = _Role.CheckStateRole
_BACKGROUND, _COLOUR = _Role.BackgroundRole, _Role.ForegroundRole
_ROLES = frozenset((DISPLAY, EDIT, CHECK, TIP, _BACKGROUND, _COLOUR))
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TYPED, _TICKED = _PLAIN | Qt.ItemFlag.ItemIsEditable, _PLAIN | Qt.ItemFlag.ItemIsUserCheckable


class GridModel(QAbstractTableModel):
    def __init__(self, parent: QObject, sheet: Sheet) -> None:
        super().__init__(parent)
        self.sheet = sheet
        self.wanted = ""
        self.shown: Sequence[int] = range(len(sheet.rows))  # the sheet's row behind each of ours
        sheet.changed.connect(self._follow_sheet)

    def filter(self, text: str) -> None:
        self.wanted = text.strip().casefold()
        self._follow_sheet()

    @Slot()
    def _follow_sheet(self) -> None:
        rows, wanted = self.sheet.rows, self.wanted
        shown: Sequence[int] = range(len(rows))
        if wanted:  # rows with errors stay in sight
            shown = [
                at
                for at, row in enumerate(rows)
                if not (f := row.factor) or wanted in f"{f.name}\n{f.unit}\n{f.group}".casefold()
            ]
        if len(shown) == len(self.shown):
            self.shown = shown
            self.dataChanged.emit(self.index(0, 0), self.index(len(shown) - 1, len(FIELDS) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, 0)
        else:
            self.beginResetModel()
            self.shown = shown
            self.endResetModel()

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(FIELDS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return str(self.shown[section] + 1) if role == DISPLAY and self.shown else None
        title, tip = HEADINGS[FIELDS[section]]
        return title if role == DISPLAY else tooltip(tip) if role == TIP else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _TICKED if index.column() == ENABLED else _TYPED

    def text(self, row: int, column: int) -> str:
        return self.sheet.rows[self.shown[row]].cells[column]

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role not in _ROLES:
            return None
        at, column = self.shown[index.row()], index.column()
        cells, error = self.sheet.rows[at].cells, self.sheet.errors.get(at)
        wrong = error is not None and error.field == FIELDS[column]
        off = cells[ENABLED] == "false"
        if role == EDIT:
            return cells[column]
        if role == DISPLAY:
            return f"⚠ {cells[column]}" if wrong else None if column == ENABLED else cells[column]
        if role == CHECK and column == ENABLED:
            return Qt.CheckState.Unchecked if off else Qt.CheckState.Checked
        if role == TIP:
            return tooltip(str(error)) if wrong else None
        if role == _BACKGROUND and wrong:
            return QColor(theme.current().error)
        return QColor(theme.current().unimportant) if role == _COLOUR and off else None

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        if role == CHECK:
            value = str(Qt.CheckState(value) == Qt.CheckState.Checked).lower()
        self.sheet.edit("edit", {self.shown[index.row()]: {FIELDS[index.column()]: str(value)}})
        return True
