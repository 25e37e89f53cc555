"""From numbers in a simulator's own input file to factors and placeholders."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePath

from screening_gui.errors import InputError
from screening_gui.simulators.formats.fields import SEED
from screening_gui.simulators.formats.placeholders import PLACEHOLDER
from screening_gui.simulators.pointing import labels
from screening_gui.simulators.pointing.labels import LONE_NUMBER, MASK, Labelled
from screening_gui.simulators.pointing.netlist import in_netlist
from screening_gui.study.factor import Factor, Kind
from screening_gui.text.printed import is_number, parse_number

MAX_NUMBERS = 200_000
_NETLISTS = {".cir", ".ckt", ".sp", ".spi", ".spice"}
_SEED_LABEL = re.compile(r"(random|rand|rng|i)?[ _.-]?seed", re.IGNORECASE)


@dataclass(frozen=True)
class Number:
    """`text[start:end]`. One whose name is "seed" takes the run's seed and makes no factor."""

    start: int
    end: int
    value: float
    kind: Kind  # "integer" or "continuous"
    name: str
    unit: str = ""


def find_numbers(text: str, file_name: str = "", taken: Collection[str] = ()) -> list[Number]:
    """The numbers that look like inputs, in order, under names that are not `taken` or in use."""
    found = {label.start: label for label in islice(_labels(text, file_name), MAX_NUMBERS + 1)}
    if len(found) > MAX_NUMBERS:
        raise InputError(f"The file has more than {MAX_NUMBERS:,} numbers; use a smaller one.")
    return _named(text, sorted(found.values()), taken)


def number_at(
    text: str, position: int, file_name: str = "", taken: Collection[str] = ()
) -> Number | None:
    """The number at a cursor's position, even one that `find_numbers` passes over."""
    with suppress(InputError):  # too many to list, but one can still be clicked
        for number in find_numbers(text, file_name, taken):
            if number.start <= position <= number.end:
                return number
    start = text.rfind("\n", 0, position) + 1
    line = _masked(text[start:].partition("\n")[0])
    for match in LONE_NUMBER.finditer(line):
        if match.start() <= position - start <= match.end() + len(match["unit"] or ""):
            words = re.findall(r"[^\W\d]\w*", line[: match.start()]) or ["x"]
            label = Labelled(start + match.start(), start + match.end(), (words[-1],))
            return next(iter(_named(text, [label], taken)), None)
    return None


def make_factors(
    text: str, numbers: Iterable[Number], percent: float = 10.0
) -> tuple[str, list[Factor]]:
    """`text` with a placeholder for each number, and their factors at ± `percent`."""
    if not 0 < percent < math.inf:
        raise InputError(f"The range is ± {percent:g} %; give a percentage above zero.")
    pieces, factors, position = [], dict[str, Factor](), 0
    for number in sorted(numbers, key=lambda number: number.start):
        placeholder = f"{{{{{number.name}}}}}"
        if not PLACEHOLDER.fullmatch(placeholder) or number.name != number.name.strip():
            raise InputError(
                f"'{number.name}' cannot be a placeholder; remove its braces or outer spaces."
            )
        original = text[number.start : number.end]
        if (
            number.start < position
            or not is_number(original)
            or parse_number(original) != number.value
        ):
            raise InputError(f"The text has changed where '{number.name}' was; choose it again.")
        pieces += [text[position : number.start], placeholder]
        position = number.end
        if number.name != SEED:  # numbers that share a name share a factor
            factors.setdefault(number.name, _factor(number, percent / 100))
    return "".join([*pieces, text[position:]]), list(factors.values())


def _factor(number: Number, share: float) -> Factor:
    value = number.value
    if number.kind == "integer":
        step = max(1, round(abs(value) * share))
        low, high = value - step, value + step
        if share < 1 and value:  # one server does not become none
            low, high = (max(low, 1), high) if value > 0 else (low, min(high, -1))
    else:
        reach = abs(value) * share or share
        low, high = (float(f"{end:.12g}") for end in (value - reach, value + reach))
    # Zero has no percentage, and is more often a lower limit than a middle.
    low = low if value else 0
    return Factor(number.name, low, high, kind=number.kind, unit=number.unit, default=value)


def _masked(text: str) -> str:
    return PLACEHOLDER.sub(lambda placeholder: MASK * len(placeholder[0]), text)


def _labels(original: str, file_name: str) -> Iterator[Labelled]:
    text = _masked(original)
    suffixes = {suffix.lower() for suffix in PurePath(file_name).suffixes}
    if suffixes & _NETLISTS or re.search(r"(?im)^\.(end|subckt .*|tran .*)[ \t]*$", text):
        return in_netlist(text, titled=not suffixes & {".inc", ".lib"})
    if ".json" in suffixes or re.match(r'[\s\[]*\{\s*"', text):
        return labels.in_json(text)
    if re.match(r"\s*<[?!\w]", text):
        return labels.in_xml(text)
    if suffixes & {".csv", ".tsv"}:
        return labels.in_table(text)
    return labels.in_assignments(text)


def _named(text: str, found: Sequence[Labelled], taken: Collection[str]) -> list[Number]:
    """Each under as few of its labels as tell it from the others."""
    used = {SEED, *taken}
    for placeholder in PLACEHOLDER.findall(text):
        used |= {placeholder.strip(), placeholder.rpartition(":")[0].strip()}
    choices = [[_name(label.path[-depth:]) for depth in (1, 2, 3)] for label in found]
    claims = Counter(name for names in choices for name in set(names))
    namer = Namer(used)
    numbers = []
    for label, names in zip(found, choices, strict=True):
        token = text[label.start : label.end]
        if not is_number(token):
            continue
        value = parse_number(token)
        whole = not label.real and token.lstrip("+-−").isdigit() and abs(value) < 2**50
        if whole and _SEED_LABEL.fullmatch(names[0]):
            name = SEED
        else:
            name = namer.unique(
                next((n for n in names if claims[n] == 1 and n not in used), names[0])
            )
        kind: Kind = "integer" if whole else "continuous"
        numbers.append(Number(label.start, label.end, value, kind, name, label.unit))
    return numbers


def _name(path: Sequence[str]) -> str:
    name = ".".join(re.sub(rf"[\s{{}}:{MASK}]+", " ", part).strip()[:80] for part in path)
    return name if re.search(r"[^\W\d]", name) else f"x{name}"


class Namer:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._tried: Counter[str] = Counter()

    def unique(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            self._tried[wanted] += 1
            name = f"{wanted}_{self._tried[wanted] + 1}"
        self._taken.add(name)
        return name
