"""Finds the fields in a template: ours, `{{name}}`, and PEST's."""

import difflib
import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from screening_gui.errors import InputError
from screening_gui.simulators.formats.fields import FIXED, SEED, Field, stated_width
from screening_gui.study.formulas.formula import Formula, UnknownNameError

PLACEHOLDER = re.compile(r"\{\{([^{}\n]{1,600})\}\}")
PEST_HEADER = re.compile(r"ptf[ \t]+(\S)[ \t]*\n", re.IGNORECASE)
_SEED_STREAM = re.compile(rf"{SEED}#([1-9][0-9]{{0,5}})")
# After one of these the reader cannot be counting columns, so a format's width only pads.
_DELIMITED = re.compile(r"""(?:[=,(\[>"'][ \t]*|":[ \t]*|: )\Z""")


class Placed(NamedTuple):
    start: int
    end: int
    field: Field


class Placeholders:
    """Reads placeholders against the names of the factors."""

    def __init__(self, factors: Collection[str]) -> None:
        self._factors = factors
        self._known = {*factors, SEED}
        self._read: dict[str, Field | None] = {}

    def ours(self, text: str, place: str = "", *, in_columns: bool = True) -> Iterator[Placed]:
        """`place` names the text in errors. With none, what cannot be read is passed over."""
        for match in PLACEHOLDER.finditer(text):
            try:
                field = self.field(match[1], place)
            except InputError:
                if place:
                    raise
                continue
            if field is None:
                continue
            start = match.start()
            pads = field.width and not FIXED.fullmatch(field.format)
            if pads and (not in_columns or _DELIMITED.search(text, max(0, start - 40), start)):
                field = field._replace(width=0)
            yield Placed(start, match.end(), field)

    def field(self, inside: str, place: str) -> Field | None:
        """What stands between the braces. None for what is no placeholder, such as {{1, 2}}."""
        if inside not in self._read:
            self._read[inside] = self._parsed(inside.strip(), place)
        return self._read[inside]

    def _parsed(self, inside: str, place: str) -> Field | None:
        if inside in self._known:
            return Field(inside)
        name, _, style = (part.strip() for part in inside.rpartition(":"))
        if not name or style.count("`") % 2:
            name, style = inside, ""
        if re.search(r"\d{4}", style):
            raise self._unknown(f"{{{{{inside}}}}}", name, place)
        field = Field(name, style, stated_width(style))
        if name in self._known:
            return field
        if stream := _SEED_STREAM.fullmatch(name):
            return field._replace(stream=int(stream[1]))
        if not re.search(r"[^\W\deE]|`", inside) and re.search(r"\d", inside):
            return None
        try:
            formula = Formula(name, self._known)
        except UnknownNameError as error:
            lone = not re.search(r"[-+*/(`]", name)
            raise self._unknown(f"{{{{{inside}}}}}", name if lone else error.name, place) from None
        except InputError as error:
            raise InputError(f"In {place}: {error}") from None
        if not formula.names:
            raise self._unknown(f"{{{{{inside}}}}}", name, place)
        return field._replace(formula=formula)

    def pests(self, text: str, place: str = "") -> Iterator[Placed]:
        """`text` starts with its ptf line. `place` is as for `ours`."""
        header = PEST_HEADER.match(text)
        assert header is not None
        by_lower_case = {name.lower(): name for name in (SEED, *self._factors)}
        mark = re.escape(header[1])
        for match in re.compile(rf"{mark}([^{mark}\n]*)({mark})?").finditer(text, header.end()):
            word = match[1].strip()
            name = word if word in self._factors else by_lower_case.get(word.lower())
            if match[2] and name is not None:
                yield Placed(*match.span(), Field(name, width=len(match[0]), pest=True))
            elif place and not match[2]:
                line = text.count("\n", 0, match.start()) + 1
                raise InputError(f"Line {line} of {place} has an unpaired {header[1]}; pair it.")
            elif place:
                raise self._unknown(f"{header[1]}{word}{header[1]}", word, place)

    def _unknown(self, shown: str, name: str, place: str) -> InputError:
        close = difflib.get_close_matches(name, list(islice(self._factors, 5000 * bool(place))), 1)
        hint = f" (is it '{close[0]}'?)" if close else ""
        return InputError(
            f"The placeholder {shown[:80]} in {place} names no factor; add {name!r:.80} as a "
            f"factor or correct the name{hint}."
        )
