"""Units that a program changes with the size of what it prints: 950 ms, and then 1.2 s."""

import re
from fractions import Fraction

from screening_gui.text.numerals import Mark
from screening_gui.text.printed import NUMBER, ReadError, parse_number

_PREFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "": 0}
_PREFIXES |= {"k": 3, "M": 6, "G": 9, "T": 12}
_PREFIXED = "m g l L W Wh J V A VA Hz N Pa Ω Ohm ohm F H mol bar eV bps bit b Bq Sv".split()  # noqa: SIM905
_SECONDS = {
    "ns nsec nanosecond nanoseconds": Fraction(1, 10**9),
    "us µs μs usec microsecond microseconds": Fraction(1, 10**6),
    "ms msec millisecond milliseconds": Fraction(1, 1000),
    "ps": Fraction(1, 10**12),
    "s sec secs second seconds": Fraction(1),
    "min mins minute minutes": Fraction(60),
    "h hr hrs hour hours": Fraction(3600),
    "d day days": Fraction(86400),
    "week weeks": Fraction(604800),
}
# Each unit's quantity, and its size there. A kB may be 1000 or 1024 bytes; the standard says 1000.
_UNITS = {
    **{
        prefix + base: (base.lower() if base in "lL" else base, Fraction(10) ** power)
        for base in _PREFIXED
        for prefix, power in _PREFIXES.items()
    },
    "cm": ("m", Fraction(1, 100)),
    "hPa": ("Pa", Fraction(100)),
    **{
        word: ("", Fraction(1000**n))
        for n, word in enumerate(("thousand", "million", "billion"), 1)
    },
    "t": ("g", Fraction(10**6)),
    **{name: ("s", size) for names, size in _SECONDS.items() for name in names.split()},
    **dict.fromkeys(("B", "byte", "bytes"), ("B", Fraction(1))),
    **{f"{p}B": ("B", Fraction(1000**n)) for n, p in enumerate("kMGT", 1)},
    "KB": ("B", Fraction(1000)),
    **{f"{p}iB": ("B", Fraction(1024**n)) for n, p in enumerate("KMGT", 1)},
}
# Not converted, but a change to or from one must not go unnoticed.
_FIXED = {*"% ft mi lb lbs gal psi K °C °F dB m2 m3 m² m³ mph rpm year years month months".split()}  # noqa: SIM905

UNIT = r"(?:%|°?[^\W\d_]+[23]?(?:/[^\W\d_]+[23]?)?)"
_AMOUNT = re.compile(rf"\s*((?>{NUMBER})(?:[.,]\d+)*)[ \t]*(?:[(\[]?({UNIT})[)\]]?)?")


def is_unit(word: str) -> bool:
    return all(part in _UNITS or part in _FIXED for part in word.split("/"))


def in_unit(text: str, unit: str, mark: Mark = "") -> float:
    """'1.2 s' in ms is 1200, and '1 min 30 s' in s is 90."""
    text, total, position = text.strip(), Fraction(0), 0
    while position < len(text) or not position:
        if not (amount := _AMOUNT.match(text, position)):
            raise ReadError(f"the model gave {text[:60]!r}, which is not a number with a unit")
        number, given = parse_number(amount[1], mark), amount[2] or ""
        if not given and (number or position):
            raise ReadError(f"the model gave {text[:60]!r} with no unit, where {unit} is expected")
        if position and (number < 0 or _size(given)[0] != "s"):
            raise ReadError(f"the model gave {text[:60]!r}, which is more than one number")
        part = Fraction(repr(number)) * _ratio(given or unit, unit)
        total += -part if text.startswith(("-", "−")) and position else part
        position = amount.end()
    try:
        return float(total)
    except OverflowError:
        raise ReadError(f"{text[:60]!r} is too large for a number of {unit}") from None


def _ratio(given: str, wanted: str) -> Fraction:
    (quantity, size), (wanted_quantity, wanted_size) = _size(given), _size(wanted)
    if given == "m" and wanted_quantity == "s":  # as in 1m30s
        quantity, size = _size("min")
    if wanted == "m" and quantity == "s":
        wanted_quantity, wanted_size = _size("min")
    if quantity != wanted_quantity:
        raise ReadError(f"the model gave it in {given}, which cannot be converted to {wanted}")
    return size / wanted_size


def _size(unit: str) -> tuple[str, Fraction]:
    above, slash, below = unit.partition("/")
    quantity, size = _UNITS.get(above, (above, Fraction(1)))
    if not slash:
        return quantity, size
    per, per_size = _size(below)
    return f"{quantity}/{per}", size / per_size
