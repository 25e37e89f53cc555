"""The runs in a study file, and the factor tables that give their points a meaning."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from screening_gui.files.store.blobs import INSERT_BLOB, Blobs, NewBlobs
from screening_gui.files.store.database import Database, damaged
from screening_gui.files.store.run import Readers, Request, Run
from screening_gui.files.store.spares import FACTOR_SET, keep_spare
from screening_gui.files.store.unsaved import Parcel, Unsaved
from screening_gui.simulators.base import Jobs, Outcome
from screening_gui.study.factor import Value
from screening_gui.study.space import Points, Space
from screening_gui.study.study import factors_from_record, factors_to_record

__all__ = ["PRELIMINARY", "Request", "Run", "RunStore", "decoding"]

PRELIMINARY = ("test", "pilot")  # purposes whose runs count towards the screenings after them
_REQUEST = "key, fingerprint, factor_set, point, replication, seed, purpose"
_INSERT_RUN = (
    f"INSERT INTO runs ({_REQUEST}, seconds, folder, complaint, outputs, failure, extras) "
    "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
)
_PAGE = 2000
_RUN_TYPES = (int, bytes, str, int, bytes, int, int, str, str, str, float, str, int, str, str)


@contextmanager
def decoding(database: Database) -> Iterator[None]:
    """Stored text that no longer parses means a damaged file."""
    try:
        yield
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError) as error:
        raise damaged(database.path) from error


class RunStore:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.blobs = Blobs(database)
        self._unsaved = Unsaved(database.path)
        self._spaces: dict[int, Space] = {}

    def factor_set(self, space: Space) -> int:
        for number, known in self._spaces.items():
            if known.factors is space.factors:
                return number
        text, digest = _as_stored(space)
        with self._database.transaction() as sql:
            added = sql.execute(
                "INSERT OR IGNORE INTO factor_sets (digest, factors) VALUES (?, ?)", (digest, text)
            )
            if added.rowcount:
                keep_spare(sql, f"{FACTOR_SET}{added.lastrowid}", text)
            (number,) = sql.execute(
                "SELECT id FROM factor_sets WHERE digest = ?", (digest,)
            ).fetchone()
        self._spaces[number] = space
        return int(number)

    def factor_sets(self) -> list[int]:
        return [row[0] for row in self._database.query("SELECT id FROM factor_sets ORDER BY id")]

    def space(self, factor_set: int) -> Space:
        if factor_set not in self._spaces:
            rows = self._database.query(
                "SELECT factors FROM factor_sets WHERE id = ?", (factor_set,)
            )
            with decoding(self._database):
                self._spaces[factor_set] = Space(factors_from_record(json.loads(rows[0][0])))
        return self._spaces[factor_set]

    def point(self, request: Request) -> Points:
        """The request's coded point, as an array of one row."""
        units = len(self.space(request.factor_set))
        with decoding(self._database):
            return unpacked_point(request.point, units)

    def values(self, request: Request) -> dict[str, Value]:
        space = self.space(request.factor_set)
        return space.values(space.numeric(self.point(request))[0])

    def requests_for(self, jobs: Jobs, fingerprint: str, purpose: str) -> list[Request]:
        if jobs.points.dtype == np.bool_:
            points = [b"b" + row.tobytes() for row in np.packbits(jobs.points, axis=1)]
        else:
            points = [b"f" + row.tobytes() for row in jobs.points.astype("<f8")]
        factor_set = self.factor_set(jobs.space)
        columns = jobs.keys, points, jobs.replications.tolist(), jobs.seeds.tolist()
        return [
            Request(key, fingerprint, factor_set, point, replication, seed, purpose)
            for key, point, replication, seed in zip(*columns, strict=True)
        ]

    def add(self, requests: Sequence[Request], outcomes: Sequence[Outcome]) -> None:
        """Commit these attempts, which gave only numbers, all or none."""
        runs = (
            Run(0, request, o.outputs, o.failure, o.seconds, o.folder, False, o.complaint)
            for request, o in zip(requests, outcomes, strict=True)
        )
        self.add_runs(runs, NewBlobs(self.blobs))

    def add_runs(self, runs: Iterable[Run], blobs: NewBlobs) -> None:
        """Commit them with their blobs, all or none. They get the next numbers."""
        rows = list(map(_row, runs))
        with self._database.patiently(), self._database.transaction() as sql:
            blobs.write(sql)
            sql.executemany(_INSERT_RUN, rows)

    def hold(self, runs: Sequence[Run], blobs: NewBlobs) -> None:
        """Keep runs of one factor set that cannot be committed now, for `commit_held`."""
        if self._database.writable:
            _, digest = _as_stored(self.space(runs[0].request.factor_set))
            self._unsaved.hold(Parcel(digest, list(map(_row, runs)), blobs.rows))

    def commit_held(self) -> None:
        if not (self._database.writable and (parcels := self._unsaved.parcels())):
            return
        with self._database.transaction() as sql:
            sets = dict(sql.execute("SELECT digest, id FROM factor_sets"))
            # A crash may have come between an earlier commit and the clearing.
            present = set(sql.execute("SELECT key, seconds FROM runs"))
            for factors, runs, blobs in (parcel for parcel in parcels if parcel.factors in sets):
                new = [row for row in runs if (row[0], row[len(Request._fields)]) not in present]
                sql.executemany(INSERT_BLOB, blobs)
                sql.executemany(_INSERT_RUN, [(*r[:2], sets[factors], *r[3:]) for r in new])
        self._unsaved.clear()

    def save_readings(self, runs: Iterable[Run], blobs: NewBlobs) -> None:
        rows = [(*_read_cells(run), run.number) for run in runs]
        with self._database.transaction() as sql:
            blobs.write(sql)
            sql.executemany(
                "UPDATE runs SET outputs = ?, failure = ?, extras = ? WHERE id = ?", rows
            )

    def fingerprints(self) -> set[str]:
        return {row[0] for row in self._database.query("SELECT DISTINCT fingerprint FROM runs")}

    def as_read(self, fingerprint: str, readers: Readers) -> Iterator[Run]:
        """One model's runs with the readings that a screening has of them."""
        own = (run for run in self if run.request.fingerprint == fingerprint)
        return (read for run in own if (read := run.as_read(readers)))

    def release(self, keys: Iterable[bytes]) -> None:
        """Have these runs' failed attempts made again when a method next asks for them."""
        wanted = set(keys)
        failed = self._database.query(
            "SELECT id, key FROM runs WHERE failure != '' AND NOT released"
        )
        self.mark_released(number for number, key in failed if key in wanted)

    def mark_released(self, numbers: Iterable[int]) -> None:
        with self._database.transaction() as sql:
            sql.executemany("UPDATE runs SET released = 1 WHERE id = ?", zip(numbers))

    def released(self) -> list[int]:
        return [row[0] for row in self._database.query("SELECT id FROM runs WHERE released")]

    def count(self) -> int:
        """Attempts are never deleted, so they are numbered from 1 to this."""
        return int(self._database.query("SELECT coalesce(max(id), 0) FROM runs")[0][0])

    def failed(self) -> list[int]:
        return [row[0] for row in self._database.query("SELECT id FROM runs WHERE failure != ''")]

    def page(self, first: int, size: int) -> list[Run]:
        rows = self._database.query(
            f"SELECT id, {_REQUEST}, outputs, failure, seconds, folder, released, complaint, "
            "extras FROM runs WHERE id >= ? ORDER BY id LIMIT ?",
            (first, size),
        )
        with decoding(self._database):
            return [_run(row, self.blobs) for row in rows]

    def __iter__(self) -> Iterator[Run]:
        first = 1
        while runs := self.page(first, _PAGE):
            yield from runs
            first = runs[-1].number + 1

    def preliminary(self, fingerprint: str, readers: Readers | None = None) -> list[bytes]:
        rows = self._database.query(
            "SELECT id FROM runs WHERE fingerprint = ? AND purpose IN (?, ?) ORDER BY id",
            (fingerprint, *PRELIMINARY),
        )
        runs = (self.page(number, 1)[0] for (number,) in rows)
        return list(dict.fromkeys(run.request.key for run in runs if run.as_read(readers or {})))

    def seconds_per_run(self) -> float | None:
        """The mean time of the latest good runs."""
        recent = "SELECT seconds FROM runs WHERE failure = '' ORDER BY id DESC LIMIT 50"
        return self._database.query(f"SELECT avg(seconds) FROM ({recent})")[0][0] or None

    def issue(self, requests: Sequence[Request]) -> None:
        """Remember runs that were sent away, so that their results are known when they return."""
        with self._database.transaction() as sql:
            sql.executemany(
                f"INSERT OR IGNORE INTO requests ({_REQUEST}) VALUES (?, ?, ?, ?, ?, ?, ?)",
                requests,
            )

    def issued(self) -> list[Request]:
        return [Request(*row) for row in self._database.query(f"SELECT {_REQUEST} FROM requests")]


def _run(row: Sequence[Any], blobs: Blobs) -> Run:
    if tuple(map(type, row)) != _RUN_TYPES:  # SQLite lets a damaged cell have any type
        raise TypeError(row[0])
    outputs = {name: float(number) for name, number in json.loads(row[8]).items()}
    run = Run(row[0], Request(*row[1:8]), outputs, row[9], row[10], row[11], bool(row[12]), row[13])
    return run.with_extras(json.loads(row[14]), blobs) if row[14] else run


def _as_stored(space: Space) -> tuple[str, str]:
    text = json.dumps(factors_to_record(space.factors))
    return text, digest_of(text)


def digest_of(factors: str) -> str:
    return hashlib.sha256(factors.encode()).hexdigest()


def unpacked_point(point: bytes, units: int) -> Points:
    tag, data = point[:1], point[1:]
    if tag == b"b" and len(data) == (units + 7) // 8:
        return np.unpackbits(np.frombuffer(data, np.uint8), count=units).astype(bool)[None]
    return np.frombuffer(data, "<f8").reshape(1, units)


def _row(run: Run) -> tuple[Any, ...]:
    return (*run.request, run.seconds, _text(run.folder), _text(run.complaint), *_read_cells(run))


def _read_cells(run: Run) -> tuple[str, str, str]:
    extras = run.extras()
    return json.dumps(run.outputs), _text(run.failure), json.dumps(extras) if extras else ""


def _text(message: str) -> str:
    """SQLite refuses the lone surrogates that stand for undecodable bytes."""
    return message.encode(errors="replace").decode()
