"""`screening analyse`, on tables whose truth is known."""

import json

import numpy as np
import pandas as pd
import pytest

from screening_gui.cli import main
from screening_gui.files.tables.run_table import frame_run_table
from screening_gui.insight.given_runs.analysis import NO_ERROR_RATE, analyse, study_of
from screening_gui.insight.given_runs.columns import clusters
from tests.methods.models import column, warned


def uniform(rows, factors, seed=1):
    x = np.random.default_rng(seed).uniform(-np.pi, np.pi, (rows, factors))
    return pd.DataFrame(x, columns=[f"x{number}" for number in range(1, factors + 1)])


def ishigami(x):
    return np.sin(x.x1) * (1 + 0.1 * x.x3**4) + 7 * np.sin(x.x2) ** 2


def analysed(x, y):
    return analyse(frame_run_table(x.assign(y=y)), ["y"], list(x.columns))


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main(["analyse", *arguments])
        printed = capsys.readouterr()
        return (
            json.loads(printed.out) if "--json" in arguments else (code, printed.out + printed.err)
        )

    return run


def test_ishigami_among_30_from_a_spreadsheets_csv(command):
    x = uniform(400, 30)
    x.assign(y=ishigami(x)).rename_axis("run").to_csv("runs.csv", sep=";", decimal=",")
    printed = command("runs.csv", "--response", "Y", "--json")
    assert set(printed["important"]) == {"x1", "x2", "x3"} and printed["explained"]["y"] > 0.95
    assert [row["verdict"] for row in printed["table"][3:]] == ["unimportant"] * 27
    assert printed["warnings"] == ["Columns that were left out: 'run'.", NO_ERROR_RATE]


def test_shares_and_effects_are_within_their_intervals():
    x = uniform(300, 6)
    noise = np.random.default_rng(2).normal(0, 1, 300)
    found = analysed(x, 2 * x.x1 - x.x2 + noise).result.findings[0]
    shares = np.array([4, 1, 0, 0, 0, 0]) * np.pi**2 / 3 / (5 * np.pi**2 / 3 + 1)
    totals = found.totals
    assert ((totals.share_lower <= shares) & (shares <= totals.share_upper)).all()
    assert totals.share == pytest.approx(shares, abs=0.14)  # 3.5 errors
    assert found.effect[:2] == pytest.approx([4 * np.pi, -2 * np.pi], abs=0.7)  # 3.5 errors
    assert (found.upper - found.lower)[:2].max() < 2


def test_a_category_a_step_and_a_pure_product_are_found():
    x = uniform(300, 10)
    x["rule"] = np.resize(["fifo", "lifo", "None", "random"], 300)
    y = 6.0 * (x.rule == "None") + 6 * (x.x1 > 1) + x.x2 * x.x3
    assert set(analysed(x, y).result.important) == {"rule", "x1", "x2", "x3"}
    study = study_of(frame_run_table(x.assign(y=y)), ["y"], ["rule", "x1"])
    assert study.factors[0].levels == ("fifo", "lifo", "None", "random")
    assert (study.factors[1].low, study.factors[1].high) == (x.x1.min(), x.x1.max())


def test_pure_noise_finds_nothing_and_clears_nothing():
    for seed in range(3):
        result = analysed(
            uniform(100, 10, seed), np.random.default_rng(9 + seed).normal(size=100)
        ).result
        assert set(result.table.verdict) == {"undecided"} and warned(result, "unexplained")


def test_replications_and_one_at_a_time_runs_are_held_out_together():
    base = uniform(20, 6).to_numpy()
    assert clusters(np.tile(base, (3, 1))).tolist() == [*range(20)] * 3
    stepped = np.repeat(base, 4, axis=0) + np.tile(np.tri(4, 6, -1), (20, 1))
    assert clusters(stepped).tolist() == np.repeat(range(20), 4).tolist()


def test_twins_constants_gaps_and_too_few_rows_are_said():
    x = uniform(40, 20).assign(twin=lambda x: 2 * x.x1, still=3.0)
    y = 5 * x.x1
    y[:2], x.loc[5, "x4"] = np.nan, np.nan
    result = analysed(x, y).result
    assert "unimportant" not in set(column(result, "verdict")[["x1", "twin", "still"]])
    for words in ("'x1' and 'twin' (1.00)", "constant: 'still'", "too few rows", "2 rows", "1 row"):
        assert warned(result, words)


def test_salibs_pair_of_files_with_a_failed_run(command, tmp_path):
    x = uniform(150, 4)
    np.savetxt("X.txt", x)
    np.savetxt("Y.txt", [np.nan, *(x.x2**2)[1:]])
    (tmp_path / "p.txt").write_text("".join(f"{name} -4 4\n" for name in "abcd"))
    printed = command("X.txt", "Y.txt", "--parameters", "p.txt", "--response", "cost", "--json")
    assert (printed["important"], printed["runs"], printed["failed"]) == (["b"], 150, 1)
    assert printed["table"][0]["response"] == "cost"
    np.savetxt("Y.txt", x.x2[1:])
    assert "has 150 runs, but 'Y.txt' has 149" in command("X.txt", "Y.txt")[1]


@pytest.mark.parametrize(
    ("rows", "arguments", "cause"),
    [
        (20, ["--response", "cots"], "Did you mean 'cost'"),
        (20, [], "add --response NAME"),
        (5, ["--response", "cost"], "too few rows"),
        (20, ["--response", "cost", "--ignore", "x1"], "leave one as a factor"),
    ],
)
def test_bad_input_names_its_cause(command, rows, arguments, cause):
    uniform(rows, 1).assign(cost=range(rows)).to_csv("runs.csv", index=False)
    code, said = command("runs.csv", *arguments)
    assert code == 2 and cause in said


def test_a_response_that_a_few_runs_swamp_is_also_judged_by_its_order():
    x = uniform(150, 6)
    result = analysed(x, x.x1 + np.random.default_rng(3).standard_cauchy(150) ** 3 / 5).result
    assert not result.important and warned(result, "order of the responses, 'x1' may matter")
