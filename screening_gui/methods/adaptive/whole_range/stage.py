"""The check, round by round, for all responses from the same runs."""

from collections.abc import Generator, Sequence
from dataclasses import replace

import numpy as np

from screening_gui.methods.adaptive.ends.stage import Ends
from screening_gui.methods.adaptive.settings import AdaptiveSettings, check_cap
from screening_gui.methods.adaptive.surrogate.basis import Basis
from screening_gui.methods.adaptive.surrogate.fitting import Source
from screening_gui.methods.adaptive.surrogate.learner import telling_runs
from screening_gui.methods.adaptive.whole_range import planning
from screening_gui.methods.adaptive.whole_range.design import (
    Block,
    Design,
    Runs,
    batch_of,
)
from screening_gui.methods.adaptive.whole_range.inquiry import Inquiry
from screening_gui.methods.adaptive.whole_range.layout import (
    GROWTH,
    SMALLEST_ROUND,
    Layout,
    Pattern,
)
from screening_gui.methods.adaptive.whole_range.planning import Wish
from screening_gui.methods.adaptive.whole_range.remainder import group_variance
from screening_gui.methods.base import Batch, Guess, Problem, Reply, Steps
from screening_gui.study.findings import Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Floats, Points

_MOST_CORNERS = 80  # for the effects from end to end, in a screening by shares
_CORNERS_ALONE = 72  # after so many, half of a round goes inside the ranges in any case
_MOSTLY_FAILING = 0.7
_SMALL_REMAINDER = 0.03  # a bound that is not worth tightening
_ROUGH = 0.1  # of the variance, as the surrogate's error
_LOOSE = 1.9  # times the estimate
_TIGHTENING = 64  # runs, at most, once every unit is decided


class Check:
    def __init__(
        self,
        problem: Problem,
        responses: Sequence[Response],
        settings: Sequence[AdaptiveSettings],
        ends: Ends | None,
        pledge: int = 0,
    ) -> None:
        """With no `ends`, it also runs the corners that give the effects from end to end.

        Each round runs at least `pledge` base points. Under a budget only runs that are certain
        may be made ahead, and these keep a few workers busy between rounds.
        """
        self._pledge = self._pledged = pledge
        self._problem, self._own_corners = problem, ends is None
        self._design = Design(problem, ends.corners if ends else None)
        self._min_batch = settings[0].min_batch
        self.cap = max(map(check_cap, settings))
        basis, nothing = Basis(problem.space), np.zeros(len(problem.space), dtype=bool)
        found = (
            [f.verdicts == Verdict.IMPORTANT for f in ends.snapshot()]
            if ends
            else [nothing] * len(settings)
        )
        self.inquiries = [
            Inquiry(problem.space, basis, *part, deterministic=problem.deterministic)
            for part in zip(responses, settings, found, strict=True)
        ]
        self._layout = Layout(
            problem, self._design, self.inquiries, self._min_batch, own_corners=ends is None
        )
        self.runs = self._blocks = self._blocks_taken = self._corners = 0
        self.budget = problem.budget
        self._decided_at: int | None = None
        self._pattern_held = self.finished = False
        if problem.earlier is not None:
            points, earlier = telling_runs(problem.earlier)
            for inquiry, values in zip(self.inquiries, earlier.T, strict=True):
                if inquiry.response.screened_type != "curve":
                    inquiry.earlier = points, values[:, None]
        for corners, reply in ends.replies if ends else ():
            self._take_corners(corners, reply)

    def _take_corners(self, points: Points, reply: Reply) -> None:
        for inquiry, values in zip(self.inquiries, self._values(reply), strict=True):
            inquiry.take_runs(Source.CORNER, points.astype(float), values)

    def _values(self, reply: Reply) -> list[Floats]:
        return [
            inquiry.scaled(reply.curves.get(inquiry.response.name, reply.values[:, [column]]))
            for column, inquiry in enumerate(self.inquiries)
        ]

    @staticmethod
    def gave_up(inquiry: Inquiry) -> bool:
        return inquiry.failed > _MOSTLY_FAILING * inquiry.tried + 2

    @property
    def room(self) -> int:
        left = self.cap - self.runs
        return left if self.budget is None else min(left, self.budget)

    def steps(self) -> Steps:
        for inquiry in self.inquiries:
            inquiry.end_round()
        last = None
        while (wishes := self._wishes()) or self._pledged:
            if not wishes:
                yield from self._round(None)
                continue
            most_corners = 1 if self._corners < _CORNERS_ALONE else 1 / 2
            pattern = Pattern(
                planning.groups_for(wishes, len(self._problem.space)),
                1 if self._problem.deterministic else max(wish.seeds for wish in wishes),
                min(float(np.mean([wish.corners for wish in wishes])), most_corners),
                all(wish.brief for wish in wishes),
            )
            self._pattern_held, last = pattern.same_as(last), pattern
            if not (yield from self._round(pattern)):
                break
        yield from self._last_corners()
        self.finished = True

    def _wishes(self) -> list[Wish]:
        going = [inquiry for inquiry in self.inquiries if not self.gave_up(inquiry)]
        if undecided := [inquiry for inquiry in going if inquiry.standing.open.any()]:
            for inquiry in undecided:
                planning.consider_hunt(inquiry)
            deterministic = self._problem.deterministic
            return [planning.wish(inquiry, deterministic=deterministic) for inquiry in undecided]
        self._decided_at = self.runs if self._decided_at is None else self._decided_at
        if self.runs >= self._decided_at + _TIGHTENING:
            return []
        return [wish for inquiry in going if (wish := self._tightening(inquiry))]

    @staticmethod
    def _tightening(inquiry: Inquiry) -> Wish | None:
        standing = inquiry.standing
        if not (inquiry.scale and inquiry.evidence.blocks and standing.variance > 0):
            return None
        # Pairs can decide every unit while the shares, which the surrogate gives, are still rough.
        if inquiry.settings.by_shares and inquiry.error > _ROUGH * standing.variance:
            return Wish()
        rest = group_variance(inquiry.evidence, ~standing.important, standing)
        enough = max(_LOOSE * rest.estimate, _SMALL_REMAINDER)
        if inquiry.settings.delta1 is not None:  # the user has said that less does not matter
            enough = max(enough, standing.sought.min() / standing.variance)
        room = (enough - rest.estimate) * standing.variance
        # Noise that a pair on one seed does not cancel leaves a margin of about this size.
        margin = 2.5 * inquiry.evidence.pair_noise / (len(inquiry.evidence.blocks) + 10) ** 0.5
        if rest.upper <= enough or margin > room:
            return None
        return planning.wish_for_remainder(inquiry, room)

    def _round(self, pattern: Pattern | None) -> Generator[Batch, Reply, bool]:
        """With no pattern, it only keeps its pledge."""
        owed, self._pledged = min(self._pledged, self.room), 0
        doubts = [
            (inquiry, unit, self._design.pair_again(doubt.block, doubt.partner))
            for inquiry in self.inquiries
            for unit, doubt in inquiry.evidence.singles.doubts.items()
            if not inquiry.standing.important[unit]
        ][: (self.room - owed) // 2]
        room = self.room - owed - 2 * len(doubts)
        hunts = [
            (inquiry, hunt, hunt.plan(self._pieces()))
            for inquiry in self.inquiries
            for hunt in inquiry.hunts[-1:]
            if not hunt.finished and inquiry.standing.open.any()
        ]
        if sum(len(runs.seeds) for *_, runs in hunts) > room:
            hunts = []
        taken = sum(len(runs.seeds) for *_, runs in hunts)
        blocks, count = list[Block](), 0
        if pattern:
            blocks, count = self._layout.next_round(
                pattern, self.runs, self._blocks, self._corners, taken, room
            )
        blocks += [self._design.block(self._blocks + n, (), 1) for n in range(len(blocks), owed)]
        if not (blocks or count or hunts or doubts):
            return False
        corners = self._design.corners(self._corners, self._corners + count)
        errands = [runs for *_, runs in (*hunts, *doubts)]
        parts = [*errands, *map(self._design.runs_of, blocks), corners]
        self._blocks, self._corners = self._blocks + len(blocks), self._corners + count
        if pattern:
            self._pledged = min(self._pledge, self.room - sum(len(part.seeds) for part in parts))
        values = yield from self._ask(parts, pattern)
        for inquiry, own in zip(self.inquiries, values, strict=True):
            for (hunter, hunt, runs), found in zip(hunts, own, strict=False):
                if hunter is inquiry:
                    inquiry.take_hunt(hunt, runs.points, found)
            for (doubter, unit, _), again in zip(doubts, own[len(hunts) :], strict=False):
                if doubter is inquiry:
                    inquiry.evidence.singles.settle(unit, again)
            inquiry.take_runs(Source.CORNER, corners.points, own[-1])
            self._score(inquiry, blocks, own[len(errands) : -1])
        self._blocks_taken = self._blocks
        return True

    def _score(self, inquiry: Inquiry, blocks: list[Block], values: list[Floats]) -> None:
        """A large round is taken in steps, so that its later blocks meet a better surrogate."""
        waiting = 0
        for block, own in zip(blocks, values, strict=True):
            if waiting >= 1.5 * max(SMALLEST_ROUND, inquiry.tried * GROWTH):
                inquiry.end_round()
                waiting = 0
            inquiry.take_block(block, own)
            waiting += block.runs
        inquiry.end_round()

    def _pieces(self) -> int:
        return int(np.clip(self._min_batch // 4, 4, 16))

    def _ask(
        self, parts: list[Runs], pattern: Pattern | None
    ) -> Generator[Batch, Reply, list[list[Floats]]]:
        """The values by response and then by part."""
        batch = batch_of(parts)
        done = self.runs + len(batch.points)

        def ahead(count: int) -> list[Guess]:
            if self._pledge:
                return self._design.pledged(range(self._blocks, self._blocks + self._pledged))
            return self._guesses(pattern, done, count) if pattern else []

        reply = yield replace(batch, ahead=ahead)
        self.runs, self.budget = done, reply.budget
        edges = np.cumsum([len(part.seeds) for part in parts])[:-1]
        return [np.split(values, edges) for values in self._values(reply)]

    def _guesses(self, pattern: Pattern, done: int, count: int) -> list[Guess]:
        """A pattern that has held will probably go on. Base points are wanted under any pattern."""
        blocks, corners = self._blocks, self._corners
        going = [inquiry for inquiry in self.inquiries if inquiry.standing.open.any()]
        safe_blocks = self._blocks_taken + max(map(planning.fewest_blocks_left, going), default=0)
        safe_runs = (done + self.cap) // 2  # larger blocks would reach the cap sooner
        if not self._pattern_held:
            pattern = Pattern(seeds=pattern.seeds, corners=pattern.corners)
        guesses, stop = [], done + count
        while done < stop:
            made, more = self._layout.next_round(pattern, done, blocks, corners, 0, self.cap - done)
            if not (made or more):
                break
            if more:
                guesses.append(Guess(batch_of([self._design.corners(corners, corners + more)])))
            blocks, corners, done = blocks + len(made), corners + more, done + more
            for block in made:
                done += block.runs
                safe = block.number < safe_blocks and done <= safe_runs and not block.groups
                guesses.append(Guess(batch_of([self._design.runs_of(block)]), safe=safe))
        return guesses

    def _last_corners(self) -> Steps:
        """Enough corners to give every unit that acts its effect from end to end."""
        wanted = 0
        for inquiry in self.inquiries:
            if self._own_corners and not self.gave_up(inquiry):
                acting = int((inquiry.standing.estimate > inquiry.standing.ignored).sum())
                needed = int(1.5 * acting) + 8
                if inquiry.response.screened_type == "curve":  # its effects over time are plotted
                    needed = max(needed, min(len(inquiry.leaders()) + 16, self.runs // 4))
                wanted = max(wanted, min(needed, _MOST_CORNERS) - len(inquiry.corners))
        if (count := min(wanted, self.room)) > 0:
            corners = self._design.corners(self._corners, self._corners + count)
            values = yield from self._ask([corners], None)
            for inquiry, (own,) in zip(self.inquiries, values, strict=True):
                inquiry.take_runs(Source.CORNER, corners.points, own)
