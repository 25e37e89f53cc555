"""Keeps one response's runs, and fits the surrogate to them."""

from typing import NamedTuple

import numpy as np

from screening_gui.methods.adaptive.whole_range.basis import Basis
from screening_gui.methods.adaptive.whole_range.fitting import Fit, Sample, Source
from screening_gui.methods.adaptive.whole_range.surrogate import Surrogate
from screening_gui.methods.base import EarlierRuns
from screening_gui.study.space import Floats, Ints

# The latest runs of each source are learnt from, which bounds time and memory.
_MOST_RUNS = {Source.INSIDE: 700, Source.CORNER: 700, Source.EARLIER: 500}
_FARTHEST = 20  # ranges from the middle
_FEWEST_RUNS = 8
_MOST_COMPONENTS = 6
_NEGLIGIBLE = 1e-3  # of the variance that must be found
_FINEST = 1e-9  # of the response's variance


def telling_runs(earlier: EarlierRuns) -> tuple[Floats, Floats]:
    """The points and values to learn from: the latest of those that lie near today's ranges."""
    near = ~(np.abs(earlier.points - 0.5) > _FARTHEST).any(axis=1)
    rows = np.flatnonzero(near & ~np.isnan(earlier.values).all(axis=1))
    rows = rows[-_MOST_RUNS[Source.EARLIER] :]
    return earlier.points[rows], earlier.values[rows]


class _Run(NamedTuple):
    position: Floats
    value: Floats
    family: int


class Learner:
    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._runs: dict[Source, list[_Run]] = {source: [] for source in Source}
        self._fits: list[Fit] = []
        self.surrogate: Surrogate | None = None
        self.misfit = self.corner_misfit = self.slope_error = self.term_error = 0.0

    def add(self, source: Source, position: Floats, value: Floats, family: int = -1) -> None:
        if not np.isnan(value).any():
            self._runs[source].append(_Run(position, value, family))

    def count(self, source: Source) -> int:
        return len(self._runs[source])

    def learn(self, suspects: Ints, must_find: float | None) -> None:
        """`must_find` is the least variance that matters, if that is known."""
        kept = [(s, run) for s in self._telling() for run in self._runs[s][-_MOST_RUNS[s] :]]
        if len(kept) < _FEWEST_RUNS:
            return
        sources = np.array([source for source, _ in kept])
        positions, values, families = (np.array(p) for p in zip(*(r for _, r in kept), strict=True))
        reference = values[sources == sources[0]]
        level = reference.mean(axis=0)
        values = values - level
        variance = float((values**2).sum(axis=1).mean())
        if not variance:
            self.surrogate = Surrogate.flat(self._basis, level)
            return
        floor = np.clip(_NEGLIGIBLE * (must_find or 0), _FINEST * variance, 1e-4 * variance)
        components, unfitted = _main_components(values, 50 * floor)
        self._fits += [Fit() for _ in components[len(self._fits) :]]
        fits = self._fits[: len(components)]
        sample = Sample(self._basis, positions, sources, families)
        for fit, component in zip(fits, components, strict=True):
            fit.learn(sample, values @ component, suspects, floor)
        self.surrogate = self._combined(fits, components, level)
        self.misfit = unfitted + sum(fit.misfit for fit in fits)
        self.corner_misfit = unfitted + sum(fit.corner_misfit for fit in fits)
        if Source.CORNER not in sources:
            self.corner_misfit = np.inf
        self.slope_error = sum(fit.slope_error for fit in fits)
        self.term_error = sum(fit.term_error for fit in fits)

    def _telling(self) -> list[Source]:
        """Where the corners vary less than the inside, they would only flatten the surrogate."""
        spreads = [
            np.var([run.value for run in runs], axis=0).sum()
            if len(runs) >= _FEWEST_RUNS
            else np.nan
            for runs in (self._runs[Source.CORNER], self._runs[Source.INSIDE])
        ]
        flat = spreads[0] < spreads[1] / 2
        return [source for source in Source if not (flat and source == Source.CORNER)]

    def _combined(self, fits: list[Fit], components: Floats, level: Floats) -> Surrogate:
        units = self._basis.units
        curved = (t for fit in fits for t in fit.terms if len(t) > 1 or t[0][1] > 1)
        row = {term: index for index, term in enumerate(dict.fromkeys(curved), units)}
        coefficients = np.zeros((units + len(row), len(fits)))
        for column, fit in zip(coefficients.T, fits, strict=True):
            column[:units] = fit.slopes
            for term, coefficient in zip(fit.terms, fit.coefficients, strict=True):
                column[row.get(term, term[0][0])] += coefficient
        level = level + np.array([fit.level for fit in fits]) @ components
        return Surrogate(self._basis, list(row), coefficients, components, level)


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
