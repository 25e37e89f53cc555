"""Assembles a bundle in memory, so that the user can see its contents before it is saved."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from screening_gui.errors import InputError, listed
from screening_gui.files.bundle import archive
from screening_gui.files.bundle.archive import Files
from screening_gui.files.bundle.privacy import Privacy
from screening_gui.files.bundle.record import FACTORS, MODEL, STUDY, Basis, Record
from screening_gui.files.disk import read_bytes, write_bytes
from screening_gui.files.store.keeping import without_files
from screening_gui.files.store.rereading import fingerprint_here
from screening_gui.files.store.run import Run
from screening_gui.files.store.study_file import Screening, StudyFile
from screening_gui.files.tables.writing import frame_rows, table_bytes
from screening_gui.files.toml_study import study_toml
from screening_gui.simulators.connect import connect
from screening_gui.simulators.relocation import Relocation
from screening_gui.study.coupling import FunctionSpec

MAX_MODEL_BYTES = 2**29

_README = """\
This is the evidence for one factor screening.

report.html      the answer, and how it was reached
results.csv      each factor's verdict and effect (results/ has the study's other screenings)
runs.csv         every run, with its seed, values and responses
study.toml       the study; factors.csv has its factors, and model/ its model's files
kept/            the runs' curves and kept output, if any, named in records/runs.jsonl
records/         the same in full detail, for the program to replay
manifest.sha256  the SHA-256 sum of every other file

To check it, without the simulator:  screening verify BUNDLE.zip
"""


@dataclass(frozen=True)
class Bundle:
    files: Files  # exactly what will be saved, by name
    notes: Sequence[str]  # what the user should know before sending it

    def save(self, path: Path) -> None:
        write_bytes(path, archive.pack(self.files))


def build_bundle(
    file: StudyFile,
    screening: Screening,
    *,
    draw: Callable[..., Files] | None = None,
    follow_ups: Sequence[Screening] = (),
    personal: bool = False,
    kept_output: bool = False,
) -> Bundle:
    """A bundle about `screening`, with all the file's other screenings and runs.

    `draw(screening, follow_ups=...)` gives the report and plots. It is handed the screenings as
    the bundle holds them: unless `personal`, with no user name, host name or home folder.
    Curves always go along; the runs' output files only with `kept_output`, and just as they are.
    """
    screening = file.screening(screening.id)
    if screening.result is None:
        raise InputError("This screening has no result yet; run it first.")
    relocation = Relocation(screening.study)
    runs = list(file.runs if kept_output else map(without_files, file.runs))
    folders = (file.path.parent, screening.study.folder)
    privacy = None if personal else Privacy(folders, runs, screening.study.execution.cluster)
    screenings = {}
    for summary in file.summaries():
        own = file.screening(summary.id)
        own = replace(own, study=relocation.study(own.study))
        screenings[own.id] = privacy.screening(own) if privacy else own
    model, notes = _model_files(relocation, privacy)
    doubt = _doubt_about_model(file, screening)
    record = Record(
        subject=screening.id,
        screenings=list(screenings.values()),
        bases={s.id: Basis(**file.note(f"basis {s.id}")) for s in screenings.values() if s.result},
        spaces={number: file.runs.space(number) for number in file.runs.factor_sets()},
        runs=list(map(privacy.run, runs)) if privacy else runs,
        model_unchanged=not doubt,
        executable=[n for n in model if os.stat(relocation.files[_inner(n)]).st_mode & 0o100],
        blobs=_blobs(file, runs),
    )
    files = {
        **(draw(record.main, follow_ups=[screenings[s.id] for s in follow_ups]) if draw else {}),
        **model,
        **record.to_files(),
        **{name: table_bytes(rows) for name, rows in record.tables(file.runs).items()},
        **{
            record.result_name(own): table_bytes(frame_rows(own.result.table))
            for own in record.screenings
            if own.result
        },
        STUDY: study_toml(record.main.study, FACTORS, MODEL).encode(errors="replace"),
        "README.txt": _README.encode(),
    }
    if fault := archive.name_fault(files):
        raise InputError(f"The model's files cannot be bundled: {fault}; rename that file.")
    if sum(map(len, files.values())) > archive.MAX_BYTES:
        raise InputError("The bundle would pass its limit of 2 GB; send the study file instead.")
    if privacy and (named := [name for name in (STUDY, *model) if privacy.named_in(files[name])]):
        notes.append(f"Your user or host name may be written in {listed(named)}; check it.")
    if any(run.kept and run.kept.files for run in runs):
        notes.append(
            "The runs' output is included as it was written, with any names or paths in it."
        )
    return Bundle(archive.with_manifest(files), [*notes, *filter(None, [doubt])])


def _blobs(file: StudyFile, runs: Sequence[Run]) -> dict[str, bytes]:
    blobs, room = {}, archive.MAX_BYTES
    for digest in {digest for run in runs for digest in run.digests()}:
        if (data := file.runs.blobs.get(digest)) is not None:
            blobs[digest], room = data, room - len(data)
        if room < 0 or len(blobs) > archive.MAX_ENTRIES // 2:
            raise InputError(
                "The curves and kept output are too much for a bundle; leave out the kept output, "
                "or send the study file instead."
            )
    return blobs


def _inner(name: str) -> str:
    return name.removeprefix(f"{MODEL}/")


def _model_files(
    relocation: Relocation, privacy: Privacy | None
) -> tuple[dict[str, bytes], list[str]]:
    files, left_out, altered = {}, [], []
    room = MAX_MODEL_BYTES
    for name, path in sorted(relocation.files.items(), key=lambda f: (f[1].stat().st_size, f[0])):
        if (room := room - path.stat().st_size) < 0:
            left_out.append(name)
            continue
        data = read_bytes(path, MAX_MODEL_BYTES)
        files[f"{MODEL}/{name}"] = kept = privacy.model_file(data) if privacy else data
        if kept != data:
            altered.append(name)
    notes = []
    if left_out:
        notes.append(f"Too large to include, and needed to run the model: {listed(left_out)}.")
    if altered:
        notes.append(
            f"Your home folder was replaced by ~ in {listed(altered)}, so the model may need that "
            "path set before it runs again."
        )
    return files, notes


def _doubt_about_model(file: StudyFile, screening: Screening) -> str:
    if isinstance(screening.study.simulator, FunctionSpec):
        return "The model was a function handed to screen(), so its code is not in the bundle."
    try:
        now = fingerprint_here(file, connect(screening.study), screening.fingerprint)
    except InputError:
        return "The model could not be checked here, so the bundle may lack some of its files."
    if screening.fingerprint in (now, (file.note("aliases") or {}).get(now)):
        return ""
    return (
        "The model's files have changed since this screening; the bundle has them as they are now."
    )
