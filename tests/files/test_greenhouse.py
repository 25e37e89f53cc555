"""The example in which the ends mislead."""

import runpy

import pytest

from screening_gui import screen
from screening_gui.files.examples import example_named
from screening_gui.files.toml_study import read_study

HIDDEN = {"day temperature", "variety", "irrigation", "drainage"}


@pytest.fixture(scope="module")
def greenhouse():
    folder = example_named("greenhouse").folder
    simulate = runpy.run_path(str(folder / "greenhouse.py"))["simulate"]
    return simulate, read_study(folder / "study.toml")


def test_the_ends_alone_miss_an_optimum_a_middle_category_and_a_pair(greenhouse):
    simulate, study = greenhouse
    result = screen(simulate, study.factors, delta0=1, delta1=3, whole_range=False, seed=study.seed)
    assert result.important == ["lamp hours"]


def test_the_default_finds_them_all(greenhouse):
    """Each of the five has a share above 13 %, and no other factor has one above 0.3 %."""
    simulate, study = greenhouse
    assert not study.plan.settings
    result = screen(simulate, study.factors, seed=study.seed)
    assert set(result.important) == HIDDEN | {"lamp hours"}
    assert result.remainder["yield"][1] < 0.1
