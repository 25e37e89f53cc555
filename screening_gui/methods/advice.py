"""Which method suits a model, from answers in plain words, and the settings that they imply."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from screening_gui.methods.registry import method_named
from screening_gui.study.response import ResponseType
from screening_gui.study.spec import Spec

# A number, or one for each response.
Threshold = float | Mapping[str, float] | None


class Answers(Spec):
    noisy: bool = True
    directions_known: bool = False
    shape: Literal["additive", "interacting", "curved"] = "interacting"
    exact: bool = False  # the error rates must hold in small samples, not only in the limit


class Advice(NamedTuple):
    method: str
    reason: str


def recommend(answers: Answers, types: Sequence[ResponseType], units: int) -> Advice:
    def fits(name: str) -> bool:
        method = method_named(name)
        small_enough = method.max_factors is None or units <= method.max_factors
        return small_enough and all(kind in method.response_types for kind in types)

    known, exact = answers.directions_known, answers.exact
    candidates = [
        (answers.shape == "curved", "morris", _CURVED),
        (known and not answers.noisy, "sb", _NOISELESS),
        (exact and known, "csb", _EXACT_WITH_DIRECTIONS),
        (exact, "csfd", _EXACT),
        (True, "adaptive", _ADAPTIVE),
    ]
    fitting = (Advice(name, why) for wanted, name, why in candidates if wanted and fits(name))
    return next(fitting, Advice("csb", _HUGE))


def implied_settings(
    method: str, answers: Answers, delta0: Threshold, delta1: Threshold
) -> dict[str, Any]:
    """The wizard's two thresholds and its answers, in the words of this method's settings."""
    implied = {
        "delta0": delta0,
        "delta1": delta1,
        "threshold": delta0,
        "indifference": _gap(delta0, delta1),
        "interactions": answers.shape != "additive",
    }
    fields = method_named(method).settings.model_fields
    return {name: value for name, value in implied.items() if name in fields}


def _gap(low: Threshold, high: Threshold) -> Threshold:
    if isinstance(low, Mapping) and isinstance(high, Mapping):
        return {name: high[name] - low[name] for name in low if name in high}
    if isinstance(low, int | float) and isinstance(high, int | float):
        return high - low
    return None


_CURVED = (
    "A factor whose effect rises and then falls can look idle from the two ends of its range. "
    "Morris's method also looks in between."
)
_NOISELESS = (
    "With no noise and known directions, one run tests a whole group of factors, so no other "
    "method needs fewer runs."
)
_EXACT_WITH_DIRECTIONS = (
    "You know the directions and need error rates that are proven for normal noise at any number "
    "of runs. It usually costs more runs than adaptive screening."
)
_EXACT = (
    "It needs no directions, and tests each factor with error rates that are proven for normal "
    "noise at any number of runs. It costs several runs for each factor."
)
_ADAPTIVE = (
    "It needs no directions, copes with noise and interactions, and learns about every factor "
    "from every run, so it usually needs far fewer runs than the other methods for noisy models."
)
_HUGE = "Only bifurcation copes with this many factors. It needs each factor's direction."
