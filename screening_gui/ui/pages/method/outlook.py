"""The line under the wizard that says what the plan will cost."""

from PySide6.QtCore import Slot

from screening_gui.engine.forecast.ranges import Forecast, before_running, cap_of
from screening_gui.engine.forecast.suppositions import Suppositions
from screening_gui.errors import counted
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.study import Study
from screening_gui.ui.shell.tasks import Task
from screening_gui.ui.widgets.forecasts import runs_text, span_text, time_text
from screening_gui.ui.widgets.parts import Banner
from screening_gui.ui.widgets.text import duration


def outlook_text(
    study: Study, forecast: Forecast, seconds_per_run: float | None, *, piloted: bool
) -> str:
    offline, workers = isinstance(study.simulator, OfflineSpec), study.execution.workers
    text = f"Forecast: {runs_text(forecast)} runs"
    if forecast.bounded:
        text += f" in {span_text(forecast.rounds)} round{'s' * (forecast.rounds.high > 1)}"
    if seconds_per_run and not offline:
        least, most = forecast.seconds(seconds_per_run, workers)
        time = time_text(least, most) if forecast.bounded else f"more than {duration(least)}"
        text += f", or {time} on {counted(workers, 'worker')}"
    text += "."
    if forecast.bounded and forecast.runs.low < forecast.runs.high:
        text += " About four in five screenings end within their range."
        text += " A pilot narrows it." * (not piloted)
    if cap := cap_of(study):
        text += f" At most {cap:,} runs go inside the ranges, unless you then ask for more."
    return text + " A test run adds the time." * (seconds_per_run is None and not offline)


class Outlook(Banner):
    """What the plan will cost, or what keeps it from being run."""

    def __init__(self) -> None:
        super().__init__(most_lines=3)
        self._costing = Task(self)
        self._costing.succeeded.connect(self.say)
        self._costing.failed.connect(self.say_problem)

    def work_out(self, study: Study, supposed: Suppositions, pace: float | None) -> None:
        piloted = bool(supposed.pilot_summaries)
        self._costing.do(
            lambda control, _: outlook_text(
                study, before_running(study, supposed, control), pace, piloted=piloted
            )
        )

    @Slot(str)
    def say_problem(self, problem: str) -> None:
        self._costing.shut_down()
        self.say(problem, "warning")
