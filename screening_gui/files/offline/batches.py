"""The next runs of an offline study, as a table to carry to the simulator."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from screening_gui.engine.driver import assumed_responses
from screening_gui.errors import InputError, listed
from screening_gui.files.disk import write_bytes, write_into
from screening_gui.files.exports import OWN_COLUMNS, column_titles
from screening_gui.files.store.runs import Request
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.writing import check_table_name, table_bytes, write_table
from screening_gui.simulators.base import run_id
from screening_gui.simulators.offline import input_templates
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.response import Response
from screening_gui.study.study import Study


def asked_responses(study: Study) -> list[Response]:
    """The responses that the remote simulator must give."""
    return [r for r in study.responses or assumed_responses(study) if not r.derived]


def next_runs(file: StudyFile) -> list[Request]:
    """What the last `conduct` ended waiting for, less what has come back since."""
    answered = {run.request.key for run in file.runs if not run.released}
    issued = {request.key.hex(): request for request in file.runs.issued()}
    awaited = (issued[key] for key in file.note("awaited") or ())
    return [request for request in awaited if request.key not in answered]


def export_batch(file: StudyFile, path: Path, *, inputs: Path | None = None) -> int:
    """Write the next runs and say how many. `inputs` gets a folder of filled files for each.

    A name that ends in .txt gives a SALib sample file.
    """
    if not (requests := next_runs(file)):
        raise InputError("No run is waiting to be made; start or resume the screening first.")
    if path.suffix.lower() != ".txt":
        check_table_name(path)
    if inputs is not None:
        _write_inputs(file, requests, inputs)
    if path.suffix.lower() == ".txt":
        _write_sample(file, requests, path)
    else:
        write_table(_rows(file, requests), path)
    return len(requests)


def sample_notes(file: StudyFile, path: Path) -> list[str]:
    """What someone should know who pairs a sample file with SALib's parameter file."""
    off = [f"'{factor.name}'" for factor in file.study.factors if not factor.enabled]
    if path.suffix.lower() != ".txt" or not off:
        return []
    return [
        f"The sample has no column for {listed(off)}, just as a SALib parameter file has no row "
        "for a switched-off factor. The model must hold such a factor at its default."
    ]


def _write_sample(file: StudyFile, requests: Sequence[Request], path: Path) -> None:
    """It has no ids, so the study remembers its order."""
    factors = [f for f in file.runs.space(requests[0].factor_set).factors if f.enabled]
    if any(factor.kind == "categorical" for factor in factors):
        raise InputError("A SALib sample cannot hold categories; export the runs as .csv or .xlsx.")
    runs = map(file.runs.values, requests)
    rows = ([float(values[factor.name]) for factor in factors] for values in runs)
    write_bytes(path, table_bytes(rows, " "))
    file.set_notes(sample=[run_id(request.key) for request in requests])


def _rows(file: StudyFile, requests: Sequence[Request]) -> Iterator[Sequence[Any]]:
    names = file.runs.space(requests[0].factor_set).names
    factors, responses = column_titles(names, [r.name for r in asked_responses(file.study)])
    yield [*OWN_COLUMNS[:2], *factors, *responses]
    for request in requests:
        values = map(file.runs.values(request).get, names)
        yield [run_id(request.key), request.seed, *values, *[None] * len(responses)]


def _write_inputs(file: StudyFile, requests: Sequence[Request], folder: Path) -> None:
    simulator = file.study.simulator
    if not (isinstance(simulator, OfflineSpec) and simulator.templates):
        raise InputError("The study has no input templates to fill; add them to its simulator.")
    templates = input_templates(file.study)
    for request in requests:
        filled = templates.files(file.runs.values(request), request.seed)
        write_into(folder / run_id(request.key), filled)
