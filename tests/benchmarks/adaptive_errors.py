"""Adaptive screening's error rates with effects exactly on the thresholds.

python -m tests.benchmarks.adaptive_errors [--decisions N] [WORD in a case's name ...]
"""

import argparse
import math

import numpy as np

from screening_gui.study.findings import Verdict
from tests.benchmarks.adaptive_models import ON_THRESHOLDS, screened
from tests.benchmarks.sizes import few, sized


def rates(model, decisions, **settings):
    """For each trial: false finds, power, coverage on the thresholds and of all, and runs."""
    size = np.abs(model.effects)
    small, large = np.isclose(size, model.delta0), np.isclose(size, model.delta1)
    trials = []
    for seed in range(math.ceil(decisions / (small | large).sum())):
        found, runs, _ = screened(model, seed, **settings)
        chosen = found.verdicts == Verdict.IMPORTANT
        covered = (found.lower <= model.effects) & (model.effects <= found.upper)
        shares = chosen[small], chosen[large], covered[small | large], covered
        trials.append([*map(np.mean, shares), runs])
    return np.array(trials)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--decisions", type=int, default=2000)
    parser.add_argument("words", nargs="*", default=[""])
    arguments = parser.parse_args()
    print("| Case | False finds | Power | Coverage on thresholds | Coverage of all | Runs |")
    print("|---|---|---|---|---|---|")
    for name, model in few(ON_THRESHOLDS.items()):
        if any(word in name for word in arguments.words):
            trials = rates(model, sized(arguments.decisions, 80))
            *shares, runs = trials.mean(axis=0)
            errors = trials.std(axis=0, ddof=1) / math.sqrt(len(trials))
            cells = [f"{a:.3f} ± {b:.3f}" for a, b in zip(shares, errors, strict=False)]
            print(f"| {name} | {' | '.join(cells)} | {runs:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
