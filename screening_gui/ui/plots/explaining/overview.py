"""The response's histogram, and the Pareto chart of the factors' shares."""

import numpy as np
from PySide6.QtCore import QRectF

from screening_gui.errors import counted
from screening_gui.files.tables.writing import Rows
from screening_gui.insight.overview import Pareto, Spread
from screening_gui.report.columns import View
from screening_gui.report.text import number, percent
from screening_gui.study.findings import Verdict
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import NOTHING, Hit, Plot, Range, factor_story, span
from screening_gui.ui.plots.rows import NamedRows


class Histogram(Plot):
    title = "Spread of the response"
    caption = "Each bar counts the runs that gave such a value."

    def prepare(self, view: View) -> None:
        self._spread = view.subject_as(Spread)
        self.name_axes(view.response_title, "Runs")

    def home(self) -> tuple[Range, Range]:
        return span(self._spread.edges, margin=0.03), (0, 1.2 * self._spread.counts.max())

    def paper_height(self) -> int:
        return 220

    def draw(self, frame: Frame) -> None:
        spread, floor = self._spread, float(frame.y(0))
        x, tops = frame.x(spread.edges), frame.y(spread.counts)
        for left, right, top in zip(x[:-1], x[1:], tops, strict=True):
            bar = QRectF(left + 0.5, top, max(1, right - left - 1), floor - top)
            frame.shade(bar, frame.theme.undecided, 0.6)
        middle = float(frame.x(spread.median))
        frame.guide(middle, frame.line_height, middle, floor)
        for anchor in (0.5, 0.0, 1.0):
            if frame.text(
                "median", middle, frame.line_height / 2, frame.theme.muted, anchor=anchor
            ):
                break

    def hit(self, x: float, y: float) -> Hit | None:
        edges, counts = self._spread.edges, self._spread.counts
        if not 0 <= (bar := int(np.searchsorted(edges, x)) - 1) < len(counts):
            return None
        ends = f"{number(edges[bar])} to {number(edges[bar + 1])}"
        return Hit(NOTHING, f"{ends}: {counted(int(counts[bar]), 'run')}")

    def data(self) -> Rows:
        edges, counts = self._spread.edges, self._spread.counts
        return [("from", "to", "runs"), *zip(edges[:-1], edges[1:], counts, strict=True)]


class ParetoChart(NamedRows):
    title = "Where the variation comes from"
    caption = (
        "Bars are shares, and ○\xa0is their running total. It passes 100\xa0% where factors act "
        "together, since that counts for each."
    )
    empty = "No factor was found to matter"
    headroom = 0.1

    def prepare(self, view: View) -> None:
        self._pareto = view.subject_as(Pareto)
        self.rows = len(self._pareto.units)
        title = f"Share of the variation in {view.called} (%)"
        self.name_axes(
            title if self._pareto.measured else "Share among these, if straight lines (%)"
        )

    def name(self, row: int) -> str:
        assert self.view is not None
        unit, size = self._pareto.units[row], int(self._pareto.sizes[row])
        if unit >= 0:
            return self.view.names[int(unit)]
        return f"{size:,} more that matter" if unit == -1 else f"the other {size:,}"

    def across(self) -> Range:
        return 0, 104 * max(1.0, self._pareto.running.max(initial=0))

    def paper_height(self) -> int:
        return 75 + max(90, 16 * self.rows)

    def draw(self, frame: Frame) -> None:
        pareto, theme, rows = self._pareto, frame.theme, self.visible_rows()
        pitch = float(frame.y(1) - frame.y(0))
        thick = min(26.0, 0.72 * pitch)
        ends, y = frame.x(100 * pareto.shares), frame.y(np.arange(self.rows))
        running = frame.x(100 * pareto.running)
        for row in rows:
            if pareto.units[row] in self.selection:
                frame.shade(QRectF(0, y[row] - pitch / 2, frame.width, pitch), theme.selection)
            colour = theme.unimportant if pareto.units[row] == -2 else theme.important
            frame.shade(QRectF(0, y[row] - thick / 2, ends[row], thick), colour, 0.75)
        # Steps that run between the rows stay clear of the figures.
        levels = np.concatenate([y[:1], np.repeat(y[:-1] + pitch / 2, 2), y[-1:]])
        frame.curve(np.repeat(running, 2), levels, theme.undecided, 1.3)
        frame.marks(running, y, Verdict.UNDECIDED, 3.5)
        for row in rows:
            frame.reserve(running[row], y[row])
            text = percent(pareto.shares[row])
            places = (ends[row] + 9, 0.0), (ends[row] - 9, 1.0), (running[row] + 9, 0.0)
            any(frame.text(text, x, y[row], theme.text, anchor=anchor) for x, anchor in places)
        self.note_hidden_rows(frame)

    def hit(self, x: float, y: float) -> Hit | None:
        assert self.view is not None
        if (row := self.row_at(y)) is None:
            return None
        if (unit := int(self._pareto.units[row])) < 0:
            return Hit(NOTHING, f"{self.name(row)}: {percent(self._pareto.shares[row])}")
        return Hit(np.array([unit]), factor_story(self.view, unit))

    def data(self) -> Rows:
        names, pareto = map(self.name, range(self.rows)), self._pareto
        return [
            ("factor", "share", "running total"),
            *zip(names, pareto.shares, pareto.running, strict=True),
        ]
