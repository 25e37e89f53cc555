"""Drives a method without the engine, for studies that repeat it thousands of times."""

from functools import cache
from typing import NamedTuple

import numpy as np

from screening_gui import Factor
from screening_gui.engine.trials import Average
from screening_gui.methods.base import Problem, Reply
from screening_gui.methods.registry import method_named, settings_for
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Space
from screening_gui.study.study import Plan


class Trial(NamedTuple):
    runs: int
    found: Findings

    @property
    def called(self):
        return self.found.verdicts == Verdict.IMPORTANT


@cache
def rising(factors):
    return Space([Factor(f"x{number}", 0, 1, direction="+") for number in range(1, factors + 1)])


def trial(method, settings, factors, model, rng, response_type="continuous"):
    """`model(x, rng)` takes points coded 0 to 1. As in the ledger, a repeated run is free."""
    responses = [Response(name="y", type=response_type)]
    own = settings_for(Plan(method, settings), responses, factors)
    problem = Problem(rising(factors), int(rng.integers(2**62)))
    procedure = method_named(method).start(problem, responses, own)
    steps, made = procedure.steps(), {}
    try:
        batch = next(steps)
        while True:
            x = batch.points.astype(float)
            runs = zip(x, batch.replications.tolist(), model(x, rng).tolist(), strict=True)
            values = [
                made.setdefault((hash(point.tobytes()), replication, batch.stream), y)
                for point, replication, y in runs
            ]
            batch = steps.send(Reply(np.array(values)[:, None], None))
    except StopIteration:
        return Trial(len(made), procedure.snapshot()[0])


def linear(effects, noise=1.0):
    """`noise` is a standard deviation, or a function that gives one for each point."""

    def model(x, rng):
        return x @ effects + (noise(x) if callable(noise) else noise) * rng.standard_normal(len(x))

    return model


def logistic(coefficients, intercept=0.0):
    def model(x, rng):
        return 1.0 * (rng.logistic(size=len(x)) < intercept + (2 * x - 1) @ coefficients)

    return model


def figure(values, digits):
    """A mean over independent trials, with its standard error."""
    mean, error = Average.of(list(values))
    return f"{mean:,.{digits}f} ± {error:,.{digits}f}"


def heading(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)
