"""One input of the simulation."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NoReturn, get_args

from screening_gui.errors import FactorError, InputError
from screening_gui.study.distribution import parse_distribution

Value = float | int | bool | str
Kind = Literal["continuous", "log", "integer", "boolean", "categorical"]
Direction = Literal["+", "-", "?"]

KINDS: tuple[Kind, ...] = get_args(Kind)
DIRECTIONS: tuple[Direction, ...] = get_args(Direction)
MAX_FACTORS = 2**21
MAX_NAME_LENGTH = 500
_LARGEST_EXACT_INTEGER = 2**53
_PLAIN = (float, int)
_FAR = 1e300  # any span between smaller numbers is finite


@dataclass(frozen=True, slots=True)
class Factor:
    """An input and the range over which it is screened.

    Its effect is the change in the mean response from `low` to `high`; `low` may be the larger.
    `direction` is the expected sign of that effect. Factors that share a `group` move together and
    are reported under the group's name. `prior` orders the bifurcation. `levels` lists the only
    values the factor may take. A factor that is not `enabled` is held at `default`, or mid-range.
    `distribution`, such as "normal(12, 1.5)", says which values within the range are likelier.
    """

    name: str
    low: Value
    high: Value
    _: KW_ONLY
    kind: Kind = "continuous"
    direction: Direction = "?"
    unit: str = ""
    default: Value | None = None
    levels: tuple[Value, ...] = ()
    group: str = ""
    prior: float = 0.0
    enabled: bool = True
    distribution: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise FactorError("A factor has no name; give it one, as text.")
        if len(self.name) > MAX_NAME_LENGTH or "\n" in self.name or "\r" in self.name:
            self._refuse("name", f"shorten the name to one line of {MAX_NAME_LENGTH} characters")
        if self.kind not in KINDS:
            self._refuse("kind", f"kind is {self.kind!r}; use one of {', '.join(KINDS)}")
        if self.direction not in DIRECTIONS:
            self._refuse("direction", f"direction is {self.direction!r}; use '+', '-' or '?'")
        if not (isinstance(self.unit, str) and isinstance(self.group, str)):
            self._refuse("unit", "unit and group must be text")
        assign = object.__setattr__
        low, high = self.low, self.high
        # Most factors are two ordinary numbers, and a table may have a million.
        numbers = self.kind == "continuous" and type(low) in _PLAIN and type(high) in _PLAIN
        if numbers and abs(low) < _FAR and abs(high) < _FAR:  # type: ignore[arg-type]
            if type(low) is int or type(high) is int:
                assign(self, "low", float(low))
                assign(self, "high", float(high))
        else:
            assign(self, "low", self._typed("low", low))
            assign(self, "high", self._typed("high", high))
            if self.kind in ("continuous", "log") and not self._has_finite_span():
                self._refuse("high", "the range is too wide to compute with; narrow it")
        if self.low == self.high and self.enabled:
            self._refuse("high", "low equals high; widen the range or switch the factor off")
        if type(self.enabled) is not bool:
            assign(self, "enabled", bool(self.enabled))
        if self.default is not None:
            assign(self, "default", self._typed("default", self.default))
        if type(self.prior) is not float or self.prior:
            assign(self, "prior", self._number("prior", self.prior))
        if type(self.levels) is not tuple or self.levels:
            assign(self, "levels", self._ordered_levels())
        if type(self.distribution) is not str or self.distribution:
            assign(self, "distribution", self._written_distribution())

    def _written_distribution(self) -> str:
        if not isinstance(self.distribution, str):
            self._refuse("distribution", "give the distribution as text, such as 'normal(12, 1.5)'")
        try:
            if (distribution := parse_distribution(self.distribution)) is None:
                return ""
            if self.levels or self.kind in ("boolean", "categorical"):
                raise InputError("levels and categories are equally likely; drop the distribution")
            if self.low != self.high:
                distribution.check_range(float(self.low), float(self.high))
        except InputError as error:
            self._refuse("distribution", str(error))
        return str(distribution)

    def _has_finite_span(self) -> bool:
        low, high = float(self.low), float(self.high)
        return math.isfinite(high / low + low / high if self.kind == "log" else high - low)

    def _refuse(self, field: str, problem: str) -> NoReturn:
        name = " ".join(self.name[:60].splitlines())
        raise FactorError(f"Factor '{name}': {problem}.", field)

    def _number(self, field: str, value: Any) -> float:
        try:
            number = math.nan if isinstance(value, str) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            remedy = "give a finite number (words need the kind 'categorical')"
            self._refuse(field, f"{field} is {value!r:.60}; {remedy}")
        return number

    def _typed(self, field: str, value: Any) -> Value:
        if self.kind == "categorical":
            if isinstance(value, str) and not value:
                self._refuse(field, f"{field} is empty; name a category")
            value = value.item() if hasattr(value, "item") else value  # numpy's
            return value if isinstance(value, str | int) else self._number(field, value)
        if self.kind == "boolean":
            if value not in (0, 1):
                self._refuse(field, f"{field} is {value!r:.60}; use true or false")
            return bool(value)
        number = self._number(field, value)
        if self.kind == "integer":
            if not number.is_integer() or abs(number) > _LARGEST_EXACT_INTEGER:
                self._refuse(field, f"{field} is {value}; give a whole number or change the kind")
            return int(number)
        if self.kind == "log" and number <= 0:
            self._refuse(field, f"{field} is {value}; a log scale needs values above zero")
        return number

    def _ordered_levels(self) -> tuple[Value, ...]:
        if isinstance(self.levels, str) or not isinstance(self.levels, Iterable):
            self._refuse("levels", "give the levels as a list")
        levels = [self._typed("levels", level) for level in self.levels]
        if not levels:
            return ()
        if self.low not in levels or self.high not in levels:
            self._refuse("levels", "the levels must include both low and high")
        between = [level for level in levels if level not in (self.low, self.high)]
        if self.kind != "categorical":
            between.sort(reverse=float(self.low) > float(self.high))
            least, most = sorted((float(self.low), float(self.high)))
            if not all(least < float(level) < most for level in between):
                self._refuse("levels", "a level lies outside the range; drop it or widen the range")
        return (self.low, *dict.fromkeys(between), self.high)


def check_factors(factors: Sequence[Factor]) -> None:
    """Refuse a table whose rows are each valid but clash with one another."""
    if len(factors) > MAX_FACTORS:
        raise InputError(f"There are {len(factors):,} factors; the limit is {MAX_FACTORS:,}.")
    if others := [factor for factor in factors if not isinstance(factor, Factor)]:
        raise InputError(f"{others[0]!r:.60} is not a factor; use Factor(name, low, high).")
    names = [factor.name for factor in factors]
    if len(set(names)) < len(names):
        twice = next(name for name, count in Counter(names).items() if count > 1)
        raise FactorError(f"Two factors are named '{twice}'; rename one.")
    groups = {factor.group for factor in factors if factor.group}
    for factor in factors if groups else ():
        if factor.name in groups and not factor.group:
            raise FactorError(
                f"'{factor.name}' names both a tied group and a factor outside it; rename one.",
                "group",
            )
