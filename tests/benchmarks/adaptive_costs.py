"""Adaptive screening's own time and memory, and how well it foretells its runs.

python -m tests.benchmarks.adaptive_costs
"""

import time
import tracemalloc

import numpy as np

from screening_gui.methods.adaptive import expected_runs, reclassify
from tests.benchmarks.adaptive_models import HEADLINE, HELD_OUT, linear, noisy, screened
from tests.benchmarks.adaptive_runs import salib_morris

_FORECASTS = [(10, 3, 1), (50, 5, 3), (100, 30, 1), (400, 4, 2), (2000, 12, 1), (200, 10, 6)]


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def computing():
    print("| Factors, active | Runs | CPU, s | Peak memory, MB | Moving the thresholds, ms |")
    print("|---|---|---|---|---|")
    screened(linear(5, [5]), 0)  # imports
    for units, active in ((1000, 8), (10_000, 20)):
        model = linear(units, [5] * active)
        (found, runs, _), seconds = timed(screened, model, 0)
        tracemalloc.start()
        screened(model, 0, min_batch=runs)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        moving = timed(reclassify, found, 1, 1.5)[1]
        row(f"{units:,}, {active}", runs, f"{seconds:.1f}", peak // 10**6, f"{moving * 1e3:.1f}")
    salib_morris(linear(5, [5]), 0)
    seconds = timed(salib_morris, linear(1000, [5] * 8), 0)[1]
    print(f"\nSALib's Morris at 1,000 factors: {seconds:.1f} s.")


def forecasts():
    print("\n| Factors, active, noise | Forecast runs, rounds | Measured |\n|---|---|---|")
    for units, active, noise in _FORECASTS:
        model = linear(units, np.linspace(3, 7, active), draw=noisy(noise))
        runs, rounds = np.mean([screened(model, seed)[1:] for seed in range(3)], axis=0)
        forecast = expected_runs(units, active, noise, 2, 4)
        foretold = f"{forecast.runs}, {forecast.rounds}"
        row(f"{units:,}, {active}, {noise}", foretold, f"{runs:.0f}, {rounds:.0f}")


def runs_left():
    ratios = []
    for model in (HEADLINE | HELD_OUT).values():
        history = []
        _, total, _ = screened(model, 0, watch=lambda *seen, keep=history.append: keep(seen))
        marks = [
            min(history, key=lambda seen: abs(seen[0] - share * total))
            for share in (0.25, 0.5, 0.75)
        ]
        ratios.append([(runs + found.runs_left) / total for runs, found in marks])
    print(
        "\n| Share of the runs made | Foretold total over real total: least | Median | Greatest |"
    )
    print("|---|---|---|---|")
    for share, column in zip((25, 50, 75), np.transpose(ratios), strict=True):
        print(f"| {share} % | {column.min():.2f} | {np.median(column):.2f} | {column.max():.2f} |")


if __name__ == "__main__":
    computing()
    forecasts()
    runs_left()
