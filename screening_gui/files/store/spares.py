"""Second copies, compressed, of the few values without which no run could be recovered."""

import sqlite3
import zlib

SPARED_NOTES = ("study", "folders", "aliases", "functions")
FACTOR_SET = "factor set "  # and its number


def keep_spare(sql: sqlite3.Connection, name: str, text: str) -> None:
    sql.execute(
        "INSERT OR REPLACE INTO spares (name, value) VALUES (?, ?)",
        (name, zlib.compress(text.encode(), 1)),
    )


def keep_all_spares(sql: sqlite3.Connection) -> None:
    for name in SPARED_NOTES:
        for (text,) in sql.execute("SELECT value FROM notes WHERE name = ?", (name,)).fetchall():
            keep_spare(sql, name, text)
    for number, text in sql.execute("SELECT id, factors FROM factor_sets"):
        keep_spare(sql, f"{FACTOR_SET}{number}", text)


def spare_text(value: bytes) -> str:
    return zlib.decompress(value).decode()
