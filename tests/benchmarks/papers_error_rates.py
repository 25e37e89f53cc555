"""Error rates at the thresholds, in Demirhan's setting, and on Weinberg's models."""

import numpy as np

from screening_gui.engine.trials import suggested_settings, trials
from screening_gui.simulators.builtin.catalog import MODELS
from screening_gui.study.findings import Verdict
from screening_gui.study.study import Plan
from tests.benchmarks.direct import figure, heading, linear, logistic, row, trial
from tests.benchmarks.sizes import few, sized

PROMISES = ((0.05, 0.95), (0.05, 0.80), (0.01, 0.90), (0.10, 0.99))  # alpha, power
DEMIRHAN = {"delta0": 1, "delta1": 3, "n0": 10, "scale": "logit"}


def one_step(repeats, **settings):
    """A row a trial: CSB's verdict on one factor at delta0, and at delta1; and the runs."""
    rng = np.random.default_rng(1)
    settings |= {"delta0": 2, "delta1": 4}
    models = [linear(np.array([size]), lambda x: 0.5 + 1.5 * x[:, 0]) for size in (2, 4)]
    done = [[trial("csb", settings, 1, model, rng) for model in models] for _ in range(repeats)]
    return np.array([[low.called[0], high.called[0], high.runs] for low, high in done])


def each_factor(method, repeats, noise=1, delta0=2, **settings):
    """The same for 20 factors of both signs, half at each threshold; noise varies fivefold."""
    rng = np.random.default_rng(2)
    settings |= {"delta0": delta0, "delta1": delta0 + 2}
    large = np.arange(20) % 2 == 1
    effects = (delta0 + 2 * large) * np.tile([1, 1, -1, -1], 5)
    model = linear(effects, lambda x: noise * (1 + 2 * x[:, 0] + 2 * x[:, 1]))
    return _rates([trial(method, settings, 20, model, rng) for _ in range(repeats)], large)


def binary(method, repeats, coefficients, intercept=0.0, **settings):
    """The same for a logistic model, whose largest coefficients are the ones to find."""
    rng = np.random.default_rng(3)
    model = logistic(coefficients, intercept)
    done = [
        trial(method, settings, len(coefficients), model, rng, "binary") for _ in range(repeats)
    ]
    return _rates(done, np.abs(coefficients) == np.abs(coefficients).max())


def _rates(done, large):
    return np.array(
        [
            [
                *(t.called[~large].mean(), t.called[large].mean(), t.runs),
                (t.found.verdicts == Verdict.UNDECIDED).mean(),
                np.mean(getattr(t.found.details, "route", 0) == 0),
            ]
            for t in done
        ]
    )


def _report(labels, rates):
    row(*labels, figure(rates[:, 0], 3), figure(rates[:, 1], 3), f"{rates[:, 2].mean():,.0f}")


def at_the_thresholds():
    heading(
        "Effects exactly at the thresholds, unequal variances",
        *("Method", "α", "Power", "False finds", "Found", "Runs"),
    )
    cases = {
        "CSB, one step": lambda **promise: one_step(sized(1000), **promise),
        "CSB, two-stage test": lambda **promise: one_step(sized(1000), test="two-stage", **promise),
        "CSFD": lambda **promise: each_factor("csfd", sized(100), 2, **promise),
        "CSFD, Δ₀ = 0": lambda **promise: each_factor("csfd", sized(100), 2, delta0=0, **promise),
        "Hybrid, low noise": lambda **promise: each_factor("hybrid", sized(100), 0.5, **promise),
        "Hybrid, high noise": lambda **promise: each_factor("hybrid", sized(60), 2, **promise),
    }
    for name, case in cases.items():
        for alpha, power in few(PROMISES):
            _report((name, alpha, power), case(alpha=alpha, power=power))


def binary_at_the_thresholds():
    heading(
        "Binary effects exactly at the thresholds (α 0.05, power 0.95)",
        *("Method", "Scale", "Chance of success", "False finds", "Found", "Runs"),
    )
    coefficients = np.tile([0.2, 0.6, -0.2, -0.6], 2)
    corners = 2 * (np.arange(256)[:, None] >> np.arange(8) & 1) - 1
    for intercept in few((0, -4)):
        chances = 1 / (1 + np.exp(-intercept - corners @ coefficients))
        changes = chances @ corners / 128
        for scale, (delta0, delta1) in {"probability": changes[:2], "logit": (0.2, 0.6)}.items():
            for method in ("csfd", "hybrid"):
                settings = {"delta0": delta0, "delta1": delta1, "scale": scale}
                rates = binary(method, sized(60), coefficients, intercept, **settings)
                _report((method, scale, f"{chances.mean():.2f}"), rates)


def demirhan():
    coefficients = 4.0 * (np.arange(100) % 10 == 3)
    columns = ("False finds", "Misses", "Undecided", "Tested singly", "Runs")

    def report(labels, method, repeats, **settings):
        false_finds, found, runs, undecided, singly = binary(
            method, sized(repeats), coefficients, **settings
        ).T
        shares = (f"{share.mean():.3f}" for share in (false_finds, 1 - found, undecided, singly))
        row(*labels, *shares, figure(runs, 0))

    heading("Demirhan's setting, 20 trials a row", "Method", "Scale", "Design", *columns)
    for design in few(("factorial", "d-optimal")):
        report(("csfd", "logit", design), "csfd", 20, design=design, **DEMIRHAN)
        settings = {"design": design, "prescreen": 10, "assign": 3, **DEMIRHAN}
        report(("hybrid", "logit", design), "hybrid", 20, **settings)
        for method in ("csfd", "hybrid"):
            settings = {"design": design, "delta0": 0.05, "delta1": 0.15}
            report((method, "probability", design), method, 20, **settings)

    heading("The hybrid as `assign` rises (D-optimal, 10 trials a row)", "`assign`", *columns)
    for assign in few((1, 3, 5, 11)):
        settings = {"design": "d-optimal", "prescreen": 10, "assign": assign, **DEMIRHAN}
        report((assign,), "hybrid", 10, **settings)


def weinberg():
    methods = ("sb", "sb-noise", "cheng", "csb", "ff-csb", "csfd", "hybrid")
    heading("Weinberg's models: trials of 10 that gave exactly the true set", "Model", *methods)
    for model in MODELS:
        if model.startswith(("weinberg-case", "weinberg-interactions", "weinberg-1024")):
            row(model, *(_exact_trials(method, model) for method in methods))


def _exact_trials(method, model):
    exact, before = 0, 0
    for summary in trials(
        model, Plan(method, suggested_settings(method, model)), sized(10, 1), seed=1
    ):
        finds = np.rint(summary.detection * summary.repeats)
        exact += np.array_equal(finds - before, summary.true_effects >= summary.delta1)
        before = finds
    return exact
