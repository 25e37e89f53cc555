"""The ends: run random corners, learn, score, and stop once every factor is decided."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from screening_gui.methods.adaptive.ends import failures
from screening_gui.methods.adaptive.ends.blind_spots import REPEATS, blind_spots, worth_repeats
from screening_gui.methods.adaptive.ends.design import Corners, Design
from screening_gui.methods.adaptive.ends.earlier import earlier_slopes
from screening_gui.methods.adaptive.ends.estimator import Estimator
from screening_gui.methods.adaptive.rounding import largest
from screening_gui.methods.adaptive.settings import AdaptiveSettings
from screening_gui.methods.adaptive.verdicts import allow_for_early_stop, judged
from screening_gui.methods.base import Guess, Problem, Reply, Steps
from screening_gui.methods.together import together
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Floats, Ints

_PATIENCE = 100  # runs in a row without a value, after which a response is given up
_MOST_ATTEMPTS = 11  # at one run
_COVERED = 3  # their 8 corners come up in about 22 runs; 16 would take 54


class Ends:
    def __init__(
        self, problem: Problem, responses: Sequence[Response], settings: Sequence[AdaptiveSettings]
    ) -> None:
        self._problem, self._settings = problem, settings
        self._design = Design(problem, settings[0].min_batch)
        self._estimators = [
            Estimator(problem.space, response, slopes)
            for response, slopes in zip(
                responses, earlier_slopes(problem, len(responses)), strict=True
            )
        ]
        self.replies: list[tuple[Corners, Reply]] = []  # kept for the check, if one follows
        self._values = np.empty((0, len(responses)))
        self.budget = problem.budget
        self._repeated: Floats | None = None  # the first runs' values on fresh seeds
        # Repeats go in the first round where a last round would be dear, or find no budget left.
        self._repeat_first = (
            (settings[0].min_batch >= 5 * REPEATS or any(own.delta1 is None for own in settings))
            and (problem.budget is None or problem.budget >= 10 * REPEATS)
            and not problem.deterministic
            and any(response.screened_type != "binary" for response in responses)
        )
        self._opening: Sequence[Guess] = ()
        self._held_back = 0
        self._judge()

    def steps(self) -> Steps:
        if self._repeat_first:
            self.budget = self.budget and self.budget - REPEATS
            yield from together([self.screen(), self._repeat()])
        else:
            yield from self.screen()
            affordable = self.budget is None or self.budget >= REPEATS
            worthwhile = any(map(worth_repeats, self._estimators, self._found))
            if affordable and worthwhile and not self._problem.deterministic:
                yield from self._repeat()
        self._conclude()

    def snapshot(self) -> tuple[Findings, ...]:
        return self._found

    @property
    def corners(self) -> Corners:
        return self._design.rows

    def screen(
        self, held_back: int = 0, then: int = REPEATS, opening: Sequence[Guess] = ()
    ) -> Steps:
        """Leave `held_back` runs of the budget alone.

        Later stages take at most `then` runs in place of corners, and begin with `opening`.
        """
        self._opening, self._held_back = opening, held_back
        design = self._design
        while any(found.runs_left for found in self._found):
            budget = self.budget and max(self.budget - held_back, 0)
            if (batch := design.next_batch(budget)) is None:
                break
            reply = yield replace(
                batch, ahead=partial(self._guesses, len(batch.points), budget, then)
            )
            if self._settings[0].whole_range:
                self.replies.append((batch.points, reply))
            self._values, self.budget = np.vstack([self._values, reply.values]), reply.budget
            for estimator, values in zip(self._estimators, self._values.T, strict=True):
                if design.complete and not np.isnan(values).any():
                    estimator.settle(design.rows[design.distinct], values[design.distinct])
                else:
                    estimator.update(design.rows, values)
            self._judge()

    def _guesses(self, under_way: int, budget: int | None, then: int, count: int) -> list[Guess]:
        """The list of corners is fixed, so only its end is in doubt."""
        if budget is not None:
            # Retries may use up the budget first, and nothing else keeps the held back runs.
            count = min(count, (budget - under_way) // (_MOST_ATTEMPTS if self._held_back else 1))
        # Before the first fit, the runs left are only the fewest that allow a verdict.
        safe = max(found.runs_left or 0 for found in self._found) // 2 - under_way
        guesses = []
        for batch in self._design.upcoming(count):
            safe -= len(batch.points)
            guesses.append(Guess(batch, certain=True, reserve=then, safe=safe >= 0))
        # Near the end, the next stage's runs are a better bet than corners far down the list.
        likely = sum(guess.safe for guess in guesses) + len(guesses) // 8 + 1
        if self._opening and budget is None:
            return [*guesses[:likely], *self._opening]
        return [*guesses, *(self._opening if budget == under_way else ())]

    def _repeat(self) -> Steps:
        self._repeated = (yield self._design.repeats(REPEATS)).values

    def _judge(self) -> None:
        parts = zip(self._estimators, self._settings, self._values.T, strict=True)
        self._found = tuple(self._judged(*part) for part in parts)

    def _judged(self, estimator: Estimator, own: AdaptiveSettings, values: Floats) -> Findings:
        design, failed = self._design, np.isnan(values)
        found = allow_for_early_stop(judged(estimator.found, own), own)
        warnings = failures.described(self._problem.space, design.rows, failed)
        if len(failed) >= _PATIENCE and failed[-_PATIENCE:].all():
            blocked = f"The last {_PATIENCE} runs gave no value for '{found.response}'."
            remedy = f"{blocked} Check its formula and the runs' errors."
            return replace(found, warnings=(*warnings, remedy), runs_left=0, blocked=blocked)
        if own.delta1 is None:
            left = self.budget or 0
        else:
            left = math.ceil((found.runs_left or 0) * (len(failed) + 1) / ((~failed).sum() + 1))
            left = max(left, failures.runs_to_settle(design.rows[failed], len(failed)))
            left = max(left, design.runs_to_cover(_leaders(found)))
        if left and design.at_limit:
            warnings += (
                f"The screening stopped at its limit of {len(failed):,} runs for this many "
                "factors. Widen the gap between the thresholds, or make the model less noisy.",
            )
        if self._problem.revision >= 2:
            found = failures.with_causes_undecided(found, design.rows[failed])
        return replace(found, warnings=warnings, runs_left=min(left, design.unseen))

    def _conclude(self) -> None:
        if self._repeated is None:
            changes = np.full_like(
                self._values[:REPEATS], 0 if self._problem.deterministic else np.nan
            )
        else:
            changes = self._repeated - self._values[:REPEATS]
        self._found = tuple(
            replace(
                found,
                warnings=found.warnings
                + blind_spots(self._problem.space, estimator, found, own, self._problem.revision),
                runs_left=0 if found.delta1 is None else found.runs_left,
            )
            for estimator, found, own in zip(self._estimators, self._found, changes.T, strict=True)
        )


def _leaders(found: Findings) -> Ints:
    """The strongest important units. A surprise at one of their corners would sway every effect."""
    strongest = largest(np.nan_to_num(found.effect), _COVERED)
    return np.asarray(strongest[found.verdicts[strongest] == Verdict.IMPORTANT])
