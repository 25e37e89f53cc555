"""What to do next, the most pressing first."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from screening_gui.errors import InputError, counted
from screening_gui.insight.onward import extension, inside_cost, kept_units, ran_only_the_ends
from screening_gui.study.findings import Verdict
from screening_gui.study.result import Result, Status
from screening_gui.study.study import Study


class Step(Enum):
    FINISH = "Go to Run"
    CHECK_INSIDE = "Check inside the ranges"
    EXTEND = "Extend the check"
    DECIDE = "Go to Method"
    FAILURES = "See where runs failed"
    CONFIRM = "Confirm on fresh seeds…"
    NARROW = "New study from the important factors…"


class Advice(NamedTuple):
    step: Step
    text: str


def advise(study: Study, result: Result, *, confirmed: bool) -> Iterator[Advice]:
    if not result.status.finished:
        yield Advice(Step.FINISH, "Finish the screening: its open factors are undecided.")
        return
    if ran_only_the_ends(study, result):
        yield Advice(Step.CHECK_INSIDE, _inside(study, result))
    undecided = any((found.verdicts == Verdict.UNDECIDED).any() for found in result.findings)
    if more := extension(result):
        yield Advice(
            Step.EXTEND,
            "The check inside the ranges reached its limit. Extending it takes up to "
            f"{counted(more, 'more run')}, and reuses all the others.",
        )
    elif undecided:
        how = (
            "raise the budget"
            if result.status == Status.BUDGET
            else "allow more runs or set thresholds"
        )
        yield Advice(Step.DECIDE, f"To decide the open factors, {how}; finished runs are reused.")
    if result.failed:
        yield Advice(Step.FAILURES, f"Find out why {counted(result.failed, 'run')} failed.")
    kept = int(kept_units(result).sum())
    only_curves = {response.type for response in study.screened} == {"curve"}
    if kept and not (confirmed or study.deterministic or only_curves):
        yield Advice(Step.CONFIRM, "Before a costly decision, confirm the result on fresh runs.")
    if 0 < kept < len(result.units) and not undecided:  # an open factor may matter as much
        which = "the one factor that matters" if kept == 1 else f"the {kept:,} factors to keep"
        yield Advice(Step.NARROW, f"Spend further measuring and modelling on {which}.")


def _inside(study: Study, result: Result) -> str:
    advice = "Before fixing any factor, check inside the ranges"
    try:
        cap, ends_again = inside_cost(study, result)
    except InputError:  # starting it will say why
        return f"{advice}."
    first = ", after adaptive screening of the ends" * ends_again
    return f"{advice}: at most {counted(cap, 'more run')}{first}."
