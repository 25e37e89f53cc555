"""What each command does. A command returns whether its work succeeded."""

import json
import math
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from screening_gui import workflow
from screening_gui.engine.driver import Progress, checked_settings
from screening_gui.engine.supply import Control
from screening_gui.errors import InputError, counted
from screening_gui.files.bundle import build_bundle, verify_bundle
from screening_gui.files.examples import example_named, examples
from screening_gui.files.exports import export_runs
from screening_gui.files.factors.table import factor_rows, read_factors
from screening_gui.files.offline.batches import export_batch
from screening_gui.files.offline.importing import commit_batch, preview_batch
from screening_gui.files.store.database import SUFFIX
from screening_gui.files.store.study_file import Screening, StudyFile
from screening_gui.files.tables.grid import read_grid
from screening_gui.files.tables.writing import check_table_name, frame_rows, table_text, write_table
from screening_gui.files.toml_study import read_study
from screening_gui.methods.registry import method_named
from screening_gui.simulators.connect import connect
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.result import Result, Status
from screening_gui.study.study import Study
from screening_gui.text.numerals import Mark

_SHOWN_ROWS = 30
_QUIET_IN_A_LOG = 5.0  # seconds between lines of progress that cannot overwrite each other


def tell(*lines: str) -> None:
    """Everything but the result goes to standard error."""
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def run(study: Path, out: Path | None, workers: int | None, as_json: bool, decimal: Mark) -> bool:
    if study.suffix.lower() != ".toml":
        if out is not None:
            raise InputError("--out goes with a .toml study; a study file is resumed in place.")
        with StudyFile.open(study) as file:
            return _screen(file, _with_workers(_unfinished(file), workers), as_json)
    if out is None:
        raise InputError(f"Say where to keep the runs: add --out {study.stem}{SUFFIX}.")
    notes: list[str] = []
    definition = read_study(study, decimal=decimal, notes=notes)
    tell(*notes)
    return _screen_into(out, _with_workers(definition, workers), as_json)


def _with_workers(study: Study, workers: int | None) -> Study:
    if workers is None:
        return study
    return study.changed(execution=study.execution.changed("--workers", workers=workers))


def _unfinished(file: StudyFile) -> Study:
    """The file's own study, unless a pilot or a follow-up of it is waiting for runs."""
    for newest in workflow.by_recency(file)[:1]:
        if newest.status == Status.WAITING and not method_named(newest.method).screens:
            return file.screening(newest.id).study
    return file.study


def _screen_into(path: Path, study: Study, as_json: bool) -> bool:
    checked_settings(study)
    connect(study)  # bad input must leave no file behind, and change none
    with StudyFile.open(path) if path.exists() else StudyFile.create(path, study) as file:
        file.save(study)
        return _screen(file, study, as_json)


def _screen(file: StudyFile, study: Study, as_json: bool) -> bool:
    with _stopping_on_signals() as control, _progress() as show:
        result = workflow.conduct(file, study, control=control, on_progress=show).result
    assert result is not None
    if as_json:
        print(json.dumps(_json_object(result), allow_nan=False))
    elif result.runs and result.status != Status.WAITING:
        _print_result(result)
    if result.status == Status.WAITING:
        tell(
            f"{result.reason} Write them out, run them, and bring the results back:",
            f'  screening batch export "{file.path}" runs.csv',
            f'  screening batch import "{file.path}" runs.csv',
        )
    elif not result.status.finished:
        reason = result.reason or "Stopped; finished runs are kept."
        tell(reason, f'To go on: screening run "{file.path}"')
    return result.status.finished or result.status == Status.WAITING


@contextmanager
def _stopping_on_signals() -> Iterator[Control]:
    control = Control()
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # nohup ignores SIGHUP so that the work goes on.
    numbers = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]
    before = [signal.signal(number, lambda *_: control.stop()) for number in numbers]
    try:
        yield control
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


@contextmanager
def _progress() -> Iterator[Callable[[Progress], None]]:
    live, last, width = sys.stderr.isatty(), -math.inf, 0

    def show(progress: Progress) -> None:
        nonlocal last, width
        if time.monotonic() - last < (0.2 if live else _QUIET_IN_A_LOG):
            return
        last, result = time.monotonic(), progress.result
        line = f"{counted(result.runs, 'run')}, {result.failed:,} failed"
        line += f", {counted(len(result.important), 'important factor')} so far"
        width = max(width, len(line))
        sys.stderr.write(f"{line:{width}}\r" if live else f"{line}\n")
        sys.stderr.flush()

    try:
        yield show
    finally:
        if live:
            sys.stderr.write(" " * width + "\r")


def _json_object(result: Result) -> dict[str, Any]:
    header, *rows = frame_rows(result.table.replace([math.inf, -math.inf], math.nan))
    return {
        "important": result.important,
        "runs": result.runs,
        "failed": result.failed,
        "warnings": result.warnings,
        "status": result.status,
        "table": [dict(zip(header, row, strict=True)) for row in rows],
    }


def _print_result(result: Result) -> None:
    print(result.sentence)
    table = result.table
    table = table[table["verdict"] != "unimportant"]
    if len(table):
        shown = table.head(_SHOWN_ROWS)
        print(f"\n{shown.to_string(index=False, na_rep='', float_format='{:.5g}'.format)}")
    if len(table) > _SHOWN_ROWS:
        print(f"... and {len(table) - _SHOWN_ROWS:,} more; `screening export --table` saves all.")
    for warning in result.warnings:
        print(f"\nWarning: {warning}")


def factors(path: Path, decimal: Mark, encoding: str, sheet: str) -> bool:
    table = read_factors(path, decimal=decimal, encoding=encoding, sheet=sheet)
    print(table_text(factor_rows(table.factors())), end="")
    tell(*table.notes)
    return True


def export(study: Path, marking: str, personal: bool, **paths: Path | None) -> bool:
    """`paths` are table, runs, report and bundle."""
    wanted = {what: path for what, path in paths.items() if path is not None}
    _check_export_names(study, wanted)
    with StudyFile.open(study, writable=False) as file:
        screening = workflow.latest_screening(file)
        for what, path in wanted.items():
            if what == "runs":
                export_runs(file, path)
            elif screening is None or screening.result is None:
                raise InputError(f"'{study}' has no result yet; run it first.")
            elif what == "table":
                write_table(screening.result.table, path)
            else:
                _export_drawn(file, screening, path, marking, personal)
            tell(f"Saved '{path}'.")
    if screening and screening.result and not screening.result.status.finished:
        tell("The screening is not finished, so its open factors are undecided.")
    return True


def _check_export_names(study: Path, wanted: dict[str, Path]) -> None:
    if not wanted:
        raise InputError("Say what to save: --table, --runs, --report or --bundle, and a file.")
    if len({path.resolve() for path in (study, *wanted.values())}) <= len(wanted):
        raise InputError("Two of these files are the same; give each its own name.")
    for what, path in wanted.items():
        suffixes = {"report": (".pdf", ".html"), "bundle": (".zip",)}.get(what)
        if suffixes is None:
            check_table_name(path)
        elif path.suffix.lower() not in suffixes:
            raise InputError(f"'{path}' does not suit a {what}; end it in {' or '.join(suffixes)}.")


def _export_drawn(
    file: StudyFile, screening: Screening, path: Path, marking: str, personal: bool
) -> None:
    from screening_gui.ui import report

    later = workflow.follow_ups(file, screening)
    if path.suffix.lower() != ".zip":
        report.write_report(screening, path, marking=marking, follow_ups=later)
        return
    draw = partial(report.report_files, marking=marking)
    bundle = build_bundle(file, screening, draw=draw, follow_ups=later, personal=personal)
    bundle.save(path)
    tell(*(f"{len(data):>12,}  {name}" for name, data in bundle.files.items()), *bundle.notes)


def verify(bundle: Path, rerun: bool) -> bool:
    with _stopping_on_signals() as control:
        verification = verify_bundle(bundle, rerun=rerun, control=control)
    print(verification.text)
    return verification.ok


def batch_export(study: Path, path: Path, inputs: Path | None) -> bool:
    with _open_offline(study) as file:
        result = workflow.conduct(file, _unfinished(file)).result
        assert result is not None
        if result.status != Status.WAITING:
            tell(result.reason or f"No runs are needed. {result.sentence}")
            return result.status.finished
        count = export_batch(file, path, inputs=inputs)
    tell(f"Saved {counted(count, 'run')} to '{path}'. Fill in the responses, then import it.")
    return True


def batch_import(study: Path, path: Path, decimal: Mark, encoding: str, sheet: str) -> bool:
    with _open_offline(study) as file:
        grid = read_grid(path, encoding=encoding, sheet=sheet)
        preview = preview_batch(file, grid, decimal=decimal)
        if preview.needs_decimal:
            preview.problems.insert(0, "Add --decimal point or --decimal comma.")
        commit_batch(file, preview)
        tell(*preview.notes, preview.summary)
        return _screen(file, _unfinished(file), as_json=False)


@contextmanager
def _open_offline(path: Path) -> Iterator[StudyFile]:
    with StudyFile.open(path) as file:
        if not isinstance(file.study.simulator, OfflineSpec):
            raise InputError(f"'{path}' is not an offline study; use `screening run` instead.")
        yield file


def example(name: str | None, out: Path | None, workers: int | None, as_json: bool) -> bool:
    if name is None:
        for known in examples():
            print(f"{known.name:14}{known.title}. {'' if known.ready else known.install}".strip())
        return True
    chosen = example_named(name)
    if not chosen.ready:
        raise InputError(f"The example '{name}' needs other software. {chosen.install}")
    with tempfile.TemporaryDirectory(prefix="screening-", ignore_cleanup_errors=True) as scratch:
        folder = out or Path(scratch)
        study = _with_workers(read_study(chosen.copy_to(folder)), workers)
        return _screen_into(folder / f"{name}{SUFFIX}", study, as_json)


def self_test() -> bool:
    from screening_gui.ui.self_test import run as run_checks

    return run_checks() == 0
