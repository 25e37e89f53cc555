"""What a method is handed as earlier runs, and that they never meet its own."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui import Factor, InputError, screen, workflow
from screening_gui.engine.earlier.coding import coded_points
from screening_gui.engine.earlier.matching import former_columns
from screening_gui.files.bundle.building import build_bundle
from screening_gui.files.bundle.verifying import verify_bundle
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.grid import parse_grid
from screening_gui.files.tables.run_table import frame_run_table, run_table
from screening_gui.files.toml_study import read_study, write_study
from screening_gui.methods.registry import METHODS
from screening_gui.study.earlier import RunTable
from screening_gui.study.space import Space

CUTS = {"delta0": 1, "delta1": 3, "whole_range": False}
FACTORS = [Factor(f"x{number}", 0, 2) for number in range(40)]
RUNS = pd.DataFrame(
    2 * np.random.default_rng(1).random((30, 40)), columns=[f.name for f in FACTORS]
)
RUNS["y"] = 3 * RUNS.x0


def model(values, seed):
    return 3 * next(iter(values.values())) + np.random.default_rng(seed).normal(0, 0.3)


@pytest.fixture
def problems(monkeypatch):
    """Each problem that the adaptive method is started on."""
    seen, method = [], METHODS["adaptive"]

    def start(problem, *rest):
        seen.append(problem)
        return method.start(problem, *rest)

    monkeypatch.setitem(METHODS, "adaptive", replace(method, start=start))
    return seen


def test_a_table_is_coded_and_its_one_other_column_is_the_response(problems):
    result = screen(model, FACTORS, earlier_runs=RUNS.iloc[:, ::-1], **CUTS)
    assert problems[-1].earlier.points == pytest.approx(RUNS.iloc[:, :40].to_numpy() / 2, abs=1e-9)
    assert problems[-1].earlier.values[:, 0].tolist() == RUNS.y.tolist()
    assert result.earlier_runs == 30 and "helped by 30 earlier runs" in result.sentence
    assert not any("Earlier" in warning for warning in result.warnings)


def test_nothing_in_a_table_is_dropped_in_silence(problems):
    runs = RUNS.drop(columns="x1").rename(columns={"x2": "X 2", "y": "response"}).astype(object)
    runs["depth"], runs.loc[0, "response"], runs.loc[1, "x3"] = 1.0, "crashed", "high"
    result = screen(model, FACTORS, earlier_runs=runs, **CUTS)
    (warning,) = [warning for warning in result.warnings if "Earlier" in warning]
    assert all(words in warning for words in ("'x1'", "'depth'", "1 row", "'x3' cannot take"))
    assert result.earlier_runs == 29
    assert np.isnan(problems[-1].earlier.points).sum(axis=0)[:4].tolist() == [0, 29, 0, 1]
    other = screen(model, FACTORS, method="factorial", earlier_runs=RUNS)
    assert not other.earlier_runs and any("were not used" in w for w in other.warnings)


@pytest.mark.parametrize(
    ("runs", "cause"),
    [
        (RUNS.add_prefix("old "), "no column for any factor.*'old x0'"),
        (RUNS.drop(columns="y"), "no column for the response"),
        (RUNS.iloc[:0], "is empty"),
        ([1, 2], "DataFrame or a table's path"),
    ],
)
def test_a_table_that_can_teach_nothing_is_refused_before_any_run(problems, runs, cause):
    with pytest.raises(InputError, match=cause):
        screen(model, FACTORS, earlier_runs=runs, **CUTS)
    assert not problems


def test_own_runs_follow_changed_factors_and_never_meet_the_new_points(problems, tmp_path):
    path = tmp_path / "s.screening"
    before = [*FACTORS, Factor("off", 0, 4, default=1, enabled=False)]
    first = screen(model, before, path=path, **CUTS)
    after = [
        Factor("renamed", 0, 2),
        Factor("x1", 0, 4),
        *FACTORS[2:],
        replace(before[-1], enabled=True),
        Factor("added", 0, 1),
    ]
    second = screen(model, after, path=path, **CUTS)
    earlier = problems[-1].earlier
    assert (first.earlier_runs, second.earlier_runs) == (0, first.runs)
    assert np.corrcoef(earlier.points[:, 0], earlier.values[:, 0])[0, 1] > 0.95
    assert earlier.points[:, 1].max() == 0.5 and set(earlier.points[:, -2]) == {0.25}
    assert np.isnan(earlier.points[:, -1]).all()
    with StudyFile.open(path) as file:
        points = [tuple(file.runs.point(run.request)[0, 2:40]) for run in file.runs]
        assert not set(points[: first.runs]) & set(points[first.runs :])
        build_bundle(file, workflow.latest_screening(file)).save(tmp_path / "b.zip")
    report = verify_bundle(tmp_path / "b.zip")
    assert report.ok and report.result.earlier_runs == first.runs

    seed = problems[-1].seed
    looser = screen(model, [replace(f, unit="m") for f in after], path=path, **CUTS | {"delta1": 4})
    assert (looser.earlier_runs, problems[-1].seed) == (first.runs, seed)
    assert not screen(model, after, path=path, own_earlier_runs=False, **CUTS).earlier_runs


def test_a_table_survives_the_study_file_toml_and_a_bundle(problems, tmp_path):
    result = screen(model, FACTORS, earlier_runs=RUNS, path=tmp_path / "s.screening", **CUTS)
    with StudyFile.open(tmp_path / "s.screening") as file:
        write_study(file.study, tmp_path / "s.toml")
        build_bundle(file, workflow.latest_screening(file)).save(tmp_path / "b.zip")
        assert file.study.earlier.table == frame_run_table(RUNS)
    assert read_study(tmp_path / "s.toml").earlier.table == frame_run_table(RUNS)
    report = verify_bundle(tmp_path / "b.zip")
    assert report.ok and report.result.sentence == result.sentence


def test_coding_undoes_every_kind_of_factor():
    space = Space(
        [
            Factor("falling", 3, -1),
            Factor("log", 1, 100, kind="log"),
            Factor("switch", False, True, kind="boolean"),
            Factor("rule", "None", 2, kind="categorical", levels=["None", "007", 7, 2]),
            Factor("uneven", 1, 100, levels=[1, 2, 100]),
            Factor("bell", -3, 5, distribution="normal(0, 1)"),
            Factor("crew", 1, 9, kind="integer", distribution="normal(5, 2)"),
            Factor("a", 0, 1, group="tied"),
            Factor("b", 5, 3, group="tied"),
        ]
    )
    coded = space.draw(np.random.default_rng(1).random((60, len(space))))
    text = pd.DataFrame(map(space.values, space.numeric(coded))).to_csv(index=False)
    columns = {name: column for column, name in enumerate(space.names)}
    points, unreadable = coded_points(run_table(parse_grid(text)), columns, space)
    assert points == pytest.approx(coded, abs=1e-8) and not unreadable


def test_a_rename_is_told_from_an_addition_by_place_and_range():
    old = [Factor("a", 0, 1), Factor("b", 0, 5), Factor("c", 0, 1), Factor("gone", 0, 1)]
    new = [Factor("a", 0, 1), Factor("new", 0, 1), Factor("B", 0, 5), Factor("c", 0, 9)]
    assert former_columns(old, new) == {"a": 0, "B": 1, "c": 2}


@pytest.mark.parametrize(
    "text",
    [
        "a,b,y\n1.5,2,3\n4,NA,6\n",
        "Runs of May\n\na;b;y\nm;m;s\n1,5;2;3\n4;;6\nMean;2;4,5\n\nMade by hand\n",
        "# runs\na b y\n1.5D+00 2 3\n4 nan 6\n",
        "a\tb\ty\t\n1.5\t2\t3\t\na\tb\ty\t\n4\t*****\t6\t\n",
    ],
)
def test_an_untidy_table_gives_the_same_runs(text):
    table = run_table(parse_grid(text))
    assert table.columns == ("a", "b", "y")
    np.testing.assert_array_equal(table.cells, [[1.5, 2, 3], [4, np.nan, 6]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\nx,y\n", "holds no runs"),
        ("a,a\n1,2\n", "Two columns"),
        ("a,b\n1,2\n1,2,3\n", "row 3 has 3 cells"),
        ("a;b\n1,234;2\n", "decimal mark"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        run_table(parse_grid(text))


@given(st.text('ab12.,; \t\n"#-', max_size=40))
def test_any_text_is_refused_or_gives_a_table_that_can_be_stored(text):
    try:
        table = run_table(parse_grid(text))
    except InputError:
        return
    assert len(table) and RunTable.from_record(table.record) == table
