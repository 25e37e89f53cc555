"""Confirmation on fresh seeds, after Bettonvil and Kleijnen (1997), section 6.

A resolution IV design gives the chosen factors' effects from end to end, with all the others moving
together as one more column. Random points inside the ranges then give the share that those others
carry, and the total effect of each chosen factor that its ends have not borne out.
"""

from dataclasses import replace
from typing import Annotated

import numpy as np
import scipy
from pydantic import Field

from screening_gui.methods.auxiliary.confirm_inside import ROUND, InsideRuns
from screening_gui.methods.auxiliary.follow_up import FollowUpSettings
from screening_gui.methods.base import Batch, Method, Problem, Revision, Steps
from screening_gui.methods.factorial.hadamard import hadamard, smallest_order
from screening_gui.methods.settings import INTERNAL
from screening_gui.methods.together import each_response
from screening_gui.methods.tolerance import TOLERANCE
from screening_gui.study.details import Confirmed
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response
from screening_gui.study.space import Floats

MAX_CONFIRMED = 500
_EXTRA_TRIES = 3  # for a design point with no good run


class ConfirmSettings(FollowUpSettings):
    replications: Annotated[
        int,
        Field(
            ge=2,
            le=1000,
            title="Replications",
            description="Runs at each design point. More give narrower intervals.",
        ),
    ] = 2
    lowering: Annotated[tuple[int, ...], INTERNAL] = ()  # units that rise from high to low
    points: Annotated[
        int,
        Field(
            ge=0,
            le=10_000,
            title="Points inside the ranges",
            description="Random points at which all the other factors are drawn again. More give a "
            "closer bound on what fixing them loses. With 0, only the ends are run.",
        ),
    ] = 40
    # What a confirmed factor is clearly above, as an effect and as a share.
    cut: Annotated[float, Field(ge=0), INTERNAL] = 0.0
    least_share: Annotated[float, Field(ge=0), INTERNAL] = 0.0


def confirmation_runs(settings: ConfirmSettings, units: int, *, deterministic: bool) -> int:
    """If each factor is confirmed at the first look."""
    chosen = len(settings.factors)
    ends = 2 * smallest_order(chosen + (chosen < units))
    partners = chosen * min(ROUND, settings.points) if settings.least_share else 0
    inside = settings.points * (1 + (chosen < units)) + partners
    return (ends + inside) * (1 if deterministic else settings.replications)


class Confirmation:
    def __init__(self, problem: Problem, response: Response, settings: ConfirmSettings) -> None:
        self._space, self._response, self._settings = problem.space, response, settings
        self._problem = problem
        self._inside: InsideRuns | None = None
        self._units = settings.units(problem.space)
        self._has_rest = len(self._units) < len(problem.space)
        columns = len(self._units) + self._has_rest
        half = hadamard(smallest_order(columns))[:, :columns]
        self._design = np.vstack([half, -half]).astype(float)
        self._values = np.full((len(self._design), 0), np.nan)

    def steps(self) -> Steps:
        yield from self._ends()
        settings, values = self._settings, self._values
        if not settings.points:
            return
        _, lower, upper = self._estimates()[:, : len(self._units)]
        rounding = np.fmax.reduce(TOLERANCE * np.abs(values), axis=None)
        # A share cannot be told from the ends.
        clear = (np.maximum(lower, -upper) > settings.cut + rounding) & (not settings.least_share)
        repeated = self._response.screened_type == "continuous" and (values == values[:, :1]).all()
        seeds = 1 if self._problem.deterministic or repeated else settings.replications
        self._inside = InsideRuns(self._problem, self._units, settings.points, seeds)
        yield from self._inside.steps(self._units[~clear], settings.cut, settings.least_share)

    def _ends(self) -> Steps:
        lowering = np.isin(np.arange(len(self._space)), self._settings.lowering)
        points = (self._design[:, -1:] > 0) ^ lowering
        points[:, self._units] = self._design[:, : len(self._units)] > 0
        rows, count = np.arange(len(points)), self._settings.replications
        for _ in range(1 + _EXTRA_TRIES):
            replications = self._values.shape[1] + np.tile(np.arange(count), len(rows))
            reply = yield Batch(points[rows].repeat(count, 0), replications, stream="confirm")
            added = np.full((len(points), count), np.nan)
            added[rows] = reply.values.reshape(-1, count)
            self._values = np.hstack([self._values, added])
            rows, count = np.flatnonzero(np.isnan(self._values).all(axis=1)), 1
            if not len(rows):
                return

    def _estimates(self) -> Floats:
        """Effect, lower and upper of each column, or NaN while a design point has no good run."""
        counts = np.isfinite(self._values).sum(axis=1)
        if not counts.all():
            return np.full((3, self._design.shape[1]), np.nan)
        means = np.nanmean(self._values, axis=1)
        effects = 2 * self._design.T @ means / len(means)
        freedom = int((counts - 1).sum())
        variance = np.nansum((self._values - means[:, None]) ** 2) / freedom if freedom else np.nan
        error = 2 * np.sqrt(variance * (1 / counts).sum()) / len(means)
        margin = scipy.special.stdtrit(freedom, 0.975) * error
        return np.array([effects, effects - margin, effects + margin])

    def snapshot(self) -> Findings:
        found = Findings.unknown(self._response.name, len(self._space))
        estimates = self._estimates()
        for figures, own in zip((found.effect, found.lower, found.upper), estimates, strict=True):
            figures[self._units] = own[: len(self._units)]
        rest = estimates[:, -1] if self._has_rest and not self._settings.points else None
        details = Confirmed(self._units.astype(float), rest)
        stuck = self._values.shape[1] and np.isnan(estimates[0, 0])
        blocked = "The runs at one of the design's points keep failing." if stuck else ""
        totals = self._inside.totals() if self._inside else None
        if blocked and totals and np.isfinite(totals.variance):
            warning = "A corner of the ranges keeps failing, so there are only total effects."
            return replace(found, details=details, totals=totals, warnings=(warning,))
        return replace(found, details=details, totals=totals, blocked=blocked)


CONFIRM = Method(
    name="confirm",
    title="Confirmation",
    summary="Measures the chosen factors again on fresh seeds, at the ends and inside the ranges, "
    "and how much of the variation is lost by fixing all the others.",
    assumptions="For the effects from end to end, factors interact only in pairs and the noise is "
    "roughly normal. An effect that is confined to a few settings can be missed.",
    guarantee="The estimates are free of the screening's own luck in choosing these factors.",
    reference="",
    settings=ConfirmSettings,
    start=each_response(Confirmation),
    picture="intervals",
    response_types=("continuous", "binary", "count"),
    screens=False,
    earlier=(
        Revision(
            then="Revision 2 measures the other factors' share over the whole ranges, where their "
            "effects cannot cancel, and confirms factors that act only inside them.",
            lacks={"points": 0, "cut": 0.0, "least_share": 0.0},
            differs={
                "summary": "Measures the chosen factors again on fresh seeds, with a resolution IV "
                "design, and moves all the other factors together to see how much they add up to.",
                "assumptions": "Factors interact only in pairs, and the noise is roughly normal.",
            },
        ),
    ),
)
