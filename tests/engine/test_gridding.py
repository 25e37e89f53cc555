"""The engine's side of curves, seen through a method that only records what it is sent."""

from dataclasses import replace

import numpy as np
import pytest

from screening_gui import Factor, screen
from screening_gui.errors import InputError
from screening_gui.methods.auxiliary.pilot import PILOT
from screening_gui.methods.base import Batch
from screening_gui.methods.registry import METHODS
from screening_gui.methods.settings import Settings
from screening_gui.study.findings import Findings
from screening_gui.study.result import Result, SimulatorError

FACTORS = [Factor("a", 0, 4)]


@pytest.fixture
def replies(monkeypatch):
    sent = []

    class Recorder:
        def __init__(self, problem, responses, settings):
            self.names = [response.name for response in responses]
            sent.clear()

        def steps(self):
            for coded in ([0, 0.5], [0.25, 1]):
                sent.append((yield Batch(np.array(coded)[:, None], np.zeros(2, int))))

        def snapshot(self):
            points = {name: len(rows.T) for r in sent[-1:] for name, rows in r.curves.items()}
            return tuple(
                replace(
                    Findings.unknown(name, 1),
                    curve_effects=np.ones((3, points[name], 1)) if name in points else None,
                )
                for name in self.names
            )

    kinds = ("continuous", "curve")
    method = replace(
        PILOT, name="recorder", start=Recorder, settings=Settings, response_types=kinds
    )
    monkeypatch.setitem(METHODS, "recorder", method)
    return sent


def growing(values, seed):
    return np.arange(2 + values["a"])


@pytest.mark.parametrize("workers", [None, 2])
def test_the_first_batch_sets_the_grid_and_nothing_is_cut_in_silence(replies, workers):
    result = screen(growing, FACTORS, method="recorder", workers=workers)
    rows = np.vstack([reply.curves["response"] for reply in replies])
    assert rows.tolist() == [[0, 1, 1, 1], [0, 1, 2, 3], [0, 1, 2, 2], [0, 1, 2, 3]]
    assert replies[1].values.tolist() == [[1.25], [1.5]]
    short, long = result.warnings
    assert "2 runs began later or ended sooner" in short
    assert "from 0 to 3. 1 run went beyond" in long
    table = Result.from_record(result.to_record()).curves["response"]
    assert (table.index.tolist(), table.to_dict("list")) == ([0, 1, 2, 3], {"a": [1] * 4})


def test_a_bad_curve_fails_only_that_response_of_that_run(replies):
    def model(values, seed):
        return {"y": values["a"], "q": [-values["a"], np.nan if values["a"] == 4 else values["a"]]}

    types = {"y": "continuous", "q": "continuous"}
    result = screen(model, FACTORS, method="recorder", response_type=types, retries=0)
    np.testing.assert_equal(replies[1].values, [[1, 0], [4, np.nan]])
    np.testing.assert_equal(replies[1].curves["q"], [[-1, 1], [np.nan, np.nan]])
    (warning,) = result.warnings  # and none that the curve, whose mean is always 0, is constant
    assert warning.endswith("The curve 'q' cannot be used: its value at point 2 is nan.")


def test_arrays_beside_numbers_are_named_and_fail_nothing():
    def model(values, seed):
        return {"cost": values["a"], "queue": np.ones(3), "waits": []}

    result = screen(model, FACTORS, method="sb", threshold=1, deterministic=True)
    assert (result.important, result.failed, set(result.table.response)) == (["a"], 0, {"cost"})
    assert any("'queue' and 'waits'" in warning for warning in result.warnings)


def test_a_method_for_numbers_points_to_summaries():
    with pytest.raises(InputError, match=r"'sb' cannot take the whole curve.*peak\(response\)"):
        screen(growing, FACTORS, method="sb", threshold=1)


def test_a_model_whose_curves_are_all_bad_says_why():
    with pytest.raises(SimulatorError, match="it is empty"):
        screen(lambda values, seed: [], FACTORS, max_runs=99)
