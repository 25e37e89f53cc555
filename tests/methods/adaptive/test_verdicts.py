import json
import math

import numpy as np
import pytest

from screening_gui.errors import InputError
from screening_gui.methods.adaptive import expected_runs, reclassify
from screening_gui.methods.adaptive.ends.design import batch_size
from screening_gui.methods.adaptive.ends.rule import Rule
from screening_gui.methods.adaptive.settings import Criteria
from screening_gui.methods.adaptive.verdicts import MIN_RUNS
from screening_gui.study.findings import Findings, Verdict
from tests.benchmarks.adaptive_models import linear, noisy, screened

TRIALS = 4000


def lone_factor(criteria, effect, runs_needed, units=1):
    """The chance of 'important', and the coverage, when normal scores are judged each round."""
    from scipy.special import stdtrit

    rng, sigma = np.random.default_rng(1), Rule(criteria, units, 999).target * runs_needed**0.5
    total, squares, runs, found, covered = np.zeros(TRIALS), np.zeros(TRIALS), 0, 0, 0
    while len(total):
        step = max(MIN_RUNS - runs, batch_size(runs, 1))
        errors = rng.normal(0, sigma, (len(total), step))
        total, squares = total + errors.sum(axis=1), squares + (errors**2).sum(axis=1)
        runs += step
        se = np.sqrt((squares - total**2 / runs) / (runs * (runs - 1)))
        rule = Rule(criteria, units, runs)
        verdicts = rule.verdicts(np.abs(effect + total / runs), se)
        inside = np.abs(total / runs) <= (stdtrit(runs - 1, 0.975) + rule.widening(se)) * se
        going = verdicts == Verdict.UNDECIDED
        found, covered = (
            found + np.sum(verdicts == Verdict.IMPORTANT),
            covered + inside[~going].sum(),
        )
        total, squares = total[going], squares[going]
    return found / TRIALS, covered / TRIALS


def within_sampling_error(rate, limit):
    return rate <= limit + 3 * math.sqrt(limit * (1 - limit) / TRIALS)


@pytest.mark.parametrize("runs_needed", [30, 1000])
@pytest.mark.parametrize(
    ("delta0", "alpha", "power"), [(2, 0.05, 0.95), (0, 0.05, 0.95), (50, 0.01, 0.8)]
)
def test_stopping_keeps_both_risks_for_a_lone_factor(runs_needed, delta0, alpha, power):
    criteria = Criteria(delta0=delta0, delta1=delta0 + 2, alpha=alpha, power=power)
    false_finds, coverage = lone_factor(criteria, delta0, runs_needed)
    finds, other_coverage = lone_factor(criteria, delta0 + 2, runs_needed)
    assert within_sampling_error(false_finds, alpha)
    assert within_sampling_error(1 - finds, 1 - power)
    assert within_sampling_error(1 - min(coverage, other_coverage), 0.07)


def test_familywise_shares_the_risks_among_the_factors():
    criteria = Criteria(delta0=2, delta1=4, familywise=True)
    assert within_sampling_error(lone_factor(criteria, 2, 100, units=10)[0], 0.005)
    assert within_sampling_error(1 - lone_factor(criteria, 4, 100, units=10)[0], 0.005)


@pytest.fixture(scope="module")
def stored():
    found, *_ = screened(
        linear(30, [12, 9, 5], [((0, 1), 1.5)]), 1, delta0=None, delta1=None, max_runs=70
    )
    return Findings.from_record(json.loads(json.dumps(found.to_record())))


def test_without_thresholds_nothing_is_called_unimportant(stored):
    assert (stored.verdicts[:3] == Verdict.IMPORTANT).all()
    assert (stored.verdicts[3:] == Verdict.UNDECIDED).all()
    assert stored.runs_left == 0


def test_moving_the_thresholds_moves_verdicts_and_pairs(stored):
    low, high = reclassify(stored, 2, 4), reclassify(stored, 6, 8)
    assert low.verdicts.tolist() == [Verdict.IMPORTANT] * 3 + [Verdict.UNIMPORTANT] * 27
    assert high.verdicts.tolist() == [Verdict.IMPORTANT] * 2 + [Verdict.UNIMPORTANT] * 28
    assert (len(low.pairs), len(high.pairs), high.delta1, high.runs_left) == (3, 1, 8, 0)
    pair = low.pairs[0]
    assert (pair.first, pair.second) == (0, 1)
    error = 2 / math.sqrt(70)  # of a contrast over 70 runs with unit noise
    assert pair.effect == pytest.approx(3, abs=3 * error)
    assert pair.lower < 3 < pair.upper < pair.lower + 6 * error


def test_thresholds_too_close_leave_only_the_doubtful_factors_open(stored):
    close = reclassify(stored, 4.95, 5.05)
    assert np.flatnonzero(close.verdicts == Verdict.UNDECIDED).tolist() == [2]
    assert close.runs_left > 0


def test_bad_thresholds_and_other_methods_findings_are_refused(stored):
    with pytest.raises(InputError, match="must be above"):
        reclassify(stored, 4, 2)
    with pytest.raises(InputError, match="Only an adaptive"):
        reclassify(Findings.unknown("y", 3), 2, 4)


@pytest.mark.parametrize(("units", "active", "noise"), [(300, 6, 1), (30, 5, 3)])
def test_the_forecast_is_near_the_runs_needed(units, active, noise):
    model = linear(units, np.linspace(3, 6, active), draw=noisy(noise))
    measured = np.mean([screened(model, seed)[1:] for seed in range(3)], axis=0)
    assert expected_runs(units, active, noise, 2, 4) == pytest.approx(measured, rel=0.35)
