"""A curve's summaries as responses of a study."""

from collections.abc import Mapping, Sequence

from screening_gui.study.curves import SUMMARIES
from screening_gui.study.expression import summary_formula
from screening_gui.study.response import Response, check_responses

Chosen = Mapping[str, float | None]  # by a summary's name in formulas: its time or level, if any


def summaries_of(curve: str, responses: Sequence[Response]) -> dict[str, Response]:
    """The first response that is just that summary of this curve, for each summary that has one."""
    found: dict[str, Response] = {}
    for response in responses:
        for word in SUMMARIES:
            argument = argument_in(response.expression) or 0.0
            if response.expression == summary_formula(word, curve, argument):
                found.setdefault(word, response)
    return found


def argument_in(formula: str) -> float | None:
    try:
        return float(formula.rpartition(",")[2].removesuffix(")"))
    except ValueError:
        return None


def with_summaries(
    responses: Sequence[Response], curve: Response, chosen: Chosen, replacing: str = ""
) -> tuple[Response, ...]:
    """With `curve` added, or in place of the one named `replacing`, and just these summaries."""
    had = summaries_of(replacing, responses) if replacing else {}
    wanted = {word: summary_formula(word, curve.name, value) for word, value in chosen.items()}
    stale = [old for word, old in had.items() if wanted.get(word) != old.expression]
    kept = [curve if r.name == replacing else r for r in responses if r not in stale]
    added = [
        Response(
            name=_name(word, curve.name, chosen[word]),
            unit=curve.unit * SUMMARIES[word].in_curves_unit,
            expression=formula,
        )
        for word, formula in wanted.items()
        if word not in had or had[word] in stale
    ]
    result = (*kept, *([] if replacing else [curve]), *added)
    check_responses(result)
    return result


def for_numbers_only(responses: Sequence[Response]) -> tuple[Response, ...]:
    """For a pilot or a follow-up, which passes over whole curves if there is anything else."""
    numbers = [
        r.model_copy(update={"screen": False}) if r.type == "curve" else r for r in responses
    ]
    return tuple(numbers if any(response.screen for response in numbers) else responses)


def _name(word: str, curve: str, argument: float | None) -> str:
    if word == "value_at":
        return f"{curve} at {argument:g}"
    if word == "time_above":
        return f"{curve} time above {argument:g}"
    return f"{curve} {word.replace('_', ' ')}"
