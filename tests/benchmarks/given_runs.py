"""`analyse` beside SALib's methods for given data, on the same random rows.

    python -m tests.benchmarks.given_runs [TRIALS [FUNCTION ...]]

A miss is a factor with a total share from 5 % that is not called important; a false find, one under
0.5 % that is. SALib's methods give no verdicts, so they are told how many factors matter, and miss
those that are not among that many at the top of their ranking; "ours, ranked" is judged so too.
"""

import logging
import sys
import time
import warnings

import numpy as np
import uqtestfuns
from SALib.analyze import delta, pawn, rbd_fast

from screening_gui.insight.given_runs.analysis import analyse
from screening_gui.study.earlier import RunTable
from tests.benchmarks.sizes import few

ROWS, FACTORS = 400, 30
DEVELOPED_ON = {"Ishigami": {}, "SobolG": {"input_dimension": 8}, "Friedman6D": {}}
HELD_OUT = {
    "Welch20D": {},
    "WingWeight": {},
    "Borehole": {},
    "Piston": {},
    "RobotArm": {},
    "OTLCircuit": {},
    "Moon3D": {},
    "GenzDiscontinuous": {"input_dimension": 4},
    "GenzCornerPeak": {"input_dimension": 5},
}


def on_unit_cube(name):
    function = getattr(uqtestfuns, name)(**{**DEVELOPED_ON, **HELD_OUT}[name])
    marginals = function.prob_input.marginals

    def model(u):
        inner = np.clip(u, 1e-4, 1 - 1e-4)
        return function(np.column_stack([m.icdf(inner[:, j]) for j, m in enumerate(marginals)]))

    return model, len(marginals)


def total_shares(model, active):
    first, second = np.random.default_rng(0).random((2, 20_000, FACTORS))
    base, shares = model(first), np.zeros(FACTORS)
    for factor in range(active):
        moved = np.where(np.arange(FACTORS) == factor, second, first)
        shares[factor] = np.mean((model(moved) - base) ** 2) / 2 / base.var()
    return shares


def peers(x, y):
    problem = {"num_vars": FACTORS, "names": list(map(str, range(FACTORS)))}
    problem["bounds"] = [[0, 1]] * FACTORS
    with warnings.catch_warnings(action="ignore"):
        return [
            delta.analyze(problem, x, y, num_resamples=2, seed=1, method="delta")["delta_raw"],
            pawn.analyze(problem, x, y, seed=1)["median"],
            rbd_fast.analyze(problem, x, y, num_resamples=2, seed=1)["S1"],
        ]


def main(trials, names):
    print("| Function | Matter | Missed | False | R² | Covered | CPU s | Ours, ranked", end=" ")
    print("| Delta | PAWN | RBD-FAST |")
    headings = tuple(f"x{number}" for number in range(FACTORS))
    for name in few(names):
        model, active = on_unit_cube(name)
        truth, figures = total_shares(model, active), []
        matter = truth >= 0.05
        for trial in few(range(1, trials + 1)):
            x = np.random.default_rng(trial).random((ROWS, FACTORS))
            table = RunTable("", (*headings, "y"), np.column_stack([x, y := model(x)]))
            started = time.process_time()
            analysis = analyse(table, ["y"], headings)
            seconds, found = time.process_time() - started, analysis.result.findings[0]
            called, totals = found.verdicts == 2, found.totals
            covered = ((totals.share_lower <= truth) & (truth <= totals.share_upper))[matter]
            top = max(matter.sum(), (truth >= 0.01).sum())
            ranked = [
                matter.sum() - matter[np.argsort(-np.asarray(scores))[:top]].sum()
                for scores in (totals.share, *peers(x, y))
            ]
            errors = (matter & ~called).sum(), (called & (truth < 0.005)).sum()
            figures.append([*errors, analysis.explained["y"], covered.mean(), seconds, *ranked])
        cells = " | ".join(f"{figure:.2f}" for figure in np.mean(figures, axis=0))
        print(f"| {name} | {matter.sum()} | {cells} |", flush=True)


if __name__ == "__main__":
    logging.disable()
    main(int(sys.argv[1]) if sys.argv[1:] else 10, sys.argv[2:] or [*DEVELOPED_ON, *HELD_OUT])
