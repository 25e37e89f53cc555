"""A study on disk: its current definition, its screenings and their shared runs."""

import json
import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, Self

from screening_gui.errors import StorageError
from screening_gui.files.store.database import Database
from screening_gui.files.store.run import Readers, Run
from screening_gui.files.store.runs import RunStore, decoding
from screening_gui.files.store.spares import SPARED_NOTES, keep_spare
from screening_gui.files.versions import software_versions
from screening_gui.methods.registry import method_named
from screening_gui.methods.revisions import pinned
from screening_gui.study.response import Response
from screening_gui.study.result import Result, Status
from screening_gui.study.study import Study, factors_from_record, factors_to_record


class Summary(NamedTuple):
    """A screening, as a list shows it."""

    id: int
    created: str  # ISO 8601, in UTC
    method: str
    status: Status
    runs: int


@dataclass(frozen=True)
class Screening:
    """A study as it stood when a method started on it, and what came of that."""

    id: int
    created: str
    study: Study
    fingerprint: str
    preliminary: tuple[bytes, ...]
    versions: dict[str, str]
    result: Result | None
    readers: Readers = field(default_factory=dict)


class StudyFile:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.path, self.writable = database.path, database.writable
        self.runs = RunStore(database)
        self._study: Study | None = None

    @classmethod
    def create(cls, path: Path, study: Study) -> Self:
        file = cls(Database(path, create=True))
        try:
            file.save(study)
            file._database.publish()
        except BaseException:
            file.close()
            raise
        return file

    @classmethod
    def open(cls, path: Path, *, writable: bool = True) -> Self:
        """Opening runs nothing. To write, it first brings an older format up to date."""
        file = cls(Database(path, writable=writable))
        try:
            file._study = file._load()
            with suppress(StorageError):  # the next screening tries again, and reports it
                file.runs.commit_held()
        except BaseException:
            file.close()
            raise
        return file

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def copy_to(self, path: Path) -> "StudyFile":
        self._database.copy_to(path)
        copy = StudyFile.open(path)
        copy.save(self.study)
        return copy

    @property
    def migration_notice(self) -> str:
        """Empty unless opening the file brought it up to date."""
        if (original := self._database.original) is None:
            return ""
        return (
            f"'{self.path.name}' is now in this release's format, which release 1.0 cannot open. "
            f"The original is kept beside it as '{original.name}'."
        )

    @property
    def runs_folder(self) -> Path:
        """Where each run gets a folder of its own."""
        return self.path.absolute().with_suffix(".runs")

    @property
    def study(self) -> Study:
        assert self._study is not None
        return self._study

    def save(self, study: Study) -> None:
        folder = study.folder.absolute()
        try:
            relative = Path(os.path.relpath(folder, self.path.absolute().parent)).as_posix()
        except ValueError:  # on another drive
            relative = str(folder)
        # The first holds when study and model move together, the second when only the study does.
        notes = {"study": study.to_record(), "folders": [relative, str(folder)]}
        if self._study is None or study.factors is not self._study.factors:
            notes["factors"] = factors_to_record(study.factors)
        self.set_notes(**notes)
        self._study = study

    def _load(self) -> Study:
        record, factors, folders = map(self.note, ("study", "factors", "folders"))
        with decoding(self._database):
            return study_from_notes(record, factors, folders, self.path.absolute().parent)

    def note(self, name: str) -> Any:
        """A JSON value kept with the study, or None."""
        rows = self._database.query("SELECT value FROM notes WHERE name = ?", (name,))
        with decoding(self._database):
            return json.loads(rows[0][0]) if rows else None

    def set_notes(self, **notes: Any) -> None:
        rows = [(name, json.dumps(value)) for name, value in notes.items()]
        with self._database.transaction() as sql:
            sql.executemany("INSERT OR REPLACE INTO notes (name, value) VALUES (?, ?)", rows)
            for name, text in rows:
                if name in SPARED_NOTES:
                    keep_spare(sql, name, text)

    def summaries(self) -> list[Summary]:
        rows = self._database.query("SELECT id, created, method, status, runs FROM screenings")
        with decoding(self._database):
            return [Summary(row[0], row[1], row[2], Status(row[3]), row[4]) for row in rows]

    def screening(self, number: int) -> Screening:
        rows = self._database.query(
            "SELECT created, study, factor_set, fingerprint, preliminary, versions, result, "
            "readers FROM screenings WHERE id = ?",
            (number,),
        )
        with decoding(self._database):
            created, record, factor_set, fingerprint, preliminary, versions, result, readers = rows[
                0
            ]
            factors = self.runs.space(factor_set).factors
            return Screening(
                number,
                created,
                Study.from_record(json.loads(record), factors, self.study.folder).as_screened(),
                fingerprint,
                tuple(map(bytes.fromhex, json.loads(preliminary))),
                json.loads(versions),
                result and Result.from_record(json.loads(result)),
                json.loads(readers),
            )

    def runs_of(self, screening: Screening) -> Iterator[Run]:
        """The runs of its model, as it read them."""
        return self.runs.as_read(screening.fingerprint, screening.readers)

    def responses_screened_under(
        self, fingerprints: Collection[str], *, however_read: bool = False
    ) -> list[list[Response]]:
        """Newest first; by default, only where the fingerprint says how the runs were read."""
        rows = self._database.query(
            "SELECT fingerprint, study FROM screenings WHERE ? OR readers = '{}' ORDER BY id DESC",
            (however_read,),
        )
        with decoding(self._database):
            records = [json.loads(study) for own, study in rows if own in fingerprints]
            return [[Response.parse(raw, "Response") for raw in r["responses"]] for r in records]

    def add_screening(
        self,
        study: Study,
        fingerprint: str,
        preliminary: tuple[bytes, ...],
        *,
        created: str = "",
        versions: dict[str, str] | None = None,
        readers: Readers | None = None,
    ) -> Screening:
        """`created` and `versions` are for one that began elsewhere, whose plan stays as it is."""
        assert study.plan is not None
        method = study.plan.method
        if not created:
            study = study.changed(plan=pinned(method_named(method), study.plan))
        created = created or datetime.now(UTC).isoformat(timespec="seconds")
        versions = versions or software_versions()
        row = (
            created,
            method,
            Status.PAUSED,
            json.dumps(study.to_record()),
            self.runs.factor_set(study.space),
            fingerprint,
            json.dumps([key.hex() for key in preliminary]),
            json.dumps(versions),
            json.dumps(readers := readers or {}),
        )
        with self._database.transaction() as sql:
            added = sql.execute(
                "INSERT INTO screenings (created, method, status, runs, study, factor_set, "
                "fingerprint, preliminary, versions, readers) "
                "VALUES (?, ?, ?, 0, ?, ?, ?, ?, ?, ?)",
                row,
            )
        assert added.lastrowid is not None
        return Screening(
            added.lastrowid, created, study, fingerprint, preliminary, versions, None, readers
        )

    def save_result(self, number: int, study: Study, result: Result) -> None:
        """`study` is the screening's own, with any responses that the model has shown since."""
        row = (
            result.status,
            result.runs,
            json.dumps(study.to_record()),
            json.dumps(result.to_record(), allow_nan=False),
            number,
        )
        with self._database.transaction() as sql:
            sql.execute(
                "UPDATE screenings SET status = ?, runs = ?, study = ?, result = ? WHERE id = ?",
                row,
            )


def study_from_notes(record: Any, factors: Any, folders: list[str], home: Path) -> Study:
    """In the first of `folders`, which start from `home`, that holds the model's files."""
    places = [Path(os.path.normpath(home / folder)) for folder in folders]
    study = Study.from_record(record, factors_from_record(factors), places[0])
    needed = study.input_paths
    for place in places:
        if all((place / path).exists() for path in needed):
            return study.changed(folder=place)
    return study
