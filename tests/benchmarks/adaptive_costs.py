"""Adaptive screening's own time and memory.

python -m tests.benchmarks.adaptive_costs
"""

import time
import tracemalloc

from screening_gui.methods.adaptive import reclassify
from tests.benchmarks.adaptive_models import linear, screened
from tests.benchmarks.adaptive_runs import salib_morris
from tests.benchmarks.sizes import sized


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def computing():
    print("| Factors, active | Runs | CPU, s | Peak memory, MB | Moving the thresholds, ms |")
    print("|---|---|---|---|---|")
    screened(linear(5, [5]), 0)  # imports
    for units, active in sized(((1000, 8), (10_000, 20)), [(50, 3)]):
        model = linear(units, [5] * active)
        (found, runs, _), seconds = timed(screened, model, 0)
        tracemalloc.start()
        screened(model, 0, min_batch=runs)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        moving = timed(reclassify, found, 1, 1.5)[1]
        row(f"{units:,}, {active}", runs, f"{seconds:.1f}", peak // 10**6, f"{moving * 1e3:.1f}")
    salib_morris(linear(5, [5]), 0)
    seconds = timed(salib_morris, linear(sized(1000, 8), [5] * 8), 0)[1]
    print(f"\nSALib's Morris at 1,000 factors: {seconds:.1f} s.")


if __name__ == "__main__":
    computing()
