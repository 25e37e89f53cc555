"""One place in a template, and the text that a value becomes there."""

import hashlib
import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from screening_gui.errors import InputError
from screening_gui.study.factor import Value
from screening_gui.study.formulas.formula import Formula
from screening_gui.text.printed import written

SEED = "seed"
DECIMAL_COMMA = "comma"
LARGEST_SEED = 2**31 - 1
# `field` and `left` keep a blank beside the number, so they also suit a reader that goes by blanks.
FIXED = re.compile(r"(field|left|packed)([1-9][0-9]{0,2})")
# Not after a 0: that pads a counter or a file's name.
_PYTHON_WIDTH = re.compile(r"(?:.?[<>=^])?[-+ ]?z?#?([1-9][0-9]*)(?![<>=^0-9])")


class Field(NamedTuple):
    name: str  # of a factor, or the seed; or the text of a formula
    format: str = ""
    width: int = 0  # that the text must keep
    formula: Formula | None = None
    stream: int = 1  # of the seed: each gives another number
    pest: bool = False

    @property
    def names(self) -> list[str]:
        return self.formula.names if self.formula else [self.name]

    def value(self, values: Mapping[str, Value], seed: int) -> Value:
        if self.formula is None:
            return values[self.name] if self.name in values else _stream(seed, self.stream)
        given = {name: values.get(name, seed) for name in self.names}
        if math.isnan(number := self.formula(given)):
            where = ", ".join(f"{name} = {written(value)}" for name, value in given.items())
            raise InputError(
                f"The formula {{{{{self.name}}}}} has no value at {where}; change the formula or "
                "the ranges."
            )
        whole = self.name.startswith("round(") or not (
            re.search(r"\.|/", self.formula.aliased) or float in map(type, given.values())
        )
        return int(number) if whole and number.is_integer() else number

    def text(self, value: Value, room: int = 0) -> str:
        """`room` is the width of the narrowest PEST field of this name."""
        if self.pest:
            if text := fitted(value, room or self.width):
                return text.rjust(self.width)
            raise InputError(
                f"The value {value!r} of '{self.name}' does not fit its PEST field of {room} "
                "characters; widen the field."
            )
        if fixed := FIXED.fullmatch(self.format):
            text = self._fitted(value, self.width - (fixed[1] != "packed"))
            return text.ljust(self.width) if fixed[1] == "left" else text.rjust(self.width)
        if self.format == DECIMAL_COMMA:
            return written(value).replace(".", ",")
        text = self.formatted(value)
        if 0 < self.width < len(text):
            return self._fitted(value, self.width).rjust(self.width)
        return text

    def formatted(self, value: Value) -> str:
        """In its Python format, however wide that makes it."""
        if self.format.endswith("d") and isinstance(value, float) and value.is_integer():
            value = int(value)
        try:
            return format(value, self.format) if self.format else written(value)
        except (ValueError, OverflowError):
            raise InputError(
                f"The format in {{{{{self.name}:{self.format}}}}} does not suit the value "
                f"{value!r}; use one such as .3f or .6g, or none."
            ) from None

    def _fitted(self, value: Value, room: int) -> str:
        if text := fitted(value, room):
            return text
        raise InputError(
            f"The value {value!r} of '{self.name}' does not fit its field of {self.width} columns; "
            "narrow the range, or widen the field if the simulator allows it."
        )


def stated_width(style: str) -> int:
    """The columns that a placeholder's format asks for, or 0."""
    if fixed := FIXED.fullmatch(style):
        return int(fixed[2])
    return int(width[1]) if (width := _PYTHON_WIDTH.match(style)) else 0


def _stream(seed: int, stream: int) -> int:
    if stream == 1:
        return seed
    digest = hashlib.sha256(f"{seed} {stream}".encode()).digest()
    return int.from_bytes(digest[:8]) % LARGEST_SEED + 1


def fitted(value: Value, width: int) -> str:
    """`value` in at most `width` characters, with as many digits as fit; or nothing."""
    if not isinstance(value, float):
        text = written(int(value) if isinstance(value, bool) else value)
        return text if len(text) <= width else ""
    for digits in range(min(width, 17), 0, -1):
        if math.isfinite(rounded := float(f"{value:.{digits}g}")):
            for form in _short_forms(rounded):
                if len(form) <= width:
                    return form
    return ""


def _short_forms(value: float) -> list[str]:
    """Each with a decimal point, without which Fortran's fixed formats would scale the number."""
    plain = repr(value)
    digits = len(plain.partition("e")[0].replace(".", "").strip("-0"))
    mantissa, _, exponent = f"{value:#.{max(digits, 1) - 1}e}".partition("e")
    scientific = f"{mantissa}e{int(exponent)}"
    if "e" in plain:
        return [scientific]
    return [plain, plain.rstrip("0"), re.sub(r"^(-?)0\.", r"\1.", plain), scientific]
