"""Small studies for the tests of the engine, the files and the command line."""

import numpy as np
from hypothesis import strategies as st

from screening_gui import Factor
from screening_gui.simulators.builtin.simulator import BuiltinSimulator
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


numbers = st.floats(-1e300, 1e300)
names = st.text(st.characters(categories="LNPS") | st.sampled_from(" ,;'\"="), min_size=1)
names = names.map(str.strip).filter(bool)


@st.composite
def any_factor(draw):
    kind, values = draw(
        st.sampled_from(
            [
                ("continuous", numbers),
                ("log", st.floats(1e-100, 1e100)),
                ("integer", st.integers(-(2**53), 2**53)),
                ("boolean", st.booleans()),
                ("categorical", st.text(min_size=1) | st.integers() | numbers),
            ]
        )
    )
    levels = draw(st.lists(values, min_size=2, max_size=2 if kind == "boolean" else 4, unique=True))
    levels = levels if kind == "categorical" else sorted(levels, reverse=draw(st.booleans()))
    return Factor(
        draw(names),
        levels[0],
        levels[-1],
        kind=kind,
        direction=draw(st.sampled_from("+-?")),
        unit=draw(names | st.just("")),
        default=draw(st.none() | values),
        levels=tuple(levels) if draw(st.booleans()) else (),
        group=draw(names | st.just("")),
        prior=draw(numbers),
        enabled=draw(st.booleans()),
    )
