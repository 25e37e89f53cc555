"""PEST instruction files, which walk through an output file and name the numbers in it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from screening_gui.errors import InputError
from screening_gui.text.printed import ReadError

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
_FIELD = re.compile(r"[^\s,]+")
_TO_NEXT_FIELD = re.compile(r"\S*\s+(?=\S)")


class _Step(NamedTuple):
    kind: str  # one of _FORMS, "search" (down the file) or "marker" (along the line)
    text: str = ""
    first: int = 0
    last: int = 0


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

    def read(self, text: str) -> dict[str, str]:
        """Each observation's text, by its name in lower case."""
        lines = text.removesuffix("\n").split("\n")
        found: dict[str, str] = {}
        row, column = -1, 0
        for number, steps in self._lines:
            try:
                for index, step in enumerate(steps):
                    if step.kind in ("line", "search"):
                        row, column = _move_down(lines, row, steps[index:])
                        continue
                    if row < 0:
                        raise LookupError
                    token, column = _move_along(lines[row], column, steps[index : index + 2])
                    if step.kind in _OBSERVING:
                        found[step.text] = token
            except LookupError:
                raise ReadError(
                    f"the output does not follow line {number} of '{self._name}'"
                ) from None
        return found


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
