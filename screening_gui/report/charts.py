"""The kinds of plot, and those that suit each method."""

from enum import Enum, auto

from screening_gui.methods.base import Picture
from screening_gui.methods.registry import METHODS
from screening_gui.report.columns import View


class Chart(Enum):
    RANKED = auto()
    TREE = auto()
    LIMIT = auto()
    MORRIS = auto()
    HALF_NORMAL = auto()
    ROUTING = auto()
    INTERVALS = auto()
    INTERACTIONS = auto()
    HEAT_MAP = auto()
    CONFIRMATION = auto()
    PREDICTED = auto()
    SOBOL = auto()
    SHORT_HEAT_MAP = auto()
    PARETO = auto()
    HISTOGRAM = auto()
    PROFILE = auto()
    INTERPLAY = auto()
    SETTLING = auto()
    FAILURES = auto()
    RUN_CURVES = auto()
    OVER_TIME = auto()


_OWN: dict[Picture, tuple[Chart, ...]] = {
    "tree": (Chart.TREE,),
    "limit": (Chart.TREE, Chart.LIMIT),
    "morris": (Chart.MORRIS,),
    "half-normal": (Chart.HALF_NORMAL,),
    "routing": (Chart.ROUTING,),
    "intervals": (Chart.INTERVALS,),
}


def method_charts(method: str, view: View | None) -> list[Chart]:
    """The most telling first."""
    charts = list(_OWN[METHODS[method].picture]) if method in METHODS else []
    if view is not None:
        if view.found.trees and Chart.TREE not in charts:
            charts.append(Chart.TREE)
        if view.found.pairs:
            charts.append(Chart.INTERACTIONS)
        if len(view.siblings) > 1:
            charts.append(Chart.HEAT_MAP)
    return charts
