"""Finished runs that the study file could not take, held until it can."""

import base64
import hashlib
import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

Rows = Sequence[Sequence[Any]]


class Parcel(NamedTuple):
    factors: str  # the digest of the runs' factor set
    runs: Rows
    blobs: Rows


class Unsaved:
    """In a file beside the study, or else in the temporary folder, or else only in memory."""

    def __init__(self, study: Path) -> None:
        self._study = study.resolve()
        self._in_memory: list[Parcel] = []

    def _places(self) -> Iterator[Path]:
        yield self._study.with_name(f"{self._study.name}-unsaved")
        with suppress(OSError):  # a full disk leaves no usable temporary folder
            name = hashlib.sha256(os.fsencode(self._study)).hexdigest()[:24]
            yield Path(tempfile.gettempdir(), f"screening-unsaved-{name}")

    def hold(self, parcel: Parcel) -> None:
        for own in (parcel, parcel._replace(blobs=[])):  # the numbers alone need far less room
            text = json.dumps(own, default=_from_bytes).encode()
            for place in self._places():
                with suppress(OSError):
                    # The first line break ends whatever a full disk cut short.
                    _append(place, b"\n%d %s\n" % (crc32(text), text))
                    return
        self._in_memory.append(parcel)

    def parcels(self) -> list[Parcel]:
        return [*(p for place in self._places() for p in _read(place)), *self._in_memory]

    def clear(self) -> None:
        self._in_memory.clear()
        for place in self._places():
            with suppress(OSError):
                place.unlink()


def _private(path: str, flags: int) -> int:
    """Anyone may write in the temporary folder, so a link or another user's file is refused."""
    descriptor = os.open(path, flags | getattr(os, "O_NOFOLLOW", 0), 0o600)
    shared = os.path.basename(path).startswith("screening-unsaved-")
    if shared and hasattr(os, "getuid") and os.fstat(descriptor).st_uid != os.getuid():
        os.close(descriptor)
        raise PermissionError(path)
    return descriptor


def _append(path: Path, line: bytes) -> None:
    with open(path, "ab", opener=_private) as file:
        file.write(line)
        file.flush()
        os.fsync(file.fileno())


def _read(path: Path) -> Iterator[Parcel]:
    if not os.path.isfile(path):
        return
    with suppress(OSError), open(path, "rb", opener=_private) as file:
        for line in file:
            checksum, _, text = line.rstrip(b"\n").partition(b" ")
            if checksum == b"%d" % crc32(text):
                yield Parcel(*json.loads(text, object_hook=_to_bytes))


def _from_bytes(value: bytes) -> dict[str, str]:
    return {"base64": base64.b64encode(value).decode()}


def _to_bytes(entry: dict[str, str]) -> bytes:
    return base64.b64decode(entry["base64"])
