"""An open study: the rail of five steps, and the page of the chosen one."""

from functools import partial
from importlib import import_module

from PySide6.QtCore import QSize, Qt, Slot
from PySide6.QtWidgets import QButtonGroup, QWidget

from screening_gui.files.resources import shipped
from screening_gui.files.store.study_file import Screening
from screening_gui.ui.pages.page import Page
from screening_gui.ui.shell import layout_memory, readiness
from screening_gui.ui.shell.document import Document, screens
from screening_gui.ui.shell.readiness import RESULTS, RUN, STEPS
from screening_gui.ui.shell.turns import in_its_turn
from screening_gui.ui.widgets.drawings import Drawing
from screening_gui.ui.widgets.parts import Banner, button, column, panel, row
from screening_gui.ui.widgets.room import Rooms

_READ_ONLY = "This study is read-only. To change or run it, use File, Save as."


class Workspace(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.step = 0
        self._pages: dict[int, Page] = {}
        self._stack = Rooms()
        self._rail = QButtonGroup(self)
        for step, name in enumerate(STEPS):
            entry = button(name, partial(self.go, step), f"Ctrl+{step + 1}", "step")
            entry.setCheckable(True)
            icon = shipped("resources") / "icons" / f"{name.lower()}.svg"
            entry.setLayout(row(Drawing(icon, QSize(24, 24)), None))
            entry.setContentsMargins(9, 0, 0, 0)
            self._rail.addButton(entry, step)
        steps = column(*self._rail.buttons(), None, margin=8)
        steps.setSpacing(2)
        rail = panel(steps, "rail")
        self._room = self.fontMetrics().horizontalAdvance("Adaptive screening") + 8
        rail.setFixedWidth(self._room + 68)
        self._trouble = Banner()
        self._trouble.say("" if document.file.writable else _READ_ONLY, "warning")
        self.setLayout(row(rail, (column(self._trouble, self._stack, margin=10), 1)))
        self._prepared = readiness.preparation(document)
        document.changed.connect(self._take_edit)
        document.activity_changed.connect(self._show_readiness)
        document.concluded.connect(self._take_conclusion)
        document.save_trouble.connect(self._say_trouble)
        self._show_readiness()

    def first_open_step(self) -> int:
        if self.document.shown and self.document.shown.result:
            finished = self.document.shown.result.status.finished
            return RESULTS if finished and not self.document.side_work else RUN
        return next((step for step, state in enumerate(self._prepared) if not state.ready), RUN)

    def page(self, step: int) -> Page:
        """Built, and its code loaded, on the first visit: the window must open quickly."""
        if step not in self._pages:
            module = import_module(f"screening_gui.ui.pages.{STEPS[step].lower()}.page")
            page: Page = getattr(module, f"{STEPS[step]}Page")(self.document)
            page.go.connect(self.go)
            layout_memory.watch_splitters(page)
            self._pages[step] = page
            self._stack.add(page)
        return self._pages[step]

    @Slot(int)
    def go(self, step: int) -> None:
        self.step = step
        self._rail.button(step).setChecked(True)
        self._stack.enter(self.page(step))

    @Slot()
    def _take_edit(self) -> None:
        self._prepared = readiness.preparation(self.document)
        self._show_readiness()

    @Slot()
    def _show_readiness(self) -> None:
        for step, state in enumerate([*self._prepared, *readiness.outcome(self.document)]):
            entry = self._rail.button(step)
            detail = self.fontMetrics().elidedText(
                state.detail, Qt.TextElideMode.ElideRight, self._room
            )
            entry.setText(f"{STEPS[step]}{'  ✓' * state.ready}\n{detail}")
            entry.setAccessibleName(f"{STEPS[step]}: {state.detail}")

    @Slot(object)
    def _take_conclusion(self, screening: Screening) -> None:
        finished = screening.result is not None and screening.result.status.finished
        if not finished and not screens(screening.study):
            self.go(RUN)  # where its reason, or its offline runs, are shown
        # Loaded and built ahead, the page opens with no stall.
        for part in ("exporting", "result_tabs"):
            in_its_turn(self, partial(import_module, f"screening_gui.ui.pages.results.{part}"))
        in_its_turn(self, partial(self.page, RESULTS))

    @Slot(str)
    def _say_trouble(self, reason: str) -> None:
        self._trouble.say(reason and f"Your latest edits are not saved. {reason}", "error")
