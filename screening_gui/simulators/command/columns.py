"""Reads a curve from a run's text: every match in turn, or one column against another."""

import re
from collections.abc import Iterator, Mapping, Sequence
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
_DATES = ("%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%d %B %Y", "%d-%b-%Y")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d*)?))?")


class AmbiguousDatesError(Exception):
    pass


def read_curve(reader: Reader, texts: Mapping[str, str]) -> Curve:
    """Raises ReadError with a whole sentence."""
    response = reader.response
    values, times = np.array(reader.numbers(texts)), None
    if response.against:
        times = np.array(_times(_time_reader(response), texts, len(values)))
    try:
        return Curve.checked(values, times)
    except CurveError as error:
        raise ReadError(f"The curve '{response.name}' cannot be used: {error}.") from None


def _time_reader(response: Response) -> Reader:
    return Reader(response.model_copy(update={"column": response.against, "read_in": ""}), Path())


def has_clock_times(response: Response, texts: Mapping[str, str]) -> bool:
    """Of a curve that can be read: whether its times are clocks or dates, and so become seconds."""
    try:
        if response.against:
            _time_reader(response).numbers(texts)
    except ReadError:
        return True
    return False


def _times(reader: Reader, texts: Mapping[str, str], points: int) -> list[float]:
    try:
        return reader.numbers(texts)
    except ReadError as not_numbers:
        try:
            cells = reader.matches(texts[reader.source])
            # The values leave out a last row of totals, which has a word for its time.
            return seconds_of(cells[:points] if not any(map(str.isdigit, cells[-1])) else cells)
        except AmbiguousDatesError:
            raise ReadError(
                f"The dates of '{reader.response.name}' could have the day or the month first; "
                "have the model write them like 2024-05-31."
            ) from None
        except (ReadError, ValueError, IndexError):
            raise not_numbers from None


def seconds_of(cells: Sequence[str]) -> list[float]:
    """Of times such as 26:30 or 2:30:15; or of dates, counted from the first."""
    clocks = [_CLOCK.fullmatch(cell.strip()) for cell in cells]
    if all(clocks):
        seconds = np.array(
            [3600 * int(m[1]) + 60 * int(m[2]) + float(m[3] or 0) for m in clocks if m]
        )
        if seconds.max() <= _DAY:  # a time of day, which starts again after midnight
            seconds[1:] += _DAY * np.cumsum(np.diff(seconds) < 0)
        return list(seconds.tolist())
    readings = set(_dates_as_seconds([cell.strip() for cell in cells]))
    if len(readings) > 1:
        raise AmbiguousDatesError
    if not readings:
        raise ValueError("these are no times")
    return list(readings.pop())


def _dates_as_seconds(cells: list[str]) -> Iterator[tuple[float, ...]]:
    """In each way of reading them that fits every cell, and in which time never falls."""
    parsers = [
        lambda cell, form=day + clock: datetime.strptime(cell, form)
        for day in _DATES
        for clock in ("", " %H:%M", " %H:%M:%S")
    ]
    for parse in (datetime.fromisoformat, *parsers):
        with suppress(ValueError, TypeError):
            moments = [parse(cell) for cell in cells]
            if moments == sorted(moments):
                yield tuple((moment - moments[0]).total_seconds() for moment in moments)


def curve_from(response: Response, outputs: Mapping[str, str]) -> Curve:
    """What a run with these `Transcript.outputs` gives, or an InputError that says why not."""
    try:
        return read_curve(Reader(response, Path()), outputs)
    except ReadError as error:
        raise InputError(str(error)) from None
