"""Which method suits a model, from answers in plain words, and the settings that they imply."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from screening_gui.methods.registry import method_named
from screening_gui.study.response import ResponseType
from screening_gui.study.spec import Spec

# A number, or one for each response.
Threshold = float | Mapping[str, float] | None


class Answers(Spec):
    noisy: bool = True
    whole_range: bool = True  # the other three choose among the methods for the ends alone
    directions_known: bool = False
    additive: bool = False
    exact: bool = False  # the error rates must hold in small samples, not only in the limit


class Advice(NamedTuple):
    method: str
    reason: str


def recommend(answers: Answers, types: Sequence[ResponseType], units: int) -> Advice:
    def fits(name: str) -> bool:
        method = method_named(name)
        small_enough = method.max_factors is None or units <= method.max_factors
        return small_enough and all(kind in method.response_types for kind in types)

    known, exact, ends = answers.directions_known, answers.exact, not answers.whole_range
    candidates = [
        (not ends, "adaptive", _WHOLE_RANGE),
        (ends and known and not answers.noisy, "sb", _NOISELESS),
        (exact and "binary" in types, "adaptive", _NOTHING_EXACT),
        (ends and exact and known, "csb", _EXACT_WITH_DIRECTIONS),
        (exact, "csfd", _EXACT),
        (True, "adaptive", _ADAPTIVE),
        (True, "csb", _HUGE),
    ]
    fitting = (Advice(name, why) for wanted, name, why in candidates if wanted and fits(name))
    return next(fitting, Advice("adaptive", _TOO_MANY))


def implied_settings(method: str, answers: Answers) -> dict[str, Any]:
    """The answers in the words of this method's settings."""
    implied = {"interactions": not answers.additive, "whole_range": answers.whole_range}
    return _taken_by(method, implied)


def threshold_settings(method: str, delta0: Threshold, delta1: Threshold) -> dict[str, Any]:
    """Two thresholds in the words of this method's settings."""
    gap = _gap(delta0, delta1)
    implied = {"delta0": delta0, "delta1": delta1, "threshold": delta0, "indifference": gap}
    return _taken_by(method, implied)


def looks_inside(method: str, settings: Mapping[str, Any]) -> bool:
    """Whether it runs anything but the two ends of each range."""
    return method == "morris" or takes_shares(method, settings)


def takes_shares(method: str, settings: Mapping[str, Any]) -> bool:
    return method == "adaptive" and bool(settings.get("whole_range", True))


def _taken_by(method: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    fields = method_named(method).settings.model_fields
    return {name: value for name, value in settings.items() if name in fields}


def _gap(low: Threshold, high: Threshold) -> Threshold:
    if isinstance(low, Mapping) and isinstance(high, Mapping):
        return {name: high[name] - low[name] for name in low if name in high}
    if isinstance(low, int | float) and isinstance(high, int | float):
        return high - low
    return None


_WHOLE_RANGE = (
    "It looks anywhere in the ranges, and at every category, with a stated risk of error. It "
    "needs no directions, and says whether the other factors may be fixed."
)
_NOISELESS = (
    "With no noise and known directions, one run tests a whole group of factors, so a few that "
    "matter are found in very few runs."
)
_NOTHING_EXACT = (
    "For a yes-or-no response no method's error rates are proven for few runs; all are "
    "approximate. This one's have been measured, and it usually needs the fewest runs."
)
_EXACT_WITH_DIRECTIONS = (
    "Each of its tests has error rates that are proven, for normal noise, at any number of runs. "
    "A factor must pass several tests, so its chance of being found is lower than one test's."
)
_EXACT = (
    "It needs no directions, and tests each factor with error rates that are proven for normal "
    "noise at any number of runs. It costs several runs for each factor."
)
_ADAPTIVE = (
    "It needs no directions, copes with noise, and learns about every factor from every run, so "
    "it usually needs fewer runs than the other methods for noisy models."
)
_HUGE = (
    "Only bifurcation, which tests factors in groups, copes with this many. It needs each "
    "factor's direction, and runs only the ends of the ranges."
)
_TOO_MANY = (
    "But no method takes this many factors with a yes-or-no response: first tie some into "
    "groups, or switch some off, on the Factors page."
)
