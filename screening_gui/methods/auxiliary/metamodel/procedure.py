"""Run a Latin hypercube, fit every kind of metamodel, and keep the one that validates best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from screening_gui.errors import InputError
from screening_gui.methods.auxiliary.follow_up import FollowUpSettings
from screening_gui.methods.auxiliary.metamodel.models import LEAST_RUNS, TITLES, Predictor, fit
from screening_gui.methods.auxiliary.metamodel.quality import Score, sobol_indices
from screening_gui.methods.auxiliary.metamodel.sample import (
    TEST,
    VALIDATION,
    Sample,
    latin_hypercube,
    level_counts,
    on_levels,
)
from screening_gui.methods.base import Batch, Method, Problem, Steps
from screening_gui.study.details import MetamodelFits, MetamodelRuns
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response
from screening_gui.study.space import Floats, Ints

MAX_MODELLED = 30


class MetamodelSettings(FollowUpSettings):
    training: Annotated[
        int,
        Field(
            ge=20, le=1000, title="Runs to fit to", description="A Latin hypercube of this size."
        ),
    ] = 200
    validation: Annotated[
        int,
        Field(
            ge=10,
            le=1000,
            title="Runs to choose by",
            description="Separate random runs that pick the best kind of metamodel.",
        ),
    ] = 50
    test: Annotated[
        int,
        Field(
            ge=10,
            le=1000,
            title="Runs to judge on",
            description="More random runs, used only for the figures that are reported.",
        ),
    ] = 50


class Metamodelling:
    def __init__(
        self, problem: Problem, responses: Sequence[Response], settings: Sequence[MetamodelSettings]
    ) -> None:
        self._problem, self._responses, self._settings = problem, responses, settings[0]
        self._units = self._settings.units(problem.space)
        if len(self._units) > MAX_MODELLED:
            raise InputError(f"A metamodel takes at most {MAX_MODELLED} factors; choose fewer.")
        self._counts = level_counts(problem.space, self._units)
        self._found = tuple(Findings.unknown(r.name, len(problem.space)) for r in responses)

    def steps(self) -> Steps:
        sizes = self._settings.training, self._settings.validation, self._settings.test
        rng, columns = self._problem.draws, len(self._units)
        parts = [latin_hypercube(rng("training"), sizes[0], columns)]
        parts += [
            rng("held out", role).random((sizes[role], columns)) for role in (VALIDATION, TEST)
        ]
        x = on_levels(np.vstack(parts), self._counts)
        points = np.full((len(x), len(self._problem.space)), np.nan)  # the rest at their defaults
        points[:, self._units] = x
        role = np.repeat([0.0, 1.0, 2.0], sizes)
        replications = np.concatenate([3 * np.arange(size) + at for at, size in enumerate(sizes)])
        reply = yield Batch(points, replications, stream="metamodel")
        y = {r.name: reply.values[:, at] for at, r in enumerate(self._responses)}
        sample = Sample(x, y, role, self._responses, self._problem.seed)
        self._found = tuple(self._findings(sample, response) for response in self._responses)

    def _findings(self, sample: Sample, response: Response) -> Findings:
        found = Findings.unknown(response.name, len(self._problem.space))
        runs = MetamodelRuns(
            self._units.astype(float), sample.x.ravel(), sample.y[response.name], sample.role
        )
        parts = [sample.part(role, [response.name]) for role in range(3)]
        if any(len(x) < least for (x, _), least in zip(parts, LEAST_RUNS, strict=True)):
            return replace(
                found, details=runs, blocked="Too few runs succeeded to fit a metamodel."
            )
        fitted = {k: p for k in range(len(TITLES)) if (p := fit(k, sample, response)) is not None}
        scores = np.full((2, len(TITLES), len(Score._fields)), np.nan)
        for kind, predict in fitted.items():
            scores[:, kind] = [Score.of(predict(x), y[:, 0]) for x, y in parts[VALIDATION:]]
        best = int(np.nanargmin(scores[0, :, 0]))
        first, total = sobol_indices(fitted[best], self._counts, self._problem.rng("sobol"))
        fits = MetamodelFits(
            **vars(runs),
            best=np.array([best], dtype=float),
            scores=scores[1].ravel(),
            actual=parts[TEST][1][:, 0],
            predicted=fitted[best](parts[TEST][0]),
            first_order=first,
            total=total,
        )
        return replace(found, details=fits, warnings=_poor_fit(Score(*scores[1, best])))

    def snapshot(self) -> tuple[Findings, ...]:
        return self._found


def _poor_fit(score: Score) -> tuple[str, ...]:
    if score.grade != "poor":
        return ()
    return (
        "The metamodel's fit is poor, so do not rely on its predictions or its Sobol indices. "
        "Noise between seeds, too few runs or a rough response can be the cause: lengthen the "
        "simulation, add runs or narrow the ranges.",
    )


@dataclass(frozen=True)
class Fit:
    """A stored metamodel result, read back from its findings."""

    units: Ints
    best: int
    scores: dict[int, Score]  # on the test runs, by kind
    actual: Floats
    predicted: Floats
    first_order: Floats
    total: Floats

    @classmethod
    def of(cls, found: Findings) -> "Fit | None":
        if not isinstance(fits := found.details, MetamodelFits):
            return None
        rows = fits.scores.reshape(-1, len(Score._fields)).tolist()
        scores = {kind: Score(*row) for kind, row in enumerate(rows) if not np.isnan(row[0])}
        figures = fits.actual, fits.predicted, fits.first_order, fits.total
        return cls(fits.units.astype(np.int64), int(fits.best[0]), scores, *figures)


def refit(
    findings: Sequence[Findings], responses: Sequence[Response], seed: int, name: str
) -> Predictor:
    """The best metamodel of one response, fitted again to the stored runs: files hold no models."""
    fits = next(found.details_as(MetamodelFits) for found in findings if found.response == name)
    y = {found.response: found.details_as(MetamodelRuns).y for found in findings}
    sample = Sample(fits.x.reshape(len(fits.y), -1), y, fits.role, responses, seed)
    predictor = fit(int(fits.best[0]), sample, next(r for r in responses if r.name == name))
    assert predictor is not None
    return predictor


METAMODEL = Method(
    name="metamodel",
    title="Metamodel",
    summary="Fits a quadratic, Kriging and neural networks over the chosen factors, with the "
    "others at their defaults, and reports how well each predicts runs that it has not seen.",
    assumptions="Sobol indices treat the factors as independent, and as uniform over their ranges "
    "unless they have a distribution.",
    guarantee="None: the held-out figures say how far it can be trusted.",
    reference="Alam, F. M., McNaught, K. R. and Ringrose, T. J. (2004). Using Morris' randomized "
    "OAT design as a factor screening method for developing simulation metamodels. Proceedings of "
    "the 2004 Winter Simulation Conference.",
    settings=MetamodelSettings,
    start=Metamodelling,
    picture="intervals",
    response_types=("continuous", "binary", "count"),
    screens=False,
)
