"""Keeps one response's runs, and fits the surrogate to them."""

from typing import NamedTuple

import numpy as np

from screening_gui.methods.adaptive.surrogate.basis import Basis, expanded
from screening_gui.methods.adaptive.surrogate.chaos import Surrogate
from screening_gui.methods.adaptive.surrogate.fitting import Fit, Sample, Source
from screening_gui.methods.adaptive.surrogate.product import ProductFit
from screening_gui.methods.base import EarlierRuns
from screening_gui.study.space import Floats, Ints

# The latest runs of each source are learnt from, which bounds time and memory.
MOST_RUNS = {Source.INSIDE: 700, Source.CORNER: 700, Source.EARLIER: 500}
_FARTHEST = 20  # ranges from the middle
_COMPARED = 16  # the latest base points, by which the sum or the product is chosen
_CLEARLY = 0.8
_ALIKE = 100  # the widest ratio of two variances
_FEWEST_RUNS = 8
_MOST_COMPONENTS = 6
_NEGLIGIBLE = 1e-3  # of the variance that must be found
_FINEST = 1e-9  # of the response's variance


def telling_runs(earlier: EarlierRuns) -> tuple[Floats, Floats]:
    """The points and values to learn from: the latest of those that lie near today's ranges."""
    near = ~(np.abs(earlier.points - 0.5) > _FARTHEST).any(axis=1)
    rows = np.flatnonzero(near & ~np.isnan(earlier.values).all(axis=1))
    rows = rows[-MOST_RUNS[Source.EARLIER] :]
    return earlier.points[rows], earlier.values[rows]


class _Run(NamedTuple):
    position: Floats
    value: Floats
    family: int
    seeds: int


class Learner:
    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._runs: dict[Source, list[_Run]] = {source: [] for source in Source}
        self._fits: list[Fit] = []
        self._product = ProductFit(basis)
        self._sum: Surrogate | None = None
        self._errors: list[tuple[float, float]] = []  # of the sum and the product, on new runs
        self.surrogate: Surrogate | None = None
        self.noise = 0.0  # its variance, as far as the caller knows it
        self.misfit = self.corner_misfit = self.slope_error = self.term_error = 0.0

    def add(
        self, source: Source, position: Floats, value: Floats, family: int = -1, seeds: int = 1
    ) -> None:
        if not np.isnan(value).any():
            self._runs[source].append(_Run(position, value, family, seeds))

    def compare(self, positions: Floats, value: Floats) -> None:
        """Try both forms on one point that neither has seen."""
        if self._sum and len(self._product.units):
            of_sum = self._sum.predict(self._sum.columns(positions))[0]
            of_product = self._product.predict(positions)
            self._errors.append((abs(of_sum - value)[0], abs(of_product - value)[0]))

    def count(self, source: Source) -> int:
        return len(self._runs[source])

    def learn(self, suspects: Ints, must_find: float | None, zero: float | None = None) -> None:
        """`must_find` is the least variance that matters, if that is known.

        Given the response's own `zero`, a product is tried as well as a sum.
        """
        kept = [(s, run) for s in self._telling() for run in self._runs[s][-MOST_RUNS[s] :]]
        if len(kept) < _FEWEST_RUNS:
            return
        sources = np.array([source for source, _ in kept])
        positions, values, families, seeds = (
            np.array(p) for p in zip(*(r for _, r in kept), strict=True)
        )
        reference = values[sources == sources[0]]
        level = reference.mean(axis=0)
        values = values - level
        if (earlier := sources == Source.EARLIER).any():  # they may have another level altogether
            values[earlier] -= values[earlier].mean(axis=0)
        variance = float((values**2).sum(axis=1).mean())
        if not variance:
            self.surrogate = Surrogate.of(self._basis, [], np.zeros((0, len(level))), level)
            return
        floor = np.clip(_NEGLIGIBLE * (must_find or 0), _FINEST * variance, 1e-4 * variance)
        components, unfitted = _main_components(values, 50 * floor)
        self._fits += [Fit() for _ in components[len(self._fits) :]]
        fits = self._fits[: len(components)]
        noisy = round(4 * min(self.noise / (self.misfit + floor), 1)) / 4
        sample = Sample(self._basis, positions, sources, families, 1 - noisy * (1 - 1 / seeds))
        for fit, component in zip(fits, components, strict=True):
            fit.learn(sample, values @ component, suspects, floor, self.noise * (len(level) == 1))
        self.surrogate = self._sum = Surrogate.of(
            self._basis,
            [expanded(dict(zip(fit.terms, fit.coefficients, strict=True))) for fit in fits],
            components,
            level + np.array([fit.level for fit in fits]) @ components,
            [fit.slopes for fit in fits],
        )
        self.misfit = unfitted + sum(fit.misfit for fit in fits)
        self.corner_misfit = unfitted + sum(fit.corner_misfit for fit in fits)
        if Source.CORNER not in sources:
            self.corner_misfit = np.inf
        self.slope_error = sum(fit.slope_error for fit in fits)
        self.term_error = sum(fit.term_error for fit in fits)
        if len(level) == 1 and self.count(Source.INSIDE) >= 2 * _FEWEST_RUNS and zero is not None:
            self._learn_product(suspects, zero, floor)
        else:
            self._errors.clear()
            self._product = ProductFit(self._basis)

    def _telling(self) -> list[Source]:
        """The sources to learn from.

        Corners that vary less than the inside would only flatten the surrogate, and earlier runs
        of quite another size are not of this response.
        """
        inside, corners, earlier = (
            np.var([run.value for run in runs], axis=0).sum()
            if len(runs) >= _FEWEST_RUNS
            else np.nan
            for runs in self._runs.values()
        )
        own = np.fmax(inside, corners)
        too_soon = np.isnan(own) and self.count(Source.INSIDE) > 0  # to tell their size
        misleading = {
            Source.CORNER: corners < inside / 2,
            Source.EARLIER: too_soon or earlier > _ALIKE * own or earlier < own / _ALIKE,
        }
        return [source for source in Source if not misleading.get(source)]

    def _learn_product(self, suspects: Ints, zero: float, floor: float) -> None:
        """Use the product in place of the sum if it has lately predicted new runs better."""
        runs = self._runs[Source.INSIDE][-MOST_RUNS[Source.INSIDE] :]
        positions, values, families, _ = (np.array(part) for part in zip(*runs, strict=True))
        if not values.std():
            return
        self._product.learn(positions, values[:, 0], families, suspects, zero, floor)
        of_sum, of_product = np.sum(self._errors[-_COMPARED:] or [(0, 0)], axis=0)
        if len(self._errors) >= _COMPARED / 4 and of_product < _CLEARLY * of_sum:
            self.surrogate = self._product.expanded(floor / 100)
            self.misfit, self.corner_misfit = self._product.misfit, np.inf
            self.slope_error = self.term_error = 0.0


def _main_components(values: Floats, negligible: float) -> tuple[Floats, float]:
    """A curve's principal components, and the variance that they leave."""
    if values.shape[1] == 1:
        return np.ones((1, 1)), 0.0
    squares, scores = np.linalg.eigh(values @ values.T)
    variances = squares[::-1] / len(values)
    count = max(1, min(int((variances > negligible).sum()), _MOST_COMPONENTS))
    components = scores[:, ::-1][:, :count].T @ values
    components /= np.linalg.norm(components, axis=1, keepdims=True)
    return components, max(float(variances[count:].sum()), 0.0)
