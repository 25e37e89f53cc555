"""A table's columns as factors: which can be one, their ranges, and how they hang together."""

import re
from collections.abc import Sequence

import numpy as np

from screening_gui.engine.earlier.matching import is_bookkeeping
from screening_gui.files.exports import OWN_COLUMNS
from screening_gui.study.earlier import RunTable
from screening_gui.study.factor import Factor
from screening_gui.study.space import Floats, Ints
from screening_gui.text.numerals import parse_truth

MOST_CATEGORIES = 50
_SEEDS = re.compile(r"seed|rep|replicat(e|ion)", re.IGNORECASE).fullmatch
_MOST_COMPARED = 2000  # columns; the correlations of more would not fit in memory


def is_label(table: RunTable, column: int) -> bool:
    """Whether it names, numbers or times the runs, and so is no factor."""
    heading, cells = table.columns[column], table.cells[:, column]
    if heading in OWN_COLUMNS and set(OWN_COLUMNS) <= set(table.columns):
        return True
    distinct = np.unique(cells[np.isfinite(cells)])
    if not table.is_numeric(column):
        return len(distinct) > min(MOST_CATEGORIES, max(2, len(table) / 2))
    counts = len(distinct) == len(table) and bool((distinct % 1 == 0).all())
    return bool(_SEEDS(heading)) or (counts and is_bookkeeping(heading))


def values_of(table: RunTable, column: int) -> Floats:
    """Numbers, or indices of categories."""
    return table.numbers(column) if table.is_numeric(column) else table.cells[:, column]


def factor_of(table: RunTable, column: int) -> Factor:
    """With the range that the runs cover. A constant column is switched off."""
    name, words = table.columns[column], table.words.get(column, ())
    if words and not table.is_numeric(column):
        ends = words[0], words[-1]
        return Factor(name, *ends, kind="categorical", levels=words, enabled=len(words) > 1)
    values = table.numbers(column)
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    low, high = float(values.min()), float(values.max())
    if low == high:
        return Factor(name, low, high, enabled=False)
    if words and all(parse_truth(word) is not None for word in words):
        return Factor(name, False, True, kind="boolean")
    # Two whole numbers are more often the ends of a two-level design than a count.
    whole = (values % 1 == 0).all() and len(np.unique(values)) > 2 and max(-low, high) < 2**53
    return Factor(name, low, high, kind="integer" if whole else "continuous")


def ranks(values: Floats) -> Floats:
    """From 0 to 1, with ties at their mean rank."""
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - counts / 2)[inverse] / len(values))


def correlations(x: Floats, categorical: Sequence[bool]) -> Floats:
    """Spearman's, in size, with zeros on the diagonal; for categories, that of the closest one."""
    owners, parts = list[int](), list[Floats]()
    for column, values in enumerate(x.T[:_MOST_COMPARED]):
        own = [1.0 * (values == v) for v in np.unique(values)] if categorical[column] else [values]
        owners += [column] * len(own)
        parts += map(ranks, own)
    sizes = np.zeros((min(x.shape[1], _MOST_COMPARED),) * 2)
    np.maximum.at(sizes, np.ix_(owners, owners), np.abs(np.atleast_2d(np.corrcoef(parts))))
    np.fill_diagonal(sizes, 0)
    return sizes


def determined(x: Floats) -> Ints:
    """The columns that are nearly a weighted sum of the others, as a mixture's fractions are."""
    runs, columns = x.shape
    if not 1 < columns < runs / 2:
        return np.arange(0)
    inflation = np.diag(
        np.linalg.inv(np.corrcoef((x / np.abs(x).max(axis=0)).T) + 1e-9 * np.eye(columns))
    )
    return np.flatnonzero(inflation * (runs - columns) / runs > 20)


def clusters(x: Floats) -> Ints:
    """A label for each run. Runs that are alike share one, and are held out of a fit together.

    Replications are alike, and so are the consecutive runs of a one-at-a-time design.
    """
    _, first, same = np.unique(x, axis=0, return_index=True, return_inverse=True)
    by_chance = np.mean(x == x[np.random.RandomState(0).permutation(len(x))])
    follows = (x[1:] == x[:-1]).mean(axis=1) > (1 + by_chance) / 2
    chains = np.r_[0, np.cumsum(~follows)][first][same.ravel()]
    for labels in (chains, same.ravel()):
        sizes = np.bincount(labels)
        if np.count_nonzero(sizes) >= 10 and sizes.max() <= len(x) / 5:
            return np.asarray(np.unique(labels, return_inverse=True)[1])
    return np.arange(len(x))
