"""From a word in an input file to a factor whose values are categories."""

import re
from bisect import bisect_right
from operator import attrgetter
from typing import NamedTuple

from screening_gui.errors import InputError
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.layouts.base import split_unit, tidy
from screening_gui.study.factor import Factor

_WORD = re.compile(r""""([^"\n]+)"|'([^'\n]+)'|(\.(?i:true|false|t|f)\.|\w(?:[\w./+-]*\w)?)""")
_KEY = re.compile(r"""(?<![&\w])([^\W\d][\w.%-]*(?: [\w.%-]+)*)["']?\s*[=:]\s*["']?$""")
_OPPOSITES = (("true", "false"), ("yes", "no"), ("on", "off"), ("open", "closed"), ("t", "f"))
_NEARBY = 20_000  # characters in which other rows show their words
_MOST_OFFERED = 8


class Word(NamedTuple):
    start: int
    end: int
    text: str
    name: str
    others: tuple[str, ...] = ()  # that may stand in its place

    def with_choices(self, typed: str) -> "Word":
        """From a list between semicolons or commas."""
        choices = (part.strip() for part in typed.split(";" if ";" in typed else ","))
        word = self._replace(
            others=tuple(dict.fromkeys(c for c in choices if c and c != self.text))
        )
        word.factor()
        return word

    def factor(self) -> Factor:
        if not self.others:
            raise InputError(f"Give at least one word that may stand in place of {self.text}.")
        levels = (self.text, *self.others) if len(self.others) > 1 else ()
        return Factor(
            self.name,
            self.text,
            self.others[-1],
            kind="categorical",
            default=self.text,
            levels=levels,
        )


def word_at(survey: Survey, position: int) -> Word | None:
    """With a name, and the other words that the file has in the same place."""
    start, line = survey.line_at(position)
    found = (m for m in _WORD.finditer(line) if m.start() <= position - start <= m.end())
    if not (match := next(found, None)):
        return None
    left, right = match.span(match.lastindex or 0)
    text, before, after = line[left:right], line[:left], line[right:]
    is_a_key = re.match(r"""["']?\s*=|["']?:\s""", after)
    if (
        is_a_key
        or not re.search(r"[^\W\d]", text)
        or re.search(r"^\s*[;#\[*](?![*.])|[!#]|\s;", before)
    ):
        return None
    if survey.between(start + left, start + right - 1):
        return None
    name, like = _name_and_pattern(survey, start, before, after, text)
    nearby = survey.text[max(0, start - _NEARBY) : start + _NEARBY]
    if not before.strip() or not _KEY.search(before[-200:]):  # only within its own table
        middle = min(start, _NEARBY)
        first = max(nearby.rfind("\n[", 0, middle), 0)
        last = nearby.find("\n[", middle)
        nearby = nearby[first : last if last >= 0 else None]
    seen = re.findall(like, nearby, re.MULTILINE) if like else []
    others = dict.fromkeys(word for word in (*_opposite(text), *seen) if word != text)
    return Word(start + left, start + right, text, tidy(name), tuple(others)[:_MOST_OFFERED])


def _name_and_pattern(
    survey: Survey, start: int, before: str, after: str, text: str
) -> tuple[str, str]:
    """The pattern finds the words that other lines have there."""
    if key := _KEY.search(before[-200:]):
        return key[1], rf"""\b{re.escape(key[1])}["']?\s*[=:] *["']?([^\W\d][\w./+-]*)"""
    if comment := re.match(r"[\s,;]*(?:!-?|#|\|)\s*([^\W\d][^:]*)", after):
        label = split_unit(comment[1])[0]
        owner = _owner_nearby(survey, start)
        return f"{owner}{label}", rf"^\s*([^\W\d][\w./+-]*)[\s,;]*(?:!-?|#|\|)\s*{re.escape(label)}"
    cells = re.findall(r"[^\s,;]+", before)
    if len(cells) > 1 or (cells and after.strip()):
        title = _title_above(survey, start, len(before), len(cells)) or text
        return f"{cells[0]}.{title}", rf"^ *(?:[^\s,;]+[ \t,;]+){{{len(cells)}}}([^\W\d][\w./+-]*)"
    return cells[0] if cells else text, ""


def _owner_nearby(survey: Survey, start: int) -> str:
    """The object that the paragraph's numbers are named after, with its dot."""
    first, last = survey.text.rfind("\n\n", 0, start), survey.text.find("\n\n", start)
    numbers = survey.between(max(first, 0), last if last >= 0 else len(survey.text))
    return "".join(numbers[0].name.rpartition(".")[:2]) if numbers else ""


def _title_above(survey: Survey, line_start: int, indent: int, cells_before: int) -> str:
    text, headings = survey.text, survey.headings
    at = bisect_right(headings, line_start, key=attrgetter("start"))
    if not at or text.find("\n[", headings[at - 1].end, line_start) >= 0:
        return ""
    top = text.rfind("\n", 0, headings[at - 1].start) + 1
    row = [heading for heading in headings[max(0, at - 200) : at] if heading.start >= top]
    if under := [h for h in row if h.start - top <= indent <= h.end - top]:
        return under[0].title
    titles = list(dict.fromkeys(heading.title for heading in row))
    return titles[cells_before] if cells_before < len(titles) else ""


def _opposite(text: str) -> list[str]:
    core = text.strip(".")
    for pair in _OPPOSITES:
        if core.lower() in pair:
            other = pair[1 - pair.index(core.lower())]
            other = other.upper() if core.isupper() else other.title() if core.istitle() else other
            return [text.replace(core, other)]
    return []
