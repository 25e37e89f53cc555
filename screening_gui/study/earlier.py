"""Runs that a screening did not draw: a table brought in, and the study's own from before."""

import base64
import hashlib
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from screening_gui.study.space import Floats
from screening_gui.text.numerals import number_text, parse_number, parse_truth

MAX_RUN_CELLS = 10_000_000


@dataclass(frozen=True, eq=False)
class RunTable:
    """A row a run. A column with `words` holds indices into them. NaN is an empty cell."""

    source: str
    columns: tuple[str, ...]
    cells: Floats
    words: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # what was skipped or assumed in reading it

    def __len__(self) -> int:
        return len(self.cells)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RunTable) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def numbers(self, column: int) -> Floats:
        """With truth values as 0 and 1, and NaN for any other word."""
        if column not in self.words:
            return self.cells[:, column]
        return self.translated(column, [_number(word) for word in self.words[column]])

    def translated(self, column: int, meanings: list[float]) -> Floats:
        """A column of words, with a number for each."""
        indices = np.nan_to_num(self.cells[:, column], nan=-1).astype(int)
        return np.asarray(np.take([*meanings, np.nan], indices))

    def is_numeric(self, column: int) -> bool:
        """Whether most of its cells are numbers; the others are then slips or failed runs."""
        filled = np.isfinite(self.cells[:, column]).sum()
        return bool(2 * np.isfinite(self.numbers(column)).sum() > filled)

    def texts(self, column: int) -> list[str]:
        words, cells = self.words.get(column), self.cells[:, column].tolist()
        return ["" if c != c else words[int(c)] if words else number_text(c) for c in cells]

    @cached_property
    def digest(self) -> str:
        """Of its cells alone, so that a heading can be corrected at no cost."""
        return hashlib.sha256(self._bytes()).hexdigest()

    @cached_property
    def _identity(self) -> str:
        return json.dumps([self.digest, self.columns, sorted(self.words.items())])

    def _bytes(self) -> bytes:
        # There are many NaNs, and two zeros.
        return np.where(np.isnan(self.cells), np.nan, self.cells + 0.0).astype("<f8").tobytes()

    @cached_property
    def record(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "columns": list(self.columns),
            "words": {str(column): list(words) for column, words in self.words.items()},
            "notes": list(self.notes),
            "cells": base64.b64encode(zlib.compress(self._bytes(), 1)).decode(),
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "RunTable":
        """Raises ValueError for a damaged one."""
        unpacker = zlib.decompressobj()
        try:
            data = unpacker.decompress(base64.b64decode(record["cells"]), 8 * MAX_RUN_CELLS + 8)
        except zlib.error as error:
            raise ValueError("the earlier runs cannot be unpacked") from error
        columns = tuple(map(str, record["columns"]))
        cells = np.frombuffer(data, "<f8").reshape(-1, len(columns))
        words = {int(column): tuple(map(str, own)) for column, own in record["words"].items()}
        strays = ((cells[:, c] < 0) | (cells[:, c] >= len(own)) for c, own in words.items())
        if not unpacker.eof or any(stray.any() for stray in strays):
            raise ValueError("the earlier runs are not whole")
        table = cls(str(record["source"]), columns, cells, words, tuple(map(str, record["notes"])))
        vars(table)["record"] = dict(record)  # another zlib may pack the same cells differently
        return table


def _number(word: str) -> float:
    number = parse_number(word, ".") if (truth := parse_truth(word)) is None else float(truth)
    return np.nan if number is None else number


@dataclass(frozen=True)
class Earlier:
    """What a study asks for. `carried` is not asked for: it is fixed as a screening starts."""

    table: RunTable | None = None
    meanings: tuple[tuple[str, str], ...] = ()  # a column, and the name it stands for or ""
    own: bool = True  # learn from the study's runs on other factor tables
    # Those runs, coded: a column for each unit, and then the responses by name.
    carried: RunTable | None = field(default=None, compare=False)

    @property
    def tables(self) -> list[RunTable]:
        return [table for table in (self.table, self.carried) if table is not None]

    def carrying(self, carried: RunTable | None) -> "Earlier":
        return replace(self, carried=carried)

    def to_record(self) -> dict[str, Any]:
        """Empty where nothing is asked for or carried."""
        record = {
            "table": self.table and self.table.record,
            "meanings": [list(pair) for pair in self.meanings],
            "alone": not self.own,
            "carried": self.carried and self.carried.record,
        }
        return {name: value for name, value in record.items() if value}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Earlier":
        table, carried = (
            RunTable.from_record(record[name]) if name in record else None
            for name in ("table", "carried")
        )
        meanings = tuple((str(column), str(name)) for column, name in record.get("meanings", ()))
        return cls(table, meanings, not record.get("alone"), carried)
