"""Numbers as simulators print them, and as they are written for simulators."""

import math
import re

NUMBER = r"[-+−]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"
_FAILED = re.compile(r"[-+]?(nan|inf(inity)?|\*+)", re.IGNORECASE)

_WORDS = {"true": 1.0, "yes": 1.0, ".true.": 1.0, "false": 0.0, "no": 0.0, ".false.": 0.0}
_NUMBER = re.compile(NUMBER)
# Fortran drops the E of an exponent with three digits.
_BARE_EXPONENT = re.compile(r"([-+]?[0-9]*\.[0-9]+)([-+][0-9]{3})")
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_COMMA_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_DECIMAL_COMMA = re.compile(r"[-+]?([0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3})+),[0-9]+([eE][-+]?[0-9]+)?")
_LONGEST = 400  # the largest float has 309 digits


class ReadError(Exception):
    """Output did not hold the number. The message goes on from "could not be read: "."""


def parse_number(token: str) -> float:
    """A finite number, or ReadError."""
    text = token.strip().rstrip(",;").strip("\"'").replace("−", "-")
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if len(text) <= _LONGEST:
        if _EITHER_WAY.fullmatch(text):
            raise ReadError(
                f"the comma in '{text}' may mark decimals or thousands; have the model print a "
                "decimal point and no separators"
            )
        if _COMMA_THOUSANDS.fullmatch(text):
            text = text.replace(",", "")
        elif _DECIMAL_COMMA.fullmatch(text):
            text = text.replace(".", "").replace(",", ".")
        elif bare := _BARE_EXPONENT.fullmatch(text):
            text = f"{bare[1]}e{bare[2]}"
        if _NUMBER.fullmatch(text) and math.isfinite(n := float(text.lower().replace("d", "e"))):
            return n
    raise ReadError(f"the model gave {token.strip()[:60]!r}, which is not a number")


def is_number(token: str) -> bool:
    try:
        parse_number(token)
    except ReadError:
        return False
    return True


def stands_for_a_number(token: str) -> bool:
    """A number, or what a program prints when it has none to print."""
    return is_number(token) or bool(_FAILED.fullmatch(token))


def written(value: float | int | bool | str) -> str:
    """The shortest text that reads back as the same value."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, float):
        return str(value)
    text = repr(value + 0.0).removesuffix(".0")
    # YAML 1.1 takes 1e-05 for a word.
    return text if "." in text else text.replace("e", ".0e")
