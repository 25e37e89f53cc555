"""A screening that ran out of runs must not read like one that is settled."""

from dataclasses import replace

import numpy as np

from screening_gui import Factor, screen
from screening_gui.insight.overview import Pareto
from screening_gui.report.advice import Step, advise
from screening_gui.report.columns import views
from screening_gui.report.overview import shares_story
from screening_gui.study.study import Plan, Study


def test_a_model_drowned_in_noise_gets_no_bound_no_firm_shares_and_no_narrowing():
    def model(x, seed):
        return 8 * x["a"] + 3 * x["b"] * x["c"] + np.random.default_rng(seed).normal(0, 2.5)

    factors = tuple(Factor(name, 0.0, 1.0) for name in "abcdefgh")
    result = screen(model, factors, method="adaptive", max_check_runs=150)
    study = Study(factors=factors, plan=Plan("adaptive", {"max_check_runs": 150}))
    (view,) = views(study, result)
    assert result.important == ["a"]
    assert "undecided" in result.sentence
    assert "rough: that of a" in shares_story(view, Pareto.of(view.found, study.space))
    steps = [advice.step for advice in advise(study, result, confirmed=False)]
    assert steps[0] == Step.EXTEND
    assert Step.NARROW not in steps
    totals = view.found.totals
    rest = replace(totals.remainder, upper=1.0, keep=())
    unbounded = replace(view.found, totals=replace(totals, remainder=rest))
    assert result.remainder_sentence(unbounded).startswith("The runs do not show how much")


def test_with_two_responses_the_remainder_says_whose_other_factors_it_means():
    factors = [Factor(name, 0.0, 1.0) for name in "abcd"]
    result = screen(lambda x, seed: {"y": x["a"], "z": x["b"]}, factors, deterministic=True)
    assert result.sentence.startswith("2 of 4 factors matter")
    assert result.remainder_sentence(result.findings[0]).startswith(
        "Fixing the 3 factors not found to matter to 'y' loses at most"
    )
