"""Models with known total variances, hidden among inert factors, and a light driver for them.

A model takes rows of numbers from 0 to 1. Its active factors come first; `hidden` scatters them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from screening_gui import Factor
from screening_gui.methods.adaptive import ADAPTIVE, AdaptiveSettings
from screening_gui.methods.base import Problem, Reply
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Space


@dataclass(frozen=True, eq=False)
class Shape:
    active: int
    mean: Callable
    noise: float = 0.0
    honours_seed: bool = False  # else every run has noise of its own
    categories: tuple[int, ...] = ()  # the active factors that have five categories
    kind: str = "continuous"
    draw: Callable | None = None  # from the means and a generator, in place of normal noise

    @cached_property
    def _sample(self):
        both = qmc.Sobol(2 * self.active, seed=0).random(2**14).reshape(-1, 2, self.active)
        at = list(self.categories)
        both[..., at] = np.floor(5 * both[..., at]) / 4
        return both[:, 0], both[:, 1], self.mean(both[:, 0])

    @property
    def variance(self):
        return self._sample[2].var()

    def total_variance(self, group):
        first, second, values = self._sample
        return np.mean((self.mean(np.where(group, second, first)) - values) ** 2) / 2

    @cached_property
    def shares(self):
        return np.array(list(map(self.total_variance, np.eye(self.active) > 0))) / self.variance


def standard(name, **options):
    """A function of `uqtestfuns`, with an unbounded input cut at its 5 % and 95 % quantiles."""
    import uqtestfuns

    function = getattr(uqtestfuns, name)(**options)
    low, high = np.array(
        [
            (own.lower, own.upper) if own.distribution == "uniform" else own.icdf([0.05, 0.95])
            for own in function.prob_input.marginals
        ]
    ).T
    return Shape(len(low), lambda u: function(np.clip(low + u * (high - low), low, high)))


# The method was tuned on these six.
SIX = {
    "Ishigami": {},
    "SobolG": {"input_dimension": 8},
    "Welch20D": {},
    "Friedman6D": {},
    "MorrisM": {"input_dimension": 10},
    "WingWeight": {},
}
# Never tuned on.
OTHERS = {
    **{name: {} for name in ("Borehole", "DampedOscillator", "Flood", "LinkletterDecCoeffs")},
    **{name: {} for name in ("LinkletterSine", "Moon3D", "OTLCircuit", "Piston", "Sulfur")},
    "BratleyD": {"input_dimension": 8},
    "GenzCornerPeak": {"input_dimension": 5},
    "GenzDiscontinuous": {"input_dimension": 5},
    "SobolGStar": {"input_dimension": 10},
    "SobolLevitan": {"input_dimension": 10},
}

# Each has a mean of 0 and a variance of 1, which is all its factors' total variance.
FORMS = {
    "line": (1, lambda u: 12**0.5 * (u[:, 0] - 0.5)),
    "hump": (1, lambda u: 180**0.5 * (u[:, 0] * (1 - u[:, 0]) - 1 / 6)),
    "wave": (1, lambda u: 2**0.5 * np.sin(2 * np.pi * u[:, 0])),
    "step": (1, lambda u: ((u[:, 0] > 0.35) - 0.65) / (0.35 * 0.65) ** 0.5),
    "product": (2, lambda u: 12 * (u[:, 0] - 0.5) * (u[:, 1] - 0.5)),
    # No polynomial of the surrogate follows this one, so pairs of runs must find it.
    "ripple": (1, lambda u: 2**0.5 * np.sin(40 * np.pi * u[:, 0])),
    "category": (1, lambda u: ((u[:, 0] == 0.5) - 0.2) / 0.4),
}


def summed(parts, **more):
    """`parts` are (form, total effect), each on factors of its own."""
    starts = np.cumsum([0] + [FORMS[form][0] for form, _ in parts])

    def mean(u):
        return sum(
            effect * (0.5 if form == "category" else 12**-0.5) * FORMS[form][1](u[:, start:])
            for (form, effect), start in zip(parts, starts, strict=False)
        )

    categories = [at for (form, _), at in zip(parts, starts, strict=False) if form == "category"]
    return Shape(int(starts[-1]), mean, categories=tuple(categories), **more)


_LEVEL, _FALLING = np.r_[10, 8, 6, np.ones(80)], 1 / np.arange(1, 61) ** 0.8
TAILS = {
    "3 large slopes and 80 small ones": Shape(83, lambda u: u @ _LEVEL),
    "The same with noise": Shape(83, lambda u: u @ _LEVEL, noise=1),
    "60 humps of falling size": Shape(60, lambda u: (u - 0.5) ** 2 @ _FALLING),
    "The exponential of 60 slopes": Shape(60, lambda u: np.exp(1.5 * (u - 0.5) @ _FALLING)),
}


class Trial(NamedTuple):
    found: Findings
    places: np.ndarray  # of the active factors
    runs: int
    rounds: int

    @property
    def called(self):
        return self.found.verdicts == Verdict.IMPORTANT


@cache
def unit_space(units, categories=()):
    return Space(
        [
            Factor(f"x{unit}", "a", "e", kind="categorical", levels=tuple("abcde"))
            if unit in categories
            else Factor(f"x{unit}", 0, 1)
            for unit in range(units)
        ]
    )


def hidden(shape, units, seed):
    """The active factors' places, and the model as a function of points and their seeds."""
    rng = np.random.default_rng([seed, 1])
    places = rng.permutation(units)[: shape.active]

    def model(points, seeds=None):
        mean = shape.mean(points[:, places])
        if shape.draw:
            return shape.draw(mean, rng)
        if shape.honours_seed and seeds is not None:
            return mean + shape.noise * np.array([np.random.default_rng(s).normal() for s in seeds])
        return mean + shape.noise * rng.normal(size=len(mean))

    return places, model


def screened(shape, units, seed, *, offline=False, earlier=None, watch=None, **settings):
    """One screening without the engine. As in the ledger, a run that is asked for twice is free."""
    places, model = hidden(shape, units, seed)
    space = unit_space(units, tuple(sorted(places[list(shape.categories)].tolist())))
    own = AdaptiveSettings(**settings)
    problem = Problem(space, seed, own.max_runs, offline=offline, earlier=earlier)
    procedure = ADAPTIVE.start(problem, [Response(name="y", type=shape.kind)], [own])
    steps, made, rounds = procedure.steps(), {}, 0
    batch = next(steps, None)
    while batch is not None:
        points, numbers = batch.points.astype(float), batch.replications.tolist()
        fresh = model(points, [(seed, batch.common, number) for number in numbers])
        values = [
            made.setdefault((hash(point.tobytes()), number, batch.stream), value)
            for point, number, value in zip(points, numbers, fresh, strict=True)
        ]
        rounds += 1
        try:
            budget = own.max_runs and own.max_runs - len(made)
            batch = steps.send(Reply(np.array(values)[:, None], budget))
        except StopIteration:
            batch = None
        if watch:
            watch(procedure, len(made), places)
    return Trial(procedure.snapshot()[0], places, len(made), rounds)
