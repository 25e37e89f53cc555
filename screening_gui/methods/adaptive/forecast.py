"""How many runs a screening will take."""

import math
from typing import NamedTuple

from screening_gui.methods.adaptive.design import batch_size
from screening_gui.methods.adaptive.settings import Criteria
from screening_gui.methods.adaptive.verdicts import MIN_RUNS, cut_and_target


class Forecast(NamedTuple):
    runs: int
    rounds: int


def expected_runs(
    units: int,
    active: int,
    noise: float,
    delta0: float,
    delta1: float,
    *,
    alpha: float = 0.05,
    power: float = 0.95,
    familywise: bool = False,
    min_batch: int = 1,
) -> Forecast:
    """For `active` of `units` factors that matter, and noise of this standard deviation."""
    given = {"delta0": delta0, "delta1": delta1, "alpha": alpha, "power": power}
    criteria = Criteria.parse(given | {"familywise": familywise}, "Thresholds")
    _, target = cut_and_target(criteria, units, 60)
    active = min(max(active, 1), units)
    needed = max(MIN_RUNS, 1.3 * active * math.log(math.e * units / active))
    needed = max(needed, active + (2 * noise / target) ** 2)
    runs = rounds = 0
    while runs < needed:
        runs, rounds = runs + batch_size(runs, min_batch), rounds + 1
    return Forecast(runs, rounds)
