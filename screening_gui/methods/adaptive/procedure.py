"""Adaptive screening: the ends of the ranges, the check inside them, and how the two combine."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from screening_gui.methods.adaptive.ends.stage import Ends
from screening_gui.methods.adaptive.settings import AdaptiveSettings, check_cap
from screening_gui.methods.adaptive.tree import verdict_tree
from screening_gui.methods.adaptive.whole_range.conclusions import concluded
from screening_gui.methods.adaptive.whole_range.design import Design
from screening_gui.methods.adaptive.whole_range.planning import FEWEST_BLOCKS
from screening_gui.methods.adaptive.whole_range.stage import Check
from screening_gui.methods.base import Method, Problem, Procedure, Revision, Steps
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response

_INSIDE = 1 / 3  # of a budget that comes with no thresholds
_FEWEST_CORNERS = 30  # which such a budget buys first
_PLEDGE = 4  # base points a round, with such a budget, which is spent in any case
_USUAL_CHECK = 60  # runs


class WholeRange:
    """With shares, the check does everything. Otherwise it follows the ends."""

    def __init__(
        self, problem: Problem, responses: Sequence[Response], settings: Sequence[AdaptiveSettings]
    ) -> None:
        self._problem, self._responses, self._settings = problem, responses, settings
        self._ends: Ends | None = None
        self._check: Check | None = None
        self._ended = False
        if all(own.by_shares for own in settings):
            self._check = Check(problem, responses, settings, None)
        else:
            self._ends = Ends(problem, responses, settings)

    def steps(self) -> Steps:
        if self._check:
            yield from self._by_shares(self._check)
        elif self._ends:
            yield from self._after_ends(self._ends)
        self._ended = True

    def _after_ends(self, ends: Ends) -> Steps:
        budget, own = self._problem.budget or 0, self._settings[0]
        open_ended = any(each.delta1 is None for each in self._settings)
        held_back = open_ended * max(min(int(_INSIDE * budget), budget - _FEWEST_CORNERS), 0)
        cap = check_cap(own)
        design, pledge = Design(self._problem), min(_PLEDGE, held_back, cap)
        if self._problem.budget is None:
            opening = design.opening(min(FEWEST_BLOCKS, cap // 2))
        else:  # where repeated corners are free, the ends cannot tell which batch is their last
            opening = design.pledged(range(0 if self._problem.deterministic else pledge))
        yield from ends.screen(held_back, 0 if open_ended else cap, opening)
        if ends.budget == 0 or any(found.blocked for found in ends.snapshot()):
            return
        problem = replace(self._problem, budget=ends.budget)
        self._check = check = Check(problem, self._responses, self._settings, ends, pledge)
        yield from check.steps()
        if open_ended:
            ends.budget = check.budget
            yield from ends.screen(then=0)

    def _by_shares(self, check: Check) -> Steps:
        yield from check.steps()
        if all(map(check.gave_up, check.inquiries)):
            # The model may still work at the ends. There a share stands for a size of effect.
            problem = replace(self._problem, budget=check.budget)
            if settings := _thresholds_at_corners(check):
                self._ends = Ends(problem, self._responses, settings)
                yield from self._ends.screen(then=0)

    def snapshot(self) -> tuple[Findings, ...]:
        ends = self._ends.snapshot() if self._ends else None
        if check := self._check:
            at_ends = ends or [None] * len(check.inquiries)
            return tuple(map(concluded, [check] * len(at_ends), check.inquiries, at_ends))
        assert ends is not None
        return tuple(map(self._before_the_check, ends))

    def _before_the_check(self, found: Findings) -> Findings:
        tree = verdict_tree(found.verdicts, np.zeros(len(found.effect), bool), np.abs(found.effect))
        if not self._ended:
            return replace(found, trees=(tree,), runs_left=(found.runs_left or 0) + _USUAL_CHECK)
        if found.blocked or self._problem.budget is None:
            return replace(found, trees=(tree,))
        warning = (
            "The budget left no runs for the check inside the ranges, so only the ends were "
            "screened. Raise it to go on; finished runs are reused."
        )
        left = 0 if found.delta1 is None else (found.runs_left or 0) + _USUAL_CHECK
        return replace(found, trees=(tree,), warnings=(*found.warnings, warning), runs_left=left)


def _thresholds_at_corners(check: Check) -> list[AdaptiveSettings]:
    settings = []
    for inquiry in check.inquiries:
        values = inquiry.corners.values
        if len(values) < 2 or not (
            spread := math.sqrt(np.var(values, axis=0).sum()) * inquiry.scale
        ):
            return []
        small, large = (
            2 * spread * math.sqrt(share) for share in inquiry.settings.share_thresholds
        )
        changes = {"delta0": float(f"{small:.3g}"), "delta1": float(f"{large:.3g}"), "shares": None}
        settings.append(inquiry.settings.model_copy(update=changes))
    return settings


def _start(
    problem: Problem, responses: Sequence[Response], settings: Sequence[AdaptiveSettings]
) -> Procedure:
    whole = any(own.whole_range for own in settings)
    return (WholeRange if whole else Ends)(problem, responses, settings)


_AT_THE_ENDS = {
    "summary": "Moves every factor at random in every run, learns the model as it goes, and stops "
    "when each factor is decided. It needs no directions, and suits any kind of response.",
    "assumptions": "Runs with different seeds are independent, and whether a run fails does not "
    "depend on the factors. An effect is the average over the other factors' ends, so a factor "
    "that acts only through interactions, or only in mid-range, is not seen.",
    "guarantee": "A factor with an effect up to Δ₀ is called important with chance at most α, and "
    "one from Δ₁ up is found with at least the chosen power. This is a large-sample guarantee, "
    "checked by simulation, not an exact one. Very skewed noise that grows with the response can "
    "lower the power.",
}

ADAPTIVE = Method(
    name="adaptive",
    title="Adaptive screening",
    summary="Moves every factor at random over its whole range, learns the model as it goes, and "
    "stops when each factor is decided. It needs no directions and no thresholds, and suits any "
    "shape of model and any kind of response.",
    assumptions="The factors vary independently over their ranges. Runs with different seeds are "
    "independent, and whether a run fails does not depend on the factors. With the ends only, a "
    "factor that acts only in mid-range, or only with another, is not seen.",
    guarantee="A factor up to the lower threshold is called important with chance at most α, and "
    "one from the upper threshold is found with at least the chosen power. For a factor marked "
    "'ends' this covers only the change from end to end. An effect that is confined to less than "
    "an eighth of the settings can be missed. This is a large-sample guarantee, checked by "
    "simulation, not an exact one. Very skewed noise that grows with the response can lower the "
    "power.",
    reference="This program's own method; the manual derives it and gives its measured error "
    "rates.",
    settings=AdaptiveSettings,
    start=_start,
    picture="intervals",
    response_types=("continuous", "binary", "count", "curve"),
    max_factors=50_000,
    learns=True,
    earlier=(
        Revision(
            then="Revision 2 also looks inside the ranges, and leaves undecided a factor that "
            "makes runs fail.",
            lacks={"whole_range": False, "shares": None, "max_check_runs": None},
            differs={**_AT_THE_ENDS, "learns": False},
        ),
    ),
)
