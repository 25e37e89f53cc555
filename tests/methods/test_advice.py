import itertools

import pytest

from screening_gui.methods.advice import Answers, implied_settings, recommend, threshold_settings
from screening_gui.methods.registry import settings_for
from screening_gui.study.response import Response
from screening_gui.study.study import Plan


def ends(**answers):
    return Answers(whole_range=False, **answers)


@pytest.mark.parametrize(
    ("answers", "kind", "method"),
    [
        (Answers(), "continuous", "adaptive"),
        (Answers(noisy=False, directions_known=True, exact=True), "continuous", "adaptive"),
        (ends(noisy=False), "continuous", "adaptive"),
        (ends(noisy=False, directions_known=True), "continuous", "sb"),
        (ends(noisy=False, directions_known=True), "binary", "adaptive"),
        (ends(exact=True, directions_known=True), "count", "csb"),
        (ends(exact=True), "continuous", "csfd"),
    ],
)
def test_recommendations(answers, kind, method):
    assert recommend(answers, [kind], 100).method == method


def test_every_recommendation_can_run_with_the_settings_it_implies():
    kinds, names = ("continuous", "binary", "count"), Answers.model_fields
    for kind, *flags in itertools.product(kinds, *[(True, False)] * len(names)):
        answers = Answers(**dict(zip(names, flags, strict=True)))
        method = recommend(answers, [kind], 100).method
        settings = implied_settings(method, answers) | threshold_settings(method, 0.1, 0.3)
        assert len(settings_for(Plan(method, settings), [Response(name="y", type=kind)], 100)) == 1


def test_no_proof_is_promised_for_a_yes_or_no_response():
    assert "approximate" in recommend(ends(exact=True), ["binary"], 100).reason


def test_too_many_factors_get_a_method_that_takes_them_or_a_remedy():
    assert recommend(Answers(), ["continuous"], 60_000).method == "csb"
    assert "tie some into groups" in recommend(Answers(), ["binary"], 60_000).reason
