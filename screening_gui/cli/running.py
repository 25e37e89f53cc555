"""The commands that screen: `run`, `example` and `self-test`."""

import json
import tempfile
from pathlib import Path

from screening_gui import workflow
from screening_gui.cli.console import (
    json_object,
    print_result,
    progress_line,
    stopping_on_signals,
    tell,
)
from screening_gui.engine.driver import checked_settings
from screening_gui.engine.turns import importing_meanwhile
from screening_gui.errors import InputError
from screening_gui.files.examples import example_named, examples
from screening_gui.files.foreign.recognising import foreign_study, is_foreign_study
from screening_gui.files.store.database import SUFFIX
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.toml_study import read_study
from screening_gui.methods.registry import method_named
from screening_gui.methods.revisions import changes_since
from screening_gui.simulators.connect import connect
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.result import Status
from screening_gui.study.study import Study
from screening_gui.text.numerals import Mark


def run(
    study: Path,
    out: Path | None,
    workers: int | None,
    run_ahead: bool | None,
    as_json: bool,
    decimal: Mark,
    again: bool,
) -> bool:
    is_toml = study.suffix.lower() == ".toml"
    if not (is_toml or is_foreign_study(study)):
        if out is not None:
            raise InputError(
                "--out goes with a .toml study, a PEST control file or a Dakota input; a study "
                "file is resumed in place."
            )
        with StudyFile.open(study) as file:
            own = with_workers(unfinished(file), workers, run_ahead)
            return screen_file(file, own, as_json, again)
    if out is None:
        raise InputError(f"Say where to keep the runs: add --out {study.stem}{SUFFIX}.")
    notes: list[str] = []
    definition = (
        read_study(study, decimal=decimal, notes=notes) if is_toml else foreign_study(study, notes)
    )
    tell(*notes)
    return screen_into(out, with_workers(definition, workers, run_ahead), as_json, again)


def example(
    name: str | None, out: Path | None, workers: int | None, run_ahead: bool | None, as_json: bool
) -> bool:
    if name is None:
        for known in examples():
            print(f"{known.name:14}{known.title}. {'' if known.ready else known.install}".strip())
        return True
    chosen = example_named(name)
    if not chosen.ready:
        raise InputError(f"The example '{name}' needs other software. {chosen.install}")
    with tempfile.TemporaryDirectory(prefix="screening-", ignore_cleanup_errors=True) as scratch:
        folder = out or Path(scratch)
        study = with_workers(read_study(chosen.copy_to(folder)), workers, run_ahead)
        return screen_into(folder / f"{name}{SUFFIX}", study, as_json)


def self_test() -> bool:
    from screening_gui.ui.self_test import run as run_checks

    return run_checks() == 0


def with_workers(study: Study, workers: int | None, run_ahead: bool | None) -> Study:
    flags = {"workers": workers, "run_ahead": run_ahead}
    given = {name: value for name, value in flags.items() if value is not None}
    return study.changed(execution=study.execution.changed("--workers", **given))


def unfinished(file: StudyFile) -> Study:
    """The file's own study, unless a pilot or a follow-up of it is waiting for runs."""
    for newest in workflow.by_recency(file)[:1]:
        if newest.status == Status.WAITING and not method_named(newest.method).screens:
            waiting = file.screening(newest.id).study
            # Only offline runs can be awaited. Anything else would run a model that is not shown.
            if isinstance(waiting.simulator, OfflineSpec):
                return waiting
    return file.study


def screen_into(path: Path, study: Study, as_json: bool, again: bool = False) -> bool:
    checked_settings(study)
    simulator = connect(study)  # bad input must leave no file behind, and change none
    tell(*simulator.remarks)
    with StudyFile.open(path) if path.exists() else StudyFile.create(path, study) as file:
        file.save(study)
        return screen_file(file, study, as_json, again)


def screen_file(file: StudyFile, study: Study, as_json: bool, again: bool = False) -> bool:
    tell(*filter(None, [file.migration_notice]))
    if notice := workflow.remaking_notice(file, study, again=again):
        tell(notice)
    loading = importing_meanwhile("scipy.special", "pandas")
    with stopping_on_signals() as control, progress_line() as show, loading:
        screening = workflow.conduct(file, study, again=again, control=control, on_progress=show)
    result, plan = screening.result, screening.study.plan
    assert result is not None and plan is not None and study.plan is not None
    if study.plan.revision is None and (since := changes_since(method_named(plan.method), plan)):
        tell(since, f'Once it is finished, to use the newest: screening run "{file.path}" --again')
    if as_json:
        print(json.dumps(json_object(result), allow_nan=False))
    elif result.runs and result.status != Status.WAITING:
        print_result(result)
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
