"""Tells from its label whether a number is a quantity, or an id, a date, a place or a seed."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache
from itertools import takewhile


class Role(Enum):
    QUANTITY = auto()
    SEED = auto()  # if it is a whole number
    REFERENCE = auto()  # an id or part of a date, if it is a whole number
    NEVER = auto()


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


ROW_NAMES = _words("name key id label parameter param variable no nr")
NAMING_KEYS = ("name", "key", "id")
LINK_KEYS = ("from", "to", "source", "target")  # of a graph's edge
_IDS = _words("id ids uid uuid idx name key ref refid node port pattern curve type date ymd doy")
_PLACES = _words(
    "lat lon lng latitude longitude easting northing xcoord ycoord zcoord xpos ypos zpos posx posy "
    "xllcorner yllcorner xllcenter yllcenter xorigin yorigin version"
)
_SHAPES = _words("coord coords coordinate coordinates vertex vertices")
AXES = _words("x y z")
_OF_A_PLACE = _words("pos position location loc origin initial center centre area")
_CALENDAR = _words("year month day yr hour minute second julian")
_OF_A_DATE = _words(
    "start starting begin beginning end ending stop first last base reference current calendar"
)
_JOINED_DATES = {"timestamp"} | {
    first + second
    for first in _words("i start begin end stop")
    for second in _words("year yr month day date")
}
_COUNTING = _words("n num max min total mean")
_ONLY_IN_TABLES = _words(
    "from to source target inlet outlet upstream downstream parent junction link bus fbus tbus "
    "fromnode tonode layer lay row col column i j index no nr zone gage gauge raingage code"
)
_GRID_AXES = _words("layer lay row col column")
_GRID_LETTERS = (["k", "i", "j"], ["i", "j"])
_OF_CHANCE = _words("random rand rnd rng prng")
_AFTER_SEED = _words("set value val number no base offset mt lcg init")
_JOINED_SEED = re.compile(
    r"(?!lin|rape|oil|cotton|flax|hemp|bird|re)[a-z]*seed(val|value|no|num|set)?|idum|irand"
).fullmatch
_OF_REAL_SEEDS = _words(
    "rate mass weight count size density depth cost price bank survival production yield viability "
    "dispersal mortality spacing distance radius length diameter fraction ratio probability prob "
    "loss predation rain amount total max min age days longevity infections infected cases "
    "population money capital stock temperature moisture volume kg g mg"
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")
_PERCENTAGE = re.compile(r"%|pct|pcnt|percent|imperv")
_SHARE = re.compile(
    r"fraction|frac\b|probab|prob\b|albedo|(absorp|reflec|transmit)tance|emissiv|porosity|efficiency"
)
# Without one of these, or a seed, `_role` finds a quantity.
_TELLING = _words("begin index idum irand").union(
    _IDS, _PLACES, _SHAPES, AXES, _CALENDAR, _JOINED_DATES, _OF_CHANCE
)
_TELLING_BYTES = frozenset(map(str.encode, _TELLING))
_ONLY_LETTERS = bytes(code if chr(code).isalpha() else ord(" ") for code in range(256))
_NO_DIGITS = str.maketrans("0123456789", " " * 10)


def words_of(label: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(label)]


def is_quantity(label: str) -> bool:
    return _tells_nothing(label) or role_of(label) is Role.QUANTITY


def _tells_nothing(label: str) -> bool:
    """True of most labels, and much quicker to see than their role."""
    lower = label.lower()
    if "seed" in lower or not label.isascii():
        return False
    if lower != label:
        return _TELLING.isdisjoint(words_of(label))
    return _TELLING_BYTES.isdisjoint(label.encode().translate(_ONLY_LETTERS).split())


def role_of(label: str) -> Role:
    return _role_of_stem(label.rstrip("0123456789"))  # a large file numbers a few labels


@lru_cache(maxsize=2**14)
def _role_of_stem(stem: str) -> Role:
    if _tells_nothing(stem):
        return Role.QUANTITY
    return _role(stem.translate(_NO_DIGITS))


@lru_cache(maxsize=2**14)
def _role(label: str) -> Role:
    words = words_of(label.rpartition(".")[2]) or words_of(label)
    if not words or "per" in words:
        return Role.QUANTITY
    last, every = words[-1], set(words)
    if _names_a_seed(words):
        return Role.SEED
    if "seed" in words[:-1] and not every & _OF_REAL_SEEDS:
        return Role.REFERENCE  # seed_arrivals: not a factor, though perhaps no seed either
    on_an_axis = every & AXES and every & _OF_A_PLACE and len(words) <= 4
    if last in _PLACES or every & _SHAPES or on_an_axis:
        return Role.NEVER
    if label.startswith("BEGIN "):  # a numbered block
        return Role.REFERENCE
    if words[0] in _COUNTING or words[:2] == ["number", "of"]:
        return Role.QUANTITY
    if last in _IDS or words == ["index"] or last in _JOINED_DATES:
        return Role.REFERENCE
    if every & _CALENDAR and (every & _OF_A_DATE or every <= _CALENDAR | {"of"}):
        return Role.REFERENCE
    return Role.QUANTITY


def _names_a_seed(words: list[str]) -> bool:
    """seed_rate and n_seeds are quantities."""
    if words[-1] in ("state", "stream", "seeds", "init", "rng") and _OF_CHANCE.intersection(words):
        return True
    at = next((at for at, word in enumerate(words) if _JOINED_SEED(word)), None)
    if at is None:
        return words == ["seeds"]
    if _OF_CHANCE.intersection(words) or words[at + 1 : at + 2] == ["for"]:
        return True
    return set(words[at + 1 :]) <= _AFTER_SEED and "of" not in words[:at]


def column_roles(titles: Sequence[str], tables: frozenset[str] = frozenset()) -> list[Role]:
    """A table's headings say more than a lone label. `tables` names the file's other tables."""
    plain = [" ".join(words_of(title)) for title in titles]
    mapped = "x" in plain and "y" in plain
    roles = []
    for title, words in zip(titles, plain, strict=True):
        role = role_of(title)
        if (mapped and words in AXES) or (words == "long" and "lat" in plain):
            role = Role.NEVER
        elif role is Role.QUANTITY and words:
            last = words.rpartition(" ")[2]
            if (
                words in _ONLY_IN_TABLES
                or {last, f"{last}s", f"{last}es"} & tables
                or (re.match(r"(from|to) \w+$", words) and not words.endswith(("perv", "imp")))
                or re.fullmatch(r"(?!gr|ac|vo|so|hu|ra|fl)[a-z]{1,3}id", words)
            ):
                role = Role.REFERENCE
        roles.append(role)
    return roles


def grid_axes(titles: Sequence[str]) -> int:
    """How many columns at the front of a table give the address of a grid's cell; never 1."""
    lower = [title.lower() for title in titles]
    lettered = (len(axes) for axes in _GRID_LETTERS if lower[: len(axes)] == axes)
    count = next(lettered, len(list(takewhile(_GRID_AXES.__contains__, lower))))
    return count if count > 1 else 0


@lru_cache(maxsize=2**12)
def ceiling_of(label: str) -> float:
    """The most that a percentage or a fraction can be; 0 for any other quantity."""
    text = label.lower()
    if _PERCENTAGE.search(text):
        return 100.0
    return 1.0 if _SHARE.search(text) else 0.0
