"""Reads rows straight from a database's pages, since SQLite stops at the first broken one.

The layout is that of https://sqlite.org/fileformat.html, sections 1.5 to 2.1.
"""

import os
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO, NamedTuple

from screening_gui.files.store.schema import PAGE_SIZE

_TABLE_LEAF = b"\x0d"
_MOST_LOCAL, _LEAST_LOCAL = PAGE_SIZE - 35, (PAGE_SIZE - 12) * 32 // 255 - 23
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
_MOST_HEADER_BYTES = 200  # far more than our widest table needs


class Cell(NamedTuple):
    rowid: int
    values: list[Any]
    freed: bool  # its page is listed as unused, so the row may have been replaced


class Pages:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._count = -(-os.fstat(file.fileno()).st_size // PAGE_SIZE)
        self._followed: set[int] = set()  # overflow pages, each of which belongs to one row

    def cells(self) -> Iterator[Cell]:
        """Every row that can be decoded, of whatever table; those on freed pages last."""
        freed = self._freed()
        for number in sorted(range(2, self._count + 1), key=freed.__contains__):
            page = self._page(number)
            if not page.startswith(_TABLE_LEAF):
                continue
            pointers = page[8 : 8 + 2 * int.from_bytes(page[3:5])]
            for start in {start for (start,) in struct.iter_unpack(">H", pointers)}:
                with suppress(ValueError, IndexError, struct.error):
                    rowid, payload = self._payload(page, start)
                    yield Cell(rowid, _values(payload), number in freed)

    def _page(self, number: int) -> bytes:
        """Zeros stand for what is cut off, or lies on a bad sector."""
        data = b""
        if 1 <= number <= self._count:
            with suppress(OSError):
                self._file.seek((number - 1) * PAGE_SIZE)
                data = self._file.read(PAGE_SIZE)
        return data.ljust(PAGE_SIZE, b"\0")

    def _freed(self) -> set[int]:
        freed: set[int] = set()
        trunk = int.from_bytes(self._page(1)[32:36])
        while trunk and trunk not in freed:
            freed.add(trunk)
            trunk, count, *leaves = struct.unpack(f">{PAGE_SIZE // 4}I", self._page(trunk))
            freed.update(leaves[:count])
        return freed

    def _payload(self, page: bytes, start: int) -> tuple[int, bytes]:
        size, start = _varint(page, start)
        rowid, start = _varint(page, start)
        if size <= _MOST_LOCAL:
            return rowid, page[start : start + size]
        local = _LEAST_LOCAL + (size - _LEAST_LOCAL) % (PAGE_SIZE - 4)
        local = local if local <= _MOST_LOCAL else _LEAST_LOCAL
        payload = bytearray(page[start : start + local])
        following = int.from_bytes(page[start + local : start + local + 4])
        while len(payload) < size:
            if not 1 < following <= self._count or following in self._followed:
                raise ValueError("the chain of pages is broken")
            self._followed.add(following)
            page = self._page(following)
            following = int.from_bytes(page[:4])
            payload += page[4:]
        return rowid, bytes(payload[:size])


def _varint(data: bytes, start: int) -> tuple[int, int]:
    """The number, and where the next thing starts. None of ours needs the ninth byte."""
    number = 0
    for position in range(start, start + 8):
        number = number << 7 | data[position] & 0x7F
        if data[position] < 0x80:
            return number, position + 1
    raise ValueError("the number is too long")


def _values(payload: bytes) -> list[Any]:
    header_size, position = _varint(payload, 0)
    if header_size > _MOST_HEADER_BYTES:
        raise ValueError("there are too many columns")
    values: list[Any] = []
    start = header_size
    while position < header_size:
        kind, position = _varint(payload, position)
        size = (kind - 12) // 2 if kind >= 12 else 8 if kind == 7 else _INTEGER_SIZES.get(kind, 0)
        data, start = payload[start : start + size], start + size
        if kind >= 12:
            values.append(data.decode() if kind % 2 else data)
        elif kind == 7:
            values += struct.unpack(">d", data)
        else:
            values.append(int.from_bytes(data, signed=True) if size else _CONSTANTS.get(kind))
    if start != len(payload):
        raise ValueError("the values do not fill the row")
    return values
