"""What release 1.0 could not have written, and so is not asked of its records."""

import re
from collections.abc import Iterator
from typing import Any

from screening_gui.files.store.study_file import Screening
from screening_gui.files.tables.writing import Rows, frame_rows
from screening_gui.study.result import Result

_RESULT_COLUMNS = (
    "factor", "response", "verdict", "effect", "lower", "upper", "mu", "mu_star", "sigma",
)  # fmt: skip
_ENGINE_WARNING = re.compile(
    r"The response '.*' never changed: |[\d,]+ of [\d,]+ runs? failed and gave no number\."
    r"|The thresholds were chosen after |The budget of ",
    re.DOTALL,
)


def began_in_format_1(screening: Screening) -> bool:
    """Anyone can make a record look so. What this excuses must never be a plain pass."""
    plan = screening.study.plan
    return plan is not None and plan.revision == 1 and plan.defaults is None


def result_rows(result: Result) -> Rows:
    table: Any = result.table
    return frame_rows(table[[name for name in table.columns if name in _RESULT_COLUMNS]])


def later_warnings(replayed: Result) -> Iterator[str]:
    """Those that the engine has learnt to give since. A method's own go by its revision."""
    own = tuple(warning for found in replayed.findings for warning in found.warnings)
    for warning in replayed.warnings:
        if not (warning.endswith(own) or _ENGINE_WARNING.match(warning)):
            yield warning
