from dataclasses import replace

import numpy as np
import pytest

from screening_gui.engine.cautions import CUT_AFTER_DATA
from screening_gui.engine.supply import Control
from screening_gui.errors import ScreeningError
from screening_gui.files.exports import export_factors, export_result
from screening_gui.files.factors.table import read_factors
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.grid import read_grid
from screening_gui.insight.onward import fixing_values, inside_plan, ran_only_the_ends
from screening_gui.insight.overview import Pareto
from screening_gui.insight.source import Insight
from screening_gui.report.columns import views
from screening_gui.report.shapes import profile_story, quality_story
from screening_gui.study.coupling import BuiltinSpec
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.study import Plan, Study
from screening_gui.workflow import conduct

CUTS = {"delta0": 1, "delta1": 2}
STUDY = Study(
    factors=tuple(Factor(f"x{n}", 0, 1, direction="+", unit="kg") for n in range(8)),
    simulator=BuiltinSpec(
        coefficients={f"x{n}": {2: 8, 5: 4}.get(n, 0) for n in range(8)}, noise=0.05
    ),
    responses=(Response(name="y", unit="m"),),
    plan=Plan("csb", CUTS),
)


@pytest.fixture
def file(tmp_path):
    with StudyFile.create(tmp_path / "s.screening", STUDY) as file:
        yield file


@pytest.mark.parametrize("method", ["csb", "factorial", "csfd", "hybrid"])
def test_where_only_the_ends_ran_the_line_is_the_effect_and_says_so(file, method):
    screening = conduct(file, STUDY.changed(plan=Plan(method, CUTS)))
    (view,), insight = views(STUDY, screening.result), Insight(file, screening)
    fit = insight.explanation(view.found, Control())
    profile = fit.profile(2)
    assert profile.trend.change == pytest.approx(view.found.effect[2])
    assert len(profile.values) == screening.result.runs
    assert profile_story(view, profile).endswith("because only its ends were measured.")
    assert "nothing between the ends was run" in quality_story(view, fit)
    x = insight.sample().coded(fit.units)
    assert fit.predict(x).mean == pytest.approx(profile.values, abs=0.3)
    assert Pareto.of(view.found, STUDY.space).shares == pytest.approx([0.8, 0.2], abs=0.02)
    assert ran_only_the_ends(screening.study, screening.result)


def test_morris_runs_give_a_curve(file):
    screening = conduct(file, STUDY.changed(plan=Plan("morris", {"trajectories": 8})))
    fit = Insight(file, screening).explanation(screening.result.findings[0], Control())
    assert fit.curved
    assert fit.profile(5).trend.change == pytest.approx(4, abs=0.2)
    assert not ran_only_the_ends(screening.study, screening.result)


def test_runs_are_found_under_an_edited_table_and_later_ones_are_left_out(file):
    first = conduct(file)
    factors = [replace(factor, unit="t") for factor in STUDY.factors]
    factors[0] = replace(factors[0], high=3)
    edited = conduct(file, STUDY.changed(factors=tuple(factors)))
    assert first.result.runs < file.runs.count() < first.result.runs + edited.result.runs
    for screening in (first, edited):
        assert len(Insight(file, screening).sample()) == screening.result.runs


def test_the_history_is_that_of_the_method_and_can_be_stopped(file):
    screening = conduct(file)
    stopped = Control()
    stopped.stop()
    insight = Insight(file, screening)
    with pytest.raises(ScreeningError):
        insight.settling("y", stopped)
    settling = insight.settling("y", Control())
    assert settling.runs[-1] == screening.result.runs == file.runs.count()
    assert (settling.undecided[0], settling.undecided[-1], settling.important[-1]) == (8, 0, 2)
    assert settling.steady_from == settling.runs[settling.important == 2][0]
    assert np.isnan(settling.sizes[0]).all()


@pytest.mark.parametrize(
    ("plan", "settings"),
    [
        (Plan("csb", {**CUTS, "alpha": 0.01, "n0": 4}), {**CUTS, "alpha": 0.01}),
        (Plan("sb", {"threshold": 2}), CUTS),
        (Plan("factorial", {}), {}),
    ],
)
def test_the_check_inside_keeps_the_thresholds_or_goes_by_shares(file, plan, settings):
    result = conduct(file, STUDY.changed(plan=plan)).result
    assert inside_plan(plan, result) == Plan("adaptive", {**settings, "whole_range": True})


def test_a_factor_is_fixed_only_at_a_value_that_was_screened(file):
    result = conduct(file).result
    factors = list(STUDY.factors)
    factors[0], factors[1] = replace(factors[0], default=0.2), replace(factors[1], default=7)
    factors[3] = Factor("x3", "a", "c", kind="categorical", levels=("a", "b", "c"))
    values = fixing_values(STUDY.changed(factors=tuple(factors)), result, 4)
    assert values == {"x0": 0.2, "x1": 0.5, "x3": "a", "x4": 0.5}


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "txt"])
def test_exports_say_when_thresholds_came_after_the_data(file, tmp_path, suffix):
    plain = conduct(file).result
    for result in (plain, replace(plain, warnings=[CUT_AFTER_DATA])):
        export_factors(STUDY.factors, result, path := tmp_path / f"factors.{suffix}")
        assert [factor.name for factor in read_factors(path).factors()] == list(STUDY.space.names)
        text = path.read_text() if suffix == "txt" else str(read_grid(path).rows)
        assert ("after seeing the data" in text) == (result is not plain)
    if suffix != "txt":
        export_result(result, path)
        assert list(read_grid(path).rows[1][-3:-1]) == ["1", "2"]
        assert "after seeing the data" in read_grid(path).rows[1][-1]


def test_lesser_effects_do_not_shift_the_lines_of_a_bifurcation(file):
    coefficients = {f"x{n}": {0: 8, 1: 1, 2: 4}.get(n, 0) for n in range(8)}
    simulator = BuiltinSpec(coefficients=coefficients, noise=0.05)
    plan = Plan("csb", {"delta0": 5, "delta1": 6})
    screening = conduct(file, STUDY.changed(simulator=simulator, plan=plan))
    (view,) = views(STUDY, screening.result)
    fit = Insight(file, screening).explanation(view.found, Control())
    assert fit.units.tolist() == [0]
    assert "other factors were moved with this one" in profile_story(view, fit.profile(0))
    assert np.isnan(view.found.effect[2])  # it was dropped with its group
    all_low = fit.profile(0).values.min()
    assert fit.predict(np.array([[0.5]])).mean == pytest.approx([all_low + 13 / 2], abs=0.2)
