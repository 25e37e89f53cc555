"""Packed bytes in a study file, each stored once under its digest: curves and kept output."""

import hashlib
import sqlite3
from collections.abc import Iterator, Mapping

from screening_gui.files.store.database import Database

INSERT_BLOB = "INSERT OR IGNORE INTO blobs (digest, limited, data) VALUES (?, ?, ?)"


def digest_of(packed: bytes) -> str:
    return hashlib.sha256(packed).hexdigest()


class Blobs(Mapping[str, bytes]):
    def __init__(self, database: Database) -> None:
        self._database = database

    def __getitem__(self, digest: str) -> bytes:
        if not (rows := self._database.query("SELECT data FROM blobs WHERE digest = ?", (digest,))):
            raise KeyError(digest)
        return bytes(rows[0][0])

    def __contains__(self, digest: object) -> bool:
        return bool(self._database.query("SELECT 1 FROM blobs WHERE digest = ?", (digest,)))

    def __iter__(self) -> Iterator[str]:
        return (row[0] for row in self._database.query("SELECT digest FROM blobs"))

    def __len__(self) -> int:
        return int(self._database.query("SELECT count(*) FROM blobs")[0][0])

    def limited_bytes(self) -> int:
        """The size of what counts towards the study's limit."""
        total = "SELECT total(length(data)) FROM blobs WHERE limited"
        return int(self._database.query(total)[0][0])


class NewBlobs:
    """Those of one transaction. What is only kept in case it is wanted must fit into `room`."""

    def __init__(self, stored: Mapping[str, bytes], room: float = 0) -> None:
        self.stored, self.room = stored, room
        self._rows: dict[str, tuple[bytes, bool]] = {}

    def add(self, packed: bytes) -> str:
        digest = digest_of(packed)
        self._rows[digest] = (packed, False)
        return digest

    def add_if_room(self, packed: Mapping[str, bytes], reserve: float = 0) -> dict[str, str] | None:
        """All of them or none, and only if `reserve` bytes would be left."""
        digests = {name: digest_of(data) for name, data in packed.items()}
        new = {
            digest: packed[name]
            for name, digest in digests.items()
            if digest not in self._rows and digest not in self.stored
        }
        if new and (size := sum(map(len, new.values()))) > self.room - reserve:
            return None
        self.room -= size if new else 0
        self._rows |= {digest: (data, True) for digest, data in new.items()}
        return digests

    @property
    def rows(self) -> list[tuple[str, bool, bytes]]:
        return [(digest, limited, data) for digest, (data, limited) in self._rows.items()]

    def write(self, sql: sqlite3.Connection) -> None:
        sql.executemany(INSERT_BLOB, self.rows)
