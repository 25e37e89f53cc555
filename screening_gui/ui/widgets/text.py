"""Users' text and typed numbers in the window."""

import html
from contextlib import suppress

from screening_gui.errors import InputError
from screening_gui.study.factor import Value
from screening_gui.text.numerals import AmbiguousNumberError, number_text, parse_number

OUTDATED = (
    "The model or the factors have been edited since this screening, which used the old ones."
)


def typed_number(text: str, subject: str) -> float:
    with suppress(AmbiguousNumberError):
        if (value := parse_number(text.strip())) is not None:
            return value
    raise InputError(f"{subject}: '{text}' is not a plain number; write it like 1234.5 or 2e-6.")


def duration(seconds: float) -> str:
    for limit, size, unit in ((90, 1, "s"), (5400, 60, "min"), (172_800, 3600, "h")):
        if seconds < limit:
            return f"{max(1, round(seconds / size))} {unit}"
    return f"{seconds / 86_400:,.0f} days"


def tooltip(text: str) -> str:
    """Tooltips guess at HTML, so give them HTML that says exactly `text`."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def literal(text: str) -> str:
    """For buttons, menus and tabs, where & would mark a shortcut."""
    return text.replace("&", "&&")


def value_text(value: Value) -> str:
    """A factor's value, with all its digits."""
    return number_text(value) if isinstance(value, float) else str(value)
