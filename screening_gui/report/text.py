"""Numbers and verdicts as the window and the report show them."""

import math
import re

from screening_gui.study.factor import Value
from screening_gui.study.findings import Verdict
from screening_gui.study.result import Status

VERDICT_SIGNS = {Verdict.IMPORTANT: "◆", Verdict.UNDECIDED: "○", Verdict.UNIMPORTANT: "×"}
STATUS_WORDS = {
    Status.RUNNING: "running",
    Status.PAUSED: "paused",
    Status.STOPPED: "stopped",
    Status.FAILING: "paused by failures",
    Status.WAITING: "waiting for results",
    Status.BUDGET: "budget spent",
    Status.DONE: "finished",
}


def number(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return ""
    if 10**digits <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def with_unit(amount: str, unit: str) -> str:
    """A unit that starts with a multiple, such as 10^6 ltr, must not run into the number."""
    return f"{amount} × {unit}" if re.match(r"10|1[eE][-+\d]", unit) else f"{amount} {unit}".strip()


def interval(lower: float, upper: float) -> str:
    return "" if math.isnan(lower) or lower == upper else f"{number(lower)} to {number(upper)}"


def aligned(value: float, scale: float) -> str:
    """With the decimals that give `scale` three digits, so that a column's points line up."""
    if not (1e-3 <= scale < 1e6 and abs(value) < 1e9):
        return number(value, 3)
    return f"{value:z,.{max(0, 2 - math.floor(math.log10(scale)))}f}"


def verdict_text(verdict: int) -> str:
    return f"{VERDICT_SIGNS[Verdict(verdict)]} {Verdict(verdict).label}"


def percent(share: float) -> str:
    if math.isnan(share):
        return ""
    if 0 < share < 0.0005:
        return "under 0.1 %"
    return (
        f"{100 * share:z.1f} %".replace(".0 ", " ")
        if share < 0.0995 or 0.995 < share < 1
        else f"{100 * share:.0f} %"
    )


def factor_value(value: Value) -> str:
    return (
        number(value, 8)
        if isinstance(value, float)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )
