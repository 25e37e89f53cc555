"""Numbers and users' text as the window and the report show them."""

import html
import math
from contextlib import suppress

from screening_gui.errors import InputError
from screening_gui.study.factor import Value
from screening_gui.study.findings import Verdict
from screening_gui.study.result import Status
from screening_gui.text.numerals import AmbiguousNumberError, number_text, parse_number
from screening_gui.ui.widgets.theme import VERDICT_SIGNS

STATUS_WORDS = {
    Status.RUNNING: "running",
    Status.PAUSED: "paused",
    Status.STOPPED: "stopped",
    Status.FAILING: "paused by failures",
    Status.WAITING: "waiting for results",
    Status.BUDGET: "budget spent",
    Status.DONE: "finished",
}


OUTDATED = (
    "The model or the factors have been edited since this screening, which used the old ones."
)


def number(value: float | None, digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return ""
    if 10**digits <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def typed_number(text: str, subject: str) -> float:
    with suppress(AmbiguousNumberError):
        if (value := parse_number(text.strip())) is not None:
            return value
    raise InputError(f"{subject}: '{text}' is not a plain number; write it like 1234.5 or 2e-6.")


def interval(lower: float, upper: float) -> str:
    return "" if math.isnan(lower) or lower == upper else f"{number(lower)} to {number(upper)}"


def duration(seconds: float) -> str:
    for limit, size, unit in ((90, 1, "s"), (5400, 60, "min"), (172_800, 3600, "h")):
        if seconds < limit:
            return f"{max(1, round(seconds / size))} {unit}"
    return f"{seconds / 86_400:,.0f} days"


def aligned(value: float, scale: float) -> str:
    """With the decimals that give `scale` three digits, so that a column's points line up."""
    if not (1e-3 <= scale < 1e6 and abs(value) < 1e9):
        return number(value, 3)
    return f"{value:z,.{max(0, 2 - math.floor(math.log10(scale)))}f}"


def verdict_text(verdict: int) -> str:
    return f"{VERDICT_SIGNS[Verdict(verdict)]} {Verdict(verdict).label}"


def tooltip(text: str) -> str:
    """Tooltips guess at HTML, so give them HTML that says exactly `text`."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def literal(text: str) -> str:
    """For buttons, menus and tabs, where & would mark a shortcut."""
    return text.replace("&", "&&")


def value_text(value: Value) -> str:
    """A factor's value, with all its digits."""
    return number_text(value) if isinstance(value, float) else str(value)
