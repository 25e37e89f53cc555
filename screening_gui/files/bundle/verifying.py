"""Checks a bundle: its sums, its tables against its records, and its results by replay."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from screening_gui.engine.driver import Driver
from screening_gui.engine.identity import run_key
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.reading import Reading
from screening_gui.engine.supply import Control
from screening_gui.errors import InputError, ScreeningError, counted
from screening_gui.files.bundle import archive, comparing, format_1
from screening_gui.files.bundle.archive import Files
from screening_gui.files.bundle.opening import extract_model, read_record, restore, untrusted
from screening_gui.files.bundle.privacy import at_home
from screening_gui.files.bundle.record import FACTORS, MODEL, RUNS, STUDY, Record
from screening_gui.files.bundle.rerunning import jobs_by_factor_set, rerun_differences
from screening_gui.files.store.runs import Run, RunStore
from screening_gui.files.store.study_file import Screening
from screening_gui.files.tables.grid import parse_grid
from screening_gui.files.tables.writing import Rows, frame_rows, table_bytes
from screening_gui.files.toml_study import parse_toml, study_toml
from screening_gui.files.versions import software_versions
from screening_gui.simulators.base import run_id, vector_chunk
from screening_gui.study.result import Result

_SHOWN_DIFFERENCES = 20


@dataclass(frozen=True)
class Check:
    title: str
    differences: Sequence[str]  # none: it passed


@dataclass
class Verification:
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    result: Result | None = None  # of the bundle's own screening, as replayed
    unrecorded: list[str] = field(default_factory=list)  # warnings that are newer than the record

    @property
    def ok(self) -> bool:
        return not any(check.differences for check in self.checks)

    @property
    def text(self) -> str:
        lines = []
        for check in self.checks:
            lines.append(f"{'DIFFERS' if check.differences else 'ok':8}{check.title}")
            lines += [f"{'':8}- {line}" for line in check.differences[:_SHOWN_DIFFERENCES]]
            if (more := len(check.differences) - _SHOWN_DIFFERENCES) > 0:
                lines.append(f"{'':8}- ... and {more:,} more")
        return "\n".join([*lines, *self.notes, *self.unrecorded, self.conclusion])

    @property
    def conclusion(self) -> str:
        if not self.ok:
            return "NOT verified."
        answer = self.result.sentence if self.result else ""
        if self.unrecorded:
            lacking = counted(len(self.unrecorded), "warning")
            return f"Verified except for {lacking} that the record lacks; see above. {answer}"
        return f"Verified. {answer}"

    def add(self, title: str, differences: Iterable[str]) -> None:
        self.checks.append(Check(title, list(differences)))


def verify_bundle(
    path: Path, *, rerun: bool = False, control: Control | None = None
) -> Verification:
    """`rerun` runs the bundle's model, so it needs the user's consent; nothing else runs any of it.

    Raises InputError for a file that is not a bundle or is unsafe.
    """
    files = archive.unpack(path)
    report = Verification()
    report.add(f"Sums of {counted(len(files) - 1, 'file')}", archive.sum_differences(files))
    with tempfile.TemporaryDirectory(prefix="screening-", ignore_cleanup_errors=True) as scratch:
        try:
            record = read_record(path, files, Path(scratch))
            with untrusted(path):
                file = restore(record, Path(scratch, "bundle.screening"))
            with file:
                verifier = _Verifier(record, files, file.runs, report, control or Control())
                with untrusted(path):
                    verifier.check()
                if rerun and report.ok:
                    extract_model(record, files, Path(scratch))
                    verifier.rerun()
                elif rerun:
                    report.notes.append("The simulator was not run, since the bundle was altered.")
        except InputError as error:
            if not report.checks[0].differences:
                raise
            report.add("Contents", [str(error)])
    return report


def _as_read(runs: Iterable[Run], screening: Screening) -> Iterator[Run]:
    return (read for run in runs if (read := run.as_read(screening.readers)))


class _Verifier:
    def __init__(
        self, record: Record, files: Files, store: RunStore, report: Verification, control: Control
    ) -> None:
        self._record, self._files, self._store = record, files, store
        self._report, self._control = report, control
        self._used: set[bytes] = set()

    def check(self) -> None:
        record = self._record
        self._report.add("The study and its factors, as written out", self._study_differences())
        self._report.add(f"The {counted(len(record.runs), 'run')}", self._run_differences())
        for screening in record.screenings:
            if screening.result:
                title = f"Replay of screening {screening.id} ({screening.result.method:.40})"
                self._report.add(title, self._replay_differences(screening, screening.result))
        if record.main.versions != (now := software_versions()):
            then = record.main.versions
            changes = [
                f"{k} {then.get(k)} then, {v} now" for k, v in now.items() if then.get(k) != v
            ]
            self._report.notes.append(f"Other versions are in use: {'; '.join(changes)}.")

    def _table(
        self, name: str, rows: Rows, truth: str, ranked: Result | None = None
    ) -> Iterator[str]:
        expected = table_bytes(rows)
        if name not in self._files:
            yield f"'{name}' is missing."
        elif self._files[name] != expected:
            found, due = (
                parse_grid(data.decode("utf-8-sig", "replace"), f"'{name}'", delimiter=",")
                for data in (self._files[name], expected)
            )
            yield from comparing.table_differences(found, due, truth, ranked)

    def _study_differences(self) -> Iterator[str]:
        found = parse_toml(self._files[STUDY].decode(), STUDY)
        study = self._record.main.study
        study = study.at_revision(None) if self._record.format == 1 else study
        text = study_toml(study, FACTORS, MODEL)
        due = parse_toml(text.encode(errors="replace").decode(), STUDY)
        for key in sorted(found.keys() | due.keys()):
            if found.get(key) != due.get(key):
                yield (
                    f"'{STUDY}': {key} is {found.get(key)!r:.200}, but the record gives "
                    f"{due.get(key)!r:.200}."
                )
        for name, rows in self._record.tables(self._store).items():
            if name != RUNS:
                yield from self._table(name, rows, "the record")

    def _run_differences(self) -> Iterator[str]:
        for jobs, runs in jobs_by_factor_set(self._store, self._record.runs):
            step = vector_chunk(jobs.space)
            for start in range(0, len(runs), step):
                digests = jobs.space.digests(jobs.space.numeric(jobs.points[start : start + step]))
                for run, digest in zip(runs[start : start + step], digests, strict=True):
                    if run.request.key != run_key(
                        run.request.fingerprint, digest, run.request.seed
                    ):
                        yield f"Run {run_id(run.request.key)} has other values or another seed."
        yield from self._table(RUNS, self._record.tables(self._store)[RUNS], "the record")

    def _replay_differences(self, screening: Screening, recorded: Result) -> Iterator[str]:
        basis = self._record.bases[screening.id]
        ledger, released = Ledger(), set(basis.released)
        for run in _as_read(self._record.runs[: basis.runs], screening):
            # Only a failure can be set aside; a good run that is out of favour cannot.
            aside = run.number in released and bool(run.failure)
            ledger.remember(run.request.key, run.attempt, released=aside)
        driver = Driver(
            screening.study,
            screening.fingerprint,
            ledger,
            control=self._control,
            preliminary=screening.preliminary,
            stop_after=None if recorded.status.finished else basis.batches,
        )
        replayed = driver.run()
        if self._control.request:
            yield "The verification was stopped before this replay ended."
            return
        if driver.pending:
            yield f"The method asks for run {run_id(driver.pending.keys[0])}, but it is missing."
        self._used |= driver.used.keys()
        if screening.id == self._record.subject:
            self._report.result = replayed
        if not recorded.status.finished:
            self._report.notes.append(
                f"Screening {screening.id} is unfinished ({recorded.status})."
            )
        yield from comparing.result_differences(recorded, replayed)
        name = self._record.result_name(screening)
        old = self._record.format == 1
        rows = format_1.result_rows(replayed) if old else frame_rows(replayed.table)
        yield from self._table(name, rows, "the replay", replayed)
        excused = self._excused_warnings(screening, recorded, replayed)
        yield from comparing.wording_differences(recorded, replayed, excused)
        for change, harmless in comparing.refits(recorded, replayed):
            if harmless:
                self._report.notes.append(change)
            else:
                yield change

    def _excused_warnings(
        self, screening: Screening, recorded: Result, replayed: Result
    ) -> list[str]:
        if not (recorded.status.finished and format_1.began_in_format_1(screening)):
            return []
        later = [w for w in format_1.later_warnings(replayed) if w not in recorded.warnings]
        self._report.unrecorded += [
            f"Screening {screening.id} is from release 1.0, which did not warn: {warning}"
            for warning in later
        ]
        return later

    def rerun(self) -> None:
        main = self._record.main
        reading = Reading(main.study.responses)
        runs: dict[bytes, Run] = {}
        for run in _as_read(self._record.runs, main):
            relied_on = run.request.key in self._used and reading.complete(run.outputs)
            if relied_on and run.request.fingerprint == main.fingerprint:
                runs.setdefault(run.request.key, run)
        title = f"Rerun of {counted(len(runs), 'run')}"
        try:
            found = rerun_differences(
                at_home(main.study), self._store, [*runs.values()], self._control
            )
            self._report.add(title, found)
        except ScreeningError as error:
            self._report.add(title, [f"The model could not be run. {error}"])
        if not self._record.model_unchanged:
            self._report.notes.append("The bundle may not hold the model as it was screened.")
