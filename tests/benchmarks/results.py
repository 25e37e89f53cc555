"""The Results page at 1,000 factors and 5,000 runs: xvfb-run python -m tests.benchmarks.results"""

import os
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.sizes import few, sized
from tests.benchmarks.window import line, longest_stall

TABS = ("Effects", "Shapes", "What if", "Runs", "Pictures", "Compare")


def finished_studies(folder):
    from screening_gui.files.store.study_file import StudyFile
    from screening_gui.workflow import conduct
    from tests.ui.studies import known_study

    for method, settings in few(
        (("adaptive", {"max_runs": sized(5000, 60)}), ("morris", {"trajectories": 5}))
    ):
        path = folder / f"{method}.screening"
        if method in (sys.argv[1:] or [method]):
            study = known_study(method, sized("sparse-1000", "weinberg-case-1"), settings=settings)
            with StudyFile.create(path, study) as file:
                runs = conduct(file).result.runs
            yield f"`{method}`, {runs:,} runs", path


def measure(user, name, path):
    from screening_gui.ui.shell.readiness import RUN
    from screening_gui.ui.studies import opening

    def settle(action):
        user.pause(0.05)
        action()
        user.wait_for_plots()
        user.pause(0.1)

    def record(what, action):
        started = time.process_time()
        stall = longest_stall(user, lambda: settle(action))
        line(f"{name}: {what}", stall, "100 ms", f"{time.process_time() - started:.1f} s in all")

    user.window._adopt(opening.open_file(user.window, path), step=RUN)
    user.pause(0.5)
    record("the end of the screening", user.run)  # answered from the file
    record("opening Results", lambda: user.step("Results"))
    for tab in TABS:
        record(tab, lambda tab=tab: user.tab(tab))


def main():
    with tempfile.TemporaryDirectory() as name:
        os.environ["XDG_CONFIG_HOME"] = name
        from screening_gui.ui.app import launch
        from tests.ui.user import User

        studies = list(finished_studies(Path(name)))
        _, window = launch()
        sys.excepthook = sys.__excepthook__
        window.resize(1366, 730)
        user = User(window, setattr)
        print("| Longest stall | Measured | Target | Work |\n|---|---|---|---|")
        for title, path in studies:
            measure(user, title, path)
        window.shut_down()


if __name__ == "__main__":
    main()
