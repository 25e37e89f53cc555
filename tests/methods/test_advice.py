import itertools

import pytest

from screening_gui.methods.advice import Answers, implied_settings, recommend
from screening_gui.methods.registry import settings_for
from screening_gui.study.response import Response
from screening_gui.study.study import Plan


@pytest.mark.parametrize(
    ("answers", "kind", "method"),
    [
        (Answers(), "continuous", "adaptive"),
        (Answers(noisy=False), "continuous", "adaptive"),
        (Answers(noisy=False, directions_known=True), "continuous", "sb"),
        (Answers(noisy=False, directions_known=True), "binary", "adaptive"),
        (Answers(shape="curved"), "continuous", "morris"),
        (Answers(exact=True, directions_known=True), "count", "csb"),
        (Answers(exact=True), "continuous", "csfd"),
    ],
)
def test_recommendations(answers, kind, method):
    assert recommend(answers, [kind], 100).method == method


def test_every_recommendation_can_run_with_the_settings_it_implies():
    flags = (True, False)
    shapes, kinds = ("additive", "interacting", "curved"), ("continuous", "binary", "count")
    for noisy, known, exact, shape, kind in itertools.product(flags, flags, flags, shapes, kinds):
        answers = Answers(noisy=noisy, directions_known=known, exact=exact, shape=shape)
        method = recommend(answers, [kind], 100).method
        plan = Plan(method, implied_settings(method, answers, 0.1, 0.3))
        assert len(settings_for(plan, [Response(name="y", type=kind)], 100)) == 1
