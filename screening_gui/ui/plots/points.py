"""Plots with a mark for each factor, and the methods' own pictures."""

import numpy as np
from PySide6.QtCore import QRectF

from screening_gui.files.tables.writing import Rows
from screening_gui.insight.diagnostics import half_normal, wedge_slope
from screening_gui.report.columns import View
from screening_gui.report.text import number
from screening_gui.study.details import ElementaryEffects, Margin, Routing, UpperLimits
from screening_gui.study.findings import Verdict
from screening_gui.study.space import Floats
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import NOTHING, Hit, Plot, Range, factor_story, span

_MOST_NAMES = 25


class FactorPoints(Plot):
    """`across` and `up` have one entry a factor. The important and the selected are named."""

    across: Floats
    up: Floats

    def home(self) -> tuple[Range, Range]:
        return span(self.across, 0, margin=0.08), span(self.up, 0, margin=0.08)

    def draw_behind(self, frame: Frame) -> None:
        raise NotImplementedError

    def draw(self, frame: Frame) -> None:
        assert self.view is not None
        found = self.view.found
        self.draw_behind(frame)
        x, y = frame.x(self.across), frame.y(self.up)
        frame.marks(x, y, found.verdicts, 4.0 if len(x) < 200 else 3.0)
        seen = (x >= 0) & (x <= frame.width) & (y >= 0) & (y <= frame.height)
        selected = [
            unit for unit in self.selection[:_MOST_NAMES].tolist() if unit < len(x) and seen[unit]
        ]
        leading = np.flatnonzero(
            seen & ((found.verdicts == Verdict.IMPORTANT) | (seen.sum() <= 15))
        )
        leading = leading[np.argsort(-np.nan_to_num(found.size[leading]))][:_MOST_NAMES]
        named = dict.fromkeys([*selected, *leading.tolist()])
        for unit in named:
            frame.reserve(x[unit], y[unit])
        for unit in selected:
            frame.halo(x[unit], y[unit])
        for unit in named:
            frame.name_point(self.view.names[unit], x[unit], y[unit])

    def hit(self, x: float, y: float) -> Hit | None:
        assert self.view is not None
        wide, tall = self.box.viewPixelSize()
        distance = np.nan_to_num(np.hypot((x - self.across) / wide, (y - self.up) / tall), nan=99)
        unit = int(distance.argmin())
        return Hit(np.array([unit]), self.story(self.view, unit)) if distance[unit] < 10 else None

    def data(self) -> Rows:
        assert self.view is not None
        verdicts = [Verdict(verdict).label for verdict in self.view.found.verdicts]
        yield "factor", "verdict", *self._titles.values()
        yield from zip(self.view.names, verdicts, self.across, self.up, strict=True)

    def story(self, view: View, unit: int) -> str:
        return factor_story(view, unit)


def level_line(frame: Frame, value: float, name: str = "") -> None:
    y = float(frame.y(value))
    frame.guide(0, y, frame.width, y)
    if name:
        frame.text(name, frame.width - 3, y - frame.line_height / 2, frame.theme.muted, anchor=1)


def upright_line(frame: Frame, value: float, name: str) -> None:
    x = float(frame.x(value))
    frame.guide(x, 0, x, frame.height)
    frame.text(name, x + 4, frame.line_height / 2, frame.theme.muted)


class AllIntervals(FactorPoints):
    title = "Every factor's interval"
    caption = (
        "All the effects, in the table's order. More runs make the intervals narrower. "
        "◆\xa0important, ○\xa0undecided, ×\xa0unimportant."
    )

    def prepare(self, view: View) -> None:
        self.across, self.up = np.arange(1.0, len(view.names) + 1), view.found.effect
        self.name_axes("Factor's place in the table", view.effect_title)

    def home(self) -> tuple[Range, Range]:
        assert self.view is not None
        found = self.view.found
        cut = found.delta1 or 0.0
        return span(self.across, 0, margin=0.03), span(found.lower, found.upper, self.up, cut, -cut)

    def draw_behind(self, frame: Frame) -> None:
        assert self.view is not None
        found = self.view.found
        if found.delta0:
            top, bottom = frame.y([found.delta0, -found.delta0]).tolist()
            frame.shade(QRectF(0, top, frame.width, bottom - top), frame.theme.muted, 0.1)
        x = frame.x(self.across)
        for verdict in Verdict:
            chosen = (found.verdicts == verdict) & (x >= 0) & (x <= frame.width)
            colour = frame.theme.verdict(verdict)
            colour.setAlphaF(1.0 if verdict == Verdict.IMPORTANT else 0.35)
            ends = frame.y(found.lower[chosen]), frame.y(found.upper[chosen])
            frame.lines(x[chosen], ends[0], x[chosen], ends[1], colour, 1.4)
        for name, cut in (("Δ₁", found.delta1), ("Δ₀", found.delta0)):
            if cut:
                level_line(frame, cut, name)
                level_line(frame, -cut)


class MorrisPlot(FactorPoints):
    title = "Size and spread of the effects"
    caption = (
        "Further right matters more; higher up is more curved or interacts more. A mark's tail "
        "ends at the size of its mean effect, |μ|, which is clear of zero if that end is below the "
        "sloping line. ◆\xa0important, ×\xa0unimportant."
    )

    def prepare(self, view: View) -> None:
        morris = view.found.details_as(ElementaryEffects)
        self.across, self.up = morris.mu_star, morris.sigma
        self._slope = wedge_slope(morris)
        self._mu = np.abs(morris.mu)
        self.name_axes(view.titled("Mean size of effect, μ*"), view.titled("Spread, σ"))

    def home(self) -> tuple[Range, Range]:
        across, _ = super().home()
        return across, span(self.up, 0, across[1] / 4, margin=0.08)

    def draw_behind(self, frame: Frame) -> None:
        assert self.view is not None
        far = max(self.box.viewRange()[0][1], 0.0)
        far = min(far, max(self.box.viewRange()[1][1], 0.0) / self._slope)
        x, y = frame.x([0, far]).tolist(), frame.y([0, far * self._slope]).tolist()
        frame.guide(x[0], y[0], x[1], y[1], dashed=False)
        up = frame.y(self.up)
        frame.lines(frame.x(self._mu), up, frame.x(self.across), up, frame.theme.line, 1.5)
        frame.name_point("|μ| = 2σ/√r", x[0] + 0.9 * (x[1] - x[0]), y[0] + 0.9 * (y[1] - y[0]))
        if self.view.found.delta0 is not None:
            upright_line(frame, self.view.found.delta0, "cut")


class HalfNormalPlot(FactorPoints):
    title = "Half-normal plot"
    caption = (
        "Effects that are only noise lie along the line (Lenth's estimate); real ones stand above "
        "it. ◆\xa0important, ○\xa0undecided, ×\xa0unimportant."
    )

    def prepare(self, view: View) -> None:
        self.across, self.up, self._slope = half_normal(view.found)
        self.name_axes("Half-normal quantile", view.titled("Size of effect"))

    def draw_behind(self, frame: Frame) -> None:
        assert self.view is not None
        if np.isfinite(self._slope):
            x, y = frame.x([0, 5]).tolist(), frame.y([0, 5 * self._slope]).tolist()
            frame.guide(x[0], y[0], x[1], y[1], dashed=False)
        if isinstance(cut := self.view.found.details, Margin) and np.isfinite(cut.margin[0]):
            level_line(frame, cut.margin[0], "cut")


class RoutingPlot(FactorPoints):
    title = "Where each factor was sent"
    caption = (
        "Factors whose first estimate is beyond the dashed lines are tested one by one; the rest "
        "go to a rising or a falling tree. ◆\xa0important, ○\xa0undecided, ×\xa0unimportant."
    )

    def prepare(self, view: View) -> None:
        routing = view.found.details_as(Routing)
        self.across, self.up = np.arange(1.0, len(view.names) + 1), routing.prescreen
        self._assign = float(np.nanmax(routing.assign, initial=0))
        self.name_axes("Factor's place in the table", view.titled("First estimate"))

    def home(self) -> tuple[Range, Range]:
        return span(self.across, 0), span(self.up, 1.3 * self._assign, -1.3 * self._assign)

    def draw_behind(self, frame: Frame) -> None:
        assert self.view is not None
        route = self.view.found.details_as(Routing).route
        zero, top, bottom = frame.y([0, self._assign, -self._assign]).tolist()
        frame.shade(QRectF(0, top, frame.width, bottom - top), frame.theme.muted, 0.1)
        frame.guide(0, zero, frame.width, zero, dashed=False)
        level_line(frame, self._assign)
        level_line(frame, -self._assign)
        half = frame.line_height / 2
        lanes = (
            ("One by one", 0, top - half),
            ("Rising tree", 1, top + half),
            ("Falling tree", -1, bottom - half),
        )
        for name, lane, y in lanes:
            frame.text(f"{name}: {np.sum(route == lane):,}", 4, y, frame.theme.text)


class LimitPlot(Plot):
    title = "Upper limit on unresolved effects"
    caption = (
        "No factor that is still inside a group moves the response by more than this limit. "
        "Stop when it is low enough."
    )

    def prepare(self, view: View) -> None:
        limits = view.found.details_as(UpperLimits)
        self._runs, self._limits = limits.runs, limits.upper_limit
        self.name_axes("Runs", view.titled("Upper limit"))

    def home(self) -> tuple[Range, Range]:
        return span(self._runs, 0, 6), span(self._limits, 0)

    def draw(self, frame: Frame) -> None:
        assert self.view is not None
        x, y = frame.x(self._runs), frame.y(self._limits)
        frame.lines(x[:-1], y[:-1], x[1:], y[:-1], frame.theme.accent, 2)
        frame.lines(x[1:], y[:-1], x[1:], y[1:], frame.theme.accent, 2)
        if len(x) and np.isfinite(y[-1]):
            frame.halo(x[-1], y[-1])
            frame.text(number(self._limits[-1]), x[-1], y[-1] - 20, frame.theme.text, anchor=0.7)
        if (threshold := self.view.found.delta0) is not None:
            level_line(frame, threshold)
            frame.text("threshold", 4, float(frame.y(threshold)) - 9, frame.theme.muted)

    def data(self) -> Rows:
        return [("runs", "upper limit"), *zip(self._runs, self._limits, strict=True)]

    def hit(self, x: float, y: float) -> Hit | None:
        at = int(np.searchsorted(self._runs, x, side="right")) - 1
        if at < 0:
            return None
        return Hit(NOTHING, f"After {self._runs[at]:,.0f} runs: {number(self._limits[at])}")
