"""Sequential bifurcation under uncertainty, with one variance pooled over all levels.

Cheng (1997), Winter Simulation Conference, 275-280, as described by Weinberg (2019),
DST-Group-TN-1919, section 4.1.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
import scipy
from pydantic import AliasChoices, Field, model_validator

from screening_gui.methods.base import Method, Problem
from screening_gui.methods.bifurcation.controlled import (
    REVERSAL_TAIL,
    ReplicatedBifurcation,
    keeps_failing,
)
from screening_gui.methods.bifurcation.group_tests import variance_floor
from screening_gui.methods.bifurcation.grouping import GroupTree, power_of_two_split
from screening_gui.methods.bifurcation.levels import Levels
from screening_gui.methods.budget import Budget
from screening_gui.methods.checks import assumed_directions
from screening_gui.methods.settings import (
    IN_RESPONSE_UNIT,
    Alpha,
    FirstSample,
    Interactions,
    Settings,
    check_thresholds,
)
from screening_gui.methods.together import each_response
from screening_gui.study.findings import Findings, Node, Verdict
from screening_gui.study.response import Response

_UNEQUAL_TAIL = 0.002  # strict, because Bartlett's test also answers to heavy tails


class ChengSettings(Settings):
    threshold: Annotated[
        float,
        Field(
            ge=0,
            validation_alias=AliasChoices("threshold", "delta0"),
            title="Find changes above",
            description="A factor that moves the response by more than this is important.",
        ),
        IN_RESPONSE_UNIT,
    ]
    indifference: Annotated[
        float | None,
        Field(
            gt=0,
            title="Too close to call",
            description="A factor that passes the threshold by less than this may go either way. "
            "The smaller it is, the more runs are needed. Empty: a quarter of the threshold.",
        ),
        IN_RESPONSE_UNIT,
    ] = None
    alpha: Alpha = 0.05
    n0: FirstSample = 5
    interactions: Interactions = False

    @model_validator(mode="before")
    @classmethod
    def _from_common_thresholds(cls, raw: Any) -> Any:
        """delta1 is the threshold plus the indifference."""
        if not isinstance(raw, Mapping) or "indifference" in raw:
            return raw
        delta0, delta1 = raw.get("threshold", raw.get("delta0")), raw.get("delta1")
        if not (isinstance(delta0, int | float) and isinstance(delta1, int | float)):
            return raw
        check_thresholds(delta0, delta1)
        return {key: raw[key] for key in raw if key != "delta1"} | {"indifference": delta1 - delta0}

    @model_validator(mode="after")
    def _can_decide(self) -> Self:
        if not (self.threshold or self.indifference):
            raise ValueError("a threshold of 0 needs an indifference; give one above 0.")
        return self

    @property
    def surely_important(self) -> float:
        return self.threshold + (self.indifference or self.threshold / 4)


class _Sample(NamedTuple):
    size: int
    mean: float
    squares: float  # about the mean


class Cheng(ReplicatedBifurcation):
    def __init__(self, problem: Problem, response: Response, settings: ChengSettings) -> None:
        tree = GroupTree.declared(problem.space)
        levels = Levels(
            tree, Budget(problem.budget), mirror=settings.interactions, seeds="independent"
        )
        super().__init__(
            tree, levels, power_of_two_split, n0=settings.n0, min_batch=settings.min_batch
        )
        self._space, self._response, self._settings = problem.space, response, settings
        self._samples: dict[int, _Sample] = {}
        self._freedom, self._variance = 0, math.nan

    def _advance(self) -> dict[int, int]:
        self._samples = {level: self._sample(level) for level in self._levels.visited()}
        samples = [sample for sample in self._samples.values() if sample.size]
        if freedom := sum(sample.size - 1 for sample in samples):
            self._freedom = freedom
            pooled = sum(sample.squares for sample in samples) / freedom
            self._variance = max(pooled, variance_floor(self._response, freedom))
        return super()._advance()

    def _sample(self, level: int) -> _Sample:
        values = self._levels.values(level)
        values = values[~np.isnan(values)]
        mean = float(values.mean()) if len(values) else math.nan
        return _Sample(len(values), mean, float(np.square(values - mean).sum()))

    def _judge(self, index: int) -> int:
        node, settings = self._tree.nodes[index], self._settings
        ends = {level: self._samples.get(level, _Sample(0, math.nan, 0)) for level in node[:2]}
        if any(keeps_failing(self._levels.values(level)) for level in ends):
            self._tree.stuck.add(index)
            return 0
        short = [level for level, sample in ends.items() if sample.size < settings.n0]
        if short:
            return max(self._levels.count(k) + settings.n0 - ends[k].size for k in short)

        below, above = ends.values()
        effect = above.mean - below.mean
        error = math.sqrt(self._variance * (1 / below.size + 1 / above.size))

        def limit(tail: float) -> float:
            return effect + float(scipy.special.stdtrit(self._freedom, tail)) * error

        single = node.stop - node.start == 1
        threshold = settings.threshold + self._levels.tolerance
        reverses = limit(1 - REVERSAL_TAIL) < -threshold
        if reverses:
            self._tree.reversed.add(index)
            verdict = Verdict.UNDECIDED
        elif not single:  # equation 22
            dropped = limit(1 - settings.alpha) <= threshold
            verdict = Verdict.UNIMPORTANT if dropped else Verdict.IMPORTANT
        elif limit(settings.alpha / 2) > threshold:  # equation 23
            verdict = Verdict.IMPORTANT
        elif limit(1 - settings.alpha / 2) <= max(threshold, settings.surely_important):
            verdict = Verdict.UNIMPORTANT
        else:
            verdict = Verdict.UNDECIDED
        self._tree.nodes[index] = Node(
            *node[:3], verdict, effect, limit(0.025), limit(0.975), min(below.size, above.size)
        )
        if verdict == Verdict.UNDECIDED and not reverses:
            # Each look is a fresh chance to err, so they come at widening intervals.
            held = min(map(self._levels.count, ends))
            return held + math.ceil(held / 2)
        if verdict == Verdict.IMPORTANT and not single:
            self._open += self._tree.split(index, self._split)
        return 0

    def _unequal_variance(self) -> tuple[str, ...]:
        """Bartlett's test over the levels."""
        samples = [sample for sample in self._samples.values() if sample.size > 1]
        freedom = np.array([sample.size - 1 for sample in samples])
        variances = np.array([sample.squares for sample in samples]) / freedom
        if len(samples) < 2 or variances.max() <= self._levels.tolerance**2:
            return ()
        # The floor keeps a few tied counts from passing for a level with no noise.
        shares = np.maximum(variances / np.average(variances, weights=freedom), 0.01)
        statistic = -freedom @ np.log(shares)
        correction = 1 + ((1 / freedom).sum() - 1 / self._freedom) / (3 * (len(samples) - 1))
        if scipy.special.chdtrc(len(samples) - 1, max(0, statistic / correction)) > _UNEQUAL_TAIL:
            return ()
        return (
            "The noise has unequal variance: its standard deviation ranges from "
            f"{math.sqrt(variances.min()):.3g} to {math.sqrt(variances.max()):.3g} between points. "
            "Cheng's method takes it as constant, so its verdicts may be wrong; use CSB.",
        )

    def snapshot(self) -> Findings:
        found = replace(
            Findings.unknown(self._response.name, len(self._space)),
            delta0=self._settings.threshold,
            delta1=self._settings.surely_important,
            warnings=(*assumed_directions(self._space), *self._unequal_variance()),
        )
        return self._tree.write_into(found)


CHENG = Method(
    name="cheng",
    title="Cheng's bifurcation",
    summary="Splits groups of factors with a few replications at each step, and pools them all "
    "to measure the noise. For noise that is the same everywhere.",
    assumptions="Each factor's direction is known. Effects add up, or, with mirror runs, interact "
    "only in pairs. The noise is roughly normal, and of the same size everywhere.",
    guarantee="Each comparison errs with chance about α. A factor near the threshold is compared "
    "several times, so there is no overall bound on false finds or misses; CSB has one.",
    reference="Cheng, R. C. H. (1997). Searching for important factors: sequential bifurcation "
    "under uncertainty. Proceedings of the 1997 Winter Simulation Conference, 275-280.",
    settings=ChengSettings,
    start=each_response(Cheng),
    picture="tree",
)
