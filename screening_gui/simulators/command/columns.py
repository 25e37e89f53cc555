"""Reads a curve from a run's text: every match in turn, or one column against another."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np

from screening_gui.errors import InputError
from screening_gui.simulators.command.readers import Reader
from screening_gui.study.curves import Curve, CurveError
from screening_gui.study.response import Response
from screening_gui.text.printed import ReadError

_DAY = 86_400  # seconds
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d*)?))?")


def read_curve(reader: Reader, texts: Mapping[str, str]) -> Curve:
    """Raises ReadError with a whole sentence."""
    response = reader.response
    values, times = np.array(reader.numbers(texts)), None
    if response.against:
        axis = {"column": response.against, "read_in": ""}
        times = np.array(_times(Reader(response.model_copy(update=axis), Path()), texts))
    try:
        return Curve.checked(values, times)
    except CurveError as error:
        raise ReadError(f"The curve '{response.name}' cannot be used: {error}.") from None


def _times(reader: Reader, texts: Mapping[str, str]) -> list[float]:
    try:
        return reader.numbers(texts)
    except ReadError:
        with suppress(ReadError, ValueError, TypeError):
            if cells := reader.matches(texts[reader.source]):
                return seconds_of(cells)
        raise


def seconds_of(cells: Sequence[str]) -> list[float]:
    """Of times such as 26:30 or 2:30:15; or of ISO dates, counted from the first."""
    clocks = [_CLOCK.fullmatch(cell.strip()) for cell in cells]
    if all(clocks):
        seconds = np.array(
            [3600 * int(m[1]) + 60 * int(m[2]) + float(m[3] or 0) for m in clocks if m]
        )
        if seconds.max() <= _DAY:  # a time of day, which starts again after midnight
            seconds[1:] += _DAY * np.cumsum(np.diff(seconds) < 0)
        return list(seconds.tolist())
    moments = [datetime.fromisoformat(cell.strip()) for cell in cells]
    return [(moment - moments[0]).total_seconds() for moment in moments]


def curve_from(response: Response, outputs: Mapping[str, str]) -> Curve:
    """What a run with these `Transcript.outputs` gives, or an InputError that says why not."""
    try:
        return read_curve(Reader(response, Path()), outputs)
    except ReadError as error:
        raise InputError(str(error)) from None
