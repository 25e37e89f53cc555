"""How quickly the window answers. Needs a display: xvfb-run python -m tests.benchmarks.window"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from tests.benchmarks.sizes import sized

FIRST_WINDOW = """
from screening_gui.ui.app import launch
app, window = launch()
"""
BARE_WINDOW = """
from PySide6.QtWidgets import QApplication, QMainWindow
app = QApplication([]); window = QMainWindow(); window.show()
"""
UNTIL_PAINTED = """
while not window.windowHandle().isExposed(): app.processEvents()
window.repaint(); import os; os._exit(0)
"""
MILLION = f"""
import time, numpy as np
effects = np.zeros({sized(2**20, 200)}); effects[[39, 40, 44, 59, 199]] = 100, 10, 15, 20, 100
from screening_gui import Factor, screen
factors = [Factor(f"x{{n + 1}}", 0, 1, direction="+") for n in range(len(effects))]
started = time.perf_counter()
result = screen(lambda x, _: x @ effects, factors, method="sb", threshold=1, vectorized=True)
assert sorted(result.important) == ["x200", "x40", "x41", "x45", "x60"]
print(result.runs, time.perf_counter() - started)
"""


def timed(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def in_new_process(code):
    return timed(lambda: subprocess.run([sys.executable, "-c", code], check=True))


def line(what, ours, target, peer=""):
    print(f"| {what} | {ours} | {target} | {peer} |", flush=True)


def launching():
    ours, bare = (
        statistics.median(in_new_process(code + UNTIL_PAINTED) for _ in range(sized(5, 1)))
        for code in (FIRST_WINDOW, BARE_WINDOW)
    )
    line("Launch to first window", f"{ours:.2f} s", "2 s", f"An empty Qt window: {bare:.2f} s")


def a_million_factors():
    started = time.perf_counter()
    runs, inside = subprocess.check_output([sys.executable, "-c", MILLION], text=True).split()
    seconds = time.perf_counter() - started
    gigabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20
    ours = f"{runs} runs, {float(inside):.1f} s, {gigabytes:.2f} GB"
    line("Weinberg's 2^20 factors: the call of `screen`", ours, "38 runs, 10 s, 1.5 GB")
    line("The whole script, which first makes the factors", f"{seconds:.1f} s", "10 s")


def frames_a_second(user, change, widget, frames=60):
    def paint():
        for frame in range(sized(frames)):
            change(frame)
            widget.repaint()

    user.pause(0.3)
    return frames / timed(paint)


def many_factors(user, folder):
    import pandas as pd

    rows = "".join(
        f"factor {n},{n / 7:.4f},{n / 3 + 1:.4f},+,m\n" for n in range(sized(100_000, 100))
    )
    (path := folder / "factors.csv").write_text("name,low,high,direction,unit\n" + rows)
    user.new_study("Wide")
    user.step("Factors")
    user.in_dialog("Import")
    ours = timed(lambda: (user.click("Import…", path), user.window.repaint()))
    peer = f"pandas.read_csv alone: {timed(lambda: pd.read_csv(path)):.2f} s"
    line("Import 100,000 factors, with the preview", f"{ours:.2f} s", "3 s", peer)
    grid, study = user.page.grid, user.window.document.file.path
    rate = frames_a_second(
        user, lambda n: grid.verticalScrollBar().setValue(n * 1600), grid.viewport()
    )
    line("Scroll them, a whole page a frame", f"{rate:.0f} frames a second", "smooth")
    user.menu("File", "Close study")
    ours = timed(lambda: (user.window.open(study), user.step("Factors"), user.window.repaint()))
    line("Open that study", f"{ours:.2f} s", "3 s")


def large_tree(user, folder):
    import numpy as np
    import pyqtgraph as pg

    from screening_gui.report.columns import views
    from tests.ui.studies import known_study

    user.open_study(
        known_study("sb", "weinberg-1024", settings={"threshold": sized(0, 50)}).changed(
            simulator=_noiseless("weinberg-1024")
        ),
        folder / "tree.screening",
    )
    user.run()
    page, (view,) = user.page, views(user.study, user.result)

    def refresh(_):
        page.picture.display(view)
        page.intervals.display(view)

    rate, nodes = frames_a_second(user, refresh, user.window), len(view.found.trees[0].nodes)
    peer, places = pg.plot(), np.random.default_rng(1).random((2, nodes))
    curve = peer.plot(symbol="o", symbolSize=4, connect="pairs")
    theirs = frames_a_second(user, lambda n: curve.setData(*np.roll(places, n, 1)), peer.viewport())
    peer.close()
    line(
        f"Both live plots, new data each frame, {nodes:,} nodes",
        f"{rate:.0f} frames a second",
        "20",
        f"One pyqtgraph plot of as many marks: {theirs:.0f}",
    )


def _noiseless(model):
    from screening_gui.study.coupling import BuiltinSpec

    return BuiltinSpec(model=model, noise=0)


def longest_stall(user, until):
    """In ms. On a busy machine the clock overstates it, so the program's own CPU time follows."""
    from PySide6.QtCore import Qt, QTimer

    beats = []
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: beats.append((time.perf_counter(), time.process_time())))
    timer.start()
    until()
    timer.stop()
    gaps = [(later[0] - earlier[0], later[1] - earlier[1]) for earlier, later in pairwise(beats)]
    clock, computing = max(gap[0] for gap in gaps), max(min(gap) for gap in gaps)
    return f"{1000 * clock:.0f} ms ({1000 * computing:.0f} ms computing)"


def stalls(user, folder):
    from tests.ui.studies import known_study

    idle = longest_stall(user, lambda: user.pause(sized(2, 0.1)))
    cases = [
        ("csb", "weinberg-1024", 0.01, None),
        ("adaptive", "sparse-1000", 0.01, {}),
        ("adaptive", "sparse-1000", 0, {"max_runs": 5000}),
        ("ff-csb", "sparse-1000", 0, None),
        ("morris", "sparse-1000", 0, {"trajectories": 5}),
    ]
    for number, (method, model, delay, settings) in enumerate(
        sized(cases, [("csb", "weinberg-case-1", 0, None)])
    ):
        study = known_study(method, model, delay=delay, settings=settings)
        user.open_study(study, folder / f"stall {number}.screening")
        user.pause(0.5)
        ours = longest_stall(user, lambda: (user.pause(0.05), user.run(), user.pause(0.2)))
        size = f"{len(study.factors):,} factors, {user.result.runs:,} runs"
        line(f"Longest stall in a run of `{method}`, {size}", ours, "100 ms", f"Idle: {idle}")


def many_runs(user, folder):
    import sqlite3

    from screening_gui.files.store.study_file import StudyFile
    from screening_gui.workflow import conduct
    from tests.ui.studies import known_study

    study = known_study("factorial", settings={"replications": sized(2778)})
    with StudyFile.create(path := folder / "long.screening", study) as file:
        runs = conduct(file).result.runs

    def look():
        user.window.open(path)
        user.step("Run")
        user.tab("Runs and workers")
        user.window.repaint()

    peer = timed(lambda: sqlite3.connect(path).execute("SELECT * FROM runs").fetchall())
    what = f"Open a study of {runs:,} runs and list them"
    line(what, f"{timed(look):.2f} s", "2 s", f"SQLite reading them all: {peer:.2f} s")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["XDG_CONFIG_HOME"] = name
        print("| What | Measured | Target | Beside it |\n|---|---|---|---|")
        launching()
        a_million_factors()

        from screening_gui.ui import preferences
        from screening_gui.ui.app import launch
        from tests.ui.user import User

        preferences.store().setValue("studies", name)
        _, window = launch()
        sys.excepthook = sys.__excepthook__
        window.resize(1366, 730)
        user = User(window, setattr)
        for measure in (stalls, large_tree, many_runs, many_factors):
            measure(user, folder)
        window.shut_down()


if __name__ == "__main__":
    main()
