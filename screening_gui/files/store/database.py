"""The SQLite file behind a study: its schema, its lock, and its errors in plain words."""

import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from screening_gui.errors import InputError, StorageError

SUFFIX = ".screening"
APPLICATION_ID = 0x5343524E  # "SCRN"
FORMAT_VERSION = 1
_MAGIC = b"SQLite format 3\0"

_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE factor_sets (
    id INTEGER PRIMARY KEY, digest TEXT UNIQUE NOT NULL, factors TEXT NOT NULL
);
CREATE TABLE screenings (
    id INTEGER PRIMARY KEY, created TEXT NOT NULL, method TEXT NOT NULL, status TEXT NOT NULL,
    runs INTEGER NOT NULL, study TEXT NOT NULL, factor_set INTEGER NOT NULL REFERENCES factor_sets,
    fingerprint TEXT NOT NULL, preliminary TEXT NOT NULL, versions TEXT NOT NULL, result TEXT
);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, key BLOB NOT NULL, fingerprint TEXT NOT NULL,
    factor_set INTEGER NOT NULL REFERENCES factor_sets, point BLOB NOT NULL,
    replication INTEGER NOT NULL, seed INTEGER NOT NULL, purpose TEXT NOT NULL,
    outputs TEXT NOT NULL, failure TEXT NOT NULL, seconds REAL NOT NULL, folder TEXT NOT NULL,
    released INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE requests (
    key BLOB PRIMARY KEY, fingerprint TEXT NOT NULL,
    factor_set INTEGER NOT NULL REFERENCES factor_sets, point BLOB NOT NULL,
    replication INTEGER NOT NULL, seed INTEGER NOT NULL, purpose TEXT NOT NULL
);
COMMIT;
"""


class Database:
    """One connection, which threads take turns at.

    It keeps SQLite's rollback journal: studies live on file shares, where WAL is unsafe.
    """

    def __init__(self, path: Path, *, create: bool = False, writable: bool = True) -> None:
        self.path, self.writable = path, writable
        self._turn = threading.RLock()
        self._lock: FileLock | None = None
        if create and os.path.lexists(path):
            raise InputError(f"'{path}' already exists; choose another name.")
        if not create:
            _check_header(path)
        if writable:
            self._take_lock()
        try:
            with self._translated():
                # "rw" even to read, so that SQLite can roll back the journal that a crash left.
                uri = f"{path.absolute().as_uri()}?mode={'rwc' if create else 'rw'}"
                uri = uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)
                self._connection = sqlite3.connect(uri, 30, check_same_thread=False, uri=True)
        except BaseException:
            self._drop_lock()
            raise
        try:
            self._prepare(create)
        except BaseException:
            self.close()
            raise

    def _prepare(self, create: bool) -> None:
        with self._translated():
            self._connection.execute("PRAGMA trusted_schema = OFF")
            if create:
                self._connection.executescript(_SCHEMA)
            elif self.query("PRAGMA quick_check(1)") != [("ok",)]:
                raise damaged(self.path)
            self._connection.execute(f"PRAGMA query_only = {int(not self.writable)}")

    def _take_lock(self) -> None:
        if not self.path.absolute().parent.is_dir():
            raise InputError(f"The folder of '{self.path}' does not exist; create it first.")
        if self.path.exists() and not os.access(self.path, os.W_OK):
            raise StorageError(f"'{self.path}' is read-only; work on a copy that you may change.")
        lock = FileLock(f"{self.path.resolve()}.lock", thread_local=False)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"'{self.path}' is in use by another window or command; close it there first."
            ) from None
        except OSError as error:
            raise StorageError(
                f"The folder of '{self.path}' cannot be written ({error.strerror}); work on a copy "
                "in a folder that you may change."
            ) from None
        self._lock = lock

    def _drop_lock(self) -> None:
        if self._lock is not None:
            # Windows refuses to remove an open file, and removes this one on release.
            with suppress(OSError):
                os.unlink(self._lock.lock_file)
            self._lock.release()
            self._lock = None

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        with self._turn, self._translated():
            return self._connection.execute(sql, parameters).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._turn, self._translated(), self._connection:
            yield self._connection

    def copy_to(self, path: Path) -> None:
        copy = Database(path, create=True)
        try:
            with self._turn, copy._translated():
                self._connection.backup(copy._connection)
        finally:
            copy.close()

    def close(self) -> None:
        with self._turn:
            self._connection.close()
            self._drop_lock()

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.ProgrammingError:
            raise
        except (sqlite3.Error, UnicodeDecodeError) as error:  # a report of damage may quote it
            code = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
            if code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
                raise damaged(self.path) from error
            raise StorageError(
                f"'{self.path}' could not be saved ({error}). Free some disk space or check that "
                "the file may be changed, then try again; everything saved before is kept."
            ) from error


def damaged(path: Path) -> InputError:
    return InputError(f"The study '{path}' is damaged and was left untouched; restore a backup.")


def _check_header(path: Path) -> None:
    """Judge the file by its first bytes, so that SQLite never touches one that is not ours."""
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except OSError as error:
        raise InputError(f"'{path}' cannot be opened ({error.strerror}); check the name.") from None
    if not header.startswith(_MAGIC) or int.from_bytes(header[68:72]) != APPLICATION_ID:
        raise InputError(
            f"'{path}' is not a screening study, or is damaged, and was left untouched; choose a "
            f"{SUFFIX} file that this program saved."
        )
    version = int.from_bytes(header[60:64])
    if version > FORMAT_VERSION:
        raise InputError(
            f"'{path}' was saved by a newer version of this program (format {version}; this one "
            f"reads up to {FORMAT_VERSION}) and was left untouched; install the newer version."
        )
    if version < 1:
        raise damaged(path)
