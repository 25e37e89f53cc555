"""The Pictures tab: the method's own plots."""

from PySide6.QtWidgets import QWidget

from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.plots.tree import TreePlot
from screening_gui.ui.widgets.parts import column, row


class PicturesTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.panel = PlotPanel(TreePlot)
        self._sides = row((self.panel, 3))
        self.setLayout(column(self._sides, margin=8))

    def host(self, pane: QWidget | None) -> None:
        if pane:
            self._sides.addWidget(pane, 2)
