"""How many runs a screening will take."""

import math
from typing import NamedTuple

from screening_gui.methods.adaptive.ends.design import batch_size
from screening_gui.methods.adaptive.ends.rule import Rule
from screening_gui.methods.adaptive.settings import Criteria
from screening_gui.methods.adaptive.verdicts import MIN_RUNS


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
    """For `active` of `units` factors that matter, and noise of this standard deviation.

    It supposes that some effect lies near the thresholds. If none does, fewer runs are needed.
    """
    given = {"delta0": delta0, "delta1": delta1, "alpha": alpha, "power": power}
    criteria = Criteria.parse(given | {"familywise": familywise}, "Thresholds")
    active = min(max(active, 1), units)
    to_find_them = 10 + 1.08 * active * math.log(math.e * units / active)
    needed = 60.0
    for _ in range(2):  # the t quantiles depend on the answer
        to_beat_noise = min(2 * noise / Rule(criteria, units, needed).target, 1e6) ** 2
        needed = max(MIN_RUNS, (to_find_them**1.5 + to_beat_noise**1.5) ** (1 / 1.5))
    runs = rounds = 0
    while runs < needed:
        runs, rounds = runs + batch_size(runs, min_batch), rounds + 1
    return Forecast(runs, rounds)
