"""Test models with known answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from screening_gui.study.errors import InputError
from screening_gui.study.factor import Factor
from screening_gui.study.response import ResponseType
from screening_gui.study.space import Floats


@dataclass(frozen=True)
class KnownModel:
    """intercept + sum of coefficient × value + extra(values) + normal noise.

    A binary model takes that sum, without noise, as the log-odds of success.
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


def _linear(
    title: str, effects: Sequence[float], delta0: float, delta1: float, intercept: float = 0.0
) -> KnownModel:
    names = [f"x{number}" for number in range(1, len(effects) + 1)]
    factors = tuple(Factor(name, 0, 1, direction="+") for name in names)
    return KnownModel(
        title, factors, dict(zip(names, effects, strict=True)), delta0, delta1, intercept
    )


# Weinberg (2019), DST-Group-TN-1919, Table 1.
WEINBERG = (
    5.7, 0.6, 4.5, 19.3, 9.1, 28.4, 51.0, 34.6, 23.3, 39.7, 45.4, 93.0,
    73.7, 144.6, 130.4, 42.5, 313.0, 166.2, 76.6, 345.4, 195.7, 188.8, 148.0, 206.4,
)  # fmt: skip

MODELS: dict[str, Callable[[], KnownModel]] = {
    "weinberg-24": lambda: _linear("Weinberg's 24 factors", WEINBERG, 150, 165, 3.2),
}


@cache
def known_model(name: str) -> KnownModel:
    if name not in MODELS:
        raise InputError(f"There is no built-in model '{name}'; use one of {', '.join(MODELS)}.")
    return MODELS[name]()
