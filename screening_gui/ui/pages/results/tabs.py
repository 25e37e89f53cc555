"""Tabs that are built on their first visit, so that the page opens at once."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QTabWidget, QWidget

from screening_gui.ui.shell.layout_memory import watch_splitters
from screening_gui.ui.widgets.parts import column, described


class LateTabs(QTabWidget):
    def __init__(self, name: str, tabs: Mapping[str, Callable[[], QWidget]]) -> None:
        """Each title's function gives the same widget whenever it is called."""
        super().__init__()
        described(self, name)
        self._tabs = dict(tabs)
        for title in tabs:
            self.addTab(QWidget(), title)

    def is_built(self) -> bool:
        return self.currentWidget().layout() is not None

    def current(self) -> QWidget:
        tab, holder = [*self._tabs.values()][self.currentIndex()](), self.currentWidget()
        if not self.is_built():
            holder.setLayout(column(tab))
            tab.show()
            watch_splitters(tab)
        return tab

    def enter(self, title: str) -> None:
        self.setCurrentIndex([*self._tabs].index(title))

    def offer(self, title: str, offered: bool) -> None:
        self.setTabVisible([*self._tabs].index(title), offered)
