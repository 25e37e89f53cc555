"""Tries each field of the templates with the values that it will get, before any run."""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product

from screening_gui.errors import InputError, listed
from screening_gui.simulators.formats.fields import FIXED, LARGEST_SEED, Field
from screening_gui.study.factor import Factor, Value

_MOST_CORNERS = 243  # of a formula's factors; beyond that they are sampled
_MOST_ROUNDING = 0.01  # in a fixed field, as a share of the range
_INSIDE = (0.0137, 0.3183, 0.7071, 0.9863)  # shares of a range that need all their digits

Factors = Mapping[str, Factor]


def check_fields(
    fields: Iterable[Field], factors: Factors, text: Callable[[Field, Value], str]
) -> None:
    """Every field can hold its values, and some field tells each factor's low from its high."""
    blurred: dict[str, bool] = {}
    for field in fields:
        points = list(_points(field, factors))
        values = [field.value(point, LARGEST_SEED) for point in points]
        for value in values if field.formula or field.name in factors else [LARGEST_SEED]:
            text(field, value)
        for name in field.names:
            if name in factors and factors[name].enabled and blurred.get(name, True):
                ends = (
                    [field.value({**point, name: end}, LARGEST_SEED) for point in points]
                    for end in (factors[name].low, factors[name].high)
                )
                blurred[name] = all(
                    text(field, low) == text(field, high) for low, high in zip(*ends, strict=True)
                )
        if field.width and not field.pest:
            _check_digits(field, values, factors)
    if same := [repr(name) for name, alike in blurred.items() if alike]:
        raise InputError(
            f"Low and high of {listed(same)} are written as the same text; give the "
            "placeholder more digits, or correct its formula."
        )


def refuse_overflow(touching: Iterable[Field], factors: Factors) -> None:
    """A format that outgrows its width where the next number follows at once is a mistake."""
    for field in dict.fromkeys(touching):
        if field.pest or FIXED.fullmatch(field.format):
            continue
        for point in _points(field, factors):
            text = field.formatted(field.value(point, LARGEST_SEED))
            if len(text) > field.width:
                raise InputError(
                    f"{{{{{field.name}:{field.format}}}}} would write {text}, which does not fit "
                    f"its {field.width} columns and would push the next field along. Write "
                    f"{{{{{field.name}:packed{field.width}}}}} for as many digits as fit."
                )


def _check_digits(field: Field, values: list[Value], factors: Factors) -> None:
    """Rounding to the field's width must not give the model another range than the study's."""
    numbers = [value for value in values if isinstance(value, float)]
    moving = [factors[name] for name in field.names if name in factors and factors[name].enabled]
    if not (numbers and moving and (span := max(numbers) - min(numbers))):
        return
    if not (field.formula or moving[0].levels or moving[0].kind == "categorical"):
        numbers += [min(numbers) + share * span for share in _INSIDE]
    logarithmic = not field.formula and moving[0].kind == "log"
    for number in numbers:
        if not FIXED.fullmatch(field.format) and len(field.formatted(number)) <= field.width:
            continue  # the user chose these digits
        text = field.text(number).strip()
        scale = number * math.log(max(numbers) / min(numbers)) if logarithmic else span
        if abs(float(text) - number) > _MOST_ROUNDING * scale:
            raise InputError(
                f"The field of '{field.name}' is {field.width} columns wide, so {number:.6g} would "
                f"be written as {text}. Widen the range; or, if the simulator does not read by "
                "columns, take the width out of the placeholder."
            )


def _points(field: Field, factors: Factors) -> Iterator[dict[str, Value]]:
    names = [name for name in field.names if name in factors]
    choices = [_extremes(factors[name]) for name in names]
    combinations: Iterable[Iterable[Value]] = product(*choices)
    if len(names) > 1 and math.prod(map(len, choices)) > _MOST_CORNERS:
        draw = random.Random(0).choice
        combinations = [[choice[end] for choice in choices] for end in (0, -1)]
        combinations += [list(map(draw, choices)) for _ in range(_MOST_CORNERS)]
    return (dict(zip(names, values, strict=True)) for values in combinations)


def _extremes(factor: Factor) -> tuple[Value, ...]:
    default = () if factor.default is None else (factor.default,)
    if default and not factor.enabled:
        return default
    return (factor.low, factor.high, *factor.levels, *default)
