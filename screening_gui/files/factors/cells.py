"""One factor as a row of text, which is how the editor and the files hold it."""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from screening_gui.errors import FactorError, InputError
from screening_gui.study.distribution import parse_distribution
from screening_gui.study.factor import Factor, Value
from screening_gui.text.numerals import AmbiguousNumberError, number_text, parse_number, parse_truth

FIELDS = (
    "name", "low", "high", "direction", "kind", "unit",
    "group", "default", "levels", "prior", "enabled", "distribution",
)  # fmt: skip


def synonyms(words: dict[str, str]) -> dict[str, str]:
    """From {meaning: "word|word"} to {word: meaning}."""
    return {word: key for key, others in words.items() for word in (key, *others.split("|"))}


KIND_WORDS = synonyms(
    {
        "continuous": "|linear|lin|real|float|double|number|numeric|uniform",
        "log": "logarithmic|log scale|log10|loguniform",
        "integer": "int|whole|whole number|discrete|count",
        "boolean": "bool|binary|logical|switch|flag|on/off|yes/no",
        "categorical": "category|categoric|cat|choice|enum|text|string",
    }
)
DIRECTION_WORDS = synonyms(
    {
        "+": "＋|1|+1|up|↑|plus|pos|positive|increase|increases|increasing|rising|raises",
        "-": "−|–|—|-1|−1|down|↓|minus|neg|negative|decrease|decreases|decreasing|falling|lowers",
        "?": "|0|±|+/-|unknown|none|na|n/a",
    }
)
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_LEVEL = re.compile(rf"\s*({_QUOTED}(?=\s*(?:[;|]|$))|[^;|]+)").findall


def factor_from_cells(cells: Sequence[str]) -> Factor:
    """`cells` has one text for each of FIELDS. Raises FactorError, whose `field` is at fault."""
    name, low, high, direction, kind, unit, group, *rarer = map(str.strip, cells)
    default, levels, prior, enabled, distribution = rarer
    if not name:
        raise FactorError("A factor has no name; give it one.")
    known_kind: Any = KIND_WORDS.get(kind.lower(), kind)
    known_direction: Any = DIRECTION_WORDS.get(direction.lower(), direction)
    plain = known_kind == "continuous" and enabled in ("", "true") and "_" not in low + high
    if plain and not (default or levels or prior or distribution):
        try:  # most rows, so it pays to be quick
            return Factor(
                name, float(low), float(high), direction=known_direction, unit=unit, group=group
            )
        except ValueError:
            pass  # another spelling, or a fault that is named below
    if known_kind not in KIND_WORDS:
        Factor(name, 0, 1, kind=known_kind)  # refuses it, before the values are blamed
    listed = split_levels(levels, known_kind) if levels else ()
    if not (low or high):
        ends = listed or (("false", "true") if known_kind == "boolean" else ("", ""))
        low, high = ends[0], ends[-1]
        if distribution and not listed:
            low, high = _usual_ends(name, distribution, known_kind) or (low, high)
    return Factor(
        name,
        _value(name, "low", low, known_kind),
        _value(name, "high", high, known_kind),
        kind=known_kind,
        direction=known_direction,
        unit=unit,
        group=group,
        default=_value(name, "default", default, known_kind) if default else None,
        levels=tuple(_value(name, "levels", level, known_kind) for level in listed)
        if listed
        else (),
        prior=float(_value(name, "prior", prior, "continuous")) if prior else 0.0,
        enabled=enabled in ("", "true") or bool(_value(name, "enabled", enabled, "boolean")),
        distribution=distribution,
    )


def _usual_ends(name: str, text: str, kind: str) -> list[str]:
    try:
        distribution = parse_distribution(text)
    except InputError as error:
        raise FactorError(f"Factor '{name[:60]}': {error}.", "distribution") from None
    ends = distribution.usual_range() if distribution else ()
    return [f"{end:.0f}" if kind == "integer" else repr(end) for end in ends]


def factor_to_cells(factor: Factor) -> list[str]:
    text = _category_text if factor.kind == "categorical" else _value_text
    return [
        factor.name,
        text(factor.low),
        text(factor.high),
        factor.direction,
        factor.kind,
        factor.unit,
        factor.group,
        "" if factor.default is None else text(factor.default),
        "; ".join(map(text, factor.levels)),
        number_text(factor.prior) if factor.prior else "",
        _value_text(factor.enabled),
        factor.distribution,
    ]


def split_levels(text: str, kind: str) -> list[str]:
    """Levels stand between semicolons or bars; failing those, commas; numbers, also spaces."""
    if re.search(r"[;|]", text):
        levels = _LEVEL(text)
    elif kind == "categorical" or " " not in text:
        levels = text.split(",")
    else:
        levels = re.split(r",?\s+", text)
    return [level.strip() for level in levels if level.strip()]


def _value(name: str, field: str, text: str, kind: str) -> Value:
    if text and kind == "categorical":
        return _category(text)
    if kind == "boolean" and (truth := parse_truth(text)) is not None:
        return truth
    try:
        number = parse_number(text)
    except AmbiguousNumberError as doubt:
        problem = f"{doubt}; write it with a decimal point and no thousands separator"
    else:
        if number is not None and (kind != "boolean" or number in (0, 1)):
            return number
        if not text:
            problem = "is empty; give it a value"
        elif kind == "boolean":
            problem = f"is {text!r:.60}; use true or false"
        else:
            words = "" if field == "prior" else " (words need the kind 'categorical')"
            problem = f"is {text!r:.60}; give a finite number{words}"
    raise FactorError(f"Factor '{name[:60]}': {field} {problem}.", field)


def _category(text: str) -> Value:
    """A number or truth value only if it would be written the same way again: 001 stays text."""
    if text in ("True", "False"):
        return text == "True"
    if re.fullmatch(_QUOTED, text):
        with suppress(ValueError):
            return str(json.loads(text))
    for convert in (int, float):
        with suppress(ValueError, OverflowError):
            if str(number := convert(text)) == text and math.isfinite(number):
                return number
    return text


def _category_text(value: Value) -> str:
    if isinstance(value, str) and (
        _category(value) != value or re.search(r'^[\s"]|[;|]|\s$', value) or not value.isprintable()
    ):
        return json.dumps(value, ensure_ascii=not value.isprintable())
    return str(value)


def _value_text(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool | str) else number_text(value)
