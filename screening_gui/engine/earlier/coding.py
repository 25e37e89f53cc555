"""From real values in a table to coded points: the inverse of `Space.numeric`."""

from collections.abc import Mapping

import numpy as np

from screening_gui.study.distribution import CutDistributions, parse_distribution
from screening_gui.study.earlier import RunTable
from screening_gui.study.factor import Factor
from screening_gui.study.space import Floats, Space
from screening_gui.text.numerals import parse_number

_DIGITS = 9  # a logarithm's last digits differ between machines


def coded_points(
    table: RunTable, columns: Mapping[str, int], space: Space
) -> tuple[Floats, list[str]]:
    """The points, and the factors that have values in the table which they cannot take.

    A tied group is where its members are on average. What is not known is NaN.
    """
    sums, counts = np.zeros((2, len(space), len(table)))
    unreadable = []
    for unit, members in enumerate(space.members):
        for factor in members:
            if (column := columns.get(factor.name)) is not None:
                known = np.isfinite(coded := _coded(factor, table, column))
                sums[unit] += np.where(known, coded, 0)
                counts[unit] += known
                if (~known & np.isfinite(table.cells[:, column])).any():
                    unreadable.append(factor.name)
    with np.errstate(all="ignore"):
        points = np.round(sums / counts, _DIGITS).T
    return np.where(np.isfinite(points), points, np.nan), unreadable


def _coded(factor: Factor, table: RunTable, column: int) -> Floats:
    if factor.kind == "categorical":
        return _coded_categories(factor, table, column)
    values = table.numbers(column)
    positions = _positions(factor, values)
    between = (positions > 0) & (positions < 1)
    if factor.levels:
        places = _positions(factor, np.array(factor.levels, dtype=float))
        inside = np.interp(positions, places, np.linspace(0, 1, len(places)))
    elif distribution := parse_distribution(factor.distribution):
        low, high = np.array([[factor.low], [factor.high]], dtype=float)
        whole = factor.kind == "integer"
        inside = CutDistributions([distribution], low, high, whole=whole).cdf(values)
    else:
        return positions
    return np.where(between, inside, positions)


def _positions(factor: Factor, values: Floats) -> Floats:
    low, high = float(factor.low), float(factor.high)
    with np.errstate(all="ignore"):
        if factor.kind == "log":
            return np.asarray(np.log(values / low) / np.log(high / low))
        return (values - low) / (high - low)


def _coded_categories(factor: Factor, table: RunTable, column: int) -> Floats:
    levels = factor.levels or (factor.low, factor.high)
    # Later forms win, so a category is matched as written before it is matched loosely.
    places: dict[str | float | None, float] = {}
    for form in (_as_number, str.casefold, str):
        places |= {form(str(level)): at / (len(levels) - 1) for at, level in enumerate(levels)}
    places.pop(None, None)
    if column not in table.words:
        return np.array([places.get(cell, np.nan) for cell in table.cells[:, column].tolist()])
    meanings = [
        next((places[f] for f in (word, word.casefold(), _as_number(word)) if f in places), np.nan)
        for word in table.words[column]
    ]
    return table.translated(column, meanings)


def _as_number(word: str) -> float | None:
    return float(word == "True") if word in ("True", "False") else parse_number(word, ".")
