"""Test models with known answers, most of them from the methods' papers."""

import itertools
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import scipy

from screening_gui.errors import InputError
from screening_gui.study.factor import Direction, Factor
from screening_gui.study.response import ResponseType
from screening_gui.study.space import Floats


@dataclass(frozen=True)
class KnownModel:
    """intercept + sum of coefficient × value + extra(values) + normal noise.

    A binary model takes that sum, without noise, as the log-odds of success. `extra` adds nothing
    to any factor's effect, averaged over the other factors' ends.
    """

    title: str
    factors: tuple[Factor, ...]
    coefficients: Mapping[str, float]
    delta0: float  # thresholds that suit the model
    delta1: float
    intercept: float = 0.0
    noise: float = 0.0
    extra: Callable[[Floats], Floats] | None = None  # of (runs, this model's factors)
    response_type: ResponseType = "continuous"

    def true_effects(self, *, log_odds: bool = False) -> Floats:
        """In factor order. With `log_odds`, the coefficients of factors coded -1 and +1."""
        coefficients = np.array([self.coefficients[factor.name] for factor in self.factors])
        low, high = np.array([(f.low, f.high) for f in self.factors], dtype=float).T
        effects: Floats = coefficients * (high - low)
        if log_odds:
            return effects / 2
        if self.response_type == "binary":
            active = np.flatnonzero(effects)
            corners = np.array(list(itertools.product((0, 1), repeat=len(active))))
            chances = scipy.special.expit(
                self.intercept + coefficients @ low + corners @ effects[active]
            )
            effects[active] = chances @ (2 * corners - 1) / (len(corners) / 2)
        return effects


def linear_model(
    title: str,
    coefficients: Sequence[float],
    thresholds: tuple[float, float],
    *,
    intercept: float = 0.0,
    noise: float = 0.0,
    low: float = 0,
) -> KnownModel:
    """Factors x1, x2, … run from `low` to 1. Their directions are given unless some fall."""
    names = [f"x{number}" for number in range(1, len(coefficients) + 1)]
    direction: Direction = "+" if min(coefficients) >= 0 else "?"
    factors = tuple(Factor(name, low, 1, direction=direction) for name in names)
    by_name = dict(zip(names, map(float, coefficients), strict=True))
    return KnownModel(title, factors, by_name, *thresholds, intercept, noise)


def _shuffled(coefficients: Sequence[float]) -> list[float]:
    draw = random.Random(len(coefficients)).random  # the one stream that Python promises to keep
    return sorted(coefficients, key=lambda _: draw())


def _jacoby_harrison() -> KnownModel:
    """Bettonvil and Kleijnen (1997), section 2.2, who give the active factors but no sizes."""
    coefficients = [10 * (number in (68, 113, 120)) for number in range(1, 129)]
    return linear_model("Jacoby and Harrison's 128 factors", coefficients, (2, 8))


# Weinberg (2019), DST-Group-TN-1919: Table 1, and the four cases of section 5.1. The truth is these
# coefficients: the sets printed in sections 5.2 to 5.6 come from an indexing error.
WEINBERG = (
    5.7, 0.6, 4.5, 19.3, 9.1, 28.4, 51.0, 34.6, 23.3, 39.7, 45.4, 93.0,
    73.7, 144.6, 130.4, 42.5, 313.0, 166.2, 76.6, 345.4, 195.7, 188.8, 148.0, 206.4,
)  # fmt: skip
_WEINBERG_CASES = (
    ("zeros last", (*WEINBERG, *[0] * 8)),
    ("small effects last", (*WEINBERG, 0.5, 10, 4.6, 25, 20, 3.5, 2, 10)),
    (
        "large effects first",
        (WEINBERG[16], *WEINBERG[21:], *WEINBERG[:16], *WEINBERG[17:21], *[0] * 8),
    ),
    ("zeros first", (*[0] * 7, 100, *WEINBERG)),
)


def _weinberg(title: str, coefficients: Sequence[float], noise: float = 1.0) -> KnownModel:
    return linear_model(f"Weinberg's {title}", coefficients, (150, 165), intercept=3.2, noise=noise)


def _weinberg_1024() -> KnownModel:
    draw = random.Random(1024).random
    small = [1 + 19 * draw() for _ in range(96)] + [draw() for _ in range(896)]
    first = (125.7, *_WEINBERG_CASES[1][1][1:])
    return _weinberg("1,024 factors", (*first, *(round(effect, 3) for effect in small)))


# Equations 42 to 45: for factor i, the coefficients of x(i-1)·x(i) and of x(i)².
_WEINBERG_INTERACTIONS: tuple[tuple[str, Callable[[int], tuple[int, int]]], ...] = (
    ("weak", lambda i: (3, 5)),
    ("strong", lambda i: (100, 200)),
    ("weak and rising", lambda i: (10 + i, 5 + i)),
    ("strong and rising", lambda i: (100 + i, 50 + i)),
    ("among five factors", lambda i: (100 + i, 50 + i) if 21 <= i <= 24 else (0, 0)),
)


def _weinberg_interactions(title: str, terms: Callable[[int], tuple[int, int]]) -> KnownModel:
    products, squares = np.array([terms(i) for i in range(2, 33)]).T

    def extra(x: Floats) -> Floats:
        return np.asarray((x[:, 1:] * (products * x[:, :-1] + squares * x[:, 1:])).sum(axis=1))

    # The paper draws the variance from 1 to 5; this is the middle.
    main = linear_model(
        f"Weinberg's interactions, {title}",
        _WEINBERG_CASES[0][1],
        (300, 330),
        intercept=3.7,
        noise=3**0.5,
        low=-1,
    )
    return replace(main, extra=extra)


# Sanchez, Wan and Lucas (2005): the share of the factors whose negative effect is made positive.
SANCHEZ_PATTERNS = {"none": 1 / 2, "small": 3 / 8, "medium": 1 / 4, "large": 1 / 8, "half": 0}


def sanchez_effects(factors: int, pattern: str) -> list[float]:
    """Equation 2. The pattern "sparse" is Table 4's: only the critical effects, made ±5.

    As printed, the equation changes p - 1 signs. The paper's own table needs p.
    """
    even = np.linspace(-5, 5, factors).round(9)
    if pattern == "sparse":
        return list(np.where(np.abs(even) >= 4, 5 * np.sign(even), 0))
    even[: round(SANCHEZ_PATTERNS[pattern] * (factors + 1))] *= -1
    return list(even + 0.0)


def _sanchez(title: str, pattern: str) -> KnownModel:
    effects = _shuffled(sanchez_effects(127, pattern))
    return linear_model(f"Sanchez's 127 factors, {title}", effects, (2, 4), noise=1)


def _demirhan() -> KnownModel:
    """Demirhan, Georgiou, Gill and Stylianou, section 3.1. Thresholds are changes in chance."""
    coefficients = _shuffled([4] * 10 + [0] * 90)
    model = linear_model("Demirhan's yes-or-no response", coefficients, (0.05, 0.15), low=-1)
    return replace(model, response_type="binary")


def _morris() -> KnownModel:
    """Morris (1991). His small coefficients are random; here they are 1 and -1 in turn."""
    turns = (-1.0) ** np.arange(1, 21)
    mains = np.where(np.arange(20) < 10, 20.0, turns)
    terms = [
        ([i, j], -15 if j < 6 else turns[i] * turns[j])
        for i, j in itertools.combinations(range(20), 2)
    ]
    terms += [(list(trio), -10) for trio in itertools.combinations(range(5), 3)]
    terms.append(([0, 1, 2, 3], 5))
    bent = [2, 4, 6]

    def extra(x: Floats) -> Floats:
        w = 2 * x - 1
        w[:, bent] = 2 * (1.1 * x[:, bent] / (x[:, bent] + 0.1) - 0.5)
        total = ((w - 2 * x) * mains).sum(axis=1)
        for columns, coefficient in terms:
            total += coefficient * w[:, columns].prod(axis=1)
        return np.asarray(total)

    return replace(
        linear_model("Morris's 20-factor function", list(2 * mains), (15, 30)), extra=extra
    )


def _sparse() -> KnownModel:
    effects = _shuffled([5, -5] * 4 + [0] * 992)
    return linear_model("1,000 factors, 8 of size 5, signs unknown", effects, (2, 4), noise=1)


MODELS: dict[str, Callable[[], KnownModel]] = {
    "weinberg-24": partial(_weinberg, "24 factors", WEINBERG, noise=0.0),
    "sparse-1000": _sparse,
    "jacoby-harrison": _jacoby_harrison,
    **{
        f"weinberg-case-{number}": partial(_weinberg, f"case {number}, {title}", coefficients)
        for number, (title, coefficients) in enumerate(_WEINBERG_CASES, 1)
    },
    "weinberg-1024": _weinberg_1024,
    **{
        f"weinberg-interactions-{number}": partial(_weinberg_interactions, *case)
        for number, case in enumerate(_WEINBERG_INTERACTIONS, 1)
    },
    **{
        f"sanchez-{pattern}-negative": partial(_sanchez, f"pattern '{pattern} negative'", pattern)
        for pattern in SANCHEZ_PATTERNS
    },
    "sanchez-sparse": partial(_sanchez, "a fifth of them active", "sparse"),
    "demirhan": _demirhan,
    "morris-20": _morris,
}


@cache
def known_model(name: str) -> KnownModel:
    if name not in MODELS:
        raise InputError(f"There is no built-in model '{name}'; use one of {', '.join(MODELS)}.")
    return MODELS[name]()
