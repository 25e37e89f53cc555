"""The titles of a table's columns, from the one to three lines above its rows."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from screening_gui.simulators.pointing.layouts.base import Heading, is_unit, numeral, split_unit

_MARK = re.compile(r"[ \t]*+(?:[#!;@$*]++|%++(?=\s)|//++|[Cc](?=\s\s))?")
_RULER = re.compile(r"\s*+(?:[-=_]{2,}+\s*+){2,}").fullmatch
_WIDELY_SPACED = re.compile(r"[^\s|]++(?: [^\s|]++)*+")
_WORDS = re.compile(r"[^\s|]++(?: ?[\[({][^\])}]*+[\])}](?!\S))?")
_COMMAS = re.compile(r"[^\s,][^,]*?(?=\s*(?:,|$))")
_PROSE = re.compile(r"\b(?:of|the|for|and|with|are|is|by)\b")
_MOST_LINES = 6
_LONGEST = 20_000


class Line(NamedTuple):
    start: int
    code: str
    comment: str = ""
    number: int = 0


as_line: Callable[[tuple[int, str, str, int]], Line] = partial(tuple.__new__, Line)  # is quicker


@dataclass
class Title:
    left: int  # within its line
    right: int
    pieces: list[tuple[int, str]]  # where each starts in the file, and its text

    @property
    def text_and_unit(self) -> tuple[str, str]:
        *words, last = [text for _, text in sorted(self.pieces)] or [""]
        if words and len(last) > 1 and last.islower() and is_unit(last):
            return " ".join(words), last
        return split_unit(" ".join([*words, last]))

    def headings(self, column: str) -> Iterator[Heading]:
        title = self.text_and_unit[0]
        return (Heading(start, start + len(text), title, column) for start, text in self.pieces)


def titles_in(above: Sequence[Line], cells: int) -> list[Title]:
    """For rows of at most so many `cells`; or none, if the lines are no heading."""
    lines = [_unmarked(line) for line in above if len(line.code) < _LONGEST]
    rulers = [at for at, line in enumerate(lines) if _RULER(line.code)]
    for at in reversed(rulers[-2:]):
        if titles := _ruled(lines[max(0, at - 3) : at], lines[at]):
            return titles
    lines = [line for line in lines if re.search(r"[^\W\d_]", line.code)]
    # The heading comes first in a section, and last in a file's preamble.
    lines = lines if len(lines) <= 2 * _MOST_LINES else lines[:_MOST_LINES] + lines[-_MOST_LINES:]
    for at, line in reversed(list(enumerate(lines))):
        titles = _split(line, cells)
        if titles and not (at and _only_units(titles)):
            for other in (*lines[max(0, at - 1) : at], *lines[at + 1 : at + 2]):
                if abs(other.number - line.number) == 1:
                    _join(titles, line, other)
            return titles
    return []


def _unmarked(line: Line) -> Line:
    mark = _MARK.match(line.code)
    assert mark is not None
    words = line.code[mark.end() :].replace("\N{NO-BREAK SPACE}", " ")
    return line._replace(code=re.sub(r"\S", " ", mark[0]) + words)


def _titles(line: Line, pattern: re.Pattern[str], position: int = 0) -> list[Title]:
    found = pattern.finditer(line.code, position)
    return [Title(m.start(), m.end(), [(line.start + m.start(), m[0])]) for m in found]


def _split(line: Line, cells: int) -> list[Title]:
    if numeral(line.code.split()[0]):
        return []
    after_colon = line.code.rfind(": ") + 1
    ways = [(_WIDELY_SPACED, 0), (_WORDS, 0), (_COMMAS, after_colon), (_WORDS, after_colon)]
    for pattern, position in ways:
        titles = _titles(line, pattern, position)
        if pattern is _WORDS and re.search(rf"{_PROSE.pattern}|[,:]", line.code[position:]):
            continue
        if len(titles) == cells > 1:
            return titles
    titles = _titles(line, _WIDELY_SPACED)  # the last columns may be optional
    return titles if len(titles) > cells > 1 else []


def _only_units(titles: Sequence[Title]) -> bool:
    texts = [title.pieces[0][1] for title in titles]
    units = sum(text[0] in "([{-" or (is_unit(text) and not text.isupper()) for text in texts)
    return 4 * units >= 3 * len(texts)


def _join(titles: list[Title], line: Line, other: Line) -> None:
    """Adds a second line, if each of its pieces stands over or under one title."""
    pieces = _titles(other, _WIDELY_SPACED)
    if "\t" in line.code:
        places = {line.code.count("\t", 0, title.left): title for title in titles}
        owners = [places.get(other.code.count("\t", 0, piece.left)) for piece in pieces]
    else:
        owners = [_only_overlap(titles, piece) for piece in pieces]
    set_apart = len(pieces) > 1 or (pieces and owners[0] is not titles[0])
    short = all(piece.pieces[0][1].count(" ") < 3 for piece in pieces)
    if short and set_apart and all(owners) and len(set(map(id, owners))) == len(owners):
        for owner, piece in zip(owners, pieces, strict=True):
            assert owner is not None
            owner.pieces += piece.pieces


def _only_overlap(titles: Sequence[Title], piece: Title) -> Title | None:
    found = [title for title in titles if title.left < piece.right and piece.left < title.right]
    return found[0] if len(found) == 1 else None


def _ruled(lines: Sequence[Line], ruler: Line) -> list[Title]:
    """A row of dashes shows where each column is."""
    titles = [Title(*match.span(), []) for match in re.finditer(r"\S+", ruler.code)]
    for line in reversed(lines):
        first = not any(title.pieces for title in titles)
        if "\t" in line.code and "\t" in ruler.code:
            cells = re.finditer(r"(?:^|\t) *+((?:[^\t ]| +(?=[^\t ]))*)", line.code)
            words = [(title, m.start(1), m[1]) for title, m in zip(titles, cells, strict=False)]
        else:
            words = []
            for word in re.finditer(r"\S+", line.code):
                start, end = word.span()
                owner = max(titles, key=lambda t: min(t.right, end) - max(t.left, start))
                if not first and (start < owner.left - 2 or end > owner.right + 1):
                    return titles  # a sentence, which runs across the columns
                words.append((owner, start, word[0]))
        if not first and not re.search(r"\S\s\s+\S|^\s{8}|\t", line.code):
            break
        for owner, start, text in words:
            owner.pieces += [(line.start + start, text)] * bool(text)
    return titles if any(title.pieces for title in titles) else []
