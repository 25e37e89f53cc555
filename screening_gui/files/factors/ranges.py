"""Rewrites a row of a user's table in the editor's terms: decimal points, a low and a high."""

import re
from collections.abc import Mapping, Sequence

from screening_gui.errors import FactorError, InputError
from screening_gui.files.factors.cells import FIELDS, KIND_WORDS, split_levels
from screening_gui.files.factors.distributions import Spread, Stated, family_named, spread_of
from screening_gui.files.factors.layout import NUMBERED, Layout
from screening_gui.files.factors.salib import DISTS, NO_GROUP, salib_spread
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
_ENABLED, _DISTRIBUTION = map(FIELDS.index, ("enabled", "distribution"))
_SHARED = re.compile(r"mean|\bmu\b|μ|shape|average").search
_OF_LOGARITHM = re.compile(r"log|\bln\b|\bmu\b|μ").search
_PLUS_MINUS = re.compile(r"\s*(?:±|\+/?[-−])\s*")
_TO = re.compile(r"\s+(?:to|-)\s+|\s*(?:\.{2,3}|…|;)\s*|(?<=[0-9%])\s*[-–—]\s*|,\s+")
_NO_VALUE = {"na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?", "tbd"}


class DecimalMarkError(FactorError):
    """A number such as 1,234 can be read both ways; set the layout's `decimal` to go on."""


class RowRewriter:
    def __init__(self, layout: Layout, headings: Mapping[str, str]) -> None:
        """`headings` are the user's own, in lower case and by meaning."""
        self.notes: dict[str, None] = {}  # an ordered set
        self._mark, self._headings = layout.decimal, headings
        self._salib = layout.header is None or "dist" in layout.columns
        self._own_parameters = bool({"mean", "sd"} & set(layout.columns))
        low = headings.get("low", "")
        self._shared = bool(_SHARED(low) or NUMBERED(low))
        self._in_percent = "%" in low and "%" not in headings.get("default", "%")

    def rewritten(self, picked: Sequence[str]) -> list[str]:
        """`picked` has a cell for each of the layout's MEANINGS."""
        *cells, spread, percent, span, dist, mean, deviation, mode = picked
        if self._salib and cells[_GROUP] in (NO_GROUP, cells[_NAME]):
            cells[_GROUP] = ""
        mark, low, high = self._mark, cells[_LOW], cells[_HIGH]
        if (
            mark
            and not (dist or cells[_DEFAULT] or cells[_LEVELS] or cells[_PRIOR])
            and not (cells[_DISTRIBUTION] or deviation)
            and low.replace(mark, "", 1).removeprefix("-").isdigit()
            and high.replace(mark, "", 1).removeprefix("-").isdigit()
            and cells[_KIND] in ("", "continuous")
        ):  # most rows, so it pays to be quick
            cells[_LOW], cells[_HIGH] = low.replace(",", "."), high.replace(",", ".")
            return cells
        if cells[_KIND].lower() not in KIND_WORDS and family_named(cells[_KIND]):
            cells[_DISTRIBUTION], cells[_KIND] = cells[_DISTRIBUTION] or cells[_KIND], ""
        if dist and (self._own_parameters or dist.lower() not in DISTS) and family_named(dist):
            cells[_DISTRIBUTION], dist = dist, ""
        if not cells[_KIND]:
            cells[_KIND] = self._evident_kind(cells)
        kind = KIND_WORDS.get(cells[_KIND].lower(), "")
        if cells[_PRIOR]:
            self._respell(cells, _PRIOR)
        if kind in ("categorical", "boolean") and "(" not in cells[_DISTRIBUTION]:
            cells[_DISTRIBUTION] = ""  # such as "discrete"
        if kind == "categorical":
            return cells
        if not (cells[_LOW] or cells[_HIGH]):
            percent += "%" if percent and not percent.endswith("%") else ""
            self._work_out_ends(cells, span, spread or percent)
        elif cells[_DEFAULT].lower() not in ("", *_NO_VALUE):
            self._apply_relative_ends(cells)
        elif "default" in self._headings and re.fullmatch(r"\+.*%", cells[_HIGH]):
            raise FactorError(f"{cells[_HIGH]:.20} needs a nominal value; give one.", "default")
        if cells[_DISTRIBUTION] or (deviation and not (cells[_LOW] or cells[_HIGH])):
            self._apply_named_distribution(cells, mean, deviation, mode)
        self._respell(cells, _LOW)
        self._respell(cells, _HIGH)
        if cells[_DEFAULT]:
            self._respell(cells, _DEFAULT)
        if cells[_LEVELS]:
            levels = split_levels(cells[_LEVELS], kind)
            cells[_LEVELS] = "; ".join(self._respelt(level, "levels") for level in levels)
        if dist and dist != NO_GROUP:
            first, second = (self._needed(Exact(cells[i]), FIELDS[i]) for i in (_LOW, _HIGH))
            self._take(cells, salib_spread(dist.lower(), first, second), "log" in dist.lower())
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
        """-10% and +20%, or 90% and 120%, of a nominal value that is not itself a percentage."""
        texts = [cells[_LOW], cells[_HIGH]]
        falls = texts[0].startswith(("-", "−", "–"))
        if self._in_percent and falls:
            texts = [text if text.endswith("%") else type(text)(f"{text}%") for text in texts]
        if not all(text.endswith("%") and is_number(text) for text in texts):
            return
        if cells[_DEFAULT].endswith("%") or not is_number(cells[_DEFAULT]):
            return
        low, high = self._needed(texts[0], "low"), self._needed(texts[1], "high")
        middle = self._needed(cells[_DEFAULT], "default")
        outside = not min(low, high) <= middle <= max(low, high)
        signed = min(low, high) < 0 or any(text.startswith("+") for text in texts)
        if middle and (signed or (outside and not low)):
            ends = [middle + abs(middle) * share for share in (low, high)]
            self.notes["Low and high were read as percentages around the nominal value."] = None
        elif middle and outside and low <= 1 <= high:
            ends = [middle * share for share in (low, high)]
            self.notes["Low and high were read as percentages of the nominal value."] = None
        else:
            return
        self._set(cells, *(float(f"{end:.14g}") for end in ends))

    def _apply_named_distribution(
        self, cells: list[str], mean: str, deviation: str, mode: str
    ) -> None:
        word, _, inside = (cells[_DISTRIBUTION] or "normal").replace("[", "(").partition("(")
        family = family_named(word)
        if inside and family not in ("uniform", "loguniform"):
            if family:  # its numbers are the editor's to check
                cells[_DISTRIBUTION] = f"{family}({inside.replace(']', ')')}"
            return
        if inside and len(ends := re.split(r";|,(?!.*;)", inside.rstrip(")] "))) == 2:
            cells[_LOW], cells[_HIGH] = ends[0].strip(), ends[1].strip()
        bounded = bool(cells[_LOW] and cells[_HIGH]) and not self._shared
        if not family and not bounded and word.lower() not in _NO_VALUE:
            raise FactorError(
                f"The distribution {word!r:.40} is not supported; give a low and a high, or use "
                "uniform, loguniform, normal, lognormal, triangular, weibull or exponential.",
                "distribution",
            )
        cells[_DISTRIBUTION] = ""
        texts = (cells[_LOW], cells[_HIGH], mean, deviation, mode, cells[_DEFAULT])
        stated = self._stated(texts)
        of_logarithm = word.lower() == "lognorm" or bool(
            _OF_LOGARITHM(self._headings.get("mean") or self._headings.get("low", ""))
        )
        try:
            if family:
                spread = spread_of(family, stated, shared=self._shared, of_logarithm=of_logarithm)
                self._take(cells, spread, family.startswith("log"))
                return
        except InputError as error:
            if not bounded or deviation or mode:
                raise FactorError(
                    f"For a {family} distribution, {error}.", "distribution"
                ) from None
        if word.lower() not in _NO_VALUE:
            self.notes[
                f"The distribution {word!r:.40} is unknown or lacks its numbers, so low and high "
                "were read as the ends of a uniform range."
            ] = None

    def _stated(self, texts: Sequence[str]) -> Stated:
        fields = ("low", "high", "mean", "sd", "mode", "default")
        stated = Stated(
            *(
                None if text.lower() in ("", *_NO_VALUE) else self._needed(text, field)
                for text, field in zip(texts, fields, strict=True)
            )
        )
        heading, centre = self._headings.get("sd", ""), stated.mean or stated.nominal
        if stated.deviation and centre and not (texts[2] or texts[5]).endswith("%"):
            in_percent = "%" in heading and "%" not in self._headings.get("mean", "")
            if texts[3].endswith("%") or in_percent or heading.startswith("cv"):
                share = stated.deviation / (100 if in_percent and "%" not in texts[3] else 1)
                return stated._replace(deviation=float(f"{abs(centre) * share:.14g}"))
        return stated

    def _take(self, cells: list[str], spread: Spread, logarithmic: bool) -> None:
        whole = KIND_WORDS.get(cells[_KIND].lower()) == "integer"
        self._set(cells, *(float(round(end)) if whole else end for end in spread[:2]))
        if spread.centre is not None and not cells[_DEFAULT]:
            centre = float(round(spread.centre)) if whole else spread.centre
            cells[_DEFAULT] = Exact(number_text(centre))
        cells[_KIND] = cells[_KIND] or "log" * logarithmic
        cells[_DISTRIBUTION] = str(spread.distribution or "")
        if spread.low == spread.high == spread.centre:
            cells[_ENABLED] = "false"
        if spread.note:
            self.notes[spread.note] = None

    @staticmethod
    def _set(cells: list[str], *numbers: float) -> None:
        """Low, high and, if given, the default."""
        for index, number in zip((_LOW, _HIGH, _DEFAULT), numbers, strict=False):
            cells[index] = Exact(number_text(number))
