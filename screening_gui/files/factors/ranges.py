"""Rewrites a row of a user's table in the editor's terms: decimal points, a low and a high."""

import re
from collections.abc import Sequence

from screening_gui.errors import FactorError
from screening_gui.files.factors.cells import FIELDS, KIND_WORDS, split_levels
from screening_gui.files.factors.layout import Layout
from screening_gui.files.factors.salib import NO_GROUP, QUANTILE_NOTE, UNBOUNDED, distribution_range
from screening_gui.text.numerals import (
    AmbiguousNumberError,
    Exact,
    is_number,
    number_text,
    parse_cell,
    parse_truth,
)

_NAME, _LOW, _HIGH, _KIND, _GROUP, _DEFAULT, _LEVELS, _PRIOR = map(
    FIELDS.index, ("name", "low", "high", "kind", "group", "default", "levels", "prior")
)
_PLUS_MINUS = re.compile(r"\s*(?:±|\+/?[-−])\s*")
_TO = re.compile(r"\s+(?:to|-)\s+|\s*(?:\.{2,3}|…|;)\s*|(?<=[0-9%])\s*[-–—]\s*|,\s+")
_NO_VALUE = {"na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?", "tbd"}


class DecimalMarkError(FactorError):
    """A number such as 1,234 can be read both ways; set the layout's `decimal` to go on."""


class RowRewriter:
    def __init__(self, layout: Layout) -> None:
        self.notes: dict[str, None] = {}  # an ordered set
        self._mark = layout.decimal
        self._salib = layout.header is None or "dist" in layout.columns

    def rewritten(self, picked: Sequence[str]) -> list[str]:
        """`picked` has a cell for each of the layout's MEANINGS."""
        *cells, spread, percent, span, dist = picked
        if self._salib and cells[_GROUP] in (NO_GROUP, cells[_NAME]):
            cells[_GROUP] = ""
        mark, low, high = self._mark, cells[_LOW], cells[_HIGH]
        if (
            mark
            and not (dist or cells[_DEFAULT] or cells[_LEVELS] or cells[_PRIOR])
            and low.replace(mark, "", 1).removeprefix("-").isdigit()
            and high.replace(mark, "", 1).removeprefix("-").isdigit()
            and cells[_KIND] in ("", "continuous")
        ):  # most rows, so it pays to be quick
            cells[_LOW], cells[_HIGH] = low.replace(",", "."), high.replace(",", ".")
            return cells
        if not cells[_KIND]:
            cells[_KIND] = self._evident_kind(cells)
        kind = KIND_WORDS.get(cells[_KIND].lower(), "")
        if cells[_PRIOR]:
            self._respell(cells, _PRIOR)
        if kind == "categorical":
            return cells
        if not (cells[_LOW] or cells[_HIGH]):
            percent += "%" if percent and not percent.endswith("%") else ""
            self._work_out_ends(cells, span, spread or percent)
        elif cells[_DEFAULT] and cells[_LOW].endswith("%") and cells[_HIGH].endswith("%"):
            self._apply_relative_ends(cells)
        self._respell(cells, _LOW)
        self._respell(cells, _HIGH)
        if cells[_DEFAULT]:
            self._respell(cells, _DEFAULT)
        if cells[_LEVELS]:
            levels = split_levels(cells[_LEVELS], kind)
            cells[_LEVELS] = "; ".join(self._respelt(level, "levels") for level in levels)
        if dist and dist != NO_GROUP:
            self._apply_distribution(cells, dist.lower())
        return cells

    def _evident_kind(self, cells: list[str]) -> str:
        low, high = cells[_LOW], cells[_HIGH]
        if not low and not high and cells[_LEVELS]:
            words = split_levels(cells[_LEVELS], "categorical")
        elif low[:1].isalpha() and high[:1].isalpha():
            words = [low, high]
        else:
            return ""
        if all(parse_truth(word) is not None for word in words):
            return "boolean"
        if any(re.search(r"\d", word) or word.lower() in (*_NO_VALUE, "inf") for word in words):
            return ""  # more likely a mistyped or missing number
        self.notes["A factor with words for its values was read as categorical."] = None
        return "categorical"

    def _number(self, text: str, field: str) -> float | None:
        try:
            return parse_cell(text, self._mark)
        except AmbiguousNumberError as doubt:
            message = f"{doubt}; say whether the decimal mark is a point or a comma."
            raise DecimalMarkError(message, field) from None

    def _needed(self, text: str, field: str) -> float:
        if (number := self._number(text, field)) is None:
            raise FactorError(f"{text!r:.60} is not a number; correct it.", field)
        return number

    def _respelt(self, text: str, field: str) -> str:
        """What is not a number stays as typed, for the editor or `factors` to point at."""
        if (number := self._number(text, field)) is None:
            return text
        if text.endswith("%"):
            self.notes["A percentage was read as a fraction: 5% is 0.05."] = None
        return number_text(number)

    def _respell(self, cells: list[str], index: int) -> None:
        text = cells[index]
        optional = index in (_DEFAULT, _PRIOR) and text.lower() in _NO_VALUE
        cells[index] = "" if optional else self._respelt(text, FIELDS[index])

    def _work_out_ends(self, cells: list[str], span: str, spread: str) -> None:
        centre, field = cells[_DEFAULT], "spread"
        if len(parts := _PLUS_MINUS.split(span or centre)) == 2:
            centre, spread, field = parts[0] or centre, parts[1], "range" if span else "default"
        elif len(ends := _TO.split(span.strip("[]() "))) == 2:
            self._set(cells, *(self._needed(end, "range") for end in ends))
            return
        elif span:
            raise FactorError(f"{span!r:.60} is not a range; write 1 to 5, or 3 ± 10%.", "range")
        if not spread:
            return
        middle = self._needed(centre, "default")
        half = abs(self._needed(_PLUS_MINUS.sub("", spread), field))
        half *= abs(middle) if spread.endswith("%") else 1
        self._set(cells, float(f"{middle - half:.14g}"), float(f"{middle + half:.14g}"), middle)
        self.notes["Low and high were worked out from a nominal value and its ±."] = None

    def _apply_relative_ends(self, cells: list[str]) -> None:
        """-10% and +20% around a nominal value that does not itself lie between them."""
        if not all(is_number(cells[index]) for index in (_LOW, _HIGH, _DEFAULT)):
            return
        low, high, middle = (self._needed(cells[i], FIELDS[i]) for i in (_LOW, _HIGH, _DEFAULT))
        if low <= 0 <= high and not low <= middle <= high and not cells[_DEFAULT].endswith("%"):
            ends = (float(f"{middle + abs(middle) * share:.14g}") for share in (low, high))
            self._set(cells, *ends)
            self.notes["Low and high were read as percentages around the nominal value."] = None

    def _apply_distribution(self, cells: list[str], dist: str) -> None:
        first, second = (self._needed(Exact(cells[i]), FIELDS[i]) for i in (_LOW, _HIGH))
        low, high, kind = distribution_range(dist, first, second)
        self._set(cells, low, high)
        cells[_KIND] = cells[_KIND] or kind
        if dist in UNBOUNDED:
            self.notes[QUANTILE_NOTE] = None

    @staticmethod
    def _set(cells: list[str], *numbers: float) -> None:
        """Low, high and, if given, the default."""
        for index, number in zip((_LOW, _HIGH, _DEFAULT), numbers, strict=False):
            cells[index] = Exact(number_text(number))
