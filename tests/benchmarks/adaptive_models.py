"""Models with known effects for adaptive screening, and a light driver for them.

A model takes rows of ±1. Its active factors come first: the method's design is random, so their
place tells it nothing.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import expit

from screening_gui import Factor
from screening_gui.methods.adaptive import ADAPTIVE, AdaptiveSettings
from screening_gui.methods.base import Problem, Reply
from screening_gui.study.response import Response
from screening_gui.study.space import Space


def normal(mean, x, rng):
    return mean + rng.normal(size=len(x))


def exact(mean, x, rng):
    return mean


def bernoulli(mean, x, rng):
    return (rng.random(len(x)) < mean).astype(float)


def poisson(mean, x, rng):
    return rng.poisson(mean).astype(float)


def noisy(sigma):
    return lambda mean, x, rng: mean + sigma * rng.normal(size=len(x))


def student(mean, x, rng):
    return mean + rng.standard_t(3, len(x))


def lognormal(mean, x, rng):
    return mean + rng.lognormal(size=len(x))


def uneven(mean, x, rng):
    """The spread follows eight of the factors on each threshold of `ON_THRESHOLDS`."""
    return mean + np.exp(x[:, 12:28].sum(axis=1) / 8) * (rng.exponential(size=len(x)) - 1)


def exponential(mean, x, rng):
    return rng.exponential(mean)


def times_lognormal(mean, x, rng):
    return mean * rng.lognormal(-0.5, 1, len(x))


def overdispersed(mean, x, rng):
    return rng.negative_binomial(3, 3 / (3 + mean)).astype(float)


def failing(mean, x, rng):
    return np.where(rng.random(len(x)) < 0.05, np.nan, mean + 2 * rng.normal(size=len(x)))


@dataclass(frozen=True, eq=False)
class Model:
    effects: np.ndarray
    mean: Callable
    delta0: float = 2.0
    delta1: float = 4.0
    draw: Callable = normal
    kind: str = "continuous"

    def __call__(self, x, rng):
        return self.draw(self.mean(x), x, rng)


def signed(sizes):
    return np.asarray(sizes, dtype=float) * np.resize([1, -1], len(sizes))


def linear(units, sizes, products=(), **more):
    """`products` are (factors, coefficient), which leave the main effects as they are."""
    effects = np.pad(signed(sizes), (0, units - len(sizes)))

    def mean(x):
        return x @ effects / 2 + sum(c * x[:, list(term)].prod(axis=1) for term, c in products)

    return Model(effects, mean, **more)


def enumerated(units, active, function, **more):
    """Any function of the first `active` factors; its effects come from all their corners."""
    x = np.array(list(itertools.product([-1.0, 1.0], repeat=active)))
    effects = np.pad(2 * function(x) @ x / len(x), (0, units - active))
    return Model(effects, lambda x: function(x[:, :active]), **more)


def indexed(units, sizes, link, **more):
    slopes = signed(sizes)
    return enumerated(units, len(slopes), lambda x: link(x @ slopes), **more)


def on_thresholds(model):
    """Put the thresholds exactly on the smallest and the largest effect that is not zero."""
    sizes = np.abs(model.effects[np.abs(model.effects) > 1e-9])
    return replace(model, delta0=sizes.min(), delta1=sizes.max())


def two_factors(centre, small, large, **more):
    return on_thresholds(enumerated(2, 2, lambda x: centre + x @ [small, large], **more))


BINARY = {"draw": bernoulli, "kind": "binary"}
COUNT = {"draw": poisson, "kind": "count"}
_SANCHEZ = np.abs(np.linspace(-5, 5, 511))

HEADLINE = {
    "1,000 factors, 8 of size 5": linear(1000, [5] * 8),
    "Sanchez Table 3, K = 127": linear(127, np.abs(np.linspace(-5, 5, 127))),
    "Sanchez Table 4, K = 511": linear(511, [5] * int((_SANCHEZ >= 4).sum())),
    "Demirhan's binary case": indexed(100, [4] * 10, expit, delta0=0.05, delta1=0.15, **BINARY),
}

_PAIRS = [((i, j), 1.5 * (-1) ** j) for i, j in itertools.combinations(range(6), 2) if (i + j) % 3]
TUNING = {
    "20 factors, 4 active": linear(20, [8, 6, 5, 3]),
    "300 factors, sizes falling as 1/rank": linear(300, 30 / np.arange(1, 301)),
    "200 factors, 10 active, noise 5": linear(200, np.linspace(3, 9, 10), draw=noisy(5)),
    "200 factors, one 1,000 times the rest": linear(200, [5000, 5, 5, 5, 5, 1, 1]),
    "100 factors, 10 pair interactions": linear(100, [7, 6, 6, 5, 5, 5, 1, 1], _PAIRS),
    "100 factors, multiplicative": indexed(
        100, np.geomspace(0.5, 0.05, 12), lambda u: 20 * np.exp(u)
    ),
    "100 factors, counts": indexed(
        100, np.geomspace(0.4, 0.05, 8), lambda u: 6 * np.exp(u), delta0=1, delta1=2, **COUNT
    ),
    "Close thresholds, 4.0 and 4.4": linear(50, [8, 7, 6, 2, 1], delta0=4, delta1=4.4),
}


# Written before they were first run, and never tuned on.
HELD_OUT = {
    "500 factors, 15 active, t(3) noise": linear(500, np.geomspace(20, 2, 15), draw=student),
    "60 factors, the least of three sums": enumerated(
        60, 12, lambda x: (x.reshape(-1, 3, 4) @ [8, 5, 3, 1] + [0, 2, 4]).min(axis=1)
    ),
    "80 factors, a queue near its limit": enumerated(
        80,
        10,
        lambda x: 10 / (1 - 0.6 * np.exp(x @ signed(np.geomspace(0.12, 0.01, 10)))),
        draw=lambda mean, x, rng: mean * rng.gamma(50, 1 / 50, len(x)),
    ),
    "150 factors, a switch between two models": enumerated(
        150,
        9,
        lambda x: np.where(x[:, 0] > 0, 6 + x[:, 1:5] @ [7, 5, 3, 1], x[:, 5:] @ [6, 5, 2, 1]),
    ),
    "40 factors, binary, both of two conditions": enumerated(
        40,
        6,
        lambda x: expit(1 + x[:, :3] @ [3, 2, 1]) * expit(1 + x[:, 3:] @ [2, -2, 1]),
        delta0=0.1,
        delta1=0.2,
        **BINARY,
    ),
    "120 factors, losses out of 20": indexed(
        120,
        np.geomspace(1, 0.1, 9),
        lambda u: 20 * expit(u - 1),
        delta0=1,
        delta1=2,
        kind="count",
        draw=lambda mean, x, rng: rng.binomial(20, mean / 20).astype(float),
    ),
}

_ON_BOTH = [2] * 20 + [4] * 20
_CHAIN = [((i, i + 20), 1.0) for i in range(0, 20, 2)] + [((20, 21, 22), 1.5), ((45, 46), 1.0)]
ON_THRESHOLDS = {
    "Normal noise": linear(60, _ON_BOTH, draw=noisy(2)),
    "t(3) noise": linear(60, _ON_BOTH, draw=student),
    "Lognormal noise": linear(60, _ON_BOTH, draw=lognormal),
    "Factor-dependent, skewed noise": linear(60, _ON_BOTH, draw=uneven),
    "Interactions": linear(60, _ON_BOTH, _CHAIN),
    "No noise": linear(60, _ON_BOTH, draw=exact),
    "5 % of runs fail": linear(60, _ON_BOTH, draw=failing),
    "Counts": on_thresholds(indexed(20, [0.07] * 8 + [0.2] * 8, lambda u: 2 * np.exp(u), **COUNT)),
    "Binary, 2 % events": on_thresholds(
        indexed(20, [0.1] * 8 + [0.6] * 8, lambda u: expit(u - 5.06), **BINARY)
    ),
    "Sparse: 300 factors": linear(300, [2] * 8 + [4] * 8),
    "Few: 4 factors": linear(4, [2, 2, 4, 4], draw=noisy(2)),
    # The hardest: the factor that must be found also sets the size of a skewed noise.
    "Two factors, 2 % events": two_factors(0.02, 0.004, 0.015, **BINARY),
    "Two factors, exponential response": two_factors(1, 0.2, 0.6, draw=exponential),
    "Two factors, lognormal response": two_factors(1, 0.2, 0.6, draw=times_lognormal),
    "Ten factors, overdispersed counts": on_thresholds(
        indexed(
            10, [0.15, 0.15, 0.4, 0.4], lambda u: 5 * np.exp(u), kind="count", draw=overdispersed
        )
    ),
}


@cache
def plain_space(units):
    return Space([Factor(f"x{number}", -1, 1) for number in range(units)])


def screened(model, seed, space=None, *, deterministic=False, watch=None, **settings):
    """One screening's findings, runs and rounds, without the engine. `watch` sees each round."""
    own = AdaptiveSettings(
        **{"delta0": model.delta0, "delta1": model.delta1, "whole_range": False} | settings
    )
    problem = Problem(space or plain_space(len(model.effects)), seed, own.max_runs, deterministic)
    procedure = ADAPTIVE.start(problem, [Response(name="y", type=model.kind)], [own])
    rng, steps, runs, rounds = np.random.default_rng(seed), procedure.steps(), 0, 0
    batch = next(steps, None)
    while batch is not None:
        runs, rounds = runs + len(batch.points), rounds + 1
        values = model(np.where(batch.points, 1.0, -1.0), rng)[:, None]
        try:
            batch = steps.send(Reply(values, own.max_runs and own.max_runs - runs))
        except StopIteration:
            batch = None
        if watch:
            watch(runs, procedure.snapshot()[0])
    return procedure.snapshot()[0], runs, rounds
