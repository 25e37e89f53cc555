"""“Analyse runs I already have”: mark the columns, see the ranking, and go on to a screening."""

from collections.abc import Collection

from PySide6.QtCore import QSignalBlocker, Qt, Slot
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from screening_gui.engine.supply import Control
from screening_gui.errors import InputError, counted
from screening_gui.files.tables.writing import write_table
from screening_gui.insight.given_runs.analysis import (
    NO_ERROR_RATE,
    Analysis,
    analyse,
    study_of,
    usual_factors,
)
from screening_gui.report.columns import Column, View, figures, verdicts
from screening_gui.report.text import interval
from screening_gui.study.earlier import RunTable
from screening_gui.ui import preferences
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.plots.rows import Intervals
from screening_gui.ui.shell.waiting import wait_for
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Banner,
    Choice,
    Dialog,
    button,
    column,
    described,
    item_list,
    label,
    panel,
    row,
    side_by_side,
)
from screening_gui.ui.widgets.tables import Listing

_TICKS = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}
_INVITATION = "Tick the responses, untick any other output among the factors, and press Analyse."


class _Shares(Intervals):
    title = "Importance, ranked"
    caption = "Bars are intervals. ◆\xa0important, ○\xa0undecided, ×\xa0unimportant."

    def prepare(self, view: View) -> None:
        totals, self._rank = view.found.totals, view.found.ranking()
        assert totals is not None
        value, lower, upper = (
            100 * own[self._rank] for own in (totals.share, totals.share_lower, totals.share_upper)
        )
        self.set_rows(value, lower, upper, view.found.verdicts[self._rank])
        self.name_axes(f"Share of the variation in {view.found.response} (%)")

    def name(self, row: int) -> str:
        assert self.view is not None
        return self.view.names[int(self._rank[row])]


class AnalysisDialog(Dialog):
    """Once accepted, `study` has the table's factors, with the table as its earlier runs."""

    def __init__(self, parent: QWidget, table: RunTable) -> None:
        super().__init__(parent, f"Analyse {table.source}")
        self._table = table
        self.analysis: Analysis | None = None
        usable = usual_factors(table, ())
        numeric = [name for at, name in enumerate(table.columns) if table.is_numeric(at)]
        guess = [name for name in numeric if name in usable][-1:]
        self.responses = _ticks("Responses", numeric[::-1], guess)
        self.factors = _ticks("Factors", table.columns, set(usable) - set(guess))
        self.responses.itemChanged.connect(self._mark_response)
        self.factors.itemChanged.connect(self._outdate)
        marking = column(
            label(f"{counted(len(table), 'run')}", "heading"),
            label("Responses", "strong"),
            (self.responses, 1),
            label("Factors", "strong"),
            (self.factors, 2),
            button("Analyse", self._analyse, "Rank the factors. No simulator is run.", "primary"),
        )
        self.story, self.warnings = label(_INVITATION, "strong"), Banner(most_lines=4)
        self.response = described(Choice(), "Response shown")
        self.response.chosen.connect(self._present)
        self._export = button("Export…", self._save, "Save the ranking as CSV or xlsx.")
        self.ranking, self.plot = Listing("Ranked factors", sortable=True), PlotPanel(_Shares)
        self._figures = side_by_side("analysis", self.ranking, self.plot, 0.52)
        heading = row((self.story, 1), self.response, self._export)
        answer = column(heading, self.warnings, (self._figures, 99), None)
        left = panel(marking)
        left.setFixedWidth(30 * self.fontMetrics().averageCharWidth())
        self.lay_out(
            "Screen these factors…", (row(left, (answer, 1)), 1), label(NO_ERROR_RATE, "muted")
        )
        self.main_button.setProperty("role", "")
        self.main_button.setDefault(False)
        self.resize(parent.window().size() * 0.92)
        self._outdate()

    @Slot(QListWidgetItem)
    def _mark_response(self, item: QListWidgetItem) -> None:
        """A column is a response or a factor, never both."""
        with QSignalBlocker(self.factors):
            twin = self.factors.item(self._table.columns.index(item.text()))
            twin.setCheckState(_TICKS[item.checkState() != Qt.CheckState.Checked])
        self._outdate()

    @Slot()
    def _outdate(self) -> None:
        self.analysis = None
        self.story.setText(_INVITATION)
        self.warnings.say("\n".join(self._table.notes))
        for widget in (self.response, self._export, self._figures):
            widget.hide()

    def _marked(self) -> tuple[list[str], list[str]]:
        responses = _ticked(self.responses)[::-1]
        factors = [name for name in _ticked(self.factors) if name not in responses]
        if not (responses and factors):
            raise InputError("Tick at least one response and one factor.")
        return responses, factors

    def _analyse(self) -> None:
        responses, factors = self._marked()

        def work(control: Control, _: object) -> Analysis | None:
            def stopped() -> None:
                if control.request:
                    raise InterruptedError

            try:
                return analyse(self._table, responses, factors, stopped)
            except InterruptedError:
                return None

        self.analysis = wait_for(self, "Fitting and cross-validating…", work, can_stop=True)
        self.response.offer({name: name for name in responses})
        self._present()

    @Slot()
    def _present(self) -> None:
        if self.analysis is None:
            self._outdate()
            return
        result = self.analysis.result
        found = next(found for found in result.findings if found.response == self.response.value)
        self.story.setText(f"{result.sentence} {self.analysis.fit_sentence(found.response)}")
        self.warnings.say("\n".join(w for w in result.warnings if w != NO_ERROR_RATE), "warning")
        self.response.setVisible(len(result.findings) > 1)
        self._export.show()
        self._figures.setVisible(found.totals is not None)
        if totals := found.totals:
            share, low, high = (
                (100 * own).round(1)
                for own in (totals.share, totals.share_lower, totals.share_upper)
            )
            columns = [
                Column("Factor", result.units.__getitem__),
                verdicts("Verdict", found),
                figures("Share (%)", share, "Of the variance, alone or with other factors."),
                Column("Interval", lambda unit: interval(low[unit], high[unit]), True),
                figures("Effect", found.effect, "From the column's least value to its greatest."),
            ]
            self.ranking.fill(columns, found.ranking())
            self.plot.display(View(result.units, found))

    def _save(self) -> None:
        assert self.analysis is not None
        table, start = self.analysis.result.table, preferences.last_saved_to() / "ranking"
        dialogs.save(
            self, "Export the ranking", start, dialogs.TABLE_FILES, lambda p: write_table(table, p)
        )

    def commit(self) -> None:
        self.study = study_of(self._table, *self._marked())


def _ticks(title: str, names: Collection[str], ticked: Collection[str]) -> QListWidget:
    listing = item_list(title)
    listing.setWordWrap(False)
    listing.setUniformItemSizes(True)
    for name in names:
        QListWidgetItem(name, listing).setCheckState(_TICKS[name in ticked])
    return listing


def _ticked(listing: QListWidget) -> list[str]:
    items = map(listing.item, range(listing.count()))
    return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
