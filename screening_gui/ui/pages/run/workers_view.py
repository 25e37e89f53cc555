"""What each worker is doing."""

from collections.abc import Sequence

from screening_gui.engine.workers.runners import Activity
from screening_gui.errors import listed
from screening_gui.report.columns import text_columns
from screening_gui.ui.widgets.tables import Listing
from screening_gui.ui.widgets.text import duration

_TITLES = ("Worker", "Run", "Running for", "Note")


class WorkersView(Listing):
    def __init__(self) -> None:
        super().__init__("Workers")

    def present(self, activity: Sequence[Activity]) -> None:
        rows = [
            [each.worker, each.run or "idle", duration(each.seconds) * bool(each.run), _note(each)]
            for each in activity
        ]
        self.fill(text_columns(_TITLES, rows), range(len(rows)))
        self.setVisible(bool(rows))


def _note(activity: Activity) -> str:
    notes = ["far longer than the others"] * activity.overdue + ["made ahead"] * activity.ahead
    return ", ".join(notes)


def overdue_sentence(activity: Sequence[Activity]) -> str:
    late = sorted((each for each in activity if each.overdue), key=lambda each: -each.seconds)
    if not late:
        return ""
    runs = listed([f"{each.run} ({duration(each.seconds)} so far)" for each in late], 3)
    subject = f"Run {runs} is" if len(late) == 1 else f"Runs {runs} are"
    return (
        f"{subject} taking far longer than the others. If the model can hang, press Stop, give it "
        "a time-out on the Model page, and start again."
    )
