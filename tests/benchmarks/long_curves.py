"""File size, time and memory for long curves: python -m tests.benchmarks.long_curves

A noisy curve of 10,000 points is screened whole under a budget that the method uses up. Noise does
not pack, so this is the worst case. The peer only writes the same numbers with numpy.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from screening_gui import Factor, screen
from screening_gui.files.store.study_file import StudyFile
from screening_gui.insight.over_time import curves_of
from screening_gui.insight.source import Insight
from screening_gui.workflow import latest_screening
from tests.benchmarks.sizes import sized

TIMES = np.linspace(0, 1, sized(10_000, 50))
FACTORS = [Factor(f"x{n}", 0, 1) for n in range(20)]
SHAPES = [np.exp(-(((TIMES - centre) / 0.05) ** 2)) for centre in (0.1, 0.5, 0.9)]


def model(values, seed):
    # Runs that share a seed must not share their noise, or a few would settle everything.
    own = abs(hash((seed, *values.values())))
    noise = np.random.default_rng(own).normal(0, 0.3, len(TIMES))
    return TIMES, noise + sum(3 * values[f"x{n}"] * shape for n, shape in enumerate(SHAPES))


def peak_mb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(runs, folder):
    screen(lambda v, seed: [v["x0"], 0], FACTORS[:2], deterministic=True)  # loads the libraries
    path, before, started = folder / "a.screening", peak_mb(), time.process_time()
    budget = {"max_runs": runs, "max_check_runs": runs, "shares": (1e-6, 2e-6)}
    result = screen(model, FACTORS, path=path, **budget)
    figures = {"runs": result.runs, "file MB": path.stat().st_size / 2**20}
    figures |= {"screen s": time.process_time() - started, "memory MB": peak_mb() - before}
    started = time.process_time()
    with StudyFile.open(path, writable=False) as file:
        stored = latest_screening(file)
        Insight(file, stored).curves(*curves_of(stored.study))
    figures["open and plot s"] = time.process_time() - started
    values = np.random.default_rng(1).normal(size=(result.runs, len(TIMES)))
    started = time.process_time()
    np.savez_compressed(folder / "peer.npz", values)
    figures["peer s"] = time.process_time() - started
    figures["peer MB"] = (folder / "peer.npz").stat().st_size / 2**20
    return {name: round(figure, 1) for name, figure in figures.items()} | {
        "important": result.important
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, help="measure one size, in this process")
    if runs := parser.parse_args().runs:
        with tempfile.TemporaryDirectory() as folder:
            print(json.dumps(measure(runs, Path(folder))))
        return
    for runs in sized((200, 2000), [40]):
        subprocess.run([sys.executable, "-m", __spec__.name, f"--runs={runs}"], check=True)


if __name__ == "__main__":
    main()
