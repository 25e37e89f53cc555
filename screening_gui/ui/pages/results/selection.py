"""The factors that are selected, which all the tabs share, and the plot of a single one."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol, runtime_checkable

from PySide6.QtCore import QObject, Slot
from PySide6.QtWidgets import QWidget

from screening_gui.insight.source import Insight
from screening_gui.report.columns import View
from screening_gui.study.space import Ints
from screening_gui.ui.pages.results.explaining.factor_pane import FactorPane
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.plots.plot import NOTHING
from screening_gui.ui.widgets.parts import button


@runtime_checkable
class Host(Protocol):
    def host(self, pane: QWidget | None) -> None:
        """Make room for the selected factor's plot, or take that room back."""


class Selection(QObject):
    def __init__(self, page: QWidget, shown: Callable[[], tuple[QWidget, Insight, View]]) -> None:
        """`shown` gives the tab that is open, and what it shows."""
        super().__init__(page)
        self.units = NOTHING
        self._shown = shown
        self._plots: list[PlotPanel] = []
        self._host: Host | None = None

    @cached_property
    def pane(self) -> FactorPane:
        return FactorPane(button("Close", self.close, "Close this factor's plot."))

    def link(self, plot: PlotPanel) -> None:
        self._plots.append(plot)
        plot.follow(self.units)
        plot.picked.connect(self.select)

    @Slot(object)
    def select(self, units: Ints) -> None:
        self.units = units
        for plot in self._plots:
            plot.follow(units)
        if len(units) != 1:
            self.close()
        elif isinstance(tab := self._shown()[0], Host):
            self._host = tab
            tab.host(self.pane)
            self.pane.show()
            self.refresh()

    def refresh(self) -> None:
        if self._host:
            self.pane.show_factor(*self._shown()[1:], int(self.units[0]))

    def close(self) -> None:
        if self._host:
            self.pane.hide()
            self._host.host(None)
            self._host = None
