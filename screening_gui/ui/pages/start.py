"""The start page: new, open, recent studies and the examples."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal, Slot
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QListWidgetItem, QWidget

from screening_gui.files.examples import Example, examples
from screening_gui.ui import preferences
from screening_gui.ui.widgets.drawings import Drawing
from screening_gui.ui.widgets.parts import (
    Action,
    button,
    card,
    column,
    item_list,
    label,
    row,
    scrolling,
)
from screening_gui.ui.widgets.text import tooltip


class StartPage(QWidget):
    topic = "index"
    study_chosen = Signal(object)  # a Path
    example_chosen = Signal(object)

    def __init__(
        self, new: Action, browse: Action, analyse: Action, try_methods: Action, tutorial: Action
    ) -> None:
        super().__init__()
        self.recent = item_list("Recent studies")
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.itemClicked.connect(self._choose_recent)
        self.recent.itemActivated.connect(self._choose_recent)
        self._none = label("Studies that you open will be listed here.", "muted")
        own = column(
            label("Your studies", "heading"),
            button("New study…", new, "Connect your own simulator (Ctrl+N).", "primary"),
            button(
                "Open…",
                browse,
                "A study, a TOML file, a bundle, a PEST control file or a Dakota input (Ctrl+O). "
                "You can also drop one here.",
            ),
            button(
                "Analyse runs I already have…",
                analyse,
                "Rank the factors in a table of runs, with no simulator.",
            ),
            self._none,
            (self.recent, 99),
            None,
            label("Learn", "heading"),
            button("Ten-minute tutorial", tutorial),
            button(
                "Try on a model with known answers",
                try_methods,
                "Check a method before spending real runs.",
            ),
        )
        self._grid, self._cards, self._columns = QGridLayout(), list[QWidget](), 0
        self.example_buttons = {}
        for example in examples():
            self.example_buttons[example.name] = opener = button(
                "Open", partial(self.example_chosen.emit, example)
            )
            opener.setAccessibleName(f"Open the example: {example.title}")
            self._cards.append(_example_card(example, opener))
        self._arrange(2)
        shelf = column(label("Examples", "heading"), (scrolling(column(self._grid, None)), 1))
        sides = row((own, 3), (shelf, 8))
        sides.setSpacing(24)
        motto = label("Find the few inputs that matter in a slow, noisy simulation.", "muted")
        page = column(label("Screening", "title"), motto, (sides, 1), margin=24)
        page.insertSpacing(2, 10)
        self.setLayout(page)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange(2 if self.width() > 66 * self.fontMetrics().height() else 1)

    def _arrange(self, columns: int) -> None:
        if columns != self._columns:
            self._columns = columns
            for place, each in enumerate(self._cards):
                self._grid.removeWidget(each)
                self._grid.addWidget(each, *divmod(place, columns))
            self._grid.setColumnStretch(0, 1)
            self._grid.setColumnStretch(1, columns - 1)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        self.recent.clear()
        for path in preferences.recent_studies():
            item = QListWidgetItem(path.stem, self.recent)
            item.setToolTip(tooltip(str(path)))
            item.setData(Qt.ItemDataRole.UserRole, str(path))
        self.recent.setVisible(self.recent.count() > 0)
        self._none.setVisible(self.recent.count() == 0)

    @Slot(QListWidgetItem)
    def _choose_recent(self, item: QListWidgetItem) -> None:
        if self.isVisible():  # a click can be an activation too
            self.study_chosen.emit(Path(item.data(Qt.ItemDataRole.UserRole)))


def _example_card(example: Example, opener: QWidget) -> QWidget:
    needs = "Ready to run." if example.ready else example.install
    words = column(
        label(example.title, "strong"),
        label(example.description),
        None,
        row((label(needs, "muted"), 1), opener),
    )
    return card(row(column(Drawing(example.picture, QSize(96, 80)), None), (words, 1)))
