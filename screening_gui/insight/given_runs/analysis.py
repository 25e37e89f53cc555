"""From a table of runs to a result like a screening's, with its cautions."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from screening_gui.engine.cautions import warnings_of
from screening_gui.errors import InputError, counted, listed
from screening_gui.insight.given_runs import columns
from screening_gui.insight.given_runs.importance import Importance, importance
from screening_gui.insight.given_runs.polynomial import Basis
from screening_gui.study.earlier import Earlier, RunTable
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import Response
from screening_gui.study.result import Result, Status
from screening_gui.study.space import Floats, Ints
from screening_gui.study.study import Study
from screening_gui.study.totals import Totals

Mask = NDArray[np.bool_]

NO_ERROR_RATE = (
    "No error rate is promised: this is a ranking from a fit to runs that were not planned for it. "
    "To have one, screen the model with this table as its earlier runs."
)
LEAST_ROWS = 10
SHARES = (0.01, 0.05)  # from the first a factor may be important; below the second, unimportant
_MOST_ROWS, _MOST_CELLS = 5000, 2_000_000  # that are fitted
_MOST_MISSING = 0.5  # of a factor's cells
_GOOD, _POOR = 0.8, 0.5  # shares of the variance explained
_CORRELATED, _TWINS = 0.5, 0.9


@dataclass(frozen=True)
class Analysis:
    result: Result
    explained: dict[str, float]  # by response, in runs that the fit had not seen

    def fit_sentence(self, response: str) -> str:
        if math.isnan(share := self.explained[response]):
            return f"Nothing could be fitted to '{response}'."
        grade = "good" if share >= _GOOD else "fair" if share >= _POOR else "poor"
        return (
            f"The fit to '{response}' is {grade}: it explains {math.floor(100 * max(0, share))} % "
            "of the variation in runs that it had not seen."
        )


def analyse(
    table: RunTable,
    responses: Sequence[str],
    factors: Sequence[str],
    stopped: Callable[[], None] = lambda: None,
) -> Analysis:
    """`responses` and `factors` are headings. `stopped` raises to end the work."""
    place = {heading: column for column, heading in enumerate(table.columns)}
    if not (responses and factors):
        raise InputError("Mark at least one column as a response, and leave one as a factor.")
    x = np.column_stack([columns.values_of(table, place[name]) for name in factors])
    categorical = np.array([not table.is_numeric(place[name]) for name in factors])
    findings, explained, failed = [], {}, np.zeros(len(table), dtype=bool)
    for name in responses:
        y = table.numbers(place[name])
        failed |= np.isnan(y)
        found, explained[name] = _Response(name, factors, x, categorical, y).findings(stopped)
        findings.append(found)
    warnings = [*warnings_of(findings), *table.notes]
    if left_out := [name for name in table.columns if name not in {*responses, *factors}]:
        warnings.append(f"Columns that were left out: {_named(left_out)}.")
    result = Result(
        "analyse",
        tuple(factors),
        tuple(findings),
        len(table),
        int(failed.sum()),
        [*warnings, NO_ERROR_RATE],
        Status.DONE,
    )
    return Analysis(result, explained)


def usual_factors(table: RunTable, others: Collection[str]) -> list[str]:
    """Every column but `others` and those that only label the runs."""
    named = enumerate(table.columns)
    return [name for at, name in named if name not in others and not columns.is_label(table, at)]


def study_of(table: RunTable, responses: Sequence[str], factors: Sequence[str]) -> Study:
    """A study of the same factors, over the ranges that the runs cover, which learns from them."""
    place = {heading: column for column, heading in enumerate(table.columns)}
    left_out = tuple((name, "") for name in table.columns if name not in {*responses, *factors})
    return Study(
        name=table.source.rpartition(".")[0] or table.source,
        factors=tuple(columns.factor_of(table, place[name]) for name in factors),
        responses=tuple(Response(name=name) for name in responses),
        earlier=Earlier(table, left_out),
    )


def _stand_out(fitted: Importance) -> Mask:
    clear = (fitted.shares >= SHARES[0]) & (fitted.shares > fitted.share_margins)
    return np.asarray(clear & (fitted.explained > fitted.floor))


def _named(names: Sequence[str]) -> str:
    return listed([f"'{name:.60}'" for name in names], 10)


class _Response:
    def __init__(
        self, name: str, factors: Sequence[str], x: Floats, categorical: Mask, y: Floats
    ) -> None:
        self._name, self._factors = name, factors
        self._warnings: list[str] = []
        rows, self._varied = self._usable(x, y)
        self._x, self._y = x[np.ix_(rows, self._varied)], y[rows]
        self._categorical: list[bool] = categorical[self._varied].tolist()

    def _names(self, factors: Ints) -> str:
        return _named([self._factors[factor] for factor in factors])

    def _usable(self, x: Floats, y: Floats) -> tuple[Ints, Ints]:
        """The rows and the factors to fit. An empty cell never becomes a number."""
        known = np.isfinite(y)
        sparse = np.isnan(x[known]).sum(axis=0) > _MOST_MISSING * known.sum()
        rows = np.flatnonzero(known & np.isfinite(x[:, ~sparse]).all(axis=1))
        lost = [
            f"{counted(int(count), 'row')} with no {what}"
            for count, what in (
                ((~known).sum(), "number for the response"),
                (known.sum() - len(rows), "value for some factor"),
            )
            if count
        ]
        if len(rows) < LEAST_ROWS:
            raise InputError(
                f"There are too few rows to analyse '{self._name}': {len(rows)} can be used"
                + f", after leaving out {listed(lost)}" * bool(lost)
                + f". It takes at least {LEAST_ROWS}, and usually several for each factor."
            )
        if lost:
            self._warnings.append(
                f"Left out: {listed(lost)}. If runs fail for a reason, that biases the ranking."
            )
        if len(rows) > (most := min(_MOST_ROWS, max(500, _MOST_CELLS // x.shape[1]))):
            self._warnings.append(
                f"{most:,} of the {len(rows):,} rows, drawn at random, were fitted."
            )
            rows = np.sort(np.random.RandomState(0).permutation(rows)[:most])
        constant = ~sparse & (x[rows] == x[rows[0]]).all(axis=0)
        for which, fault in ((sparse, "mostly empty"), (constant, "constant")):
            if which.any():
                names = self._names(np.flatnonzero(which))
                self._warnings.append(f"Nothing can be said of a column that is {fault}: {names}.")
        return rows, np.flatnonzero(~sparse & ~constant)

    def findings(self, stopped: Callable[[], None]) -> tuple[Findings, float]:
        x, y = self._x, self._y
        found = Findings.unknown(self._name, len(self._factors))
        if y.min() == y.max():
            self._warnings.insert(0, f"The response is constant at {y[0]:g}, so nothing is ranked.")
        if y.min() == y.max() or not len(self._varied):
            return replace(found, warnings=tuple(self._warnings)), math.nan
        clusters = columns.clusters(x)
        basis = Basis(x, self._categorical)
        important = _stand_out(fitted := importance(x, basis, y, clusters, stopped))
        small = fitted.upper_shares < SHARES[1]
        small &= (fitted.explained >= _POOR) & ~self._stand_ins(important)
        found.verdicts[self._varied] = np.select(
            [important, small], [Verdict.IMPORTANT, Verdict.UNIMPORTANT], Verdict.UNDECIDED
        )
        effects = np.where(self._categorical, np.nan, fitted.effects)  # categories have no ends
        for figures, way in ((found.effect, 0), (found.lower, -1), (found.upper, 1)):
            figures[self._varied] = effects + way * fitted.effect_margins
        self._caution(fitted, len(np.unique(x, axis=0)))
        if fitted.explained < _POOR and len(np.unique(y)) > 2:
            # A few extreme runs can swamp the variance, but not the order of the responses.
            by_rank = importance(x, basis, columns.ranks(y), clusters, stopped)
            if (suspects := _stand_out(by_rank) & ~important).any():
                names = self._names(self._varied[suspects])
                self._warnings.append(f"Judged by the order of the responses, {names} may matter.")
        totals = self._totals(fitted)
        return replace(found, totals=totals, warnings=tuple(self._warnings)), fitted.explained

    def _stand_ins(self, important: Mask) -> Mask:
        """Warns of correlated factors, and gives those for which the fit may have used another."""
        sizes = columns.correlations(self._x, self._categorical)
        by_chance = math.sqrt((2 * math.log(max(2, sizes.size)) + 4) / len(self._x))
        pairs = np.argwhere(np.triu(sizes) > min(0.99, max(_CORRELATED, by_chance)))
        pairs = pairs[np.argsort(-sizes[tuple(pairs.T)], kind="stable")]
        stand_ins = np.zeros(len(important), dtype=bool)
        stand_ins[: len(sizes)] = (sizes[important[: len(sizes)]] > _TWINS).any(axis=0)
        stand_ins[determined := columns.determined(self._x)] = True
        told = [f"{self._names(self._varied[pair])} ({sizes[tuple(pair)]:.2f})" for pair in pairs]
        if len(more := np.setdiff1d(determined, pairs)):
            told.insert(0, f"{self._names(self._varied[more])} with a sum of others")
        if told:
            self._warnings.append(
                f"Some columns are correlated: {listed(told)}. The runs cannot tell their effects "
                "apart, so one may get the credit for another. Leave out any that is an output."
            )
        return stand_ins

    def _caution(self, fitted: Importance, points: int) -> None:
        factors = len(self._varied)
        complete = points >= math.prod(len(np.unique(own)) for own in self._x.T[:64])
        if len(self._y) < 30 or (not complete and points < max(30, 3 * factors)):
            self._warnings.append(
                f"There are too few rows for a firm ranking: {counted(points, 'distinct run')} for "
                f"{counted(factors, 'factor')}. Only the largest effects can show."
            )
        if fitted.explained < _GOOD:
            outcome = (
                "none is called unimportant" if fitted.explained < _POOR else "fix none lightly"
            )
            left = math.ceil(100 * min(1, 1 - fitted.explained))
            self._warnings.append(
                f"The fit leaves {left} % of the variation unexplained. That may be noise or "
                f"factors that were missed, so {outcome}."
            )

    def _totals(self, fitted: Importance) -> Totals:
        x, deviation = self._x, fitted.deviation
        shares = np.full((3, len(self._factors)), np.nan)
        lower = fitted.shares - fitted.share_margins
        shares[:, self._varied] = np.clip([fitted.shares, lower, fitted.upper_shares], 0, 1)
        spreads = np.ones(len(self._factors))
        positions = (x - x.min(axis=0)) / np.ptp(x, axis=0)
        spreads[self._varied] = np.where(self._categorical, 1 / 4, positions.var(axis=0))
        total, total_lower, total_upper = deviation * np.sqrt(shares / spreads)
        share, share_lower, share_upper = shares
        inside = np.zeros(len(self._factors), dtype=bool)
        inside[self._varied] = np.isfinite(share[self._varied])
        return Totals(
            *(total, total_lower, total_upper, share, share_lower, share_upper),
            checked=inside,
            variance=deviation * deviation,
            noise=math.nan,
            shares=SHARES,
        )
