"""A run's output as a study keeps it, so that it can be read again without running again."""

import gzip
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from screening_gui.simulators.model_files import covers

ANYTHING = "."  # as a folder, it covers every name

Content = TypeVar("Content", bytes, str)


@dataclass(frozen=True)
class Kept(Generic[Content]):
    """From a worker its contents are packed bytes; in a study, their digests."""

    read: Mapping[str, Content] = field(default_factory=dict)  # what the run's responses read
    beside: Mapping[str, Content] = field(default_factory=dict)
    left_out: tuple[str, ...] = ()  # files and folders that it may have had; it had no others
    ended_well: bool = True  # False: it crashed or timed out, which no reader can mend

    @property
    def files(self) -> dict[str, Content]:
        return {**self.beside, **self.read}

    def knows(self, name: str) -> bool:
        """Whether this file is here, or is known never to have been written."""
        return name in self.read or name in self.beside or not covers(self.left_out, name)


def pack(data: bytes) -> bytes:
    return gzip.compress(data, compresslevel=3, mtime=0)


def unpack(packed: bytes, most: int) -> bytes:
    """Raises ValueError for what is damaged or larger than `most`."""
    stream = zlib.decompressobj(wbits=31)
    try:
        data = stream.decompress(packed, most + 1)
    except zlib.error as error:
        raise ValueError(error) from None
    if len(data) > most or not stream.eof:
        raise ValueError("kept output is cut short or too large")
    return data
