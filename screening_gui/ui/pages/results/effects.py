"""The ranked table beside the ranked plot, with thresholds that can be moved."""

from dataclasses import replace

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QWidget

from screening_gui.engine.reclassify import thresholds_of
from screening_gui.errors import counted
from screening_gui.methods.settings import DELTA0, DELTA1
from screening_gui.report.columns import View, result_columns
from screening_gui.report.overview import thresholds_story
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.plots.rows import RankedEffects
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Action,
    NumberEdit,
    button,
    column,
    described,
    label,
    panel,
    row,
    side_by_side,
)
from screening_gui.ui.widgets.tables import Listing

_LEAST_RATIO = 1.05  # of delta1 to delta0, while one is dragged into the other


class EffectsTab(QWidget):
    thresholds_moved = Signal(float, float)

    def __init__(self, run_until_decided: Action, restore: Action) -> None:
        super().__init__()
        self.table, self.plot = Listing("Ranked factors", sortable=True), PlotPanel(RankedEffects)
        self.table.picked.connect(self.plot.follow)
        self.plot.picked.connect(self.table.follow)
        self._picked_in_plot = False
        self.table.picked.connect(lambda: self._note_source(False))
        self.plot.picked.connect(lambda: self._note_source(True))
        self._left_side, self._right = column(self.table), column(self.plot)
        self._meaning = label(role="muted")
        self.plot.display(None)
        self.ranked: RankedEffects = self.plot.plot
        self.ranked.cut_moved.connect(self._drag)
        self._thresholds = (0.0, 0.0)
        self.edits = NumberEdit(empty="not set"), NumberEdit(empty="not set")
        fields = row()
        for edit, setting in zip(self.edits, (DELTA0, DELTA1), strict=True):
            described(edit, setting.title, f"{setting.description} Or drag its line in the plot.")
            edit.setMaximumWidth(90)
            edit.editingFinished.connect(lambda: dialogs.attempt(self, self._type))
            fields.addLayout(row(label(setting.title, wrap=False), edit))
        self._left = label(role="muted")
        self.restore = button(
            "Restore", restore, "Go back to the thresholds that the screening had."
        )
        self.decide = button(
            "Run until decided", run_until_decided, "Add only the runs that are missing.", "primary"
        )
        self._bar = panel(row(fields, (self._left, 1), self.restore, self.decide))
        both = side_by_side("effects", panel(self._left_side), panel(self._right), 0.58)
        self.setLayout(column(self._bar, self._meaning, (both, 1), margin=8))

    def host(self, pane: QWidget | None) -> None:
        """The selected factor's plot takes the place of the table or of the ranked plot.

        It is the one that the selection was not made in.
        """
        in_plot = pane is not None and self._picked_in_plot
        self.table.setVisible(not in_plot)
        self.plot.setVisible(pane is None or in_plot)
        if pane:
            (self._left_side if in_plot else self._right).addWidget(pane)

    def _note_source(self, in_plot: bool) -> None:
        self._picked_in_plot = in_plot

    def present(self, view: View, *, movable: bool, moved: bool) -> None:
        found = view.found
        # With its unit on a second line, a column is narrow enough to leave room for the next.
        columns = [
            replace(each, title=each.title.replace(f" ({view.unit})", f"\n({view.unit})"))
            for each in result_columns(view)
        ]
        self.table.fill(columns, found.ranking())
        self.plot.display(view)
        self._bar.setVisible(movable)
        self._meaning.setText(thresholds_story(view))
        self._meaning.setVisible(not movable and bool(self._meaning.text()))
        self._thresholds = thresholds_of(found) if movable else self._thresholds
        self.ranked.offer_handles(self._thresholds if movable else None)
        for edit, cut in zip(self.edits, (found.delta0, found.delta1), strict=True):
            edit.set(cut)
        left = max(each.found.runs_left or 0 for each in view.siblings)
        self.restore.setVisible(moved)
        self.decide.setVisible(found.delta1 is not None and (moved or bool(left)))
        hint = "Drag the lines in the plot, or type."
        self._left.setText(
            f"These thresholds need about {counted(left, 'more run')}."
            if left and found.delta1
            else hint
        )

    @Slot(int, float)
    def _drag(self, which: int, value: float) -> None:
        delta0, delta1 = self._thresholds
        value = float(f"{value:.3g}")
        if which == 0:
            self.thresholds_moved.emit(value, max(delta1, float(f"{value * _LEAST_RATIO:.3g}")))
        elif value > 0:
            self.thresholds_moved.emit(min(delta0, float(f"{value / _LEAST_RATIO:.3g}")), value)

    def _type(self) -> None:
        modified = any(edit.isModified() for edit in self.edits)
        for edit in self.edits:
            edit.setModified(False)
        delta0, delta1 = (edit.value() if modified else None for edit in self.edits)
        if delta0 is not None and delta1 is not None and 0 <= delta0 < delta1:
            self.thresholds_moved.emit(delta0, delta1)
        elif modified:
            self._left.setText("Give both thresholds, the second above the first.")
