"""The SQLite file behind a study: its connection, its lock, and its errors in plain words."""

import errno
import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from screening_gui.errors import InputError, StorageError
from screening_gui.files.disk import unwritable
from screening_gui.files.store import schema
from screening_gui.files.store.migration import keep_original, migrate, partial_name
from screening_gui.files.store.schema import APPLICATION_ID, FORMAT_VERSION, PAGE_SIZE

SUFFIX = ".screening"
_MAGIC = b"SQLite format 3\0"
# Seconds to wait for another program's lock. A user is waiting too, except when runs are saved.
_PATIENCE, _PATIENCE_WITH_RUNS = 5, 30


class Database:
    """One connection, which threads take turns at.

    It keeps SQLite's rollback journal: studies live on file shares, where WAL is unsafe.
    """

    def __init__(self, path: Path, *, create: bool = False, writable: bool = True) -> None:
        self.path, self.writable = path, writable
        self.original: Path | None = None  # where an older format's file was kept on opening
        self._turn = threading.RLock()
        self._lock: FileLock | None = None
        if create and os.path.lexists(path):
            raise InputError(f"'{path}' already exists; choose another name.")
        if not create:
            _check_header(path)
        if writable:
            self._take_lock()
        self._draft = partial_name(path) if create else None
        try:
            self._discard_draft()  # that a crash left
            self._connect(self._draft or path, "rwc" if create else "rw")
        except BaseException:
            self._drop_lock()
            raise
        try:
            with self._translated():
                self._create() if create else self._open()
        except BaseException:
            self.close()
            raise

    def _connect(self, path: Path | None, mode: str = "rw") -> None:
        """Even a reader needs "rw", to roll back a crash. No path gives a scratch file."""
        uri = f"{path.absolute().as_uri()}?mode={mode}" if path else ""
        uri = uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)
        with self._translated():
            self._connection = sqlite3.connect(uri, _PATIENCE, check_same_thread=False, uri=True)
        self._connection.create_function("checksum", -1, schema.checksum, deterministic=True)
        self._connection.execute("PRAGMA trusted_schema = OFF")
        # A recovery must not find what was replaced.
        self._connection.execute("PRAGMA secure_delete = ON")

    def _create(self) -> None:
        self._connection.execute(f"PRAGMA page_size = {PAGE_SIZE}")
        with self._connection:
            self._connection.execute("BEGIN")
            schema.create_tables(self._connection)
        schema.keep_checksums(self._connection)

    def _open(self) -> None:
        if self.query("PRAGMA integrity_check(1)") != [("ok",)]:
            raise damaged(self.path)
        if self.query("PRAGMA user_version") == [(1,)]:
            self._migrate()
        if not schema.is_sound(self._connection):
            raise damaged(self.path)
        schema.keep_checksums(self._connection)
        self._connection.execute(f"PRAGMA query_only = {int(not self.writable)}")

    def _migrate(self) -> None:
        if self.writable:
            self.original = keep_original(self.path)
        else:
            with closing(self._connection) as original:
                self._connect(None)
                original.backup(self._connection)
        migrate(self._connection)
        if self.writable:
            with suppress(sqlite3.OperationalError):  # it only gives back the old tables' room
                self._connection.execute("VACUUM")

    def publish(self) -> None:
        """Give a new file its name. Until then a crash or a full disk leaves nothing in the way."""
        assert self._draft is not None
        with self._turn, self._translated():
            self._connection.close()
            try:
                _journal(self.path).unlink(missing_ok=True)  # of a study that was deleted
                self._draft.rename(self.path)
            except OSError as error:
                raise unwritable(self.path, error) from None
            self._draft = None
            self._connect(self.path)
            schema.keep_checksums(self._connection)

    def _discard_draft(self) -> None:
        for path in (_journal(self._draft), self._draft) if self._draft else ():
            with suppress(OSError):
                path.unlink()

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
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise _full(self.path) from None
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

    @contextmanager
    def patiently(self) -> Iterator[None]:
        with self._turn:
            self._connection.execute(f"PRAGMA busy_timeout = {1000 * _PATIENCE_WITH_RUNS:.0f}")
            try:
                yield
            finally:
                self._connection.execute(f"PRAGMA busy_timeout = {1000 * _PATIENCE:.0f}")

    def copy_to(self, path: Path) -> None:
        copy = Database(path, create=True)
        try:
            with self._turn, copy._translated():
                self._connection.backup(copy._connection)
            copy.publish()
        finally:
            copy.close()

    def close(self) -> None:
        with self._turn:
            self._connection.close()
            self._discard_draft()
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
            if code.startswith("SQLITE_FULL"):
                raise _full(self.path) from error
            if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                raise StorageError(
                    f"'{self.path}' is locked by another program, such as a database viewer or a "
                    "backup. Close it there and try again; everything saved before is kept."
                ) from error
            raise StorageError(
                f"'{self.path}' could not be saved ({error}). Free some disk space or check that "
                "the file may be changed, then try again; everything saved before is kept."
            ) from error


class DamagedStudyError(InputError):
    """A recovery may help."""


def damaged(path: Path) -> DamagedStudyError:
    return DamagedStudyError(
        f"The study '{path}' is damaged, or was altered by another program, and was left "
        f"untouched. Restore a backup, or {_how_to_recover(path)}"
    )


def _how_to_recover(path: Path) -> str:
    return f'save what can be read: screening recover "{path}" --out NEW{SUFFIX}'


def _full(path: Path) -> StorageError:
    return StorageError(
        f"'{path}' could not be saved because the disk is full. Free some space and try again; "
        "everything saved before is kept."
    )


def _journal(path: Path) -> Path:
    return path.with_name(f"{path.name}-journal")


def _header(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(100)
    except OSError as error:
        raise InputError(f"'{path}' cannot be opened ({error.strerror}); check the name.") from None


def _version(header: bytes) -> int | None:
    ours = header.startswith(_MAGIC) and int.from_bytes(header[68:72]) == APPLICATION_ID
    return int.from_bytes(header[60:64]) if ours else None


def _check_header(path: Path) -> None:
    """Judge the file by its first bytes, so that SQLite never touches one that is not ours."""
    if (version := _version(header := _header(path))) is None:
        refusal = f"'{path}' is not a screening study, or is damaged, and was left untouched;"
        choose = f"choose a {SUFFIX} file that this program saved"
        if header and path.suffix.lower() == SUFFIX:
            raise DamagedStudyError(f"{refusal} {choose}, or {_how_to_recover(path)}")
        raise InputError(f"{refusal} {choose}.")
    if version < 1:
        raise damaged(path)
    refuse_newer(path)


def refuse_newer(path: Path) -> None:
    if (version := _version(_header(path)) or 0) > FORMAT_VERSION:
        raise InputError(
            f"'{path}' was saved by a newer version of this program (format {version}; this one "
            f"reads up to {FORMAT_VERSION}) and was left untouched; install the newer version."
        )
