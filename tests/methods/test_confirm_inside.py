"""Confirmation over the whole ranges, against known truth."""

import numpy as np
import pytest

from screening_gui.insight.agreement import Corroboration
from screening_gui.methods.auxiliary.paired_variances import (
    response_variance,
    share,
    total_variance,
)
from screening_gui.study.findings import Findings, Verdict
from tests.methods.models import near, noise
from tests.methods.test_follow_ups import conducted, units


def test_the_remainder_counts_what_cancels_or_hides_at_the_ends():
    def model(x, seeds):
        rest = x[:, 1:11].sum(axis=1) - x[:, 11:21].sum(axis=1) + 8 * x[:, 21] * (1 - x[:, 21])
        return 10 * x[:, 0] + rest + 0.5 * noise(x, seeds)

    truth = (20 / 12 + 64 / 180) / (120 / 12 + 64 / 180)
    results = [conducted(model, units(30), "confirm", seed=s, factors=["x0"]) for s in range(30)]
    estimates, bounds = np.array([result.remainder["response"] for result in results]).T
    assert near(estimates, truth, slack=0.05 * truth)  # a ratio of 40 points is a little high
    assert truth < np.median(bounds) < 2.2 * truth
    assert {result.runs for result in results} == {2 * (4 + 2 * 40)}


@pytest.mark.parametrize("deviation", [0, 0.3])
def test_the_bound_on_a_share_fails_once_in_twenty_at_most(deviation):
    rng, trials, seeds = np.random.default_rng(1), 1000, 1 + bool(deviation)
    failures = 0
    for kept, first, second in rng.normal(size=(trials, 3, 40, 1)):
        base, partner = (
            0.9**0.5 * kept + 0.1**0.5 * rest + deviation * rng.normal(size=(40, seeds))
            for rest in (first, second)
        )
        bound = share(total_variance(base - partner, 0.05), response_variance(base, 0.05)).upper
        failures += bound < 0.1
    assert 0.01 < failures / trials < 0.05 + 3 * np.sqrt(0.05 * 0.95 / trials)


def test_a_hump_and_a_pure_interaction_are_confirmed_and_an_idle_factor_is_not():
    def model(x, seeds):
        z = 2 * x - 1
        signal = 9 * x[:, 0] + 8 * (1 - z[:, 1] ** 2) + 8 * z[:, 2] * z[:, 3]
        return signal + 0.5 * noise(x, seeds)

    chosen = [f"x{number}" for number in range(5)]
    later = conducted(model, units(12), "confirm", factors=chosen, cut=2).findings[0]
    screened = Findings.unknown("response", 12)
    screened.verdicts[:5] = Verdict.IMPORTANT
    screened = Findings(**{**vars(screened), "delta0": 2})
    assert Corroboration.of(screened, later).upheld.tolist() == [0, 1, 2, 3]
    assert not later.totals.checked[0]  # its ends were enough
    truth = np.sqrt(12 * 64 * np.array([4 / 45, 1 / 9, 1 / 9]))
    assert (later.totals.total_lower[1:4] < truth).all()
    assert (truth < later.totals.total_upper[1:4]).all()


def test_a_failing_corner_leaves_the_total_effects():
    def model(x, _):
        return np.where((x[:, :2] == 1).all(axis=1), np.nan, 5 * x[:, 0] + x[:, 2])

    result = conducted(model, units(3), "confirm", factors=["x0", "x1"])
    assert result.status.finished and result.findings[0].totals.total_lower[0] > 0
    assert "only total effects" in result.warnings[0]
