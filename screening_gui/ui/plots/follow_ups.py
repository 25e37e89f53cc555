"""Plots of a confirmation and of a metamodel."""

import numpy as np
from PySide6.QtCore import QRectF

from screening_gui.files.tables.writing import Rows
from screening_gui.insight.agreement import as_confirmed
from screening_gui.report.columns import View
from screening_gui.report.follow_ups import confirmed_units
from screening_gui.report.text import number
from screening_gui.study.details import MetamodelFits
from screening_gui.study.findings import Verdict
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import NOTHING, Hit, Plot, Range, span
from screening_gui.ui.plots.rows import NamedRows


class SideBySide(NamedRows):
    title = "Screening and confirmation"
    caption = (
        "○\xa0the screening's estimate, ◆\xa0the confirmation's on fresh seeds, with their "
        "intervals."
    )

    def prepare(self, view: View) -> None:
        self._units = confirmed_units(view)
        self._pair = [as_confirmed(f, view.found) for f in (view.siblings[0].found, view.found)]
        self._pair = self._pair[bool(self._pair[0].scale) :]  # log-odds have another axis
        self.rows = len(self._units)
        inside = view.found.totals.checked[self._units] if view.found.totals else np.zeros(1)
        kind = "Total effect" if inside.all() else "Effect or total effect" if inside.any() else ""
        self.name_axes(
            view.titled(f"{kind} on {view.found.response}") if kind else view.effect_title
        )

    def name(self, row: int) -> str:
        assert self.view is not None
        return self.view.names[int(self._units[row])]

    def across(self) -> Range:
        return span(0, *(end[self._units] for f in self._pair for end in (f.lower, f.upper)))

    def draw(self, frame: Frame) -> None:
        rows, zero = self.visible_rows(), float(frame.x(0))
        units = self._units[rows]
        frame.lines(zero, 0, zero, frame.height, frame.theme.line)
        marks = ((0.17, Verdict.IMPORTANT), (-0.17, Verdict.UNDECIDED))
        for found, (shift, mark) in zip(reversed(self._pair), marks, strict=False):
            y = frame.y(rows + shift)
            ends = frame.x(found.lower[units]), frame.x(found.upper[units])
            frame.lines(ends[0], y, ends[1], y, frame.theme.verdict(mark), 1.6)
            frame.marks(frame.x(found.effect[units]), y, mark, 3.2)
        self.note_hidden_rows(frame)

    def data(self) -> Rows:
        yield "factor", "from", "effect", "lower", "upper"
        for source, found in zip(("confirmation", "screening"), self._pair[::-1], strict=False):
            for row, unit in enumerate(self._units):
                yield (
                    self.name(row),
                    source,
                    found.effect[unit],
                    found.lower[unit],
                    found.upper[unit],
                )


class PredictedAgainstActual(Plot):
    title = "Predicted against actual"
    caption = (
        "Each mark is a test run that the metamodel had not seen. A perfect fit lies on the line."
    )

    def prepare(self, view: View) -> None:
        fits = view.found.details_as(MetamodelFits)
        self._actual, self._predicted = fits.actual, fits.predicted
        self.name_axes(view.titled(f"Simulated {view.found.response}"), view.titled("Predicted"))

    def home(self) -> tuple[Range, Range]:
        both = span(self._actual, self._predicted)
        return both, both

    def draw(self, frame: Frame) -> None:
        ends = self.home()[0]
        x, y = frame.x(ends).tolist(), frame.y(ends).tolist()
        frame.guide(x[0], y[0], x[1], y[1], dashed=False)
        frame.marks(frame.x(self._actual), frame.y(self._predicted), Verdict.UNDECIDED, 3.2)

    def data(self) -> Rows:
        return [("simulated", "predicted"), *zip(self._actual, self._predicted, strict=True)]


class SobolIndices(NamedRows):
    title = "Sobol indices"
    caption = (
        "Each factor's share of the metamodel's variance: the thick bar alone (first order), the "
        "thin one with its interactions (total)."
    )
    headroom = 0.2

    def prepare(self, view: View) -> None:
        fits = view.found.details_as(MetamodelFits)
        rank = np.argsort(-np.nan_to_num(fits.total), kind="stable")
        self._units = fits.units.astype(int)[rank]
        self._first, self._total = fits.first_order[rank], fits.total[rank]
        self.rows = len(rank)
        self.name_axes(f"Share of the variance of {view.found.response}")

    def name(self, row: int) -> str:
        assert self.view is not None
        return self.view.names[int(self._units[row])]

    def across(self) -> Range:
        return 0, 1.35 * span(self._first, self._total, 0.01)[1]

    def _shares(self, row: int) -> str:
        return f"{number(round(self._first[row], 2))} / {number(round(self._total[row], 2))}"

    def draw(self, frame: Frame) -> None:
        thick = min(16.0, 0.7 * float(frame.y(1) - frame.y(0)))
        for row in self.visible_rows():
            first, total = np.nan_to_num(frame.x([self._first[row], self._total[row]])).tolist()
            y = float(frame.y(row))
            frame.shade(QRectF(0, y - thick / 2, first, thick), frame.theme.undecided)
            frame.shade(QRectF(0, y - thick / 8, total, thick / 4), frame.theme.important)
            frame.text(self._shares(row), max(first, total) + 6, y, frame.theme.muted)
        self.note_hidden_rows(frame)

    def hit(self, x: float, y: float) -> Hit | None:
        row = self.row_at(y)
        return None if row is None else Hit(NOTHING, f"{self.name(row)}\n{self._shares(row)}")

    def data(self) -> Rows:
        yield "factor", "first order", "total"
        yield from zip(map(self.name, range(self.rows)), self._first, self._total, strict=True)
