"""How the estimates settled, and where runs failed."""

import numpy as np
from PySide6.QtCore import QRectF

from screening_gui.errors import counted
from screening_gui.files.tables.writing import Rows
from screening_gui.insight.failures import Failures
from screening_gui.insight.settling import Settling
from screening_gui.report.columns import View
from screening_gui.report.shapes import axis_title
from screening_gui.study.findings import Verdict
from screening_gui.ui.plots.explaining.shapes import extent, fanned, mark_axis, value_at
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import NOTHING, Hit, Plot, Range, span


class SettlingPlot(Plot):
    title = "How the estimates settled"
    caption = (
        "The largest factors' estimates as runs came in; lines that level off had runs enough. In "
        "the shaded part the list of important factors no longer changed."
    )

    def prepare(self, view: View) -> None:
        self._settling = view.subject_as(Settling)
        self.name_axes(
            "Runs", view.titled("Total effect" if view.found.totals else "Size of effect")
        )

    def home(self) -> tuple[Range, Range]:
        return (0, 1.22 * float(self._settling.runs[-1]) or 1), span(self._settling.sizes, 0)

    def paper_height(self) -> int:
        return 270

    def draw(self, frame: Frame) -> None:
        assert self.view is not None
        settling, theme = self._settling, frame.theme
        x, start = frame.x(settling.runs), float(frame.x(settling.steady_from))
        frame.shade(QRectF(start, 0, x[-1] - start, frame.height), theme.muted, 0.12)
        for unit, sizes in zip(settling.units.tolist(), settling.sizes.T, strict=True):
            verdict, y = self.view.found.verdicts[unit], frame.y(sizes)
            frame.curve(x, y, theme.verdict(verdict), 3.0 if unit in self.selection else 1.6)
            frame.marks(x[-1:], y[-1:], verdict, 3.2)
            if np.isfinite(y[-1]):
                frame.name_point(self.view.names[unit], x[-1], y[-1])

    def hit(self, x: float, y: float) -> Hit | None:
        settling = self._settling
        at = int(np.abs(settling.runs - x).argmin())
        return Hit(
            NOTHING,
            f"After {counted(int(settling.runs[at]), 'run')}: {settling.important[at]:,} "
            f"important, {settling.undecided[at]:,} undecided",
        )

    def data(self) -> Rows:
        assert self.view is not None
        settling = self._settling
        yield (
            "runs",
            "important",
            "undecided",
            *(self.view.names[u] for u in settling.units.tolist()),
        )
        counts = settling.runs, settling.important, settling.undecided
        yield from zip(*counts, *settling.sizes.T, strict=True)


class FailurePlot(Plot):
    title = "Where runs failed"
    caption = (
        "The runs against the factors that best part the failed from the good. ◆\xa0failed, "
        "•\xa0gave a result."
    )

    def prepare(self, view: View) -> None:
        self._failures = failures = view.subject_as(Failures)
        scales = failures.scales
        self._x, self._y = fanned(failures.places[:, 0], scales[0]), failures.failed.astype(float)
        if len(scales) > 1:
            self._y = fanned(failures.places[:, 1], scales[1], np.sqrt(2))
        self.name_axes(*map(axis_title, scales))
        for side, scale in zip(("bottom", "left"), scales, strict=False):
            mark_axis(self, side, scale)

    def home(self) -> tuple[Range, Range]:
        return extent(self._failures.scales[0]), extent(self._failures.scales[-1])

    def paper_height(self) -> int:
        return 320

    def draw(self, frame: Frame) -> None:
        x, y, failed = frame.x(self._x), frame.y(self._y), self._failures.failed
        frame.dots(x[~failed], y[~failed], frame.theme.unimportant, 4.5, 0.55)
        frame.marks(x[failed], y[failed], Verdict.IMPORTANT, 3.0)

    def data(self) -> Rows:
        scales = self._failures.scales
        yield *(scale.name for scale in scales), "failed"
        for places, failed in zip(self._failures.places, self._failures.failed, strict=True):
            yield *map(value_at, scales, places), failed
