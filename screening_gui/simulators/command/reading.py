"""Reads all of a study's responses from one run's output, fresh or kept."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from screening_gui.simulators.base import fingerprint_of
from screening_gui.simulators.command.columns import read_curve
from screening_gui.simulators.command.matching import never
from screening_gui.simulators.command.readers import Reader
from screening_gui.simulators.formats import dakota
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.curves.outputs import outputs_of
from screening_gui.study.response import DEFAULT_RESPONSE, Response
from screening_gui.text.printed import ReadError, is_number, parse_number

_LONE_NUMBER = Reader(Response(name=DEFAULT_RESPONSE), Path())


class NothingNamedError(ReadError):
    """No fault in a test run, whose output the user is about to click."""


class OutputReading:
    """Creating one checks the responses' definitions, and raises InputError."""

    def __init__(self, spec: CommandSpec, responses: Sequence[Response], folder: Path) -> None:
        self._dakota = spec.protocol == "dakota"
        read = [response for response in responses if not response.derived]
        self.from_results = [r.name for r in read if self._dakota and not _has_reader(r)]
        self.readers = [
            Reader(r, folder, spec.timeout) for r in read if r.name not in self.from_results
        ]
        self._names = {reader.response.name for reader in self.readers}
        self.sources = {reader.source for reader in self.readers}
        if self._dakota:
            self.sources.add(dakota.RESULTS)
        self.source_of = {reader.response.name: reader.source for reader in self.readers}
        self.source_of |= dict.fromkeys(self.from_results, dakota.RESULTS)
        # By response. Two readers with one digest read the same, whatever they are named.
        self.digests = {reader.response.name: _digest(reader) for reader in self.readers}
        self.digests |= {name: fingerprint_of(name)[:16] for name in self.from_results}
        if not read:
            self.source_of = {DEFAULT_RESPONSE: dakota.RESULTS if self._dakota else "stdout"}
            self.digests = {DEFAULT_RESPONSE: _digest(_LONE_NUMBER)}
        # A lone number is read alike before and after the engine has named it.
        self.definitions = {
            reader.response.name: definition
            for reader in self.readers
            if (definition := _definition(reader)) != _LONE_NUMBER.definition
        }

    @property
    def stated(self) -> dict[str, str]:
        """The digests, unless a fingerprint that names no reader says as much."""
        return self.digests if self.definitions else {}

    def read(
        self,
        texts: Mapping[str, str],
        stopped: Callable[[], bool] = never,
        *,
        only: Collection[str] | None = None,
    ) -> tuple[Mapping[str, float], str]:
        """The responses that can be read, and what is wrong with the first that cannot.

        Raises ReadError, with a clause, if the run gave no result at all.
        """
        numbers = self._unnamed(texts) if only is None or {*only} - self._names else {}
        curves, problems = {}, []
        doubts: list[str] = []
        if self._dakota and numbers:
            doubts += dakota.doubts(texts[dakota.RESULTS], self.from_results)
        for reader in self.readers:
            if only is None or reader.response.name in only:
                try:
                    if reader.response.type == "curve":
                        curves[reader.response.name] = read_curve(reader, texts)
                    else:
                        numbers[reader.response.name] = reader.read(texts, stopped)
                    doubts += reader.doubts(texts)
                except ReadError as error:
                    problems.append(str(error))
        return outputs_of(numbers, curves, {}, doubts), next(iter(problems), "")

    def _unnamed(self, texts: Mapping[str, str]) -> dict[str, float]:
        if self._dakota and (self.from_results or not self.readers):
            if dakota.RESULTS not in texts:
                raise ReadError(f"the driver wrote no '{dakota.RESULTS}'")
            return dakota.results(texts[dakota.RESULTS], self.from_results)
        if self.readers:
            return {}
        if not is_number(texts["stdout"]):
            raise NothingNamedError("it printed no lone number, and no response says where to look")
        return {DEFAULT_RESPONSE: parse_number(texts["stdout"])}


def _has_reader(response: Response) -> bool:
    return any(
        (response.pattern, response.column, response.key, response.xpath, response.instructions)
    )


def _definition(reader: Reader) -> dict[str, Any]:
    if reader.response.type == "curve":
        return {**reader.definition, "against": reader.response.against}
    return reader.definition


def _digest(reader: Reader) -> str:
    named = {} if reader.response.instructions else {"name": ""}  # an observation goes by name
    return fingerprint_of({**_definition(reader), **named})[:16]
