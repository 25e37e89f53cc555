"""A whole curve as a response, from the model to what is said of it."""

import numpy as np
import pytest

from screening_gui import Factor, screen
from screening_gui.files.bundle import build_bundle, verify_bundle
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.toml_study import read_study
from screening_gui.insight.over_time import EffectsOverTime, thinned
from screening_gui.study.curves import Curve
from screening_gui.study.response import Response
from screening_gui.workflow import conduct, latest_screening

TIMES = np.linspace(0, 30, 61)
ACTS = {"early": (0, 6), "late": (24, 30), "swing": (10, 20)}
SHAPES = {
    "early": 2 * np.sin(np.pi * TIMES / 6) * (TIMES <= 6),
    "late": np.clip(TIMES - 24, 0, None) / 2,
    "swing": 1.5 * np.sin(np.pi * (TIMES - 10) / 5) * (abs(TIMES - 15) <= 5),  # no mean, no end
}
FACTORS = [Factor(name, 0, 1) for name in (*SHAPES, *(f"idle{n}" for n in range(9)))]
NOISE = 0.1
TOML = """
factors = [{name = "a", low = 0, high = 1}, {name = "b", low = 0, high = 1}]
deterministic = true
simulator = {kind = "python", function = "model.py:simulate"}
"""


def model(values, seed):
    noise = np.random.default_rng(seed).normal(0, NOISE, len(TIMES))
    return TIMES, noise + sum(values[name] * shape for name, shape in SHAPES.items())


def test_factors_that_act_early_late_or_on_neither_mean_nor_end(tmp_path):
    result = screen(model, FACTORS, path=tmp_path / "a.screening")
    assert sorted(result.important) == sorted(SHAPES)
    table = result.curves["response"]
    assert table.index.tolist() == TIMES.tolist()
    assert table.drop(columns=list(SHAPES)).isna().all().all()
    effects = EffectsOverTime.of(result, result.findings[0], Response(name="response"))
    covered = []
    for place, unit in enumerate(effects.units):
        name, (_, lower, upper) = result.units[unit], effects.figures[:, :, place]
        assert table[name].to_numpy() == pytest.approx(SHAPES[name], abs=3 * NOISE)
        covered += list((lower <= SHAPES[name]) & (SHAPES[name] <= upper))
        action = effects.action(place)
        assert (action.start, action.end) == pytest.approx(ACTS[name], abs=2)
    assert np.mean(covered) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / len(covered))
    with StudyFile.open(tmp_path / "a.screening") as file:
        stored = latest_screening(file)
        assert stored.result.curves["response"].equals(table)
        build_bundle(file, stored).save(tmp_path / "a.zip")
    verification = verify_bundle(tmp_path / "a.zip")
    assert verification.ok, verification.text


def test_uneven_runs_give_one_answer_however_they_are_made():
    def uneven(values, seed):
        times = np.linspace(0, 4, 5 + seed % 7)
        return {"time": times, "q": values["a"] * times, "cost": values["b"]}

    def many(rows, seeds):
        runs = [uneven({"a": a, "b": b}, seed) for (a, b), seed in zip(rows, seeds, strict=True)]
        return {name: [run[name] for run in runs] for name in runs[0]}

    factors, named = [Factor(name, 0, 1) for name in "ab"], {"response_type": {"q": "curve"}}
    inline = screen(uneven, factors, **named)
    assert inline.important == ["a"]
    assert inline.curves["q"].a.to_numpy() == pytest.approx(inline.curves["q"].index, abs=1e-6)
    for other in (
        screen(uneven, factors, workers=2, **named),
        screen(many, factors, vectorized=True, **named),
    ):
        assert other.curves["q"].equals(inline.curves["q"])


def test_an_array_that_was_kept_is_screened_later_with_no_run(tmp_path):
    (tmp_path / "model.py").write_text(
        "def simulate(v, seed): return {'y': v['a'], 'q': [0, v['b'], 0]}"
    )
    method = 'method = {name = "factorial", delta0 = 0.1, delta1 = 0.2}\n'
    (tmp_path / "s.toml").write_text(TOML + method)
    with StudyFile.create(tmp_path / "a.screening", read_study(tmp_path / "s.toml")) as file:
        first = conduct(file).result
        summary = 'responses = [{name = "top", expression = "peak(q)"}]'
        (tmp_path / "s.toml").write_text(TOML + method + summary)
        second = conduct(file, read_study(tmp_path / "s.toml")).result
        assert (first.important, second.important) == (["a"], ["b"])
        assert file.runs.count() == first.runs


def test_thinning_keeps_a_spike():
    values = np.zeros(10_001)
    values[4321], values[-2] = 5, -1
    times, drawn = thinned(Curve(values), 100)
    assert len(times) <= 102
    assert (times[drawn.argmax()], drawn.max(), drawn.min(), times[-1]) == (4321, 5, -1, 10_000)
