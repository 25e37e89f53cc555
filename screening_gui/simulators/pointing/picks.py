"""What the user has picked in an input file, and the template and factors that it makes."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice

from screening_gui.errors import InputError, counted
from screening_gui.simulators.formats.fields import FIXED, SEED
from screening_gui.simulators.formats.placeholders import PLACEHOLDER, Placeholders
from screening_gui.simulators.formats.rewriting import Rewriter
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.layouts.base import Heading, Number
from screening_gui.simulators.pointing.naming import Namer
from screening_gui.simulators.pointing.pick_kinds import (
    Derived,
    Multiplier,
    Pick,
    Placed,
    check_sharing,
    numbers_of,
)
from screening_gui.simulators.pointing.proposals import (
    ceiling,
    coarse_warning,
    is_coarse,
    placeholder,
    range_of,
)
from screening_gui.simulators.pointing.words import Word
from screening_gui.study.factor import MAX_FACTORS, MAX_NAME_LENGTH, Factor
from screening_gui.study.formulas.formula import quoted
from screening_gui.text.printed import written

_MOST_MARKS = 3000


class Picks:
    def __init__(self, survey: Survey, factors: Collection[str] = ()) -> None:
        """`factors` are the names of those that the study has already."""
        self.survey, self._existing = survey, set(factors)
        self.keeps_widths = True
        self._by_start: dict[int, Pick] = {}  # a multiplier is there for each of its numbers
        self._listed: list[Pick] | None = None
        self._sorted: list[int] = []

    @property
    def all(self) -> list[Pick]:
        """In the file's order."""
        if self._listed is None:
            held = self._by_start
            self._sorted = sorted(held)
            self._listed = [pick for at in self._sorted if (pick := held[at]).start == at]
        return self._listed

    def __len__(self) -> int:
        return len(self.all) + len(self.survey.placed)

    def listed(self, at: int) -> Pick | Placed:
        """The picks come first, and then the placeholders."""
        if at < len(self.all):
            return self.all[at]
        start, end = self.survey.placed[at - len(self.all)].tolist()
        marks = 1 if self.survey.is_pests else 2
        inside = self.survey.text[start + marks : end - marks]
        if inside.strip() not in self._existing:
            inside = inside.rpartition(":")[0] or inside
        return Placed(start, end, inside.strip())

    def at(self, start: int) -> Pick | None:
        return self._by_start.get(start)

    def covering(self, position: int) -> Pick | None:
        if number := self.survey.proposed_at(position):
            return self.at(number.start)
        spans = self._picked(position - MAX_NAME_LENGTH, position)
        return next((self.at(start) for start, end in spans if position <= end), None)

    def marks(self, first: int, last: int) -> list[tuple[int, int, bool]]:
        """The spans that start there, and whether each is picked or only proposed."""
        proposed = self.survey.between(first, last)[:_MOST_MARKS]
        marks = [(n.start, n.end, False) for n in proposed if n.start not in self._by_start]
        placed = self.survey.placed
        within = placed[slice(*placed[:, 0].searchsorted([first, last + 1]))][:_MOST_MARKS]
        marks += [(start, end, True) for start, end in within.tolist()]
        return marks + [(*span, True) for span in islice(self._picked(first, last), _MOST_MARKS)]

    def _picked(self, first: int, last: int) -> Iterator[tuple[int, int]]:
        starts = self._sorted if self.all else []
        for start in starts[bisect_left(starts, first) : bisect_right(starts, last)]:
            pick = self._by_start[start]
            scaled = self.survey.proposed_at(start) if isinstance(pick, Multiplier) else None
            yield start, (scaled or pick).end

    def toggle_column(self, heading: Heading) -> Sequence[Number]:
        """Picks each of its rows, and returns them; or drops them if all are picked."""
        if not (column := self.survey.column(heading.column)):
            raise InputError(
                f"No quantities were found under {heading.title}. Click a single number or word "
                "to screen it all the same."
            )
        if all(self.at(n.start) for n in column if n.value) and any(
            self.at(n.start) for n in column
        ):
            self.remove(number.start for number in column)
            return ()
        self.each_row(column)
        return column

    def add(self, numbers: Iterable[Number]) -> None:
        """Those of the survey's numbers that are not picked yet."""
        self._by_start = {number.start: number for number in numbers} | self._by_start
        self._listed = None

    def put(self, pick: Pick) -> None:
        """In place of whatever is picked there."""
        starts = _starts(pick)
        self.remove(starts)
        self._by_start |= dict.fromkeys(starts, pick)

    def remove(self, starts: Iterable[int]) -> None:
        for start in starts:
            if pick := self._by_start.get(start):
                for each in _starts(pick):
                    del self._by_start[each]
        self._listed = None

    def free_name(self, wanted: str) -> str:
        """For a pick that the survey has not named."""
        near = chain(self.survey.numbers.names_near(wanted), (pick.name for pick in self.all))
        return Namer([*self.survey.used, *self._existing, *near]).unique(wanted)

    def each_row(self, column: Sequence[Number]) -> None:
        self.remove(n.start for n in column if isinstance(self.at(n.start), Multiplier))
        self.add(column)

    def multiply(self, column: Sequence[Number]) -> None:
        if not (scaled := [number for number in column if number.value]):
            raise InputError("Every number here is 0, so a multiplier would change nothing.")
        self.remove(number.start for number in column)
        title = column[0].column.replace(":", " ").replace("`", " ")
        self.put(Multiplier(self.free_name(f"{title} multiplier"), scaled))

    def rename(self, pick: Pick, name: str) -> None:
        """Picks that share a name share a factor. A number named "seed" takes the run's seed."""
        name = name.strip()
        if isinstance(pick, Derived):
            self.derive(pick, name)
            return
        if (
            not PLACEHOLDER.fullmatch(f"{{{{{name}}}}}")
            or "`" in name
            or len(name) > MAX_NAME_LENGTH
        ):
            raise InputError(f"'{name}' cannot be a name; give a short one with no braces or `.")
        if isinstance(pick, Number):
            own = "integer" if pick.kind == "seed" else pick.kind
            pick = pick._replace(kind="seed" if name.partition("#")[0] == SEED else own)
        elif name == SEED:
            raise InputError("Only a number can take the run's seed; choose another name.")
        namesakes = [
            other for other in self.all if other.name == name and other.start != pick.start
        ]
        self._check_sharing([*namesakes, pick._replace(name=name)])
        for derived in [other for other in self.all if isinstance(other, Derived)]:
            holder = placeholder(derived.name, "")
            holder = Rewriter(self._names(), {pick.name: name}).arguments([holder])[0]
            self.put(derived._replace(name=holder[2:-2]))
        self.put(pick._replace(name=name))

    def _check_sharing(self, picks: Iterable[Pick]) -> None:
        """Those with the name of one of the study's factors are shown as following it."""
        check_sharing((p for p in picks if p.name not in self._existing), self.survey.text)

    def derive(self, pick: Pick, formula: str) -> None:
        if not isinstance(pick, Number | Derived):
            raise InputError("Only a single number can follow a formula; select one.")
        if Placeholders(self._names(but=pick)).field(formula.strip("{} "), "the file") is None:
            raise InputError(f"'{formula}' names no factor; use one, or leave the number alone.")
        self.put(Derived(formula.strip("{} "), pick if isinstance(pick, Number) else pick.number))

    def _names(self, but: Pick | None = None) -> set[str]:
        own = (p.name for p in self.all if p is not but and not isinstance(p, Derived))
        return {*self._existing, *own} - {SEED}

    def coarse(self, share: float) -> list[Pick]:
        """Those that are whole numbers too small for the range that was asked for."""
        return [pick for pick in self.all if _is_coarse(pick, share)]

    def zeros(self) -> list[Number]:
        """Those that are 0, of which no range is a percentage."""
        numbers = (pick for pick in self.all if isinstance(pick, Number) and not pick.value)
        return [n for n in numbers if n.kind != "seed" and n.name not in self._existing]

    def warning(self, share: float) -> str:
        coarse = self.coarse(share)
        if numbers := [pick for pick in coarse if isinstance(pick, Number)]:
            return coarse_warning(numbers, share)
        return "".join(
            f"'{pick.name}' scales whole numbers, and some are too small to change by "
            f"{100 * share:g} %."
            for pick in coarse[:1]
        )

    def allow_fractions(self, picks: Iterable[Pick]) -> None:
        for pick in picks:
            numbers = [number._replace(kind="continuous") for number in numbers_of(pick)]
            self.put(Multiplier(pick.name, numbers) if isinstance(pick, Multiplier) else numbers[0])

    @property
    def has_widths(self) -> bool:
        numbers = (numbers_of(pick)[:1] for pick in self.all)
        return any(FIXED.match(first[0].style) for first in numbers if first and first[0].style)

    def factor(self, pick: Pick, share: float) -> Factor | None:
        match pick:
            case Number(kind="continuous" | "integer" as kind):
                low, high = range_of(pick, share)
                return Factor(pick.name, low, high, kind=kind, unit=pick.unit, default=pick.value)
            case Multiplier(name):
                low, high = (float(f"{end:.12g}") for end in (1 - share, 1 + share))
                return Factor(name, low, high, unit="×", default=1.0)
            case Word():
                return pick.factor()
        return None

    def original(self, pick: Pick | Placed) -> str:
        if isinstance(pick, Multiplier):
            return counted(len(pick.numbers), "number")
        return self.survey.text[pick.start : pick.end]

    def range_text(self, pick: Pick | Placed, share: float) -> str:
        if isinstance(pick, Placed):
            return "in the template already"
        if isinstance(pick, Derived):
            return "follows other factors"
        if pick.name in self._existing:
            return "follows the study's factor of that name"
        if isinstance(pick, Word):
            return "; ".join((pick.text, *pick.others))
        try:
            factor = self.factor(pick, share)
        except InputError:
            return ""
        if factor is None:
            return "the run's seed"
        whole = ", whole" * (factor.kind == "integer")
        return f"{float(factor.low):.6g} to {float(factor.high):.6g} {factor.unit}".strip() + whole

    def made(self, share: float) -> tuple[str, list[Factor]]:
        """The file's text with a placeholder for each pick, and the factors that are new."""
        if len(self.all) > MAX_FACTORS:
            raise InputError(f"That makes more than {MAX_FACTORS:,} factors; pick fewer.")
        self._check_sharing(self.all)
        factors: dict[str, Factor] = {}
        edits: list[tuple[int, int, str]] = []
        placeholders = Placeholders(self._names())
        for pick in self.all:
            is_new = pick.name not in factors and pick.name not in self._existing
            if is_new and (factor := self.factor(pick, share)):
                factors[pick.name] = factor
            if isinstance(pick, Word):
                edits.append(self._word_edit(pick))
            elif isinstance(pick, Multiplier):
                edits += (self._edit(n, _scaled(n, pick.name)) for n in pick.numbers)
            else:
                placeholders.field(pick.name, "the file")  # a formula's factors are still there
                edits.append(self._edit(numbers_of(pick)[0], pick.name))
        text, pieces, position = self.survey.text, [], 0
        for start, end, replacement in sorted(edits):
            if start < position:
                raise InputError(f"{replacement} overlaps the pick before it; remove one of them.")
            pieces += [text[position:start], replacement]
            position = end
        return "".join([*pieces, text[position:]]), list(factors.values())

    def _edit(self, number: Number, content: str) -> tuple[int, int, str]:
        start, end, style = number.start, number.end, number.style
        if fixed := FIXED.fullmatch(style):
            if not self.keeps_widths:
                style = ""
            elif fixed[1] == "left":
                rest = self.survey.text[end : start + int(fixed[2])]
                end += len(rest) - len(rest.lstrip(" "))
            else:
                start = end - int(fixed[2])
        return start, end, placeholder(content, style)

    def _word_edit(self, word: Word) -> tuple[int, int, str]:
        """In a row of fixed fields, a longer word must not push the others along."""
        start, line = self.survey.line_at(word.start)
        after = self.survey.between(word.end, start + len(line))
        if not (self.keeps_widths and after and (fixed := FIXED.fullmatch(after[0].style))):
            return word.start, word.end, placeholder(word.name, "")
        rest = self.survey.text[word.end : self._edit(after[0], "")[0]]
        end = word.end + len(rest) - len(rest.lstrip(" "))
        padded = fixed[1] == "left" or rest.strip()
        style = f"left{end - word.start}" if padded else f"<{end - word.start}"
        return word.start, end, placeholder(word.name, style)


def _is_coarse(pick: Pick, share: float) -> bool:
    if isinstance(pick, Multiplier):
        return any(is_coarse(number, share) for number in pick.numbers)
    return isinstance(pick, Number) and is_coarse(pick, share)


def _starts(pick: Pick) -> list[int]:
    return [number.start for number in numbers_of(pick)] or [pick.start]


def _scaled(number: Number, name: str) -> str:
    formula = f"{written(number.value)} * {quoted(name)}"
    if 0 < number.value <= (most := ceiling(number.name, number.unit)):
        formula = f"min({most:g}, {formula})"
    return f"round({formula})" if number.kind == "integer" else formula
