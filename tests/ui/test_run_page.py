"""What the Run page says of the workers and of the runs to come."""

import re
from dataclasses import replace

from screening_gui.engine.driver import Progress
from screening_gui.engine.workers.runners import Activity
from screening_gui.study.result import Status
from tests.ui.studies import known_study


def test_each_workers_run_is_shown_and_an_overdue_one_is_named(user, tmp_path):
    user.open_study(known_study(), tmp_path / "s.screening")
    user.click("Start screening")
    user.wait_for_runs()
    user.tab("Runs and workers")
    document, halfway = user.window.document, replace(user.result, status=Status.RUNNING)
    activity = (
        Activity("1", "Ra", 600, overdue=True),
        Activity("2", "Rb", 4, ahead=True),
        Activity("3"),
    )
    document.running = user.study
    document.progress = Progress(replace(halfway, runs_ahead=2), activity, 30)
    document.activity_changed.emit()
    columns = user.page.runs.workers.listing.columns
    assert [[column.text(at) for column in columns] for at in range(3)] == [
        ["1", "Ra", "10 min", "far longer than the others"],
        ["2", "Rb", "4 s", "made ahead"],
        ["3", "idle", "", ""],
    ]
    assert "Run Ra (10 min so far) is taking far longer" in user.words()
    assert "2 made ahead" in user.words()
    assert re.search(r"forecast: \d+ to \d+ runs in all, .* left", user.words())


def test_running_ahead_can_be_switched_off(user, tmp_path):
    def switch_off(_):
        user.click("Keep idle workers busy")
        user.click("OK")

    user.open_study(known_study(), tmp_path / "s.screening")
    assert user.study.execution.run_ahead
    user.in_dialog(switch_off)
    user.click("1 worker")
    assert not user.study.execution.run_ahead
