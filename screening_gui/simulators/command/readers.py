"""Reads a response from the text that a run printed or wrote."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

from screening_gui.errors import InputError, counted, listed
from screening_gui.simulators.formats import structured
from screening_gui.simulators.formats.pest import Instructions
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.model_files import inside_run_folder
from screening_gui.study.response import Response
from screening_gui.text.printed import ReadError, parse_number

_DEFINING = {"name", "pattern", "column", "key", "xpath", "pick", "nth"}
_STREAM_NAMES = {"stdout": "standard output", "stderr": "standard error"}


class Reader:
    """Creating one checks the response's definition, and raises InputError."""

    def __init__(self, response: Response, folder: Path) -> None:
        self.response = response
        self.source = inside_run_folder(response.source, f"For '{response.name}', the source")
        self.definition = {**response.model_dump(include=_DEFINING), "source": self.source}
        self._instructions: Instructions | None = None
        if response.instructions:
            text = TextFile.read(folder / response.instructions).text
            self._instructions = Instructions(text, response.instructions)
            self.definition["instructions"] = text
            if response.name.lower() not in self._instructions.observations:
                raise InputError(
                    f"'{response.instructions}' has no observation '{response.name}'; name the "
                    f"response after one of {listed(self._instructions.observations) or 'them'}."
                )
        if response.key:
            structured.key_steps(response.key)
        if response.xpath:
            structured.xpath_values("<empty/>", response.xpath)

    def matches(self, text: str) -> list[str]:
        """The text of each. With no way of finding it, the response is a line of its own."""
        response = self.response
        if response.pattern:
            found = re.finditer(response.pattern, text, re.MULTILINE)
            return [next((g for g in m.groups() if g is not None), m[0]) for m in found]
        if response.column:
            return structured.column_cells(text, response.column)
        if response.key:
            return structured.key_values(text, response.key)
        if response.xpath:
            return structured.xpath_values(text, response.xpath)
        if self._instructions:
            return [self._instructions.read(text)[response.name.lower()]]
        return [line for line in text.split("\n") if line.strip()]

    def read(self, outputs: Mapping[str, str]) -> float:
        """Raises ReadError with a whole sentence."""
        try:
            if self.source not in outputs:
                raise ReadError("the run made no such file")
            if not outputs[self.source].strip():
                raise ReadError("it is empty")
            return self._pick(self.matches(outputs[self.source]))
        except ReadError as error:
            source = _STREAM_NAMES.get(self.source, f"'{self.source}'")
            raise ReadError(
                f"'{self.response.name}' could not be read from {source}: {error}."
            ) from None

    def _pick(self, matches: list[str]) -> float:
        response, pick = self.response, self.response.pick
        if not matches:
            sought = response.pattern or response.column or response.key or response.xpath
            raise ReadError(f"nothing matches {sought}")
        if pick == "nth" and response.nth > len(matches):
            raise ReadError(f"match {response.nth} is wanted, but it has only {len(matches):,}")
        if pick in ("first", "last", "nth"):
            return parse_number(matches[{"first": 0, "last": -1, "nth": response.nth - 1}[pick]])
        numbers = [parse_number(match) for match in matches]
        if pick == "only" and len(different := dict.fromkeys(numbers)) > 1:
            raise ReadError(
                f"it matches {counted(len(numbers), 'time')}, with different numbers "
                f"({listed([f'{number:g}' for number in different], 3)}); set pick to first, "
                "last, nth, mean, sum, min or max"
            )
        if pick in ("mean", "sum"):
            try:
                return math.fsum(numbers) / (len(numbers) if pick == "mean" else 1)
            except OverflowError:
                raise ReadError("the sum is too large for a number") from None
        return max(numbers) if pick == "max" else min(numbers)


def read_response(
    response: Response, outputs: Mapping[str, str], folder: Path | None = None
) -> float:
    """What a run with these `Transcript.outputs` gives, or an InputError that says why not."""
    try:
        return Reader(response, folder or Path.cwd()).read(outputs)
    except ReadError as error:
        raise InputError(str(error)) from None


def count_matches(
    response: Response, outputs: Mapping[str, str], folder: Path | None = None
) -> int:
    """How many numbers the response's `pick` chooses among."""
    reader = Reader(response, folder or Path.cwd())
    try:
        return len(reader.matches(outputs.get(reader.source, "")))
    except ReadError:
        return 0
