"""The Shapes tab: any factor's curve, and the pairs that act together."""

from functools import partial

import numpy as np
from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QWidget

from screening_gui.insight.explanation import Explanation
from screening_gui.insight.shapes import Interplay
from screening_gui.insight.source import Insight
from screening_gui.report.columns import Column, View, verdicts
from screening_gui.report.shapes import quality_story
from screening_gui.study.space import Ints
from screening_gui.ui.pages.results.explaining.errand import Errand
from screening_gui.ui.pages.results.explaining.factor_pane import FactorPane
from screening_gui.ui.widgets.paragraph import Paragraph
from screening_gui.ui.widgets.parts import column, panel, side_by_side
from screening_gui.ui.widgets.tables import Listing


class ShapesTab(QWidget):
    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.factors, self.pairs = Listing("Factors to plot"), Listing("Pairs that act together")
        self.pane, self.quality = FactorPane(), Paragraph("muted")
        self._errand = Errand(self, self.quality.setText)
        self._interplays: tuple[Interplay, ...] = ()
        self.factors.picked.connect(self._pick_factor)
        self.pairs.picked.connect(self._pick_pair)
        lists = panel(column((self.factors, 1), self.pairs))
        self.setLayout(
            column((side_by_side("shapes", lists, self.pane, 0.25), 1), self.quality, margin=8)
        )

    def present(self, insight: Insight, view: View, selection: Ints) -> None:
        self._insight, self._view, found = insight, view, view.found
        if self._errand.ask((insight, found), partial(insight.explanation, found), self._take):
            self.factors.fill(
                [Column("Factor", view.names.__getitem__), verdicts("Verdict", found)],
                found.ranking(),
            )
            self.pairs.hide()
            self.quality.setText("")
        unit = int((selection if len(selection) == 1 else self.factors.listing.items)[0])
        self.factors.follow([unit])
        self.pairs.follow([])
        self.pane.show_factor(insight, view, unit)

    def _take(self, explanation: Explanation) -> None:
        self._interplays = pairs = explanation.interplays
        names = [f"{pair.along.name} with {pair.held.name}" for pair in pairs]
        self.pairs.fill([Column("Pairs that act together", names.__getitem__)], range(len(pairs)))
        self.pairs.fit_rows(len(pairs))
        self.quality.setText(
            quality_story(self._view, explanation) if len(explanation.units) else ""
        )

    @Slot(object)
    def _pick_factor(self, units: Ints) -> None:
        if len(units):
            self.pairs.follow([])
            self.pane.show_factor(self._insight, self._view, int(units[0]))
            self.picked.emit(np.array(units[:1]))

    @Slot(object)
    def _pick_pair(self, rows: Ints) -> None:
        if len(rows):
            self.factors.follow([])
            self.pane.show_pair(self._view, self._interplays[rows[0]])
