"""Gives each number in an input file a name that no other has."""

from collections import Counter
from collections.abc import Hashable, Iterable, Set
from itertools import chain, repeat

import numpy as np

from screening_gui.simulators.pointing.labels import Array, Labels, objects
from screening_gui.simulators.pointing.layouts.base import all_tidy
from screening_gui.simulators.pointing.numbers import Numbers


def settle_names(numbers: Numbers, used: Set[str]) -> None:
    """Each gets as few of its outer labels as tell it from the others, or else a count."""
    names, contexts = numbers.stems, numbers.contexts
    hashes, taken = _hashes(names.table), _hashes(used)
    uses = np.bincount(names.codes, minlength=len(hashes))
    clashing = uses > 1
    clashing[uses > 0] |= _clash(hashes[uses > 0], taken)
    if not (unsettled := clashing[names.codes] & ~numbers.kinds.are("seed")).any():
        return
    hashes = hashes[names.codes]
    trying = np.flatnonzero(unsettled & contexts.mapped(bool, bool))
    # No label tells apart those with the same name and labels, and two of them show that.
    trying = trying[_ranks(contexts[trying].mapped(hash, np.int64) * 31 + hashes[trying]) < 2]
    for depth in (1, 2) if len(trying) else ():
        labels = zip(contexts[trying].tolist(), names[trying].tolist(), strict=True)
        longer = objects(all_tidy([".".join((*outer[-depth:], name)) for outer, name in labels]))
        failed = _clash(own := _hashes(longer), np.append(taken, hashes))
        settled, trying = trying[~failed], trying[failed]
        names.put(settled, longer[~failed])
        hashes[settled], unsettled[settled] = own[~failed], False
    if unsettled.any():
        _count(numbers, np.flatnonzero(unsettled), hashes[unsettled], used)


def _count(numbers: Numbers, rows: Array, hashes: Array, used: Set[str]) -> None:
    """The first keeps its name, if that is free, and the others count from 2."""
    names = numbers.stems
    ranks = _ranks(hashes) + np.isin(hashes, _hashes(used))
    if not _has_counted(names[rows].trimmed(), chain(used, names.trimmed().table)):
        numbers.repeats[rows] = (ranks + 1) * (ranks > 0)
        return
    namer = Namer(chain(used, names[np.delete(np.arange(len(names)), rows)].tolist()))
    names.put(rows, objects(map(namer.unique, names[rows].tolist())))


def _has_counted(stems: Labels, names: Iterable[str]) -> bool:
    """Whether one of the names is one of the stems with a count after it."""
    return not set(stems.table).isdisjoint(
        stem
        for stem, _, last in map(str.rpartition, names, repeat("_"))
        if last.isdigit() and last != "1"
    )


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


def _ranks(hashes: Array) -> Array:
    """How many equal ones come before each."""
    places, bits = np.arange(len(hashes)), len(hashes).bit_length()
    # With its place in its lowest bits, a plain sort is stable, and far quicker than argsort.
    order = np.sort(hashes >> bits << bits | places) & (2**bits - 1)
    if ((ordered := hashes[order])[1:] < ordered[:-1]).any():  # two differ in those bits alone
        ordered = hashes[order := np.argsort(hashes, kind="stable")]
    ranks = np.empty(len(hashes), np.int32)
    ranks[order] = places - np.maximum.accumulate(places * (ordered != np.roll(ordered, 1)))
    return ranks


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
