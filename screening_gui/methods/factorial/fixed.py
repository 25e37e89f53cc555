"""One fixed two-level design, of resolution III or, folded over, IV.

Bettonvil and Kleijnen (1997), section 6, use such a design to verify a screening. With one
replication the noise is judged by Lenth's method.
"""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
import scipy
from numpy.typing import NDArray
from pydantic import Field

from screening_gui.methods.base import Method, Problem, Steps
from screening_gui.methods.budget import Budget
from screening_gui.methods.checks import contradicted_directions
from screening_gui.methods.factorial.blocks import MAX_FACTORS, Design, Layout, lenth_error
from screening_gui.methods.settings import Alpha, CommonRandomNumbers, Interactions, Power
from screening_gui.methods.thresholds import OptionalThresholds
from screening_gui.methods.together import each_response
from screening_gui.study.details import Margin
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Floats

_LEAST_ROWS = 8  # fewer contrasts cannot show the noise


class FactorialSettings(OptionalThresholds):
    replications: Annotated[
        int,
        Field(
            ge=1,
            le=10_000,
            title="Replications",
            description="Times the design is run. With one, the noise is judged from the small "
            "effects, so most factors must be unimportant.",
        ),
    ] = 1
    interactions: Interactions = False
    alpha: Alpha = 0.05
    power: Power = 0.95
    common_random_numbers: CommonRandomNumbers = False


class Factorial:
    def __init__(self, problem: Problem, response: Response, settings: FactorialSettings) -> None:
        self._problem, self._response, self._settings = problem, response, settings
        self._replications = 1 if problem.deterministic else settings.replications
        self._layout = Layout(
            mirror=settings.interactions,
            # Lenth's method needs independent errors.
            common=settings.common_random_numbers and self._replications > 1,
            fixed=True,
            least_rows=_LEAST_ROWS if self._replications == 1 else 2,
        )
        self._design = Design(problem, Budget(problem.budget), self._layout)
        self._contrasts: list[Floats] = []
        self._has_thresholds = settings.delta0 is not None or settings.delta1 is not None

    def steps(self) -> Steps:
        return self._design.complete(
            self._replications, lambda block: self._contrasts.append(block.contrasts)
        )

    def _error(self, contrasts: Floats) -> tuple[Floats | float, float]:
        """The effects' standard error and its degrees of freedom."""
        (count, columns), units = contrasts.shape, len(self._problem.space)
        if count > 1:
            variances = contrasts.var(axis=0, ddof=1) / count
            if self._layout.common:  # shared noise cancels better for some factors than for others
                return np.sqrt(variances[:units]), count - 1
            return math.sqrt(variances.mean()), columns * (count - 1)
        if self._problem.deterministic and self._has_thresholds:
            # Only interactions can disturb the estimates, and they show in the spare columns.
            spare = max(1, columns - units)
            return math.sqrt(np.square(contrasts[0, units:]).sum() / spare), spare
        if self._layout.common or columns < _LEAST_ROWS - 1:
            return math.nan, 1
        return lenth_error(contrasts[0]), columns / 3

    def _judge(
        self, sizes: Floats, error: Floats | float, freedom: float
    ) -> tuple[NDArray[np.int8], float]:
        """The verdicts, and the size above which a factor is important."""
        settings = self._settings

        def margin(tail: float) -> Floats | float:
            return -float(scipy.special.stdtrit(freedom, tail)) * error + 1e-12 * float(sizes.max())

        if self._has_thresholds:
            delta0 = settings.delta0 or 0.0
            cut = delta0 + margin(settings.alpha / 2)
            small = sizes + margin(1 - settings.power) <= (settings.delta1 or delta0)
            small |= (sizes <= cut) & (error == 0)
        else:
            # Lenth's two margins: one for all the factors at once, and one for each.
            cut = margin(-math.expm1(math.log1p(-settings.alpha) / len(sizes)) / 2)
            # If nothing stands out, all effects may be large as well as none.
            small = (sizes <= margin(settings.alpha / 2)) & ((sizes > cut).any() | (error == 0))
        verdicts = np.select(
            [sizes > cut, small], [Verdict.IMPORTANT, Verdict.UNIMPORTANT], Verdict.UNDECIDED
        )
        return verdicts.astype(np.int8), float(np.median(cut))

    def snapshot(self) -> Findings:
        space, design = self._problem.space, self._design
        found = replace(
            Findings.unknown(self._response.name, len(space)),
            delta0=self._settings.delta0,
            delta1=self._settings.delta1,
            details=Margin(np.array([np.nan])),
            runs_left=(self._replications - design.done) * design.runs_each,
            blocked=design.blocked,
        )
        if not self._contrasts:
            return found
        contrasts = np.array(self._contrasts)
        effects = contrasts.mean(axis=0)[: len(space)]
        error, freedom = self._error(contrasts)
        verdicts, cut = self._judge(np.abs(effects), error, freedom)
        margin = scipy.special.stdtrit(freedom, 0.975) * error
        found = replace(
            found,
            verdicts=verdicts,
            effect=effects,
            lower=effects - margin,
            upper=effects + margin,
            details=Margin(np.array([cut])),
        )
        warnings = (*design.warnings, *self._advice(found), *contradicted_directions(space, found))
        return replace(found, warnings=warnings)

    def _advice(self, found: Findings) -> list[str]:
        advice = []
        cleared = found.verdicts == Verdict.UNIMPORTANT
        hidden = np.fmax(-found.lower, found.upper)[cleared].max(initial=0.0)
        if hidden > 0 and not self._has_thresholds:
            advice.append(
                "With no thresholds, 'unimportant' means lost in the noise: such an effect may be "
                f"as large as {hidden:.3g}. Give delta0 and delta1 to judge by size."
            )
        if (found.verdicts == Verdict.UNDECIDED).any() and not found.runs_left:
            advice.append(
                "The design is too small to decide every factor. Add replications, guard against "
                "interactions, or use CSFD, which goes on until all are decided."
            )
        return advice


FACTORIAL = Method(
    name="factorial",
    title="Fractional factorial",
    summary="One fixed design with about one run for each factor, all in one round. It estimates "
    "every effect and its direction.",
    assumptions="Effects add up, or, with mirror runs, interact only in pairs. The noise is "
    "roughly normal. With one replication, most factors are unimportant.",
    guarantee="False finds are held to about α. The number of runs is fixed, so there is no "
    "promise of a verdict: a factor that the runs cannot place is left undecided.",
    reference="Kleijnen, J. P. C. (1987). Statistical Tools for Simulation Practitioners. Marcel "
    "Dekker, New York.",
    settings=FactorialSettings,
    start=each_response(Factorial),
    picture="half-normal",
    max_factors=MAX_FACTORS,
)
