"""Plots with a named row for each thing: the ranked intervals, and the interactions."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from screening_gui.files.tables.writing import Rows
from screening_gui.insight.diagnostics import whole_range_measure
from screening_gui.report.columns import View
from screening_gui.report.text import interval, number, percent
from screening_gui.study.details import ElementaryEffects, Precision
from screening_gui.study.findings import Node, Tree, Verdict
from screening_gui.study.space import Floats, Ints
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import NOTHING, Axis, Hit, Plot, Range, factor_story, span
from screening_gui.ui.plots.tree import group_name, group_story

_NOTE_HEIGHT = 18
_RUNNERS_UP = 11  # unimportant rows on paper


class _NameAxis(Axis):
    plot: "NamedRows"

    def draw(self, painter: QPainter, *_: Any) -> None:
        plot = self.plot
        if plot.view is None:
            return
        top, bottom = plot.box.viewRange()[1]
        height = plot.box.height()
        metrics = QFontMetricsF(plot.type_face)
        step = math.ceil((metrics.height() - 2) * (bottom - top) / max(height, 1))
        painter.setFont(plot.type_face)
        painter.setPen(QColor(plot.theme.text))
        for row in range(max(0, math.ceil(top + 0.3)), plot.rows_in_sight(), max(step, 1)):
            name = metrics.elidedText(
                plot.name(row), Qt.TextElideMode.ElideMiddle, self.width() - 8
            )
            x = self.width() - 6 - metrics.horizontalAdvance(name)
            y = (row - top) / (bottom - top) * height + metrics.ascent() - metrics.height() / 2
            painter.drawText(QPointF(x, y), name)


class NamedRows(Plot):
    """Starts on as many rows as can be read; the wheel and dragging bring the rest."""

    headroom = 1.0  # rows left free above the first
    paper_rows = 31

    def __init__(self, *, on_paper: bool = False) -> None:
        axis = _NameAxis("left")
        axis.plot = self
        super().__init__(on_paper=on_paper, left=axis)
        self.rows = 0
        self.box.invertY()
        self.box.setMouseEnabled(x=False, y=True)

    def name(self, row: int) -> str:
        raise NotImplementedError

    def across(self) -> Range:
        raise NotImplementedError

    def home(self) -> tuple[Range, Range]:
        metrics = QFontMetricsF(self.type_face)
        fit = self.paper_rows if self.on_paper else (self.height() - 80) // (metrics.height() + 3)
        shown = int(max(3, min(self.rows, fit)))
        names = [self.name(row) for row in range(min(self.rows, shown))]
        widest = max(map(metrics.horizontalAdvance, names), default=0)
        # In steps, so that the plot does not twitch as the ranking changes.
        self.axes["left"].setWidth(min(0.42 * self.width(), 30 * (widest // 30) + 42))
        return self.across(), (-0.5 - self.headroom * max(1, shown / 20), shown - 0.4)

    def paper_height(self) -> int:
        return 95 + 17 * max(3, min(self.rows, self.paper_rows))

    def visible_rows(self) -> Ints:
        top, bottom = self.box.viewRange()[1]
        return np.arange(max(0, math.floor(top)), min(self.rows, math.ceil(bottom) + 1))

    def row_at(self, y: float) -> int | None:
        return round(y) if 0 <= round(y) < self.rows else None

    def rows_in_sight(self) -> int:
        """How many rows lie above the lower edge, or above the note that tells of more."""
        top, bottom = self.box.viewRange()[1]
        if bottom + 0.7 >= self.rows:
            return self.rows
        note: float = _NOTE_HEIGHT * (bottom - top) / max(self.box.height(), 1)
        return math.floor(float(bottom) - note + 0.8)

    def note_hidden_rows(self, frame: Frame) -> None:
        if (below := self.rows - self.rows_in_sight()) > 0:
            text = f"{below:,} more" + ("" if self.on_paper else ": scroll")
            top = min(frame.height - _NOTE_HEIGHT, frame.y([self.rows - below - 0.5])[0])
            frame.shade(QRectF(0, top, frame.width, frame.height - top), frame.theme.base)
            frame.text(text, frame.width - 4, frame.height - 10, frame.theme.muted, anchor=1)


class Intervals(NamedRows):
    """An estimate and its interval on each row."""

    value: Floats
    lower: Floats
    upper: Floats
    verdicts: Any
    cuts: dict[str, float]

    def set_rows(self, value: Floats, lower: Floats, upper: Floats, verdicts: Any) -> None:
        self.value, self.lower, self.upper, self.verdicts = value, lower, upper, verdicts
        self.rows = len(value)
        self.cuts = {}

    def selected_rows(self) -> Ints:
        return NOTHING

    def across(self) -> Range:
        top = slice(0, 200)
        return span(self.value[top], self.lower[top], self.upper[top], 0, [*self.cuts.values()])

    def draw(self, frame: Frame) -> None:
        rows = self.visible_rows()
        pitch = float(frame.y(1) - frame.y(0))
        for row in np.intersect1d(rows, self.selected_rows())[:300]:
            band = QRectF(0, float(frame.y(row - 0.5)), frame.width, max(pitch, 2))
            frame.shade(band, frame.theme.selection)
        self._draw_cuts(frame)
        y, verdicts = frame.y(rows), self.verdicts[rows]
        for verdict in Verdict:
            chosen = verdicts == verdict
            lower, upper = frame.x(self.lower[rows[chosen]]), frame.x(self.upper[rows[chosen]])
            frame.lines(lower, y[chosen], upper, y[chosen], frame.theme.verdict(verdict), 1.8)
        frame.marks(frame.x(self.value[rows]), y, verdicts, min(4.0, max(1.5, pitch / 3)))
        self.note_hidden_rows(frame)

    def data(self) -> Rows:
        yield "name", self._titles["bottom"], "lower", "upper"
        names = map(self.name, range(self.rows))
        yield from zip(names, self.value, self.lower, self.upper, strict=True)

    def _draw_cuts(self, frame: Frame) -> None:
        top = frame.line_height
        if self.cuts:
            ignored = min(self.cuts.values())
            left, right = frame.x([-ignored, ignored]).tolist()
            frame.shade(QRectF(left, top, right - left, frame.height), frame.theme.muted, 0.1)
        zero = float(frame.x(0))
        frame.lines(zero, top, zero, frame.height, frame.theme.line)
        for sign in (1,) if self.view and self.view.found.totals else (1, -1):
            for name, cut in reversed(self.cuts.items()):
                x = float(frame.x(sign * cut))
                frame.guide(x, top, x, frame.height)
                text = f"{'−' * (sign < 0)}{name}"
                for anchor in (0.5, 1.0, 0.0) if 0 <= x <= frame.width else ():
                    if frame.text(text, x, top / 2, frame.theme.muted, anchor=anchor):
                        break


class RankedEffects(Intervals):
    title = "Effects, ranked"
    caption = (
        "Each bar is an estimate's interval; dashed lines are the thresholds. A group's row shows "
        "its factors' total. ◆\xa0important, ○\xa0undecided, ×\xa0unimportant."
    )
    cut_moved = Signal(int, float)  # which threshold, and where to

    def __init__(self, *, on_paper: bool = False) -> None:
        super().__init__(on_paper=on_paper)
        self._handles: list[Any] = []

    def prepare(self, view: View) -> None:
        found = view.found
        value, lower, upper = found.effect, found.lower, found.upper
        title = view.effect_title
        if isinstance(morris := found.details, ElementaryEffects):
            value, lower, upper = morris.mu_star, morris.mu_star_lower, morris.mu_star_upper
            title = view.titled(f"Mean size of effect on {found.response}, μ*")
        singly = found.totals or isinstance(found.details, Precision)  # their trees are only hunts
        groups = [] if singly else _unsplit_groups(view)
        if totals := found.totals:
            value, lower, upper = whole_range_measure(found, totals)
            title = view.titled(f"Total effect on {found.response}, or effect's size if larger")
            title = f"Share of the variation in {view.called} (%)" if totals.shares else title
        self._row_of = np.zeros(len(view.names), dtype=np.int64)
        alone = np.ones(len(view.names), dtype=bool)
        for tree, node in groups:
            alone[tree.order[node.start : node.stop]] = False
        singles = np.flatnonzero(alone)
        grouped = np.array([node[3:7] for _, node in groups], dtype=float).reshape(-1, 4).T
        verdicts, value, lower, upper = (
            np.concatenate([own[singles], theirs])
            for own, theirs in zip(
                np.array([found.verdicts, value, lower, upper]), grouped, strict=True
            )
        )
        # A group that is important is still to be split, so none of its factors is decided.
        verdicts[len(singles) :] = np.minimum(verdicts[len(singles) :], Verdict.UNDECIDED)
        rank = np.lexsort((-np.nan_to_num(np.abs(value), nan=-1.0), -verdicts))
        place = np.argsort(rank)
        self._row_of[singles] = place[: len(singles)]
        for (tree, node), row in zip(groups, place[len(singles) :], strict=True):
            self._row_of[tree.order[node.start : node.stop]] = row
        self._rank, self._singles, self._groups = rank, singles, groups
        self.paper_rows = min(NamedRows.paper_rows, int((verdicts > 0).sum()) + _RUNNERS_UP)
        self.set_rows(value[rank], lower[rank], upper[rank], verdicts[rank].astype(int))
        names = ("Δ₀", "Δ₁") if found.delta1 is not None else ("threshold", "")
        pairs = zip(names, (found.delta0, found.delta1), strict=True)
        self.cuts = {name: cut for name, cut in pairs if cut is not None}
        if found.totals and found.totals.shares:
            self.cuts = {percent(share): 100 * share for share in found.totals.shares}
        self.name_axes(title)

    def _told(
        self,
        row: int,
        of_factor: Callable[[View, int], str],
        of_group: Callable[[View, Tree, Node], str],
    ) -> str:
        assert self.view is not None
        entry = int(self._rank[row])
        if entry < len(self._singles):
            return of_factor(self.view, int(self._singles[entry]))
        return of_group(self.view, *self._groups[entry - len(self._singles)])

    def name(self, row: int) -> str:
        return self._told(row, lambda view, unit: view.names[unit], group_name)

    def selected_rows(self) -> Ints:
        return np.unique(self._row_of[self.selection[self.selection < len(self._row_of)]])

    def follow(self, units: Ints) -> None:
        super().follow(units)
        if self.view is not None and len(rows := self.selected_rows()):
            top, bottom = self.box.viewRange()[1]
            if not np.any((rows > top) & (rows < bottom)):
                self.box.translateBy(y=float(rows[0]) - (top + bottom) / 2)
                self._note_zoom()

    def hit(self, x: float, y: float) -> Hit | None:
        if (row := self.row_at(y)) is None:
            return None
        return Hit(np.flatnonzero(self._row_of == row), self._told(row, factor_story, group_story))

    def offer_handles(self, cuts: tuple[float, float] | None) -> None:
        """Lines that the user drags to move the two thresholds."""
        while cuts and len(self._handles) < 2:
            handle = pg.InfiniteLine(movable=True, bounds=(0, None))
            handle.addMarker("o", 0.0, 11)
            handle.setCursor(Qt.CursorShape.SizeHorCursor)
            handle.sigDragged.connect(self._dragged)
            handle.sigPositionChangeFinished.connect(self.frame_data)
            self.box.addItem(handle, ignoreBounds=True)
            self._handles.append(handle)
        for which, handle in enumerate(self._handles):
            handle.setVisible(cuts is not None)
            handle.setPen(self.theme.accent, width=2)
            handle.setHoverPen(self.theme.text, width=3)
            if cuts and not handle.moving:
                handle.setValue(cuts[which])
        self._trim_handles()

    def frame_data(self, *_: Any) -> None:
        # The axis must hold still under a handle that is being dragged.
        if not any(handle.moving for handle in vars(self).get("_handles", ())):
            super().frame_data()
        self._trim_handles()

    def _trim_handles(self) -> None:
        """They stay clear of the labels above and the note below."""
        margin = min(0.3, (_NOTE_HEIGHT + 4) / max(self.box.height(), 1))
        for handle in vars(self).get("_handles", ()):
            handle.setSpan(margin, 1 - margin)

    def _dragged(self, handle: Any) -> None:
        self.cut_moved.emit(self._handles.index(handle), float(handle.value()))


def _unsplit_groups(view: View) -> list[tuple[Tree, Node]]:
    groups = []
    for tree in view.found.trees:
        parents = {node.parent for node in tree.nodes}
        groups += [
            (tree, node)
            for index, node in enumerate(tree.nodes)
            if index not in parents and node.stop - node.start > 1
        ]
    return groups


class Interactions(Intervals):
    title = "Interactions among the important factors"
    caption = (
        "How far each pair's joint effect departs from the sum of its two effects. ◆\xa0the 95 % "
        "interval excludes zero, ×\xa0it does not. With many pairs, 1 in 20 does so by chance."
    )

    def prepare(self, view: View) -> None:
        self._pairs = sorted(view.found.pairs, key=lambda pair: -abs(pair.effect))
        value, lower, upper = np.array([pair[2:] for pair in self._pairs]).reshape(-1, 3).T
        clear = (lower > 0) | (upper < 0)
        self.set_rows(value, lower, upper, np.where(clear, Verdict.IMPORTANT, Verdict.UNIMPORTANT))
        self.name_axes(view.titled(f"Interaction in {view.found.response}"))

    def name(self, row: int) -> str:
        assert self.view is not None
        return " × ".join(self.view.names[unit] for unit in self._pairs[row][:2])

    def hit(self, x: float, y: float) -> Hit | None:
        if (row := self.row_at(y)) is None:
            return None
        pair = self._pairs[row]
        story = f"{self.name(row)}\n{number(pair.effect)}\n{interval(pair.lower, pair.upper)}"
        return Hit(np.array(pair[:2]), story.strip())
