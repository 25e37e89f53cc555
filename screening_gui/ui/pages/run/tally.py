"""The count of runs and verdicts so far, and the forecast of the rest."""

import numpy as np
from PySide6.QtWidgets import QProgressBar, QWidget

from screening_gui.engine.driver import Progress
from screening_gui.engine.forecast.ranges import Span, under_way
from screening_gui.errors import counted
from screening_gui.study.findings import Verdict
from screening_gui.study.result import Result
from screening_gui.study.study import Study
from screening_gui.ui.shell.document import screens
from screening_gui.ui.widgets.forecasts import span_text, time_text
from screening_gui.ui.widgets.parts import column, described, label
from screening_gui.ui.widgets.text import tooltip

_MEANINGS = (
    "Undecided: the runs so far cannot tell. Made ahead: run by an idle worker before the method "
    "asked for it. About four in five screenings end within the forecast's range; fewer early on."
)


class Tally(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.line = label()
        self.line.setToolTip(tooltip(_MEANINGS))
        self.bar = described(QProgressBar(textVisible=False), "Progress")
        self.bar.setFixedHeight(6)
        self.setLayout(column(self.line, self.bar))

    def present(
        self, study: Study, result: Result | None, progress: Progress | None, *, running: bool
    ) -> None:
        self.setVisible(running or result is not None)
        if result is None:
            self.line.setText("Waiting for the first runs.")
            self._fill(0, int(not running))
            return
        parts = [counted(result.runs, "run"), f"{result.failed:,} failed"]
        parts += [f"{result.runs_ahead:,} made ahead"] * bool(result.runs_ahead)
        if screens(study):
            counts = np.bincount(np.max([f.verdicts for f in result.findings], axis=0), minlength=3)
            parts += [f"{counts[verdict]:,} {verdict.label}" for verdict in reversed(Verdict)]
        total = under_way(study, result)
        if total and total.high > result.runs:
            parts.append(_forecast(total, result.runs, progress))
        self.line.setText("   ·   ".join(parts))
        if total:
            self._fill(2 * result.runs, max(1, sum(total)))
        else:
            self._fill(0, int(not running))

    def _fill(self, done: int, whole: int) -> None:
        # The bar would paint the window at once, with the new count over the old plots.
        self.bar.setUpdatesEnabled(False)
        self.bar.setRange(0, whole)
        self.bar.setValue(done)
        self.bar.setUpdatesEnabled(True)


def _forecast(total: Span, made: int, progress: Progress | None) -> str:
    text = f"forecast: {span_text(total)} runs in all"
    if progress and progress.seconds_per_run:
        pace = progress.seconds_per_run / max(len(progress.activity), 1)
        text += f", {time_text((total.low - made) * pace, (total.high - made) * pace)} left"
    return text
