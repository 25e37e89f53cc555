"""Reads a response from the text that a run printed or wrote."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from screening_gui.errors import InputError, counted, listed
from screening_gui.simulators.command.matching import DEFAULT_SECONDS, never, pattern_matches
from screening_gui.simulators.formats import structured
from screening_gui.simulators.formats.pest import Instructions, instructions_in
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.model_files import inside_run_folder
from screening_gui.simulators.pointing.patterns import pattern_words
from screening_gui.simulators.tables.lookup import AbsentError, find_column, row_words, section_text
from screening_gui.simulators.tables.table import Column
from screening_gui.simulators.tables.totals import summary_rows
from screening_gui.study.response import Response
from screening_gui.text.numerals import MARKS
from screening_gui.text.printed import ReadError, parse_number
from screening_gui.text.units import in_unit

_DEFINING = {"name", "pattern", "column", "key", "xpath", "pick", "nth"}
_DEFINING_IF_GIVEN = {"section", "row", "if_absent", "read_in", "decimal"}  # format 1 has none
_STREAM_NAMES = {"stdout": "standard output", "stderr": "standard error"}
_BY_PLACE = ("first", "last", "nth")
_PATIENCE_OF_A_USER = 2.0  # seconds


class Reader:
    """Creating one checks the response's definition, and raises InputError.

    `timeout` is the most seconds that a pattern may take.
    """

    def __init__(self, response: Response, folder: Path, timeout: float | None = None) -> None:
        self.response = response
        self._seconds = min(timeout or DEFAULT_SECONDS, DEFAULT_SECONDS)
        self.source = inside_run_folder(response.source, f"For '{response.name}', the source")
        self.definition = {**response.model_dump(include=_DEFINING), "source": self.source}
        self.definition |= response.model_dump(include=_DEFINING_IF_GIVEN, exclude_defaults=True)
        self._instructions: Instructions | None = None
        if response.instructions:
            text = TextFile.read(folder / response.instructions).text
            self._instructions = instructions_in(text, response.instructions)
            self.definition["instructions"] = text
            if response.name.lower() not in self._instructions.observations:
                raise InputError(
                    f"'{response.instructions}' has no observation '{response.name}'; name the "
                    f"response after one of {listed(self._instructions.observations) or 'them'}."
                )
        if response.key:
            structured.key_steps(response.key)
        if response.xpath:
            structured.xpath_values("<empty/>", response.xpath, {})

    def matches(self, text: str) -> list[str]:
        """The text of each. With no way of finding it, the response is a line of its own."""
        return self._find(text, never).cells

    def number(self, match: str) -> float:
        response, mark = self.response, MARKS.get(self.response.decimal, "")
        if response.read_in:
            return in_unit(match, response.read_in, mark)
        return parse_number(match, "." if response.column else mark)  # cells come respelt

    def read(self, outputs: Mapping[str, str], stopped: Callable[[], bool] = never) -> float:
        """Raises ReadError with a whole sentence."""
        with self._explaining():
            try:
                return self._pick(self._present(outputs, stopped))
            except AbsentError as error:
                if self.response.if_absent is not None:
                    return self.response.if_absent
                if self.response.row:
                    remedy = "if that means 0, edit the response to use 0 when the row is absent"
                    raise AbsentError(f"{error}; {remedy}") from None
                raise

    def numbers(self, outputs: Mapping[str, str]) -> list[float]:
        """Every match but a table's totals. Raises ReadError with a whole sentence."""
        with self._explaining():
            return self._data(self._present(outputs, never))

    def doubts(self, outputs: Mapping[str, str]) -> list[str]:
        """What the user should know of a reading. The words are the same from run to run."""
        response, doubts = self.response, []
        if not response.column:
            return []
        try:
            found = self._present(outputs, never)
        except ReadError:
            return []
        totals = [] if response.row else summary_rows(found.labels, found.cells)
        names = listed([f"'{found.labels[n]}'" for n in totals[:1]])
        if totals and response.pick not in _BY_PLACE:
            doubts.append(f"'{response.name}' leaves out the row {names}, which sums up its table.")
        elif totals and (place := self._place(len(found.cells))) in totals:
            doubts.append(
                f"'{response.name}' is read from the row '{found.labels[place]}', which sums up "
                "its table. To read another row, or to say that this one is meant, name it as the "
                "response's row."
            )
        if found.guessed:
            doubts.append(
                f"The point or comma in the numbers of '{response.name}' was taken for a decimal "
                "mark, but might set off thousands. Set the response's decimal to point or comma."
            )
        return doubts

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except ReadError as error:
            source = _STREAM_NAMES.get(self.source, f"'{self.source}'")
            raise ReadError(
                f"'{self.response.name}' could not be read from {source}: {error}."
            ) from None

    def _present(self, outputs: Mapping[str, str], stopped: Callable[[], bool]) -> Column:
        response = self.response
        if self.source not in outputs:
            raise ReadError("the run made no such file")
        if not outputs[self.source].strip():
            raise ReadError("it is empty")
        if not (found := self._find(outputs[self.source], stopped)).cells:
            if response.pattern:
                raise AbsentError(f"nothing matches {pattern_words(response.pattern)}")
            sought = response.column or response.key or response.xpath
            row = f" in a row of {row_words(response.row)}" if response.row else ""
            raise AbsentError(f"nothing matches {sought}{row}")
        return found

    def _find(self, text: str, stopped: Callable[[], bool]) -> Column:
        response, row, section = self.response, self.response.row, self.response.section
        if response.pattern:
            text = section_text(text, section) if section else text
            return Column(pattern_matches(response.pattern, text, self._seconds, stopped))
        if response.column:
            mark = MARKS.get(response.decimal, "")
            whole = None if row or section else structured.whole_column(text, response.column, mark)
            found = whole or find_column(text, response.column, row, section, mark)
            if response.read_in and any(found.units):
                amounts = map(" ".join, zip(found.cells, found.units, strict=True))
                return found._replace(cells=list(amounts))
            return found
        if response.key:
            return Column(structured.key_values(text, response.key, row))
        if response.xpath:
            return Column(structured.xpath_values(text, response.xpath, row))
        if self._instructions:
            return Column([self._instructions.read(text)[response.name.lower()]])
        return Column([line for line in text.split("\n") if line.strip()])

    def _data(self, found: Column) -> list[float]:
        totals = set(summary_rows(found.labels, found.cells))
        return [self.number(cell) for n, cell in enumerate(found.cells) if n not in totals]

    def _place(self, count: int) -> int:
        return {"first": 0, "last": count - 1}.get(self.response.pick, self.response.nth - 1)

    def _pick(self, found: Column) -> float:
        pick, count = self.response.pick, len(found.cells)
        if pick == "nth" and self.response.nth > count:
            raise ReadError(f"match {self.response.nth} is wanted, but it has only {count:,}")
        if pick in _BY_PLACE:
            return self.number(found.cells[self._place(count)])
        numbers = self._data(found)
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
        return Reader(response, folder or Path.cwd(), _PATIENCE_OF_A_USER).read(outputs)
    except ReadError as error:
        raise InputError(str(error)) from None


def count_matches(
    response: Response, outputs: Mapping[str, str], folder: Path | None = None
) -> int:
    """How many numbers the response's `pick` chooses among."""
    reader = Reader(response, folder or Path.cwd(), _PATIENCE_OF_A_USER)
    try:
        return len(reader.matches(outputs.get(reader.source, "")))
    except ReadError:
        return 0
