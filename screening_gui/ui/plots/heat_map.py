"""Which factor matters to which response."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF

from screening_gui.files.tables.writing import Rows
from screening_gui.insight.diagnostics import relative_sizes, signed_size
from screening_gui.report.columns import View
from screening_gui.report.text import VERDICT_SIGNS, number
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import Hit, Range, factor_story
from screening_gui.ui.plots.rows import NamedRows

_MOST_CELLS = 3000


class HeatMap(NamedRows):
    title = "Factors by responses"
    caption = (
        "Each cell is an effect (the total effect, where that is larger) in its response's unit, "
        "shaded by its share of that response's largest: orange raises from low to high, blue "
        "lowers. ◆\xa0important, ○\xa0undecided, ×\xa0unimportant."
    )
    headroom = 1.3

    def __init__(self, *, on_paper: bool = False) -> None:
        super().__init__(on_paper=on_paper)
        self.axes["bottom"].hide()

    def prepare(self, view: View) -> None:
        self._views: Sequence[View] = view.siblings
        self._share, self._units = relative_sizes([each.found for each in self._views])
        self._sizes = [signed_size(each.found) for each in self._views]
        self.rows = len(self._units)

    def name(self, row: int) -> str:
        return self._views[0].names[int(self._units[row])]

    def across(self) -> Range:
        return 0, len(self._views)

    def draw(self, frame: Frame) -> None:
        theme = frame.theme
        width, pitch = frame.width / len(self._views), float(frame.y(1) - frame.y(0))
        top = frame.line_height + 4
        rows = self.visible_rows()
        for row in rows[rows < self.rows_in_sight()][: _MOST_CELLS // len(self._views)]:
            unit, y = self._units[row], float(frame.y(row))
            for place, view in enumerate(self._views if y > top else ()):
                share = self._share[place, unit]
                cell = QRectF(place * width + 1, y - pitch / 2, width - 2, max(pitch - 1, 1))
                frame.shade(
                    cell, theme.important if share > 0 else theme.undecided, 0.6 * abs(share)
                )
                if pitch >= frame.line_height - 2:
                    text = (
                        f"{VERDICT_SIGNS[view.found.verdicts[unit]]} "
                        f"{number(self._sizes[place][unit], 3)}"
                    )
                    frame.text(text, cell.center().x(), y, theme.text, anchor=0.5, room=width)
        for place, view in enumerate(self._views):
            heading = view.titled(view.found.response)
            frame.text(
                heading, (place + 0.5) * width, top / 2, theme.text, anchor=0.5, room=width - 8
            )
        self.note_hidden_rows(frame)

    def hit(self, x: float, y: float) -> Hit | None:
        if (row := self.row_at(y)) is None or not 0 <= x < len(self._views):
            return None
        view, unit = self._views[int(x)], int(self._units[row])
        return Hit(np.array([unit]), f"{view.found.response}\n{factor_story(view, unit)}")

    def data(self) -> Rows:
        yield "factor", *(view.found.response for view in self._views)
        for row, unit in enumerate(self._units):
            yield self.name(row), *(sizes[unit] for sizes in self._sizes)


class ShortHeatMap(HeatMap):
    paper_rows = 10
