"""Files that released versions wrote must open for ever."""

import shutil
from pathlib import Path

import pytest

from screening_gui.files.bundle import open_bundle, verify_bundle
from screening_gui.files.exports import export_runs
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.grid import read_grid
from screening_gui.methods.registry import METHODS
from screening_gui.workflow import conduct
from tests.fixtures.make import PLANS, make

RELEASES = sorted(Path(__file__).parents[1].glob("fixtures/format-*/[0-9]*/"))


@pytest.fixture(params=[None, *RELEASES], ids=lambda path: path.name if path else "this version")
def folder(request, tmp_path):
    if request.param is None:
        make(tmp_path / "fixture")
        return tmp_path / "fixture"
    return shutil.copytree(request.param, tmp_path / "fixture")


def test_a_new_fixture_would_have_every_method():
    assert {plan.method for plan in PLANS} == METHODS.keys()


def read_whole(path):
    """Every result and run; and the runs still belong to the model, so none is made again."""
    with StudyFile.open(path) as file:
        screenings = [file.screening(summary.id) for summary in file.summaries()]
        export_runs(file, path.with_suffix(".csv"))
        runs = read_grid(path.with_suffix(".csv")).rows
        assert conduct(file, screenings[1].study, again=True).result.important[0] == "=1+1"
        assert file.runs.count() == len(runs) - 1 > len(file.runs.failed()) > 0
    return [(s.study.plan, s.result.table.to_csv()) for s in screenings], runs


def test_the_study_and_its_bundle_open_whole(folder):
    report = verify_bundle(folder / "bundle.zip")
    assert report.ok, report.text
    results, runs = read_whole(folder / "study.screening")
    assert len(results) >= 13
    assert read_whole(open_bundle(folder / "bundle.zip", folder / "opened")) == (results, runs)
