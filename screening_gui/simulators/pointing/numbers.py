"""The numbers of an input file, held by column, since there may be millions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, overload

import numpy as np

from screening_gui.errors import InputError
from screening_gui.simulators.pointing.labels import Array, Labels, distinct_of, objects
from screening_gui.simulators.pointing.layouts.base import Number, as_number
from screening_gui.simulators.pointing.layouts.precedents import Found, Record
from screening_gui.study.factor import MAX_FACTORS
from screening_gui.text.decimals import read_numerals

MAX_NUMBERS = 2 * MAX_FACTORS
BATCH = 5_000
_RECORDS = 20_000  # cut out at once
_PLAINLY = str.maketrans(",dD−", ".ee-")  # decimal commas, and Fortran's exponents
_BARE_EXPONENT = re.compile(r"[-+](?<=\d[-+])")  # as in 1.5-100


@dataclass(eq=False)
class Numbers(Sequence[Number]):
    """A column for each field of `Number`. A name is its stem, and then its repeat unless 0."""

    starts: Array
    ends: Array
    values: Array
    repeats: Array
    kinds: Labels
    stems: Labels
    units: Labels
    columns: Labels
    contexts: Labels
    styles: Labels

    @classmethod
    def of(cls, numbers: Sequence[Number]) -> "Numbers":
        fields = zip(*numbers, strict=True) if numbers else [()] * len(Number._fields)
        starts, ends, values, *labels = fields
        spans = np.array(starts, np.int64), np.array(ends, np.int64)
        repeats = np.zeros(len(numbers), np.int32)
        return cls(*spans, np.array(values, float), repeats, *map(Labels.of, labels))

    @classmethod
    def joined(cls, parts: Sequence["Numbers"]) -> "Numbers":
        if len(parts) <= 1:
            return parts[0] if parts else cls.of([])
        fields = zip(*(part._fields for part in parts), strict=True)
        return cls(*map(_joined, fields))

    @property
    def _fields(self) -> list[Any]:
        return list(vars(self).values())

    @property
    def names(self) -> list[str]:
        return list(map(with_repeat, self.stems.tolist(), self.repeats.tolist()))

    def names_near(self, name: str) -> list[str]:
        """At least those that are `name`, with or without a count after it."""
        stems, shorter = self.stems.table.tolist(), name.rpartition("_")[0]
        near = np.array([stem.startswith(name) or stem == shorter for stem in stems], bool)
        return self[np.flatnonzero(near[self.stems.codes])].names

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, at: int) -> Number: ...
    @overload
    def __getitem__(self, at: slice | Array) -> "Numbers": ...
    def __getitem__(self, at: int | slice | Array) -> "Number | Numbers":
        if isinstance(at, slice | np.ndarray):
            return Numbers(*(field[at] for field in self._fields))
        start, end, value, repeat, kind, stem, *rest = (field.item(at) for field in self._fields)
        return as_number((start, end, value, kind, with_repeat(stem, repeat), *rest))

    def __iter__(self) -> Iterator[Number]:
        for first in range(0, len(self), BATCH):
            fields = (field.tolist() for field in self[first : first + BATCH]._fields)
            starts, ends, values, repeats, kinds, stems, *rest = fields
            names = map(with_repeat, stems, repeats)
            yield from map(as_number, zip(starts, ends, values, kinds, names, *rest, strict=True))

    def where(self, chosen: Array) -> Sequence[Number]:
        return _Selection(self, np.flatnonzero(chosen))

    def batches(self, size: int = BATCH) -> Iterator["Numbers"]:
        """Each holds only its own labels."""
        for first in range(0, len(self), size):
            yield Numbers(*map(_trimmed, self[first : first + size]._fields))


def with_repeat(stem: str, repeat: int) -> str:
    return f"{stem}_{repeat}" if repeat else stem


def _joined(parts: Sequence[Any]) -> Any:
    return Labels.joined(parts) if isinstance(parts[0], Labels) else np.concatenate(parts)


def _trimmed(field: Any) -> Any:
    return field.trimmed() if isinstance(field, Labels) else field


class _Selection(Sequence[Number]):
    """Copies nothing until it is read, since a click may select a million."""

    def __init__(self, numbers: Numbers, places: Array) -> None:
        self._numbers, self._places = numbers, places

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, at: Any) -> Any:
        return self._numbers[self._places[at]]

    def __iter__(self) -> Iterator[Number]:
        return iter(self._numbers[self._places])


def gathered(found: Iterator[Found], text: str) -> Numbers:
    """All that a layout finds in `text`, in its order."""
    parts, count = [], 0
    codes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)  # one for each character
    while batch := list(islice(found, _RECORDS)):
        records: list[Any] = [each for each in batch if type(each) is tuple]
        own = [_cut_out(records, text, codes)] if records else []
        if len(records) < len(batch):
            own.append(Numbers.of([each for each in batch if isinstance(each, Number)]))
        parts.append(_in_order(Numbers.joined(own)))
        if (count := count + len(parts[-1])) > MAX_NUMBERS:
            raise InputError(
                f"The file has more than {MAX_NUMBERS:,} numbers; move the data that you will "
                "not screen to a file of its own."
            )
    return _in_order(Numbers.joined(parts))


def _in_order(numbers: Numbers) -> Numbers:
    if (np.diff(numbers.starts) < 0).any():
        return numbers[np.argsort(numbers.starts, kind="stable")]
    return numbers


def _cut_out(records: Sequence[Record], text: str, codes: Array) -> Numbers:
    offsets, forms, stems, outer_columns, contexts, counts = zip(*records, strict=True)
    places = {form: at for at, form in enumerate(dict.fromkeys(forms))}
    if not (fields := list(chain.from_iterable(form.fields for form in places))):
        return Numbers.of([])
    lefts, rights, *traits = zip(*fields, strict=True)
    sizes = np.array([len(form.fields) for form in places])
    form_of = np.fromiter(map(places.__getitem__, forms), np.int64)
    # For each number: its record, its place in that, and its field among those of all the forms.
    held = sizes[form_of]
    record = np.repeat(np.arange(len(records)), held)
    place = np.arange(len(record)) - (held.cumsum() - held)[record]
    field = (sizes.cumsum() - sizes)[form_of][record] + place

    offset = np.fromiter(offsets, np.int64)[record]
    starts, ends = offset + np.array(lefts)[field], offset + np.array(rights)[field]
    kinds, suffixes, units, columns, styles = (Labels.of(trait)[field] for trait in traits)
    names = Labels.of(stems)[record].followed_by(suffixes)
    if any(counts):
        first = np.array(counts)[record]
        distinct, which = distinct_of((first + place) * (first > 0))
        names = names.followed_by(Labels(objects(str(n or "") for n in distinct.tolist()), which))
    if any(outer_columns):
        placed = np.repeat([form.has_place for form in places], sizes)[field]
        columns = _whole_columns(Labels.of(outer_columns)[record], columns, placed)
    others = np.isnan(values := read_numerals(codes, starts, ends))
    spans = zip(starts[others].tolist(), ends[others].tolist(), strict=True)
    values[others] = _values([text[start:end] for start, end in spans])
    repeats, context = np.zeros(len(record), np.int32), Labels.of(contexts)[record]
    return Numbers(starts, ends, values, repeats, kinds, names, units, columns, context, styles)


def _whole_columns(of_records: Labels, of_fields: Labels, placed: Array) -> Labels:
    """A record's column comes before its field's, unless it is a place."""
    if placed.all():
        return of_fields.followed_by(of_records)
    columns = of_records.followed_by(of_fields)
    if not placed.any():
        return columns
    both = Labels.joined([columns, of_fields.followed_by(of_records)])
    return both[np.arange(len(placed)) + len(placed) * placed]


def _values(tokens: list[str]) -> Array:
    try:
        return np.fromiter(map(float, tokens), np.float64)
    except ValueError:
        plain = " ".join(tokens).translate(_PLAINLY)
        return np.fromiter(map(float, _BARE_EXPONENT.sub(r"e\g<0>", plain).split()), np.float64)
