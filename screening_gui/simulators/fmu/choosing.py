"""Makes factors and responses of the variables that a user ticks in an FMU."""

import math
from collections.abc import Collection

from screening_gui.errors import InputError, listed
from screening_gui.simulators.fmu.description import Description, Variable
from screening_gui.study.expression import Expression
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.study import Study


def with_ticked(
    study: Study,
    unit: Description,
    parameters: Collection[str],
    outputs: Collection[str],
    percent: float,
) -> Study:
    """What was ticked before keeps its range and settings. Formulas stay while their parts do."""
    known = {factor.name for factor in study.factors}
    factors = [f for f in study.factors if f.name in parameters or f.name not in unit.settable]
    factors += [factor_of(unit.settable[name], percent) for name in parameters if name not in known]
    kept = [r for r in study.responses if r.derived or r.name in outputs]
    added = [
        Response(name=name, type="curve", unit=unit.readable[name].unit, time_unit=unit.time_unit)
        for name in outputs
        if name not in {response.name for response in kept}
    ]
    dropped = {r.name for r in study.responses} - {r.name for r in kept}
    if needed := [f"'{r.name}'" for r in kept if dropped & _parts(r)]:
        raise InputError(
            f"An output that you unticked is used by {listed(needed)}; remove that response first."
        )
    return study.changed(factors=tuple(factors), responses=(*kept, *added))


def _parts(response: Response) -> set[str]:
    return {*Expression(response.expression).names} if response.expression else set()


def factor_of(variable: Variable, percent: float) -> Factor:
    """Its start value plus and minus `percent`, inside the FMU's limits.

    No percentage moves 0 or a small whole number, so 0 gets its limits or else 0 to 1, and a whole
    number at least its neighbours.
    """
    name, start, unit = variable.name, variable.start or 0.0, variable.unit
    if variable.kind == "boolean":
        return Factor(name, False, True, kind="boolean", default=bool(start))
    if len(choices := variable.choices) > 1:
        default = int(start) if start in choices else None
        return Factor(
            name, choices[0], choices[-1], kind="categorical", levels=choices, default=default
        )
    least = -math.inf if variable.least is None else variable.least
    most = math.inf if variable.most is None else variable.most
    reach = abs(start) * percent / 100
    if start == 0:
        # Some tools write the largest double for "no limit".
        low, high = (least, most) if most - least < 1e9 else (0, 1) if most > 0 else (-1, 0)
    elif variable.kind == "integer":
        low, high = start - max(1, round(reach)), start + max(1, round(reach))
    else:
        low, high = float(f"{start - reach:.12g}"), float(f"{start + reach:.12g}")
    low, high = max(low, least), min(high, most)
    if variable.kind == "integer":
        return Factor(name, int(low), int(high), kind="integer", unit=unit, default=int(start))
    return Factor(name, low, high, unit=unit, default=start)
