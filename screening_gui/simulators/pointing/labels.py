"""A column of texts in which most come many times, held as places in a table."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_SPARSE = 20  # possible keys to each given one; with more, sorting beats ticking them off


def objects(items: Iterable[object]) -> Array:
    return np.fromiter(items, object)


@dataclass(eq=False)
class Labels:
    """The table may hold a label twice, or one that no row has."""

    table: Array
    codes: Array

    @classmethod
    def of(cls, labels: Sequence[Hashable]) -> "Labels":
        if labels and labels.count(labels[0]) == len(labels):
            return cls(objects(labels[:1]), np.zeros(len(labels), np.int32))
        if len(distinct := dict.fromkeys(labels)) == len(labels):
            return cls.singly(objects(labels))
        places = dict(zip(distinct, range(len(distinct)), strict=True))
        return cls(objects(distinct), np.fromiter(map(places.__getitem__, labels), np.int32))

    @classmethod
    def singly(cls, labels: Array) -> "Labels":
        return cls(labels, np.arange(len(labels), dtype=np.int32))

    @classmethod
    def joined(cls, parts: Sequence["Labels"]) -> "Labels":
        firsts = np.cumsum([0, *(len(part.table) for part in parts[:-1])]).tolist()
        codes = [part.codes + first for part, first in zip(parts, firsts, strict=True)]
        return cls(np.concatenate([part.table for part in parts]), np.concatenate(codes))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: slice | Array) -> "Labels":
        return Labels(self.table, self.codes[rows])

    def item(self, row: int) -> Any:
        return self.table[self.codes[row]]

    def tolist(self) -> list[Any]:
        return list(self.table[self.codes].tolist())

    def are(self, label: str) -> Array:
        return np.asarray(self.table == label)[self.codes]

    def mapped(self, function: Callable[[Any], object], kind: type) -> Array:
        """Each row's result, from one call for each entry of the table."""
        return np.fromiter(map(function, self.table), kind, len(self.table))[self.codes]

    def put(self, rows: Array, labels: Array) -> None:
        if len(rows):
            self.codes[rows] = len(self.table) + np.arange(len(rows))
            self.table = np.append(self.table, labels)

    def trimmed(self) -> "Labels":
        """With only the entries that are used."""
        if not len(self.codes):
            return Labels.of([])
        used, codes = distinct_of(self.codes - (first := self.codes.min()))
        return Labels(self.table[used + first], codes)

    def followed_by(self, other: "Labels") -> "Labels":
        """Each different pair is put together once, and so takes its memory once."""
        if len(self.table) == 1:
            return Labels(self.table + other.table, other.codes)
        if len(other.table) == 1:
            return Labels(self.table + other.table, self.codes)
        width = len(other.table)
        pairs, codes = distinct_of(self.codes.astype(np.int64) * width + other.codes)
        return Labels(self.table[pairs // width] + other.table[pairs % width], codes)


def distinct_of(keys: Array) -> tuple[Array, Array]:
    """The different ones of these natural numbers, and the place of each key among them."""
    if (most := keys.max(initial=0)) > _SPARSE * len(keys):
        distinct, places = np.unique(keys, return_inverse=True)
        return distinct, places.astype(np.int32)
    used = np.zeros(most + 1, bool)
    used[keys] = True
    return np.flatnonzero(used), used.cumsum(dtype=np.int32)[keys] - 1
