"""From estimates to verdicts. It needs only the findings, so it also works on stored ones."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from screening_gui.methods.adaptive.settings import Criteria
from screening_gui.study.errors import InputError
from screening_gui.study.findings import Findings, Pair, Verdict
from screening_gui.study.space import Floats

MIN_RUNS = 20
_EARLY = 2.2  # how surely an early verdict must foretell the final one, in standard deviations
_SPENT_AT_THE_END = 0.88  # of each risk; the rest pays for early verdicts and repeated looks


def reclassify(
    findings: Findings,
    delta0: float | None,
    delta1: float | None,
    alpha: float = 0.05,
    power: float = 0.95,
    familywise: bool = False,
) -> Findings:
    """The same estimates under other thresholds: new verdicts, pairs and runs left."""
    if "se" not in findings.columns or "runs" not in findings.series:
        raise InputError("Only an adaptive screening's thresholds can be moved; run one first.")
    given = {"delta0": delta0, "delta1": delta1, "alpha": alpha, "power": power}
    return judged(findings, Criteria.parse(given | {"familywise": familywise}, "Thresholds"))


def judged(found: Findings, criteria: Criteria) -> Findings:
    from scipy.special import stdtrit

    size, se = np.abs(found.effect), found.columns["se"]
    good, least = found.series["runs"]
    dof = max(good - 1, 1)
    if criteria.delta0 is None or criteria.delta1 is None:
        # Nothing is "unimportant" until someone says how small that is.
        distinct = size > -stdtrit(dof, criteria.alpha / (2 * len(size))) * se
        verdicts = np.where(distinct & (good >= least), Verdict.IMPORTANT, Verdict.UNDECIDED)
        runs_left = 0
    else:
        cut, target = cut_and_target(criteria, len(size), dof)
        verdicts = np.where(size > cut, Verdict.IMPORTANT, Verdict.UNIMPORTANT)
        waiting = _open(size, se, cut, target) | (good < least)
        verdicts[waiting | np.isnan(size)] = Verdict.UNDECIDED
        runs_left = _runs_left(found, cut, target) if waiting.any() else 0
    return replace(
        found,
        verdicts=verdicts.astype(np.int8),
        delta0=criteria.delta0,
        delta1=criteria.delta1,
        pairs=_pairs_among(found, verdicts == Verdict.IMPORTANT),
        runs_left=runs_left,
    )


def cut_and_target(criteria: Criteria, units: int, dof: float) -> tuple[float, float]:
    """The cut between the verdicts, and the standard error at which it keeps both risks."""
    from scipy.special import stdtr, stdtrit

    assert criteria.delta0 is not None and criteria.delta1 is not None
    share = _SPENT_AT_THE_END / (units if criteria.familywise else 1)
    alpha, gap = criteria.alpha * share, criteria.delta1 - criteria.delta0
    t_power = -stdtrit(dof, (1 - criteria.power) * share)
    # An effect of +delta0 may also be found beyond -cut, which matters when delta0 is near zero.
    t_alpha = -stdtrit(dof, alpha / 2)
    for _ in range(6):
        far_side = stdtr(dof, -t_alpha - 2 * criteria.delta0 / gap * (t_alpha + t_power))
        t_alpha = -stdtrit(dof, alpha - far_side)
    target = float(gap / (t_alpha + t_power))
    return criteria.delta0 + float(t_alpha) * target, target


def _open(size: Floats, se: Floats, cut: float, target: float) -> NDArray[np.bool_]:
    """Where the runs that would bring `se` down to `target` might yet cross the cut."""
    still_to_move = np.sqrt(np.maximum(se - target, 0)) * np.sqrt(se + target)
    return np.abs(size - cut) < _EARLY * still_to_move


def _runs_left(found: Findings, cut: float, target: float) -> int:
    good, least = found.series["runs"]
    se = found.columns["se"]
    ratio = min(float(np.nanmax(se, initial=0)) / target, 1e6)
    return math.ceil(max(good * (ratio**2 - 1), least - good, 1))


def _pairs_among(found: Findings, important: NDArray[np.bool_]) -> tuple[Pair, ...]:
    rows = found.series["pairs"].reshape(-1, len(Pair._fields))
    rows = rows[important[rows[:, :2].astype(int)].all(axis=1)]
    rows = rows[np.argsort(-np.abs(rows[:, 2]), kind="stable")]
    return tuple(Pair(int(row[0]), int(row[1]), *row[2:]) for row in rows.tolist())
