import subprocess
import sys

import pytest

from screening_gui import Factor, InputError, SimulatorError, screen
from tests.studies import FACTORS, THRESHOLDS, small_model

CSB = {"method": "csb", **THRESHOLDS}


class Counting:
    def __init__(self, weight=1):
        self.calls, self.weight = 0, weight

    def __call__(self, values, seed):
        self.calls += 1
        return self.weight * small_model(values, seed)


def test_the_result_and_its_cost(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = screen(model := Counting(), FACTORS, **THRESHOLDS)
    assert (result.important, result.runs, result.failed) == (["x2", "x6"], model.calls, 0)
    assert [*result.table] == [
        "factor",
        "response",
        "verdict",
        "effect",
        "lower",
        "upper",
        "total",
        "total_lower",
        "total_upper",
        "share",
        "checked",
    ]
    assert result.table["effect"][:2].tolist() == pytest.approx([10, 7], abs=1)
    assert not list(tmp_path.iterdir())


def test_values_are_real_and_an_effect_runs_from_low_to_high():
    factors = [
        Factor("servers", 2, 5, kind="integer", direction="-"),
        Factor("rule", "fifo", "lifo", kind="categorical", direction="+"),
    ]
    result = screen(
        lambda v, seed: -len(range(v["servers"])) + {"fifo": 0, "lifo": 2}[v["rule"]],
        factors,
        method="sb",
        threshold=1,
    )
    assert result.table[["factor", "effect"]].values.tolist() == [["servers", -3], ["rule", 2]]


def test_vectorised_and_parallel_models_give_the_same_table():
    def one(values, seed):
        return 10 * values["x2"] + seed % 11 / 11

    plain = screen(one, FACTORS, **CSB).table
    many = screen(lambda x, seeds: 10 * x[:, 1] + seeds % 11 / 11, FACTORS, vectorized=True, **CSB)
    assert many.table.equals(plain)
    assert screen(one, FACTORS, workers=2, **CSB).table.equals(plain)


def test_thresholds_by_response():
    def model(values, seed):
        return {"a": (y := small_model(values, seed)), "b": y}

    table = screen(model, FACTORS, delta0={"a": 2, "b": 8}, delta1={"a": 4, "b": 9}).table
    found = table[table["verdict"] == "important"]
    assert found[["response", "factor"]].values.tolist() == [["a", "x2"], ["a", "x6"], ["b", "x2"]]


def test_a_file_saves_runs_for_the_same_model_only(tmp_path):
    path, model, other = tmp_path / "s.screening", Counting(), Counting(2)
    first = screen(model, FACTORS, path=path, **CSB)
    assert screen(model, FACTORS, path=str(path), **CSB).table.equals(first.table)
    screen(model, FACTORS, path=path, method="csb", delta0=8, delta1=16)
    assert model.calls == first.runs
    assert screen(other, FACTORS, path=path, **CSB).runs == other.calls


def test_ctrl_c_loses_no_saved_run(tmp_path):
    class Interrupted(Counting):
        def __call__(self, values, seed):
            response = super().__call__(values, seed)
            if self.calls == 13:
                raise KeyboardInterrupt
            return response

    with pytest.raises(KeyboardInterrupt):
        screen(model := Interrupted(), FACTORS, path=tmp_path / "s.screening", **CSB)
    assert screen(model, FACTORS, path=tmp_path / "s.screening", **CSB).runs == model.calls - 1


@pytest.mark.parametrize("returned", [None, "high", float("nan"), [], {}])
def test_a_model_that_gives_no_number_is_an_error(returned):
    with pytest.raises(SimulatorError) as caught:
        screen(lambda values, seed: returned, FACTORS, **CSB)
    assert set(caught.value.result.table["verdict"]) == {"undecided"}


def test_a_constant_response_is_the_first_warning():
    assert "never changed" in screen(lambda values, seed: 1, FACTORS, **CSB).warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"delta1": 1}, "must be above delta0"),
        ({"delta": 1}, "'delta' is not a setting"),
        ({"method": "best"}, "no method 'best'"),
        ({"seed": 1.5}, "whole number"),
        ({"workers": 0}, "workers"),
        ({"response_type": "words"}, "response_type"),
        ({"factors": []}, "no factor"),
        ({"factors": [("a", 0, 1)]}, "Factor"),
    ],
)
def test_bad_arguments_cost_no_run_and_leave_no_file(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        screen(model := Counting(), **{"factors": FACTORS, **CSB, **changes}, path=tmp_path / "s")
    assert (model.calls, list(tmp_path.iterdir())) == (0, [])


def test_outputs_without_thresholds_are_not_screened():
    def model(values, seed):
        return {"cost": 5 * values["b"], "seconds": 0.1}

    factors = [Factor(name, 0, 1, direction="+") for name in "ab"]
    result = screen(model, factors, method="sb", threshold={"cost": 1})
    assert result.important == ["b"]
    assert set(result.table.response) == {"cost"}


def test_a_program_may_import_qt_between_two_of_our_names():
    code = "from screening_gui import Factor; import PySide6.QtCore; from screening_gui import *"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("method", ["adaptive", "csb"])
def test_naming_the_first_revision_loses_no_warning(method):
    factors = [Factor(name, 0, 1, direction="+") for name in "ab"]
    result = screen(lambda v, _: 9 * v["a"], factors, method=method, revision=1, delta0=2, delta1=4)
    assert any("Only the two ends" in warning for warning in result.warnings)
