"""Gives each number in an input file a name that no other has."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Set
from itertools import chain, count

import numpy as np

from screening_gui.simulators.pointing.layouts.base import all_tidy
from screening_gui.simulators.pointing.numbers import Array, Numbers, objects


def settle_names(numbers: Numbers, used: Set[str]) -> None:
    """Each gets as few of its outer labels as tell it from the others, or else a count."""
    names = numbers.names
    hashes, taken = _hashes(names), _hashes(used)
    unsettled = _clash(hashes, taken) & (numbers.kinds != "seed")
    taken = np.append(taken, hashes[~unsettled])
    trying = np.flatnonzero(unsettled & numbers.contexts.astype(bool))
    # No label tells apart those with the same name and labels, and two of them show that.
    if (again := _clash(_hashes(numbers.contexts[trying]) * 31 + hashes[trying], taken[:0])).any():
        pairs = zip(numbers.contexts[trying[again]], names[trying[again]], strict=True)
        again[again] = _ranks(pairs) >= 2
        trying = trying[~again]
    for depth in (1, 2):
        labels = zip(numbers.contexts[trying], names[trying], strict=True)
        longer = objects(all_tidy([".".join((*outer[-depth:], name)) for outer, name in labels]))
        failed = _clash(own := _hashes(longer), np.append(taken, hashes[unsettled]))
        names[trying[~failed]], unsettled[trying[~failed]] = longer[~failed], False
        trying, taken = trying[failed], np.append(taken, own[~failed])
    if unsettled.any():
        ranks = _ranks(names[unsettled]) + np.isin(hashes[unsettled], _hashes(used))
        counts = objects(["", *(f"_{rank + 2}" for rank in range(ranks.max()))])
        counted = names[unsettled] + counts[ranks]
        if _clash(_hashes(counted), taken).any():  # then one by one
            counted = objects(map(Namer(chain(used, names[~unsettled])).unique, names[unsettled]))
        names[unsettled] = counted


def _hashes(items: Iterable[Hashable]) -> Array:
    """They sort several times faster than a million names fill a set.

    Should two different names share a hash, one of them only gets a longer name than it needs.
    """
    return np.fromiter(map(hash, items), np.int64)


def _clash(hashes: Array, taken: Array) -> Array:
    """Which of them are taken, or there twice."""
    if not len(hashes):
        return np.zeros(0, bool)
    ordered = np.sort(np.append(hashes, taken))
    shared = ordered[1:][np.diff(ordered) == 0]
    if not len(shared):
        return np.zeros(len(hashes), bool)
    shared = shared[np.append(True, np.diff(shared) != 0)]
    return np.asarray(shared.take(shared.searchsorted(hashes), mode="clip") == hashes)


def _ranks(items: Iterable[Hashable]) -> Array:
    """How many equal ones come before each."""
    counters: dict[Hashable, count[int]] = defaultdict(count)
    return np.fromiter(map(next, map(counters.__getitem__, items)), np.int64)


class Namer:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._tried: Counter[str] = Counter()

    def unique(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            self._tried[wanted] += 1
            name = f"{wanted}_{self._tried[wanted] + 1}"
        self._taken.add(name)
        return name
