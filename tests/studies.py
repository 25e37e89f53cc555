"""Small studies for the tests of the engine, the files and the command line."""

import numpy as np

from screening_gui import Factor
from screening_gui.simulators.builtin import BuiltinSimulator
from screening_gui.study.coupling import BuiltinSpec
from screening_gui.study.study import Plan, Study

EFFECTS = {"x1": 0.0, "x2": 10.0, "x3": 0.0, "x4": 0.5, "x5": 0.0, "x6": 7.0}
THRESHOLDS = {"delta0": 2, "delta1": 4}
SETTINGS = {
    "adaptive": THRESHOLDS,
    "sb": {"threshold": 3},
    "sb-noise": {"delta": 6, "sigma": 0.5},
    "cheng": {"threshold": 3},
    "csb": THRESHOLDS,
    "ff-csb": THRESHOLDS,
    "csfd": THRESHOLDS,
    "hybrid": THRESHOLDS,
    "morris": {"delta0": 3, "trajectories": 4},
    "factorial": {**THRESHOLDS, "replications": 2},
}
FACTORS = tuple(Factor(name, 0, 1, direction="+") for name in EFFECTS)
NOISY = BuiltinSpec(coefficients=EFFECTS, noise=0.5)


def small_study(method="csb", **changes):
    """x2 and x6 matter."""
    study = Study("Small", 1, FACTORS, NOISY, plan=Plan(method, SETTINGS[method]))
    return study.changed(**changes)


def small_model(values, seed):
    """What the small study's simulator gives."""
    point = np.array([[float(values[name]) for name in EFFECTS]])
    return float(_SIMULATOR.simulate(point, np.array([seed]))[0])


_SIMULATOR = BuiltinSimulator(NOISY, small_study().space)
