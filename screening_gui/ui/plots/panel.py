"""A plot in the window: its title, how to read it, and ways to take it away."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFrame, QStackedWidget, QWidget

from screening_gui.errors import InputError
from screening_gui.files.disk import write_bytes
from screening_gui.files.tables.writing import table_text, write_table
from screening_gui.report.columns import View
from screening_gui.study.space import Ints
from screening_gui.ui.plots.paper import Easel, as_image, as_page, as_png, as_svg
from screening_gui.ui.plots.plot import NOTHING, Plot
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.paragraph import Paragraph
from screening_gui.ui.widgets.parts import (
    Choice,
    column,
    command,
    described,
    label,
    menu_button,
    row,
    set_role,
)
from screening_gui.ui.widgets.text import tooltip

_FORMATS: dict[str, Callable[[Plot], bytes]] = {".png": as_png, ".svg": as_svg, ".pdf": as_page}


class PlotPanel(QFrame):
    """Shows one of several kinds of plot of the same findings."""

    picked = Signal(object)

    def __init__(self, *kinds: type[Plot], beside: Sequence[QWidget] = ()) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.folder = Path.home()
        self.story = ""
        self._view: View | None = None
        self._selection = NOTHING
        self._plots: dict[type[Plot], Plot] = {}
        self._stack = QStackedWidget()
        self._stack.addWidget(QWidget())
        self._title = label(role="strong")
        self._caption = Paragraph("muted")
        self.choice = Choice()
        self.choice.chosen.connect(self._switch)
        described(self.choice, "Picture", "Other pictures of the same screening.")
        actions = [
            command(self, "Save as PNG, SVG or PDF…", self.save),
            command(self, "Copy to the clipboard", self.copy),
            command(self, "Export its data (CSV or xlsx)…", self.save_data),
            command(self, "Take its data to the clipboard", self.copy_data),
            command(self, "Reset zoom (double-click, or Home)", lambda: self.plot.reset_zoom()),
        ]
        self.addActions(actions)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        tip = "Save or copy this plot. Scroll to zoom, drag to move, click to select."
        heading = row(
            (self._title, 9), self.choice, None, menu_button("Plot", actions, tip), *beside
        )
        self.setLayout(column(heading, (self._stack, 1), self._caption, margin=8))
        self.offer(kinds)

    @property
    def plot(self) -> Plot:
        return self._plots[self.choice.value]

    def offer(self, kinds: Sequence[type[Plot]]) -> None:
        self.choice.offer({kind: kind.title for kind in kinds})
        self.choice.setVisible(len(kinds) > 1)
        self._title.setVisible(len(kinds) == 1)
        self._title.setText(self.choice.value.title)

    def display(self, view: View | None, kinds: Sequence[type[Plot]] = ()) -> None:
        self._view = view
        if kinds:
            self.offer(kinds)
        self._switch()

    def wait(self, story: str) -> None:
        """Show no plot until the next is displayed. None is built for this, which takes time."""
        self._view = None
        self._stack.setCurrentIndex(0)
        self.tell(story)

    def tell(self, story: str) -> None:
        """Say what this very plot shows. How to read it moves to the tooltip."""
        self.story = story
        self._explain()

    def _explain(self) -> None:
        caption = self.choice.value.caption
        self._caption.setText(self.story or caption)
        self._caption.setToolTip(tooltip(caption if self.story else ""))
        set_role(self._caption, "" if self.story else "muted")

    def follow(self, units: Ints) -> None:
        self._selection = units
        if self.choice.value in self._plots:
            self.plot.follow(units)

    def _switch(self) -> None:
        kind = self.choice.value
        if kind not in self._plots:
            self._plots[kind] = kind()
            self._plots[kind].picked.connect(self._pick)
            self._stack.addWidget(self._plots[kind])
        self._stack.setCurrentWidget(self.plot)
        self._title.setText(kind.title)
        self._explain()
        self.plot.selection = self._selection
        self.plot.display(self._view)

    def _pick(self, units: Ints) -> None:
        self._selection = units
        self.picked.emit(units)

    def _shown(self) -> View:
        if self._view is None:
            raise InputError("This plot is still empty; run a screening first.")
        return self._view

    def copy(self) -> None:
        with Easel() as easel:
            image = as_image(easel.laid_out(self.choice.value, self._shown()), 2)
        QGuiApplication.clipboard().setImage(image)

    def save(self) -> None:
        kind, view = self.choice.value, self._shown()

        def write(path: Path) -> None:
            with Easel() as easel:
                write_bytes(path, _FORMATS[path.suffix.lower()](easel.laid_out(kind, view)))

        start = self.folder / dialogs.file_stem(kind.title)
        kinds = "PNG picture (*.png);;SVG drawing (*.svg);;PDF document (*.pdf)"
        dialogs.save(self, "Save the plot", start, kinds, write)

    def copy_data(self) -> None:
        self._shown()
        QGuiApplication.clipboard().setText(table_text(self.plot.data(), "\t"))

    def save_data(self) -> None:
        self._shown()
        rows, start = list(self.plot.data()), self.folder / dialogs.file_stem(self.plot.title)
        dialogs.save(
            self,
            "Save the plot's data",
            start,
            dialogs.TABLE_FILES,
            lambda path: write_table(rows, path),
        )
