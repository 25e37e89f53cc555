"""The tables of a study file, each of whose rows ends in a checksum."""

import sqlite3
from typing import Any, NamedTuple
from zlib import crc32

APPLICATION_ID = 0x5343524E  # "SCRN"
FORMAT_VERSION = 2
PAGE_SIZE = 4096  # of every study file, so that a recovery needs no header


class Table(NamedTuple):
    """Migration, the check on opening and recovery all go by these. A new column needs a default.

    A column that is declared `REFERENCES runs` follows its run when a recovery renumbers them.
    """

    name: str
    definitions: tuple[str, ...]
    format_1: int = 0  # how many of its first columns format 1 had

    @property
    def columns(self) -> list[str]:
        return [definition.split()[0] for definition in self.definitions]

    @property
    def types(self) -> list[str]:
        return [definition.split()[1] for definition in self.definitions]

    @property
    def references(self) -> dict[str, str]:
        """By column, the table whose ids it holds."""
        words = (definition.partition(" REFERENCES ")[2].split() for definition in self.definitions)
        return {name: after[0] for name, after in zip(self.columns, words, strict=True) if after}

    @property
    def creation(self) -> str:
        return f"CREATE TABLE {self.name} ({', '.join(self.definitions)}, checksum INTEGER)"

    @property
    def due_checksum(self) -> str:
        """In SQL. Text goes as bytes, since it may hold a NUL or no longer be UTF-8."""
        values = (
            f"CASE typeof({name}) WHEN 'text' THEN CAST({name} AS BLOB) ELSE typeof({name}) END"
            if kind == "TEXT"
            else name
            for name, kind in zip(self.columns, self.types, strict=True)
        )
        return f"checksum(CAST('{self.name}' AS BLOB), {', '.join(values)})"


_ID = "id INTEGER PRIMARY KEY"
_FACTOR_SET = "factor_set INTEGER NOT NULL REFERENCES factor_sets"
_REQUEST = (
    "fingerprint TEXT NOT NULL",
    _FACTOR_SET,
    "point BLOB NOT NULL",
    "replication INTEGER NOT NULL",
    "seed INTEGER NOT NULL",
    "purpose TEXT NOT NULL",
)
_SCREENING = (
    "created TEXT NOT NULL",
    "method TEXT NOT NULL",
    "status TEXT NOT NULL",
    "runs INTEGER NOT NULL",
    "study TEXT NOT NULL",
    _FACTOR_SET,
    "fingerprint TEXT NOT NULL",
    "preliminary TEXT NOT NULL",
    "versions TEXT NOT NULL",
    "result TEXT",
    "readers TEXT NOT NULL DEFAULT '{}'",
)
_OUTCOME = (
    "outputs TEXT NOT NULL",
    "failure TEXT NOT NULL",
    "seconds REAL NOT NULL",
    "folder TEXT NOT NULL",
    "released INTEGER NOT NULL DEFAULT 0",
    "complaint TEXT NOT NULL DEFAULT ''",
    "extras TEXT NOT NULL DEFAULT ''",
)
TABLES = (
    Table("notes", ("name TEXT PRIMARY KEY", "value TEXT NOT NULL"), 2),
    Table("factor_sets", (_ID, "digest TEXT UNIQUE NOT NULL", "factors TEXT NOT NULL"), 3),
    Table("screenings", (_ID, *_SCREENING), 11),
    Table("runs", (_ID, "key BLOB NOT NULL", *_REQUEST, *_OUTCOME), 13),
    Table("requests", ("key BLOB PRIMARY KEY", *_REQUEST), 7),
    Table("blobs", ("digest TEXT PRIMARY KEY", "limited INTEGER NOT NULL", "data BLOB NOT NULL")),
    # Second copies of what every run depends on, so that one lost page cannot take them all.
    Table("spares", ("name TEXT PRIMARY KEY", "value BLOB NOT NULL")),
)


def checksum(*values: Any) -> int:
    """CRC-32, which notices every flipped bit and every burst of up to 32 of them."""
    return crc32(b"\0".join([v if type(v) is bytes else b"%a" % v for v in values]))


def create_tables(sql: sqlite3.Connection) -> None:
    sql.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    sql.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    for table in TABLES:
        sql.execute(table.creation)


def keep_checksums(sql: sqlite3.Connection) -> None:
    """Have this connection seal each row that it writes. The triggers are not kept in the file."""
    for table in TABLES:
        seal = f"UPDATE {table.name} SET checksum = {table.due_checksum} WHERE rowid = new.rowid"
        for event in ("INSERT", f"UPDATE OF {', '.join(table.columns)}"):
            sql.execute(
                f"CREATE TEMP TRIGGER IF NOT EXISTS {table.name}_{event[:6]} AFTER {event} "
                f"ON main.{table.name} BEGIN {seal}; END"
            )


def is_sound(sql: sqlite3.Connection) -> bool:
    """Whether the tables are ours, and every row is as it was written."""
    found = {text for (text,) in sql.execute("SELECT sql FROM sqlite_master")}
    return all(
        table.creation in found
        and not sql.execute(
            f"SELECT 1 FROM {table.name} WHERE checksum IS NOT {table.due_checksum} LIMIT 1"
        ).fetchall()
        for table in TABLES
    )
