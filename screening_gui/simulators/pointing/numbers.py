"""The numbers of an input file, held by column, since there may be millions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from screening_gui.errors import InputError
from screening_gui.simulators.pointing.layouts.base import Number, as_number
from screening_gui.simulators.pointing.layouts.precedents import Found, Record
from screening_gui.study.factor import MAX_FACTORS
from screening_gui.text.decimals import read_numerals

MAX_NUMBERS = 2 * MAX_FACTORS
Array = NDArray[Any]

BATCH = 5_000
_TYPES = (np.int64, np.int64, np.float64, *[object] * 6)
_PLAINLY = str.maketrans(",dD−", ".ee-")  # decimal commas, and Fortran's exponents
_BARE_EXPONENT = re.compile(r"[-+](?<=\d[-+])")  # as in 1.5-100


@dataclass(eq=False)
class Numbers(Sequence[Number]):
    """An array for each field of `Number`."""

    starts: Array
    ends: Array
    values: Array
    kinds: Array
    names: Array
    units: Array
    columns: Array
    contexts: Array
    styles: Array

    @classmethod
    def of(cls, numbers: Sequence[Number]) -> "Numbers":
        fields = zip(*numbers, strict=True) if numbers else [()] * len(_TYPES)
        return cls(*map(np.fromiter, fields, _TYPES))

    @classmethod
    def joined(cls, parts: Sequence["Numbers"]) -> "Numbers":
        if len(parts) == 1:
            return parts[0]
        arrays = (part.arrays for part in parts or [cls.of([])])
        return cls(*map(np.concatenate, zip(*arrays, strict=True)))

    @property
    def arrays(self) -> list[Array]:
        return list(vars(self).values())

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, at: int) -> Number: ...
    @overload
    def __getitem__(self, at: slice | Array) -> "Numbers": ...
    def __getitem__(self, at: int | slice | Array) -> "Number | Numbers":
        if isinstance(at, slice | np.ndarray):
            return Numbers(*(array[at] for array in self.arrays))
        return as_number(tuple(array.item(at) for array in self.arrays))

    def __iter__(self) -> Iterator[Number]:
        for batch in self.batches():
            yield from map(as_number, zip(*(a.tolist() for a in batch.arrays), strict=True))

    def where(self, chosen: Array) -> Sequence[Number]:
        return _Selection(self, np.flatnonzero(chosen))

    def batches(self) -> Iterator["Numbers"]:
        return (self[first : first + BATCH] for first in range(0, len(self), BATCH))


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


def objects(items: Iterable[object]) -> Array:
    return np.fromiter(items, object)


def gathered(found: Iterator[Found], text: str) -> Numbers:
    """All that a layout finds in `text`, in its order."""
    parts, count = [], 0
    codes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)  # one for each character
    while batch := list(islice(found, BATCH)):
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
    kinds, suffixes, units, columns, styles = map(objects, traits)
    kinds, suffixes, units, styles = kinds[field], suffixes[field], units[field], styles[field]
    names = objects(stems)[record] + suffixes
    if any(counts):
        first = np.array(counts)[record]
        distinct, which = np.unique((first + place)[first > 0], return_inverse=True)
        names[first > 0] += objects(map(str, distinct.tolist()))[which]
    if any(outer_columns):
        placed = np.repeat([form.has_place for form in places], sizes)
        columns = _whole_columns(outer_columns, record, columns, placed, field)
    else:
        columns = columns[field]
    others = np.isnan(values := read_numerals(codes, starts, ends))
    spans = zip(starts[others].tolist(), ends[others].tolist(), strict=True)
    values[others] = _values([text[start:end] for start, end in spans])
    context = objects(contexts)[record]
    return Numbers(starts, ends, values, kinds, names, units, columns, context, styles)


def _whole_columns(
    of_records: Sequence[str], record: Array, of_fields: Array, placed: Array, field: Array
) -> Array:
    """Each different one is put together once, and so takes its memory once."""
    outer = {column: at for at, column in enumerate(dict.fromkeys(of_records))}
    which = np.fromiter(map(outer.__getitem__, of_records), np.int64)[record]
    pairs, inverse = np.unique(which * len(of_fields) + field, return_inverse=True)
    which, field = np.divmod(pairs, len(of_fields))
    first, second = objects(outer)[which], of_fields[field]
    swapped = placed[field]
    first[swapped], second[swapped] = second[swapped], first[swapped]
    return np.asarray(first + second)[inverse]


def _values(tokens: list[str]) -> Array:
    try:
        return np.fromiter(map(float, tokens), np.float64)
    except ValueError:
        plain = " ".join(tokens).translate(_PLAINLY)
        return np.fromiter(map(float, _BARE_EXPONENT.sub(r"e\g<0>", plain).split()), np.float64)
