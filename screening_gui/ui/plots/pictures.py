"""The plots that suit each method, the most telling first."""

from screening_gui.methods.base import Picture
from screening_gui.methods.registry import METHODS
from screening_gui.ui.columns import View
from screening_gui.ui.plots.heat_map import HeatMap
from screening_gui.ui.plots.plot import Plot
from screening_gui.ui.plots.points import (
    AllIntervals,
    HalfNormalPlot,
    LimitPlot,
    MorrisPlot,
    RoutingPlot,
)
from screening_gui.ui.plots.rows import Interactions
from screening_gui.ui.plots.tree import TreePlot

_PICTURES: dict[Picture, tuple[type[Plot], ...]] = {
    "tree": (TreePlot,),
    "limit": (TreePlot, LimitPlot),
    "morris": (MorrisPlot,),
    "half-normal": (HalfNormalPlot,),
    "routing": (RoutingPlot,),
    "intervals": (AllIntervals,),
}


def pictures(method: str, view: View | None) -> list[type[Plot]]:
    kinds = list(_PICTURES[METHODS[method].picture]) if method in METHODS else []
    if view is not None:
        if view.found.trees and TreePlot not in kinds:
            kinds.append(TreePlot)
        if view.found.pairs:
            kinds.append(Interactions)
        if len(view.siblings) > 1:
            kinds.append(HeatMap)
    return kinds
