"""What commands print, and how a signal stops them."""

import math
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from screening_gui.engine.driver import Progress
from screening_gui.engine.supply import Control
from screening_gui.errors import counted
from screening_gui.files.tables.writing import frame_rows
from screening_gui.study.result import Result

_SHOWN_ROWS = 30
_QUIET_IN_A_LOG = 5.0  # seconds between lines of progress that cannot overwrite each other


def tell(*lines: str) -> None:
    """Everything but the result goes to standard error."""
    for line in lines:
        print(line, file=sys.stderr, flush=True)


@contextmanager
def stopping_on_signals() -> Iterator[Control]:
    control = Control()
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # nohup ignores SIGHUP so that the work goes on.
    numbers = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]
    before = [signal.signal(number, lambda *_: control.stop()) for number in numbers]
    try:
        yield control
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None]]:
    live, last, width = sys.stderr.isatty(), -math.inf, 0

    def show(progress: Progress) -> None:
        nonlocal last, width
        if time.monotonic() - last < (0.2 if live else _QUIET_IN_A_LOG):
            return
        last, result = time.monotonic(), progress.result
        line = f"{counted(result.runs, 'run')}, {result.failed:,} failed"
        line += f", {counted(len(result.important), 'important factor')} so far"
        for state in [state for state in progress.activity if state.overdue][:1]:
            line += f"; run {state.run} is slow, at {state.seconds:,.0f} s"
        width = max(width, len(line))
        sys.stderr.write(f"{line:{width}}\r" if live else f"{line}\n")
        sys.stderr.flush()

    try:
        yield show
    finally:
        if live:
            sys.stderr.write(" " * width + "\r")


def json_object(result: Result) -> dict[str, Any]:
    header, *rows = frame_rows(result.table.replace([math.inf, -math.inf], math.nan))
    curves = {
        name: {"time": table.index.tolist(), "effects": table.dropna(axis=1).to_dict("list")}
        for name, table in result.curves.items()
    }
    return {
        "important": result.important,
        "runs": result.runs,
        "runs_ahead": result.runs_ahead,
        "earlier_runs": result.earlier_runs,
        "failed": result.failed,
        "warnings": result.warnings,
        "status": result.status,
        "table": [dict(zip(header, row, strict=True)) for row in rows],
        **({"remainder": result.remainder} if result.remainder else {}),
        **({"curves": curves} if curves else {}),
    }


def print_result(result: Result) -> None:
    print(result.sentence)
    for sentence in filter(None, map(result.remainder_sentence, result.findings)):
        print(sentence)
    if result.runs_ahead:
        print(f"Idle workers made {counted(result.runs_ahead, 'more run')} ahead, not needed.")
    table = result.table
    table = table[table["verdict"] != "unimportant"]
    if len(table):
        shown = table.head(_SHOWN_ROWS)
        print(f"\n{shown.to_string(index=False, na_rep='', float_format='{:.5g}'.format)}")
    if len(table) > _SHOWN_ROWS:
        print(f"... and {len(table) - _SHOWN_ROWS:,} more; `screening export --table` saves all.")
    for warning in result.warnings:
        print(f"\nWarning: {warning}")
