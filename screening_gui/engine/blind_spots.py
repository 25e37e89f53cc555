"""What no method can see from the runs that it asked for, said with its result."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from screening_gui.errors import listed
from screening_gui.methods.base import Batch
from screening_gui.study.details import ElementaryEffects
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.space import Floats, Space

ENDS_ONLY = (
    "Only the two ends of each range were run. A factor whose effect peaks or turns between its "
    "ends can look unimportant; the adaptive method with whole_range on checks inside the ranges."
)
_MOST_NAMED = 20
_ENOUGH_REPEATS = 8  # whole numbers can be equal by chance; a fraction counts for four


def ends_warnings(space: Space, findings: Sequence[Findings]) -> list[str]:
    if any(isinstance(found.details, ElementaryEffects) for found in findings):
        return []
    inside = space.level_counts != 2
    passed_over = np.zeros(len(space), dtype=bool)
    for found in findings:
        unchecked = ~found.totals.checked if found.totals else True
        passed_over |= (found.verdicts != Verdict.IMPORTANT) & unchecked
    units = np.flatnonzero(passed_over & (space.level_counts > 2)).tolist()
    listing = [unit for unit in units if any(f.levels for f in space.members[unit])]
    listing.sort(key=lambda unit: not space.unordered[unit])
    warnings = []
    if listing:
        warnings.append(
            f"The verdict on {_named(space, listing)} rests on the first and the last level alone. "
            "The categories or levels between them may matter; check inside the ranges before you "
            "fix such a factor."
        )
    if inside.any() and any(found.totals is None for found in findings):
        warnings.append(ENDS_ONLY)
    return warnings


def group_warnings(space: Space, findings: Sequence[Findings]) -> list[str]:
    """A tied group is judged as one, so a small effect says nothing of its members."""
    if len(space) == len(space.factors):
        return []
    passed_over = np.any([found.verdicts != Verdict.IMPORTANT for found in findings], axis=0)
    ways = {
        unit: {factor.direction for factor in space.members[unit]}
        for unit in np.flatnonzero(passed_over).tolist()
        if len(space.members[unit]) > 1
    }
    opposed = [unit for unit, own in ways.items() if {"+", "-"} <= own]
    unknown = [unit for unit, own in ways.items() if "?" in own and not {"+", "-"} <= own]
    causes = ((opposed, "have opposite directions"), (unknown, "may have opposite directions"))
    return [
        f"The members of the tied group {_named(space, units)} move together and {cause}, so their "
        "effects may cancel. The verdict is about moving them all at once; untie them to learn "
        "whether each one matters."
        for units, cause in causes
        if units
    ]


def _named(space: Space, units: Sequence[int]) -> str:
    return listed([f"'{space.units[unit]}'" for unit in units], _MOST_NAMED)


class Repeats:
    """Watches for a model that gives the same number at one point, whatever the seed.

    It either has no noise, or draws its noise from a seed of its own. In the second case the
    replications make that noise look like effects that are known exactly.
    """

    def __init__(self, responses: int) -> None:
        self._first: dict[int, list[float]] = {}  # by point
        self._runs: Counter[int] = Counter()
        self._evidence = dict.fromkeys(range(responses), 0)  # until the response has differed

    def add(self, batch: Batch, rows: Sequence[int], values: Floats) -> None:
        """`rows` are the new runs, whose seeds are new to their points."""
        for row in rows:
            if not self._evidence:
                return
            point, now = hash(batch.points[row].tobytes()), values[row].tolist()
            first = self._first.setdefault(point, now)
            self._runs[point] += 1
            for at in () if first is now else list(self._evidence):
                if now[at] == first[at]:
                    self._evidence[at] += 1 if now[at].is_integer() else 4
                elif abs(now[at] - first[at]) > 0:  # neither is a failed run's NaN
                    del self._evidence[at]

    def warnings(
        self, space: Space, findings: Sequence[Findings], varied: Sequence[bool]
    ) -> list[str]:
        runs = self._runs.total()
        # A few repeats only measure the noise, and the method's other runs then show it anyway.
        relied_on = 3 * (runs - len(self._runs)) >= runs or max(self._runs.values(), default=0) > 2
        names = [
            f"'{found.response}'"
            for at, found in enumerate(findings)
            if self._evidence.get(at, 0) >= _ENOUGH_REPEATS
            and varied[at]
            and (relied_on if found.totals is None else _may_hold_noise(space, found))
        ]
        return [
            f"Replications on different seeds gave identical values of {listed(names)}. If the "
            "model draws random numbers, it ignores the seed that it is given, and these verdicts "
            "may be wrong: its noise then passes for effects. Make it use that seed. If it has no "
            "noise, mark it as deterministic, which also saves runs."
        ] * bool(names)


def _may_hold_noise(space: Space, found: Findings) -> bool:
    """The check inside the ranges nudges continuous factors, which shows noise that is fixed for
    each point. If only other factors stir it, they all get a total effect and none is cleared.
    """
    assert found.totals is not None
    cleared = found.totals.checked & (found.verdicts == Verdict.UNIMPORTANT)
    return bool(found.totals.noise > 0 or (space.level_counts.any() and not cleared.any()))
