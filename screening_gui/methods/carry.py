"""Carries what one screening found into the factor table of the next."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from screening_gui.study.factor import Factor
from screening_gui.study.findings import Findings
from screening_gui.study.space import Space


def carried_factors(
    factors: Sequence[Factor], space: Space, findings: Findings
) -> tuple[Factor, ...]:
    """`factors` ready for a bifurcation: signs become directions, and sizes prior importance.

    `space` is the one that gave `findings`. A stated direction gives way only to an effect whose
    interval excludes zero; a factor with no estimate stays as it is, but ranks last.
    """
    unit_named = {name: unit for unit, name in enumerate(space.units)}
    sizes = np.nan_to_num(findings.size)
    clear = (findings.lower > 0) | (findings.upper < 0)

    def carried(factor: Factor) -> Factor:
        unit = unit_named.get(factor.group or factor.name)
        if unit is None or not factor.enabled:
            return factor
        effect, direction = findings.effect[unit], factor.direction
        if not np.isnan(effect) and (clear[unit] or space.directions[unit] == 0):
            direction = "-" if effect < 0 else "+"
        return replace(factor, direction=direction, prior=float(f"{sizes[unit]:.6g}"))

    return tuple(map(carried, factors))
