"""Draws the figures that a report names."""

from screening_gui.report.blocks import Figure
from screening_gui.ui.plots.paper import Easel, as_png, as_svg
from screening_gui.ui.plots.pictures import PLOTS
from screening_gui.ui.plots.plot import Plot


class PlotArtist(Easel):
    def legend(self, figure: Figure) -> tuple[str, str]:
        kind = PLOTS[figure.chart]
        return figure.title or kind.title, figure.story or kind.caption

    def height(self, figure: Figure) -> int:
        return self.prepared(PLOTS[figure.chart], figure.view).paper_height()

    def plot(self, figure: Figure) -> Plot:
        return self.laid_out(PLOTS[figure.chart], figure.view)

    def svg(self, figure: Figure) -> bytes:
        return as_svg(self.plot(figure))

    def png(self, figure: Figure) -> bytes:
        return as_png(self.plot(figure), 2)
