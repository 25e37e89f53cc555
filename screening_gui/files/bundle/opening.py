"""From a bundle to a study on this machine. Nothing in it is run."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from screening_gui.errors import InputError
from screening_gui.files.bundle import archive
from screening_gui.files.bundle.archive import Files
from screening_gui.files.bundle.privacy import at_home
from screening_gui.files.bundle.record import FACTORS, FORMAT_VERSION, INDEX, MODEL, STUDY, Record
from screening_gui.files.disk import unwritable, write_into
from screening_gui.files.store.database import SUFFIX
from screening_gui.files.store.keeping import restored_blobs
from screening_gui.files.store.rereading import fingerprint_here
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.toml_study import parse_toml, study_from
from screening_gui.methods.registry import method_of
from screening_gui.simulators.connect import connect
from screening_gui.simulators.relocation import escaping_path
from screening_gui.study.study import Study

_MALFORMED = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    ArithmeticError,
    RuntimeError,
    MemoryError,
)


@contextmanager
def untrusted(path: Path) -> Iterator[None]:
    """Whatever malformed contents lead to becomes a refusal."""
    try:
        yield
    except InputError as error:
        raise archive.refused(path, str(error).removesuffix(".")) from None
    except _MALFORMED as error:
        raise archive.refused(path, f"its records are malformed ({error!r:.120})") from error


def read_record(path: Path, files: Files, folder: Path) -> Record:
    """`folder` is where the study would be put."""
    with untrusted(path):
        version = json.loads(files[INDEX])["format"]
        newer = version > FORMAT_VERSION
    if newer:
        raise InputError(
            f"'{path}' was saved by a newer version of this program (format {version}; this one "
            f"reads up to {FORMAT_VERSION}); install the newer version."
        )
    with untrusted(path):
        record = Record.from_files(files, folder / MODEL)
        document = parse_toml(files[STUDY].decode(), STUDY)
        if (document.get("folder"), document.get("factors")) != (MODEL, FACTORS):
            raise InputError(f"{STUDY} points away from the bundle's own model and factors")
        written = study_from({"name": "", **document, "factors": ()}, folder)
        for study in (written, *(screening.study for screening in record.screenings)):
            if (escaping := escaping_path(study)) is not None:
                raise InputError(f"its study's path {escaping!r:.100} would leave its folder")
            if study.execution.cluster or study.plan is None:
                raise InputError("its study names a cluster, or no method")
            method_of(study.plan)
        if any(run.request.factor_set not in record.spaces for run in record.runs):
            raise InputError("a run belongs to no factor table")
    return record


def restore(record: Record, path: Path) -> StudyFile:
    """A new study file with all the record's runs and screenings."""
    file = StudyFile.create(path, at_home(record.main.study).at_revision(None))
    try:
        sets = {number: file.runs.factor_set(space) for number, space in record.spaces.items()}
        if any(old != new for old, new in sets.items()):
            raise InputError("its factor tables are out of order")
        runs = [run._replace(folder="") for run in record.runs]
        file.runs.add_runs(runs, restored_blobs(runs, record.blobs, file.runs.blobs))
        file.runs.mark_released(run.number for run in record.runs if run.released)
        for old in record.screenings:
            new = file.add_screening(
                at_home(old.study),
                old.fingerprint,
                old.preliminary,
                created=old.created,
                versions=old.versions,
                readers=old.readers,
            )
            if old.result:
                file.set_notes(**{f"basis {new.id}": record.bases[old.id]._asdict()})
                file.save_result(new.id, new.study, old.result)
    except BaseException:
        file.close()
        raise
    return file


def extract_model(record: Record, files: Files, folder: Path) -> None:
    model = {name: data for name, data in files.items() if name.startswith(f"{MODEL}/")}
    write_into(folder, model)
    (folder / MODEL).mkdir(exist_ok=True)
    for name in model.keys() & set(record.executable):
        mode = (folder / name).stat().st_mode
        (folder / name).chmod(mode | (mode & 0o444) >> 2)


def bundled_study(path: Path) -> Study:
    """To show the user what a rerun would run, before asking for their consent."""
    return read_record(path, archive.unpack(path), Path()).main.study


def open_bundle(path: Path, folder: Path) -> Path:
    """Make `folder`, which must be new or empty, a study with the bundle's runs; give its file."""
    files = archive.unpack(path)
    if differences := archive.sum_differences(files):
        raise archive.refused(path, differences[0].removesuffix("."))
    folder = folder.absolute()
    record = read_record(path, files, folder)
    study_path = folder / f"{path.stem}{SUFFIX}"
    with _filled_or_left_empty(folder), untrusted(path):
        extract_model(record, files, folder)
        with restore(record, study_path) as file, suppress(InputError):  # such as: not installed
            here = fingerprint_here(file, connect(file.study), record.main.fingerprint)
            if record.model_unchanged and here != record.main.fingerprint:
                file.set_notes(aliases={here: record.main.fingerprint})
    return study_path


@contextmanager
def _filled_or_left_empty(folder: Path) -> Iterator[None]:
    existed = folder.exists()
    if existed and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"'{folder}' is not an empty folder; choose a new one.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException as error:
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            if existed:
                folder.mkdir()
        if isinstance(error, OSError):
            raise unwritable(folder, error) from None
        raise
