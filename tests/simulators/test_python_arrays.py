import math
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from screening_gui.simulators.connect import connect
from screening_gui.simulators.python import host
from screening_gui.simulators.python.replies import outcomes_of
from screening_gui.study.curves.outputs import curves_in, faults_in
from tests.simulators.models import jobs_at, outcomes_at, python_study


def given_back(returned, runs=None):
    seeds = 1 if runs is None else np.arange(runs)
    reply = host.call(lambda *_: returned, None, seeds, runs or 1)
    return [outcome.outputs for outcome in outcomes_of(reply, runs or 1)]


def points(outputs, name=""):
    curve = curves_in(outputs)[name]
    return curve.axis.tolist(), curve.values.tolist()


@pytest.mark.parametrize(
    ("returned", "name", "times"),
    [
        ([4, 5, 6], "", [0, 1, 2]),
        (np.array([[4], [5], [6]]), "", [0, 1, 2]),
        (np.array([4, 5, 6], dtype=object), "", [0, 1, 2]),
        (([1, 3, 9], np.array([4, 5, 6])), "", [1, 3, 9]),
        ({"Time": range(1, 4), "q": (4, 5, 6), "log": ["a", "b"]}, "q", [1, 2, 3]),
        (pd.Series([4, 5, 6], [0.5, 1, 2]), "", [0.5, 1, 2]),
        (
            pd.Series([4, 5, 6], pd.date_range("2020-01-01", periods=3, freq="min")),
            "",
            [0, 60, 120],
        ),
        (pd.DataFrame({"time": [1, 3, 9], "q": [4, 5, 6]}), "q", [1, 3, 9]),
    ],
)
def test_the_ways_to_return_a_curve(returned, name, times):
    (outputs,) = given_back(returned)
    assert points(outputs, name) == (times, [4, 5, 6])
    assert ([*curves_in(outputs)], faults_in(outputs), {**outputs}) == ([name], {}, {})


@pytest.mark.parametrize(
    ("array", "reason"),
    [
        ([], "empty"),
        ([[1, 2], [3]], "ragged"),
        (([1, 2, 3], [1, 2]), "ragged"),
        ([1, None], "point 2 is nan"),
        (np.ma.array([1, 2], mask=[True, False]), "point 1 is nan"),
        (np.ones((3, 2)), "a table"),
    ],
)
def test_a_bad_array_has_a_reason_and_spares_the_numbers(array, reason):
    (outputs,) = given_back({"y": np.array([7.0]), "q": array})
    assert reason in faults_in(outputs)["q"]
    assert (outputs, curves_in(outputs)) == ({"y": 7}, {})


@pytest.mark.parametrize("runs", [1, 2, 3])
def test_a_vectorised_model_has_one_row_a_run(runs):
    rows = np.arange(runs * 3.0).reshape(runs, 3)
    for returned, name in (({"time": [1, 3, 9], "q": rows}, "q"), (([1, 3, 9], rows), "")):
        found = [points(outputs, name) for outputs in given_back(returned, runs)]
        assert found == [([1, 3, 9], row) for row in rows.tolist()]
    uneven = given_back({"q": [np.ones(2 + run) for run in range(runs)], "c": np.ones(7)}, runs)
    assert [len(points(outputs, "q")[1]) for outputs in uneven] == [2, 3, 4][:runs]
    assert "one row a run" in faults_in(uneven[0])["c"]


def test_curves_cross_from_a_host_exactly(tmp_path):
    code = "def simulate(v, s): return {'time': [0.1, 0.2], 'q': [v['a'] / 7, 1e-300], 'y': 2}"
    (outcome,) = outcomes_at(python_study(tmp_path, code), 1)
    assert points(outcome.outputs, "q") == ([0.1, 0.2], [3 / 7, 1e-300])
    study = python_study(tmp_path, "def simulate(X, s): return X * [1, 3.14159]", vectorized=True)
    with closing(connect(study).worker()) as worker:
        last = [points(outcome.outputs)[1][-1] for outcome in worker.run(jobs_at(study, 0, 1))]
    assert last == pytest.approx([math.pi, 3 * math.pi], rel=1e-5)
