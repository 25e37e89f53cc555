"""What a bundle holds for the program to read, and the tables that show the same to people."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from screening_gui.files.bundle.archive import Files
from screening_gui.files.exports import run_rows
from screening_gui.files.factors.table import factor_rows
from screening_gui.files.store.blobs import digest_of
from screening_gui.files.store.run import Request, Run
from screening_gui.files.store.runs import RunStore
from screening_gui.files.store.study_file import Screening
from screening_gui.files.tables.run_table import earlier_rows
from screening_gui.files.tables.writing import Rows
from screening_gui.files.toml_study import EARLIER_RUNS
from screening_gui.study.factor import check_factors
from screening_gui.study.result import Result
from screening_gui.study.space import Space
from screening_gui.study.study import Study, factors_from_record, factors_to_record

FORMAT_VERSION = 2
INDEX, STUDY, FACTORS, MODEL = "bundle.json", "study.toml", "factors.csv", "model"
RUNS, RUN_RECORDS, RESULTS = "runs.csv", "records/runs.jsonl", "results.csv"
KEPT = "kept/"  # curves and output, each named by its digest


class Basis(NamedTuple):
    """The ledger as a result saw it, and how far the method had come."""

    runs: int
    released: list[int]
    batches: int


@dataclass(frozen=True)
class Record:
    subject: int  # the id of the screening that the report and the study are of
    screenings: Sequence[Screening]
    bases: Mapping[int, Basis]  # by screening, for those with a result
    spaces: Mapping[int, Space]  # by factor set
    runs: Sequence[Run]
    model_unchanged: bool  # the model's files are those that the subject ran
    executable: Sequence[str]
    format: int = FORMAT_VERSION
    blobs: Mapping[str, bytes] = field(default_factory=dict)

    @property
    def main(self) -> Screening:
        return next(screening for screening in self.screenings if screening.id == self.subject)

    def result_name(self, screening: Screening) -> str:
        return RESULTS if screening.id == self.subject else f"results/screening-{screening.id}.csv"

    def tables(self, store: RunStore) -> dict[str, Rows]:
        """The factors and the runs, each made only when it is read. `store` knows the values."""
        study, readers = self.main.study, self.main.readers
        runs = [run.as_read(readers) or run for run in self.runs]
        return {
            FACTORS: factor_rows(study.factors),
            **({EARLIER_RUNS: earlier_rows(study.earlier)} if study.earlier.table else {}),
            RUNS: run_rows(store, runs, study.responses),
        }

    def to_files(self) -> dict[str, bytes]:
        index = {
            "format": FORMAT_VERSION,
            "subject": self.subject,
            "versions": self.main.versions,
            "screenings": [screening.id for screening in self.screenings],
            "factor_sets": list(self.spaces),
            "model_unchanged": self.model_unchanged,
            "executable": self.executable,
        }
        files = {INDEX: _json(index, indent=2), RUN_RECORDS: b"".join(map(_run_line, self.runs))}
        files |= {f"{KEPT}{digest}.gz": data for digest, data in self.blobs.items()}
        for number, space in self.spaces.items():
            files[f"records/factors-{number}.json"] = _json(factors_to_record(space.factors))
        for screening in self.screenings:
            files[f"records/screening-{screening.id}.json"] = _json(self._entry(screening))
        return files

    def _entry(self, screening: Screening) -> dict[str, Any]:
        factors, basis = screening.study.factors, self.bases.get(screening.id)
        return {
            "created": screening.created,
            "versions": screening.versions,
            "study": screening.study.to_record(),
            "factor_set": next(n for n, space in self.spaces.items() if space.factors is factors),
            "fingerprint": screening.fingerprint,
            **({"readers": screening.readers} if screening.readers else {}),
            "preliminary": [key.hex() for key in screening.preliminary],
            "basis": basis and basis._asdict(),
            "result": screening.result and screening.result.to_record(),
        }

    @classmethod
    def from_files(cls, files: Files, folder: Path) -> "Record":
        """Raises whatever malformed JSON leads to. `folder` is where the model's files will be."""
        index = json.loads(files[INDEX])
        spaces = {}
        for number in sorted(set(index["factor_sets"])):
            factors = factors_from_record(json.loads(files[f"records/factors-{number}.json"]))
            check_factors(factors)
            spaces[_whole(number)] = Space(factors)
        screenings, bases = [], {}
        for number in sorted(set(index["screenings"])):
            entry = json.loads(files[f"records/screening-{number}.json"])
            study = Study.from_record(entry["study"], spaces[entry["factor_set"]].factors, folder)
            if index["format"] == 1 and entry["study"]["plan"].keys() != {"method", "settings"}:
                raise ValueError("it is labelled as format 1, which had no revisions")
            study = study.as_screened()
            result = entry["result"] and Result.from_record(entry["result"])
            if result:
                runs, rounds = _whole(result.runs), _whole(result.rounds)
                result = replace(result, runs=runs, rounds=rounds, reason=str(result.reason))
                runs, released, batches = Basis(**entry["basis"])
                bases[number] = Basis(_whole(runs), [*map(_whole, released)], _whole(batches))
            created, fingerprint = str(entry["created"]), str(entry["fingerprint"])
            preliminary = tuple(map(bytes.fromhex, entry["preliminary"]))
            versions = {name: str(version) for name, version in entry["versions"].items()}
            readers = {name: str(digest) for name, digest in entry.get("readers", {}).items()}
            screenings.append(
                Screening(
                    number, created, study, fingerprint, preliminary, versions, result, readers
                )
            )
        if index["subject"] not in bases:
            raise ValueError("its screening has no result")
        lines = files[RUN_RECORDS].splitlines()
        blobs = {digest_of(data): data for name, data in files.items() if name.startswith(KEPT)}
        return cls(
            index["subject"],
            screenings,
            bases,
            spaces,
            [_run(number, json.loads(line), blobs) for number, line in enumerate(lines, 1)],
            bool(index["model_unchanged"]),
            list(map(str, index["executable"])),
            _whole(index["format"]),
            blobs,
        )


def _json(value: Any, indent: int | None = None) -> bytes:
    return json.dumps(value, allow_nan=False, indent=indent).encode() + b"\n"


def _whole(number: Any) -> int:
    if type(number) is not int or not 0 <= number < 2**63:
        raise ValueError(f"{number!r:.40} is not a whole number")
    return number


def _run_line(run: Run) -> bytes:
    parts = ["outputs", "failure", "seconds", "folder", "released"]
    parts += ["complaint"] * bool(run.complaint)
    entry = run.request._asdict() | {part: getattr(run, part) for part in parts} | run.extras()
    return _json(entry | {"key": run.request.key.hex(), "point": run.request.point.hex()})


def _run(number: int, entry: Mapping[str, Any], blobs: Mapping[str, bytes]) -> Run:
    request = Request(
        bytes.fromhex(entry["key"]),
        str(entry["fingerprint"]),
        _whole(entry["factor_set"]),
        bytes.fromhex(entry["point"]),
        _whole(entry["replication"]),
        _whole(entry["seed"]),
        str(entry["purpose"]),
    )
    outputs = {name: float(value) for name, value in entry["outputs"].items()}
    failure, folder = str(entry["failure"]), str(entry["folder"])
    seconds, released = float(entry["seconds"]), bool(entry["released"])
    complaint = str(entry.get("complaint", ""))
    run = Run(number, request, outputs, failure, seconds, folder, released, complaint)
    run = run.with_extras(entry, blobs)
    _json([outputs, seconds, run.extras()])  # refuses NaN
    return run
