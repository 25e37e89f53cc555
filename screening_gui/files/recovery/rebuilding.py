"""A sound study file from what was salvaged of a damaged one."""

import json
import re
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from screening_gui.errors import InputError
from screening_gui.files.recovery.salvage import Salvage
from screening_gui.files.recovery.vetting import MALFORMED, Row
from screening_gui.files.store.database import Database
from screening_gui.files.store.runs import digest_of
from screening_gui.files.store.schema import TABLES
from screening_gui.files.store.spares import FACTOR_SET, SPARED_NOTES, keep_all_spares, spare_text
from screening_gui.files.store.study_file import StudyFile, study_from_notes
from screening_gui.study.result import Status
from screening_gui.study.study import Study

_SCREENING_NOTE = re.compile(r"\w+ (\d{1,18})")


class Count(NamedTuple):
    saved: int
    lost: int  # at least: the last ones may have gone without a trace


class Rebuilder:
    def __init__(self, found: Salvage, source: Path) -> None:
        self._source, self._rows = source, dict(found.rows)
        self._notes = dict(_parsed(found.rows["notes"]))
        self._use_spares()
        self._screenings_known = max(
            [0, *_ids(self._rows["screenings"]), *filter(None, map(_screening_of, self._notes))]
        )
        self._runs_known = max([0, *_ids(self._rows["runs"]), *map(self._basis, self._numbers())])
        self.remarks: list[str] = []
        self.reopened: list[int] = []  # screenings whose results may rest on what was lost

    def build(self, path: Path) -> StudyFile:
        """`path` appears only once it is complete."""
        study = self._study()
        self._drop_orphans()
        self._reopen_screenings()
        self._renumber_runs()
        file = StudyFile(database := Database(path, create=True))
        try:
            with database.transaction() as sql:
                self._insert(sql)
                keep_all_spares(sql)
            file.set_notes(**self._notes_that_hold())
            file.save(study)
            database.publish()
        except BaseException:
            file.close()
            raise
        return file

    @property
    def runs(self) -> Count:
        return Count(saved := len(self._rows["runs"]), self._runs_known - saved)

    @property
    def screenings(self) -> Count:
        return Count(saved := len(self._rows["screenings"]), self._screenings_known - saved)

    def _numbers(self) -> set[int]:
        return set(filter(None, map(_screening_of, self._notes)))

    def _basis(self, screening: int) -> int:
        """How many runs the study had when that screening last came to rest."""
        basis = self._notes.get(f"basis {screening}")
        runs = basis.get("runs") if isinstance(basis, dict) else 0
        return runs if type(runs) is int else 0

    def _use_spares(self) -> None:
        sets = {row["id"]: row for row in self._rows["factor_sets"]}
        for row in self._rows.pop("spares"):
            with suppress(*MALFORMED):
                name, text = row["name"], spare_text(row["value"])
                if name in SPARED_NOTES:
                    self._notes.setdefault(name, json.loads(text))
                else:
                    number = int(name.removeprefix(FACTOR_SET))
                    spare = {"id": number, "digest": digest_of(text), "factors": text}
                    sets.setdefault(number, spare)
        self._rows["factor_sets"] = [sets[number] for number in sorted(sets)]

    def _study(self) -> Study:
        """As it last stood or, where that is lost, as it was last screened."""
        screenings, sets = self._rows["screenings"][::-1], self._rows["factor_sets"][::-1]
        last = screenings[0]["factor_set"] if screenings else None
        sets.sort(key=lambda row: row["id"] != last)
        notes, home = self._notes, self._source.absolute().parent
        records = [json.dumps(notes.get("study")), *(row["study"] for row in screenings[:1])]
        tables = [json.dumps(notes.get("factors")), *(row["factors"] for row in sets[:1])]
        for record in records:
            for table in tables:
                with suppress(*MALFORMED):
                    parts = json.loads(record), json.loads(table), notes.get("folders") or ["."]
                    study = study_from_notes(*parts, home)
                    if (record, table) != (records[0], tables[0]):
                        self.remarks.append(
                            "The study's definition was taken from its latest screening; make "
                            "any later edits again."
                        )
                    return study if record == records[0] else study.at_revision(None)
        raise InputError(
            f"No study could be read from '{self._source}'; check that it is a study file, or "
            "restore a backup."
        )

    def _drop_orphans(self) -> None:
        """A table comes after those that it refers to, so one pass is enough."""
        for table in TABLES:
            for column, other in table.references.items():
                known = {None, *_ids(self._rows[other])}
                rows = self._rows[table.name]
                self._rows[table.name] = [row for row in rows if row.get(column) in known]

    def _reopen_screenings(self) -> None:
        runs = self._rows["runs"]
        blobs = {row["digest"] for row in self._rows["blobs"]}
        bereft = [row["id"] for row in runs if not blobs.issuperset(_blobs_of(row))]
        if bereft:
            self.remarks.append(
                f"Of the saved runs, {len(bereft):,} lost a curve or kept output, and will be made "
                "again if that is needed."
            )
        unbroken = sum(row["id"] == number for number, row in enumerate(runs, 1))
        unbroken = min(unbroken, bereft[0] - 1) if bereft else unbroken
        keys = {row["key"].hex() for row in runs}
        for row in self._rows["screenings"]:
            if row["result"] is None or not 0 < self._basis(row["id"]) <= unbroken:
                self.reopened.append(row["id"])
                with suppress(*MALFORMED):
                    kept = [key for key in json.loads(row["preliminary"]) if key in keys]
                    row["preliminary"] = json.dumps(kept)
                row.update(status=Status.PAUSED, runs=0, result=None)

    def _renumber_runs(self) -> None:
        numbers = {old: new for new, old in enumerate(_ids(self._rows["runs"]), 1)}
        for table in TABLES:
            columns = [column for column, other in table.references.items() if other == "runs"]
            for column in ["id"] if table.name == "runs" else columns:
                for row in self._rows[table.name]:
                    row[column] = numbers.get(row.get(column, 0))

    def _insert(self, sql: sqlite3.Connection) -> None:
        for table in TABLES:
            if table.name != "notes" and (rows := self._rows.get(table.name)):
                marks = ", ".join(f":{column}" for column in rows[0])
                columns = ", ".join(rows[0])
                sql.executemany(
                    f"INSERT OR IGNORE INTO {table.name} ({columns}) VALUES ({marks})", rows
                )

    def _notes_that_hold(self) -> dict[str, Any]:
        screenings = {None, *_ids(self._rows["screenings"])}
        notes = {n: v for n, v in self._notes.items() if _screening_of(n) in screenings}
        if self.runs.lost:
            notes.pop("imported", None)  # the same files must be welcome again
        if isinstance(awaited := notes.get("awaited"), list):
            issued = {row["key"].hex() for row in self._rows["requests"]}
            notes["awaited"] = [key for key in awaited if str(key) in issued]
        return notes


def _parsed(notes: list[Row]) -> Iterator[tuple[str, Any]]:
    for row in notes:
        with suppress(*MALFORMED):
            yield row["name"], json.loads(row["value"])


def _blobs_of(run: Row) -> Iterator[str]:
    with suppress(*MALFORMED):
        extras = json.loads(run.get("extras") or "{}")
        for reading in (extras, *extras.get("other_readings", ())):
            for digests in reading.get("curves", {}).values():
                yield from map(str, digests)
        for files in ("read", "beside"):
            yield from map(str, extras.get("kept", {}).get(files, {}).values())


def _ids(rows: list[Row]) -> list[int]:
    return [row["id"] for row in rows]


def _screening_of(note: str) -> int | None:
    """The N of a note such as "basis N"."""
    return int(named[1]) if (named := _SCREENING_NOTE.fullmatch(note)) else None
