"""The study's screenings side by side."""

from datetime import datetime

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidgetItem, QWidget

from screening_gui.errors import counted
from screening_gui.files.store.study_file import StudyFile, Summary
from screening_gui.insight.agreement import Comparison
from screening_gui.methods.registry import METHODS
from screening_gui.report.columns import Column, View, figures, views
from screening_gui.report.text import verdict_text
from screening_gui.ui.widgets.parts import (
    Action,
    button,
    column,
    item_list,
    label,
    row,
    side_by_side,
)
from screening_gui.ui.widgets.tables import Listing

_AT_FIRST = 3


def listed_screenings(file: StudyFile) -> dict[int, str]:
    """Titles by id, the newest first."""

    def title(summary: Summary) -> str:
        when = datetime.fromisoformat(summary.created).astimezone()
        return f"{summary.id}. {summary.method}, {counted(summary.runs, 'run')}, {when:%d %b %H:%M}"

    return {
        summary.id: title(summary)
        for summary in reversed(file.summaries())
        if summary.runs and (summary.method not in METHODS or METHODS[summary.method].screens)
    }


class CompareTab(QWidget):
    def __init__(self, file: StudyFile, go_to_method: Action) -> None:
        super().__init__()
        self._file, self._response = file, ""
        self._titles: dict[int, str] = {}
        self.list = item_list("Screenings to compare")
        self.list.itemChanged.connect(self._fill)
        self.table, self.summary = Listing("Screenings side by side", sortable=True), label()
        self._sides = row((side_by_side("compare", self.list, self.table, 0.24), 3))
        self._another = button("Go to Method", go_to_method)
        self.setLayout(column(row((self.summary, 1), self._another), (self._sides, 1), margin=8))
        self.names: list[str] = []  # of the table's items

    def host(self, pane: QWidget | None) -> None:
        if pane:
            self._sides.addWidget(pane, 2)

    def present(self, response: str) -> None:
        self._response = response
        if (titles := listed_screenings(self._file)) != self._titles:
            self._titles = titles
            with QSignalBlocker(self.list):
                self.list.clear()
                for place, title in enumerate(titles.values()):
                    state = Qt.CheckState.Checked if place < _AT_FIRST else Qt.CheckState.Unchecked
                    QListWidgetItem(title, self.list).setCheckState(state)
        self._fill()

    def _fill(self) -> None:
        compared: dict[str, View] = {}
        for place, identity in reversed(list(enumerate(self._titles))):
            if self.list.item(place).checkState() == Qt.CheckState.Checked:
                screening = self._file.screening(identity)
                for view in views(screening.study, result := screening.result):
                    if result and view.found.response == self._response:
                        compared[f"{identity}. {result.method}\n{counted(result.runs, 'run')}"] = (
                            view
                        )
        both = Comparison.of([(view.names, view.found) for view in compared.values()])
        self.names = both.names
        columns, differ = [Column("Factor", both.names.__getitem__)], both.differ
        for line, (title, view) in enumerate(compared.items()):
            columns += _pair(title, view, both.verdicts[line], both.effects[line])
            if view.found.totals:
                columns.append(figures(view.titled("Total effect"), both.totals[line]))
        columns.append(Column("", lambda at: "≠ they differ" * bool(differ[at]), order=~differ))
        self.table.fill(columns, both.ranking)
        self._another.setVisible(len(self._titles) < 2)
        self.summary.setText(
            f"{counted(both.important_in_all, 'factor')} important in all; they differ on "
            f"{differ.sum():,}."
            if len(compared) > 1
            else "Tick two screenings to compare them. To make another, change the method or its "
            "settings and run again: runs that both need are shared."
        )


def _pair(title: str, view: View, verdicts: np.ndarray, effects: np.ndarray) -> list[Column]:
    def text(at: int) -> str:
        return verdict_text(verdicts[at]) if verdicts[at] >= 0 else "not screened"

    def colour(at: int) -> int:
        return max(0, int(verdicts[at]))

    return [
        Column(title, text, order=-verdicts, verdict=colour),
        figures(view.titled("Effect"), effects),
    ]
