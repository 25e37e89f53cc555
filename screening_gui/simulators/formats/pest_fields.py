"""What the width of a PEST template's field does to a factor's values."""

import math
from collections.abc import Sequence

from screening_gui.errors import InputError, listed
from screening_gui.simulators.formats.fields import Field
from screening_gui.simulators.formats.templates import Templates
from screening_gui.study.factor import Factor

_MOST_LOST = 0.05  # of a range, through the rounding of its ends
_NOTICEABLE = 0.01
_INSIDE = (0.0137, 0.3183, 0.7071, 0.9863)  # shares of a range that need all their digits


def pest_remarks(templates: Templates, factors: Sequence[Factor]) -> list[str]:
    """Raises InputError where the model would get another range than the study records."""
    fields = {field.name: field for field in templates.fields if field.pest}
    placed = [factor for factor in factors if factor.name in fields]
    whole = [f"'{factor.name}'" for factor in placed if type(factor.low) in (int, bool)]
    coarse = [
        f"'{factor.name}'"
        for factor in placed
        if factor.enabled
        and factor.kind in ("continuous", "log")
        and _rounding(templates, fields[factor.name], factor) > _NOTICEABLE
    ]
    remarks = []
    if whole:
        remarks.append(
            f"The PEST field of {listed(whole)} gets a whole number with no decimal point, which a "
            "Fortran format such as F10.3 would scale. If the model reads a real number there, "
            "make the factor continuous, with levels."
        )
    if coarse:
        remarks.append(
            f"The PEST field of {listed(coarse)} is so narrow that values are rounded by more than "
            f"{_NOTICEABLE:.0%} of the range; widen it."
        )
    return remarks


def _rounding(templates: Templates, field: Field, factor: Factor) -> float:
    """The largest change that writing makes, as a share of the range."""
    to_scale, from_scale = (math.log, math.exp) if factor.kind == "log" else (float, float)
    low, high = to_scale(float(factor.low)), to_scale(float(factor.high))
    values = [float(level) for level in (factor.low, factor.high, *factor.levels)]
    values += [from_scale(low + s * (high - low)) for s in _INSIDE if not factor.levels]
    texts = [templates.text(field, value).strip() for value in values]
    moved = [
        (to_scale(float(text)) - to_scale(value)) / (high - low)
        for text, value in zip(texts, values, strict=True)
    ]
    if abs(moved[1] - moved[0]) > _MOST_LOST:
        raise InputError(
            f"The PEST field of '{factor.name}' is too narrow: its range, {values[0]:g} to "
            f"{values[1]:g}, would be written as {texts[0]} to {texts[1]}. Widen the field."
        )
    return max(map(abs, moved))
