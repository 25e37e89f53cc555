"""From what `host.call` returns to one outcome a run."""

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np

from screening_gui.simulators.base import Outcome
from screening_gui.simulators.python.host import TIME
from screening_gui.study.curves import Curve, CurveError
from screening_gui.study.curves.outputs import outputs_of
from screening_gui.study.space import Floats


def outcomes_of(reply: Mapping[str, Any], runs: int) -> list[Outcome]:
    seconds = reply["seconds"] / runs
    if "failure" in reply:
        return [Outcome({}, reply["failure"], seconds)] * runs
    columns, arrays = reply["columns"], reply["arrays"]
    rows = zip(*columns.values(), strict=True) if columns else [()] * runs
    numbers: list[Mapping[str, float]] = [dict(zip(columns, row, strict=True)) for row in rows]
    if arrays:
        numbers = [
            outputs_of(own, *_curves({name: each[run] for name, each in arrays.items()}))
            for run, own in enumerate(numbers)
        ]
    return [Outcome(outputs, "", seconds) for outputs in numbers]


def _curves(arrays: dict[str, Any]) -> tuple[dict[str, Curve], dict[str, str]]:
    axis = next((name for name in arrays if name.lower() == TIME), None)
    shared = arrays.pop(axis) if axis and len(arrays) > 1 else [None]
    curves, faults = {}, {}
    for name, entry in arrays.items():
        try:
            if isinstance(entry, str):
                raise CurveError(entry)
            values, times = entry
            if times is None and isinstance(shared, str):
                raise CurveError(f"its times are in '{axis}', and {shared}")
            times = shared[0] if times is None else times
            curves[name] = Curve.checked(
                _doubles(values), None if times is None else _doubles(times)
            )
        except CurveError as error:
            faults[name] = str(error)
    return curves, faults


def _doubles(data: bytes | str) -> Floats:
    return np.frombuffer(base64.b64decode(data) if isinstance(data, str) else data, float)
