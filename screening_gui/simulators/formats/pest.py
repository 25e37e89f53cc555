"""PEST instruction files, which walk through an output file and name the numbers in it."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from screening_gui.errors import InputError
from screening_gui.text.numerals import is_no_result
from screening_gui.text.printed import ReadError, is_number

_HEADER = re.compile(r"\s*pif\s+(\S)\s*", re.IGNORECASE)
_FORMS = {
    "line": re.compile(r"l(?P<first>\d{1,9})", re.IGNORECASE),
    "tab": re.compile(r"t(?P<first>\d{1,9})", re.IGNORECASE),
    "blank": re.compile(r"w", re.IGNORECASE),
    "fixed": re.compile(r"\[(?P<text>.+)\](?P<first>[1-9]\d{0,8}):(?P<last>\d{1,9})"),
    "touching": re.compile(r"\((?P<text>.+)\)(?P<first>[1-9]\d{0,8}):(?P<last>\d{1,9})"),
    "next": re.compile(r"!(?P<text>.+)!"),
}
_OBSERVING = ("fixed", "touching", "next")
_BY_COLUMN = ("tab", "fixed", "touching")
_FIELD = re.compile(r"[^\s,]+")
_TO_NEXT_FIELD = re.compile(r"\S*\s+(?=\S)")


class _Step(NamedTuple):
    kind: str  # one of _FORMS, "search" (down the file) or "marker" (along the line)
    text: str = ""
    first: int = 0
    last: int = 0


class _Seen(NamedTuple):
    text: str
    cut: bool  # out of a longer row of digits


class Instructions:
    def __init__(self, text: str, name: str) -> None:
        self._name = name
        first, *lines = text.split("\n")
        if not (header := _HEADER.fullmatch(first)):
            raise InputError(
                f"'{name}' is not a PEST instruction file; its first line must be like 'pif ~'."
            )
        self._lines: list[tuple[int, list[_Step]]] = []
        for number, line in enumerate(lines, 2):
            if line.lstrip().startswith("&") and self._lines:
                self._lines[-1][1].extend(self._steps(line.lstrip()[1:], header[1], number))
            elif steps := list(self._steps(line, header[1], number)):
                if steps[0].kind == "marker":
                    steps[0] = steps[0]._replace(kind="search")
                self._lines.append((number, steps))
        named = (s.text for _, steps in self._lines for s in steps if s.kind in _OBSERVING)
        self.observations = [name for name in named if name != "dum"]
        self._by_columns = any(s.kind in _BY_COLUMN for _, steps in self._lines for s in steps)
        self._last: tuple[str | None, dict[str, str]] = None, {}

    def _steps(self, line: str, delimiter: str, number: int) -> Iterator[_Step]:
        where = f"Line {number} of '{self._name}'"
        pieces = line.split(delimiter)
        if len(pieces) % 2 == 0:
            raise InputError(f"{where} has an unpaired {delimiter}; pair it.")
        for index, piece in enumerate(pieces):
            if index % 2:
                yield _Step("marker", piece)
                continue
            for word in piece.split():
                for kind, form in _FORMS.items():
                    if match := form.fullmatch(word):
                        parts = match.groupdict()
                        columns = (int(parts.get(end, 0)) for end in ("first", "last"))
                        yield _Step(kind, parts.get("text", "").lower(), *columns)
                        break
                else:
                    raise InputError(f"{where} has '{word:.40}', which is no instruction; fix it.")

    def read(self, text: str) -> Mapping[str, str]:
        """Each observation's text, by its name in lower case."""
        last, found = self._last
        if text != last:  # each response asks in turn
            found = self._read_either_way(text)
            self._last = text, found
        return found

    def _read_either_way(self, text: str) -> dict[str, str]:
        """Fortran counts columns in bytes and Python in characters, so past a µ they disagree."""
        if text.isascii() or not self._by_columns:
            return {name: seen.text for name, seen in self._walk(text, str).items()}
        readings, errors = [], []
        for spelt in (str, _in_bytes):
            try:
                readings.append(self._walk(spelt(text), spelt))
            except ReadError as error:
                errors.append(error)
        if not readings:
            raise errors[0]
        return {name: _settled(name, [found[name] for found in readings]) for name in readings[0]}

    def _walk(self, text: str, spelt: Callable[[str], str]) -> dict[str, _Seen]:
        lines = text.removesuffix("\n").split("\n")
        found: dict[str, _Seen] = {}
        row, column = -1, 0
        for number, steps in self._lines:
            steps = [s if s.kind in _OBSERVING else s._replace(text=spelt(s.text)) for s in steps]
            try:
                for index, step in enumerate(steps):
                    if step.kind in ("line", "search"):
                        row, column = _move_down(lines, row, steps[index:])
                        continue
                    if row < 0:
                        raise LookupError
                    token, column = _move_along(lines[row], column, steps[index : index + 2])
                    if step.kind in _OBSERVING:
                        found[step.text] = _Seen(token, _is_cut(lines[row], token, column))
            except LookupError:
                raise ReadError(
                    f"the output does not follow line {number} of '{self._name}'"
                ) from None
        return found


@lru_cache(maxsize=256)
def instructions_in(text: str, name: str) -> Instructions:
    """Shared by all the responses that one file reads."""
    return Instructions(text, name)


def _in_bytes(text: str) -> str:
    """One character, which is no blank, for each byte of UTF-8."""
    data = text.encode(errors="surrogateescape")
    return data.decode("latin-1").translate({byte: 0xE000 + byte for byte in range(128, 256)})


def _is_cut(line: str, token: str, end: int) -> bool:
    start = min(end, len(line)) - len(token)
    joins = (line[max(0, start - 1) : start + 1], line[end - 1 : end + 1])
    return any(re.fullmatch(r"[-+\d.][\d.]", pair) for pair in joins)


def _settled(name: str, readings: list[_Seen]) -> str:
    numbers = [seen for seen in readings if is_number(seen.text)]
    texts = {seen.text.strip() for seen in [n for n in numbers if not n.cut] or numbers}
    # NaN by one count must not give way to a piece of a neighbour by the other.
    if len(texts) > 1 or (texts and any(is_no_result(seen.text.strip()) for seen in readings)):
        raise ReadError(
            f"text that is not ASCII stands before '{name}', so its columns differ between bytes "
            "and characters; find it by a marker and !name! instead"
        )
    return texts.pop() if texts else readings[0].text


def _move_down(lines: list[str], row: int, steps: list[_Step]) -> tuple[int, int]:
    if steps[0].kind == "line":
        if row + steps[0].first >= len(lines):
            raise LookupError
        return row + steps[0].first, 0
    # A line that lacks the markers which directly follow is passed over.
    markers = [steps[0].text]
    for step in steps[1:]:
        if step.kind != "marker":
            break
        markers.append(step.text)
    for below in range(row + 1, len(lines)):
        rest = lines[below]
        for marker in markers:
            _, present, rest = rest.partition(marker or "\n")
            if not present:
                break
        else:
            return below, lines[below].index(markers[0]) + len(markers[0])
    raise LookupError


def _move_along(line: str, column: int, steps: list[_Step]) -> tuple[str, int]:
    """What the first of `steps` reads, and the column after it."""
    step = steps[0]
    match step.kind:
        case "marker" if (at := line.find(step.text, column)) >= 0:
            return "", at + len(step.text)
        case "tab":
            return "", step.first
        case "blank" if gap := _TO_NEXT_FIELD.match(line, column):
            return "", gap.end()
        case "fixed":
            return line[step.first - 1 : step.last], step.last
        case "touching":
            for field in _FIELD.finditer(line, column):
                if field.end() >= step.first and field.start() < step.last:
                    return field[0], field.end()
        case "next" if following := _FIELD.search(line, column):
            token = following[0]
            if steps[-1].kind == "marker":  # it may follow with no blank between
                cut = line.find(steps[-1].text, following.start() + 1)
                token = token[: cut - following.start()] if cut > 0 else token
            return token, following.start() + len(token)
    raise LookupError
