"""The plot that draws each chart."""

from screening_gui.report.charts import Chart, method_charts
from screening_gui.report.columns import View
from screening_gui.ui.plots.explaining.over_time import EffectsOverTimePlot, RunCurvesPlot
from screening_gui.ui.plots.explaining.overview import Histogram, ParetoChart
from screening_gui.ui.plots.explaining.runs import FailurePlot, SettlingPlot
from screening_gui.ui.plots.explaining.shapes import InterplayPlot, ProfilePlot
from screening_gui.ui.plots.follow_ups import PredictedAgainstActual, SideBySide, SobolIndices
from screening_gui.ui.plots.heat_map import HeatMap, ShortHeatMap
from screening_gui.ui.plots.plot import Plot
from screening_gui.ui.plots.points import (
    AllIntervals,
    HalfNormalPlot,
    LimitPlot,
    MorrisPlot,
    RoutingPlot,
)
from screening_gui.ui.plots.rows import Interactions, RankedEffects
from screening_gui.ui.plots.tree import TreePlot

PLOTS: dict[Chart, type[Plot]] = {
    Chart.RANKED: RankedEffects,
    Chart.TREE: TreePlot,
    Chart.LIMIT: LimitPlot,
    Chart.MORRIS: MorrisPlot,
    Chart.HALF_NORMAL: HalfNormalPlot,
    Chart.ROUTING: RoutingPlot,
    Chart.INTERVALS: AllIntervals,
    Chart.INTERACTIONS: Interactions,
    Chart.HEAT_MAP: HeatMap,
    Chart.CONFIRMATION: SideBySide,
    Chart.PREDICTED: PredictedAgainstActual,
    Chart.SOBOL: SobolIndices,
    Chart.SHORT_HEAT_MAP: ShortHeatMap,
    Chart.PARETO: ParetoChart,
    Chart.HISTOGRAM: Histogram,
    Chart.PROFILE: ProfilePlot,
    Chart.INTERPLAY: InterplayPlot,
    Chart.SETTLING: SettlingPlot,
    Chart.FAILURES: FailurePlot,
    Chart.RUN_CURVES: RunCurvesPlot,
    Chart.OVER_TIME: EffectsOverTimePlot,
}


def pictures(method: str, view: View | None) -> list[type[Plot]]:
    return [PLOTS[chart] for chart in method_charts(method, view)]
