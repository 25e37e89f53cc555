"""Morris end to end, from the factor table to mu, mu* and sigma, beside SALib."""

import time
from importlib.metadata import version

import numpy as np
from SALib.analyze import morris as salib_analysis
from SALib.sample import morris as salib_sample

from screening_gui import Factor, screen
from tests.benchmarks.sizes import sized

# Factors, trajectories and candidates.
CASES = sized(((1000, 20, None), (100, 10, 100)), [(10, 4, 8)])
REPEATS = 3


def model(x, seeds=None):
    return x @ np.linspace(0, 5, x.shape[1]) + 10 * x[:, 0] * x[:, 1]


def ours(factors, trajectories, candidates):
    return screen(
        model,
        [Factor(f"x{number}", 1, 3) for number in range(factors)],
        method="morris",
        vectorized=True,
        trajectories=trajectories,
        candidates=candidates,
    ).table


def salib(factors, trajectories, candidates):
    problem = {
        "num_vars": factors,
        "names": [f"x{number}" for number in range(factors)],
        "bounds": [[1, 3]] * factors,
    }
    chosen = trajectories if candidates else None
    x = salib_sample.sample(
        problem, candidates or trajectories, optimal_trajectories=chosen, seed=1
    )
    return salib_analysis.analyze(problem, x, model(x), seed=1).to_df()


def seconds(work, case):
    """The least processor time of a few repeats."""
    times = []
    for _ in range(REPEATS):
        started = time.process_time()
        work(*case)
        times.append(time.process_time() - started)
    return min(times)


def main():
    print(f"| Factors | Trajectories | Ours (s) | SALib {version('SALib')} (s) | Ratio |")
    print("|---|---|---|---|---|")
    for case in CASES:
        factors, trajectories, candidates = case
        own, peer = seconds(ours, case), seconds(salib, case)
        design = f"best {trajectories} of {candidates}" if candidates else trajectories
        print(f"| {factors:,} | {design} | {own:.2f} | {peer:.2f} | {peer / own:.1f} |")


if __name__ == "__main__":
    main()
