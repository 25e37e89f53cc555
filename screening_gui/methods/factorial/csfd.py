"""Controlled sequential factorial design.

Shen and Wan (2009), European Journal of Operational Research 198, 511-519, as described, and
applied to binary responses, by Demirhan, Georgiou, Gill and Stylianou, "Factor screening for
binary responses from combat simulations".
"""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from screening_gui.methods.base import Method, Problem, Steps
from screening_gui.methods.budget import Budget
from screening_gui.methods.checks import contradicted_directions, named
from screening_gui.methods.factorial.blocks import MAX_FACTORS, Design, Layout
from screening_gui.methods.factorial.evidence import (
    ChanceEvidence,
    Evidence,
    LogOddsEvidence,
    MeanEvidence,
)
from screening_gui.methods.settings import (
    ADVANCED,
    CommonRandomNumbers,
    ControlledSettings,
    Interactions,
)
from screening_gui.methods.together import each_response
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Ints

LOG_ODDS = "log-odds coefficient"
_MAX_LOGIT_FACTORS = 500  # each fit grows with the cube of this
# Data that are still separated after this many replications and runs will stay so.
_SEPARATED_REPLICATIONS, _SEPARATED_RUNS = 40, 2000


class CsfdSettings(ControlledSettings):
    interactions: Interactions = False
    scale: Annotated[
        Literal["probability", "logit"],
        Field(
            title="Scale of a yes-or-no response",
            description="Probability: an effect is the change in the chance of success. Logit: "
            "it is the log-odds coefficient of a factor coded -1 and +1.",
        ),
        ADVANCED,
    ] = "probability"
    design: Annotated[
        Literal["factorial", "d-optimal"],
        Field(
            title="Design for a yes-or-no response",
            description="The D-optimal design moves one factor in each replication over only the "
            "middle of its range.",
        ),
        ADVANCED,
    ] = "factorial"
    # Independent errors average out to the normal estimates that the test assumes.
    common_random_numbers: CommonRandomNumbers = False

    def misfit(self, response: Response, units: int) -> str:
        binary = response.screened_type == "binary"
        if not binary and (self.scale == "logit" or self.design == "d-optimal"):
            return (
                f"the logit scale and the D-optimal design are for a binary response, and "
                f"'{response.name}' is {response.type}; leave them out, or change its type."
            )
        if binary and self.scale == "probability" and self.delta1 > 1:
            return (
                f"delta1 ({self.delta1:g}) is a change in the chance of '{response.name}', which "
                "cannot pass 1; lower it, or set scale to 'logit'."
            )
        if self.scale == "logit" and units > _MAX_LOGIT_FACTORS:
            return (
                f"the logit scale takes at most {_MAX_LOGIT_FACTORS} factors, not {units:,}; use "
                "the probability scale."
            )
        return ""

    def layout(self, response: Response) -> Layout:
        return Layout(
            mirror=self.interactions,
            # One seed would make a binary replication all successes or all failures.
            common=self.common_random_numbers and response.screened_type != "binary",
            d_optimal=self.design == "d-optimal",
        )

    def evidence(self, response: Response, units: int) -> Evidence:
        if response.screened_type != "binary":
            return MeanEvidence(units, self, response)
        return (LogOddsEvidence if self.scale == "logit" else ChanceEvidence)(units, self)

    def no_findings(self, response: Response, units: int) -> Findings:
        return replace(
            Findings.unknown(response.name, units),
            delta0=self.delta0,
            delta1=self.delta1,
            scale=LOG_ODDS if self.scale == "logit" else "",
        )


class SequentialFactorial:
    """Replicate a design until the size of every effect in it is decided."""

    def __init__(self, design: Design, evidence: Evidence, settings: CsfdSettings) -> None:
        self._design, self._evidence, self._settings = design, evidence, settings
        self._verdicts = np.full(len(design.units), Verdict.UNDECIDED, dtype=np.int8)

    def steps(self) -> Steps:
        design, evidence, n0 = self._design, self._evidence, self._settings.n0
        while len(undecided := self._undecided()) and not design.blocked:
            wanted = max(
                n0 - design.done,
                evidence.next_round(design.done),
                self._settings.min_batch // design.runs_each,
            )
            yield from design.fetch(wanted, evidence.add, more=True)
            if design.done:
                evidence.estimate()
            if design.done >= n0:
                self._verdicts[undecided] = evidence.verdicts(undecided)

    def _undecided(self) -> Ints:
        undecided, done = self._verdicts == Verdict.UNDECIDED, self._design.done
        if done >= max(_SEPARATED_REPLICATIONS, _SEPARATED_RUNS / self._design.runs_each):
            undecided &= ~self._evidence.separated
        return np.flatnonzero(undecided)

    def write_into(self, found: Findings, problem: Problem) -> Findings:
        evidence, units = self._evidence, self._design.units
        margins = evidence.margins()
        found.verdicts[units] = self._verdicts
        found.effect[units] = evidence.effects
        # Separation hides how large an effect is, so the interval has no outer end.
        open_below, open_above = (
            evidence.separated & (way * evidence.effects > -margins) for way in (-1, 1)
        )
        found.lower[units] = np.where(open_below, np.nan, evidence.effects - margins)
        found.upper[units] = np.where(open_above, np.nan, evidence.effects + margins)
        warnings = [*found.warnings, *evidence.warnings(), *self._design.warnings]
        if evidence.separated.any():
            warnings.append(
                f"The runs are separated: they put no limit on the log-odds coefficient of "
                f"{named(problem.space, units[evidence.separated])}. The figures shown are Firth's "
                "finite estimates and may be far too small. Use the probability scale, or narrow "
                "the ranges."
            )
        return replace(
            found, warnings=tuple(warnings), blocked=found.blocked or self._design.blocked
        )


class Csfd:
    def __init__(self, problem: Problem, response: Response, settings: CsfdSettings) -> None:
        self._problem, self._response, self._settings = problem, response, settings
        design = Design(problem, Budget(problem.budget), settings.layout(response))
        evidence = settings.evidence(response, len(problem.space))
        self._factorial = SequentialFactorial(design, evidence, settings)

    def steps(self) -> Steps:
        return self._factorial.steps()

    def snapshot(self) -> Findings:
        space = self._problem.space
        found = self._settings.no_findings(self._response, len(space))
        found = self._factorial.write_into(found, self._problem)
        return replace(found, warnings=(*found.warnings, *contradicted_directions(space, found)))


CSFD = Method(
    name="csfd",
    title="Controlled sequential factorial design",
    summary="Repeats a design that measures every factor at once, until a statistical test has "
    "decided each one. Needs no directions, and suits models in which many factors matter.",
    assumptions="Each replication's estimates are roughly normal; the size of the noise may vary. "
    "Interactions act as extra noise. The logit scale assumes a logistic model.",
    guarantee="For each factor: an effect up to Δ₀ is called important with chance at most α, and "
    "one from Δ₁ up is found with at least the stated power. For a yes-or-no response this is a "
    "large-sample approximation.",
    reference="Shen, H. and Wan, H. (2009). Controlled sequential factorial design for simulation "
    "factor screening. European Journal of Operational Research 198, 511-519.",
    settings=CsfdSettings,
    start=each_response(Csfd),
    picture="intervals",
    response_types=("continuous", "count", "binary"),
    max_factors=MAX_FACTORS,
)
