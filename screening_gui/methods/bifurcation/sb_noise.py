"""Sequential bifurcation with one noisy run a level: the sum-of-squares technique.

Bettonvil and Kleijnen (1997), European Journal of Operational Research 96, 180-194, sections 3.1,
4 and 5.2.
"""

import math
from collections import deque
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from screening_gui.methods.base import Method, Problem, Steps
from screening_gui.methods.bifurcation.controlled import REVERSAL_TAIL
from screening_gui.methods.bifurcation.grouping import GroupTree, power_of_two_split
from screening_gui.methods.bifurcation.levels import Levels
from screening_gui.methods.bifurcation.sb import SB
from screening_gui.methods.budget import Budget
from screening_gui.methods.checks import assumed_directions
from screening_gui.methods.settings import (
    ADVANCED,
    IN_RESPONSE_UNIT,
    Interactions,
    Power,
    Settings,
)
from screening_gui.methods.together import each_response
from screening_gui.study.findings import Findings, Node, Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Floats

_FAR_BELOW = 8  # median sizes of the dropped groups' effects, which are mostly noise


class SbNoiseSettings(Settings):
    delta: Annotated[
        float,
        Field(
            gt=0,
            title="Find changes from, in standard deviations (δ)",
            description="A factor that moves the response by this many standard deviations of "
            "the noise must be found. Below about 6, false finds and runs rise steeply.",
        ),
    ] = 10
    sigma: Annotated[
        float | None,
        Field(
            gt=0,
            title="Standard deviation of the noise (σ)",
            description="Leave it empty if it is not known; that costs about half as many runs "
            "again.",
        ),
        IN_RESPONSE_UNIT,
    ] = None
    delta1: Annotated[
        float | None,
        Field(
            gt=0,
            title="Find changes from (Δ₁)",
            description="Takes the place of δ, in the response's unit. It needs σ.",
        ),
        IN_RESPONSE_UNIT,
        ADVANCED,
    ] = None
    power: Power = 0.95
    interactions: Interactions = False

    @model_validator(mode="after")
    def _delta1_has_a_scale(self) -> Self:
        if self.delta1 is not None and self.sigma is None:
            raise ValueError(
                "delta1 needs sigma; give sigma, or give delta in standard deviations."
            )
        return self

    @property
    def deviations(self) -> float:
        return self.delta1 / self.sigma if self.delta1 and self.sigma else self.delta

    def critical_value(self, units: int) -> float:
        """Equation 19: chi-square on m + 1 degrees of freedom, where 2^m factors fill the tree."""
        return float(scipy.special.chdtri((units - 1).bit_length() + 1, 2 * (1 - self.power)))

    def misfit(self, response: Response, units: int) -> str:
        least = math.sqrt(2 * self.critical_value(units))  # equation 20
        if self.sigma is None and self.delta < least:
            return (
                f"with sigma unknown, delta ({self.delta:g}) is too small for this power and "
                f"number of factors; raise it to {math.ceil(10 * least) / 10:g}, lower the power, "
                "or give sigma."
            )
        return ""


class NoisyBifurcation:
    def __init__(self, problem: Problem, response: Response, settings: SbNoiseSettings) -> None:
        self._space, self._response, self._settings = problem.space, response, settings
        self._tree = GroupTree.declared(problem.space)
        self._levels = Levels(
            self._tree, Budget(problem.budget), mirror=settings.interactions, seeds="independent"
        )
        self._critical = settings.critical_value(len(problem.space))
        # Half the difference of a run and its mirror has half the variance of one run.
        gain = math.sqrt(self._levels.runs_each)
        self._jump = settings.deviations * gain
        self._sigma = settings.sigma / gain if settings.sigma else math.nan
        self._open: deque[int] = deque()

    def steps(self) -> Steps:
        yield from self._levels.observe([0, len(self._space)])
        self._judge(0)
        while self._open:
            if not self._levels.can_split(self._open[0]):
                sure = sum(not self._levels.can_split(index) for index in self._open)
                wanted = max(sure, self._settings.min_batch // self._levels.runs_each)
                yield from self._levels.observe_splits(self._open, wanted)
            for child in self._tree.split(self._open.popleft(), power_of_two_split):
                self._judge(child)
        self._check_directions()

    def _judge(self, index: int) -> None:
        node = self._tree.nodes[index]
        path = self._path(index)
        observed: Floats = np.array([self._levels.latest(level) for level in path])
        if np.isnan(observed).any():
            self._tree.stuck.add(index)
            return
        effect = self._levels.latest(node.stop) - self._levels.latest(node.start)
        observed -= observed[0]
        jump = np.where(np.array(path) >= node.stop, self._jump, 0.0)
        if self._settings.sigma:
            kept = _misfit(observed / self._sigma - jump) <= self._critical
        else:
            kept = effect > self._levels.tolerance and _some_sigma_fits(
                observed / effect * self._jump, jump, self._critical
            )
        margin = scipy.special.ndtri(0.975) * self._sigma * math.sqrt(2)
        verdict = Verdict.IMPORTANT if kept else Verdict.UNIMPORTANT
        self._tree.nodes[index] = Node(
            *node[:3], verdict, effect, effect - margin, effect + margin, 1
        )
        if kept and node.stop - node.start > 1:
            self._open.append(index)

    def _path(self, index: int) -> list[int]:
        levels: set[int] = set()
        while index >= 0:
            start, stop, index = self._tree.nodes[index][:3]
            levels |= {start, stop}
        return sorted(levels)

    def _check_directions(self) -> None:
        """A dropped group that lowers the response by far more than noise is left undecided."""
        nodes = self._tree.nodes
        dropped = [i for i, node in enumerate(nodes) if node.verdict == Verdict.UNIMPORTANT]
        if self._settings.sigma:
            floor = scipy.special.ndtri(REVERSAL_TAIL / len(nodes)) * self._sigma * math.sqrt(2)
        elif len(dropped) >= 4:
            floor = -_FAR_BELOW * np.median([abs(nodes[index].effect) for index in dropped])
        else:
            return
        for index in dropped:
            if nodes[index].effect < floor - self._levels.tolerance:
                self._tree.reversed.add(index)
                nodes[index] = nodes[index]._replace(verdict=Verdict.UNDECIDED)

    def snapshot(self) -> Findings:
        sigma, root = self._settings.sigma, self._tree.nodes[0]
        warnings = assumed_directions(self._space)
        if not sigma and root.effect < -self._levels.tolerance:
            warnings += (
                "The response fell when all factors went the way that should raise it. With the "
                "noise unknown, that may be chance or a wrong direction: give sigma, or use CSB.",
            )
        found = replace(
            Findings.unknown(self._response.name, len(self._space)),
            delta1=sigma and sigma * self._settings.deviations,
            warnings=warnings,
        )
        return self._tree.write_into(found)


def _residuals(values: Floats) -> Floats:
    from scipy.optimize import isotonic_regression

    return np.asarray(values - isotonic_regression(values).x)


def _misfit(values: Floats) -> float:
    """Equation 18: the squared distance to the nearest rising sequence."""
    return float(np.square(_residuals(values)).sum())


def _some_sigma_fits(observed: Floats, jump: Floats, critical: float) -> bool:
    """Whether the misfit of u·observed - jump, which is convex in u, ever reaches `critical`."""
    low, high, u = 0.0, math.inf, 1.0
    for _ in range(100):
        residuals = _residuals(u * observed - jump)
        misfit, slope = residuals @ residuals, 2 * residuals @ observed
        if misfit <= critical:
            return True
        low, high = (low, u) if slope >= 0 else (u, high)
        if misfit - abs(slope) * (high - low) > critical:  # a convex curve lies above its tangent
            break
        u = min(2 * u, (low + high) / 2)
    return False


SB_NOISE = Method(
    name="sb-noise",
    title="Sequential bifurcation with noise",
    summary="Splits groups of factors with one run at each step, and drops a group when its runs "
    "rule out a large effect. For effects that stand far above the noise.",
    assumptions="Each factor's direction is known. Effects add up, or, with mirror runs, interact "
    "only in pairs. The noise is roughly normal, and of the same size everywhere.",
    guarantee="A factor that moves the response by δ standard deviations is found with about the "
    "stated power; the authors support this by simulation, not by proof. False finds are not "
    "controlled: they are rare at δ = 10 and common at δ = 6.",
    reference=SB.reference,
    settings=SbNoiseSettings,
    start=each_response(NoisyBifurcation),
    picture="tree",
)
