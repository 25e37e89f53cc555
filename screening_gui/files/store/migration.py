"""From format 1 to format 2, in one transaction, with the original kept beside the study."""

import filecmp
import itertools
import os
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path
from zlib import crc32

from screening_gui.errors import StorageError
from screening_gui.files.store.schema import TABLES, create_tables, keep_checksums
from screening_gui.files.store.spares import keep_all_spares


def partial_name(path: Path) -> Path:
    """Always the same, so that the holder of the study's lock clears away what a crash left."""
    return path.with_name(f".{crc32(os.fsencode(path.name)):08x}.partial")


def keep_original(path: Path) -> Path:
    """A copy that the release which wrote it can still open. It never replaces another file."""
    names = (f"{path.stem} (format 1{f', {n}' * (n > 1)}){path.suffix}" for n in itertools.count(1))
    partial = partial_name(path)
    try:
        for copy in map(path.with_name, names):
            if not os.path.lexists(copy):
                break
            if filecmp.cmp(path, copy, shallow=False):  # from a try that was cut short
                return copy
        partial.unlink(missing_ok=True)
        with path.open("rb") as source, partial.open("xb") as target:
            with suppress(OSError):  # some file shares have no modes
                shutil.copymode(path, partial)
            shutil.copyfileobj(source, target)
            target.flush()
            os.fsync(target.fileno())
        partial.replace(copy)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise StorageError(
            f"'{path}' is in an older format, and a copy of it could not be kept before bringing "
            f"it up to date ({error.strerror}). It is unchanged; free some disk space, or work on "
            "a copy in another folder."
        ) from None
    return copy


def migrate(sql: sqlite3.Connection) -> None:
    """Every value stays as it is; the rows gain checksums, and the file its new tables."""
    old = [table for table in TABLES if table.format_1]
    with sql:
        sql.execute("BEGIN IMMEDIATE")
        for table in old:
            sql.execute(f"ALTER TABLE {table.name} RENAME TO old_{table.name}")
        create_tables(sql)
        keep_checksums(sql)
        for table in old:
            columns = ", ".join(table.columns[: table.format_1])
            sql.execute(
                f"INSERT INTO {table.name} ({columns}) SELECT {columns} FROM old_{table.name}"
            )
            sql.execute(f"DROP TABLE old_{table.name}")
        keep_all_spares(sql)
