"""What the window, the command line and `screen` all do with a study file."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from screening_gui.engine.ahead import AheadRecord
from screening_gui.engine.driver import Driver, Progress, checked_settings
from screening_gui.engine.supply import Control
from screening_gui.engine.workers.placement import open_runner
from screening_gui.engine.workers.runners import Runner
from screening_gui.errors import InputError, StorageError
from screening_gui.files.carried_runs import carried_runs
from screening_gui.files.store.ledger import StoredLedger
from screening_gui.files.store.rereading import ModelRuns
from screening_gui.files.store.run import Readers
from screening_gui.files.store.study_file import Screening, StudyFile, Summary
from screening_gui.methods.registry import METHODS, method_named, screening_methods
from screening_gui.simulators.connect import connect
from screening_gui.simulators.kept_folders import discard_interrupted
from screening_gui.study.response import ResponseType
from screening_gui.study.result import Result, Status
from screening_gui.study.study import Study


def conduct(
    file: StudyFile,
    study: Study | None = None,
    *,
    again: bool = False,
    control: Control | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Screening:
    """Screen `study`, by default the file's own, as far as it can go now.

    The same question is resumed or, once finished, answered from the file, unless `again`.
    Either way it keeps the revision of its method; a new screening takes the newest.
    """
    study = study or file.study
    checked_settings(study)
    simulator = connect(study, file.runs_folder)
    runs = ModelRuns(file, study, simulator)
    runs.read_again(lambda: bool(control and control.request))
    screening = screening_for(file, study, runs.fingerprint, runs.readers, again=again)
    discard_interrupted(file.runs_folder)
    if screening.result and screening.result.status.finished:
        return screening
    with ExitStack() as stack:
        if runner := open_runner(study, simulator):
            stack.callback(runner.close)
        return advance(file, screening, runner, control=control, on_progress=on_progress)


def remaking_notice(file: StudyFile, study: Study, *, again: bool = False) -> str:
    """To show before `conduct`: the runs that a new screening must make again, if any."""
    if not (study.plan and study.responses and file.runs.count()):
        return ""
    try:
        runs = ModelRuns(file, study, connect(study))
    except InputError:  # `conduct` reports it
        return ""
    if _known(file, study, runs.fingerprint, runs.readers, again):
        return ""
    return _reseeding_notice(file, study, runs.fingerprint) or runs.notice()


def _reseeding_notice(file: StudyFile, study: Study, fingerprint: str) -> str:
    """Whether a model counts as noisy decides its seeds, and so which runs can be reused."""
    assert study.plan is not None
    earlier = (file.screening(s.id) for s in file.summaries() if s.method == study.plan.method)
    taken_as = {own.study.deterministic for own in earlier if own.fingerprint == fingerprint}
    if taken_as != {not study.deterministic}:
        return ""
    if study.deterministic:
        change, remedy = "noisy, and now counts as free of noise", "say that it is noisy"
    else:
        change = "free of noise, and now counts as noisy"
        remedy = "say that the same inputs give the same output, which a test run can check"
    return (
        f"The model was screened as {change}. That changes the seeds, so the runs must be made "
        f"again. To reuse them, {remedy}."
    )


def screening_for(
    file: StudyFile,
    study: Study,
    fingerprint: str,
    readers: Readers | None = None,
    *,
    again: bool = False,
) -> Screening:
    """The file's latest screening of this very question, or a new one."""
    model = fingerprint, readers or {}
    screening = _known(file, study, *model, again)
    if screening is None:
        screening = _new(file, study if again else _continuing(file, study, *model), *model)
    if file.note("current") != screening.id:
        file.set_notes(current=screening.id)
    return screening


def _known(
    file: StudyFile, study: Study, fingerprint: str, readers: Readers, again: bool
) -> Screening | None:
    assert study.plan is not None
    for summary in reversed(file.summaries()):
        if summary.method == study.plan.method and not (again and summary.status.finished):
            known = file.screening(summary.id)
            same_runs = (known.fingerprint, known.readers) == (fingerprint, readers)
            if same_runs and known.study.asks_the_same_as(study):
                return known
    return None


def _continuing(file: StudyFile, study: Study, fingerprint: str, readers: Readers) -> Study:
    """Another budget keeps the revision of the screening that it extends, and so all its runs."""
    plan = study.plan
    assert plan is not None
    for summary in reversed(file.summaries()) if plan.revision is None else ():
        if summary.method == plan.method:
            known = file.screening(summary.id)
            assert known.study.plan is not None
            same_runs = (known.fingerprint, known.readers) == (fingerprint, readers)
            if same_runs and _unbudgeted(known.study).asks_the_same_as(_unbudgeted(study)):
                ended = summary.status == Status.DONE
                return study if ended else study.at_revision(known.study.plan.revision)
    return study


def _unbudgeted(study: Study) -> Study:
    assert study.plan is not None
    settings = {name: value for name, value in study.plan.settings.items() if name != "max_runs"}
    return study.changed(plan=replace(study.plan, settings=settings))


def _new(file: StudyFile, study: Study, fingerprint: str, readers: Readers) -> Screening:
    assert study.plan is not None
    counts_pilots = method_named(study.plan.method).screens
    preliminary = tuple(file.runs.preliminary(fingerprint, readers)) if counts_pilots else ()
    earlier = study.earlier.carrying(carried_runs(file, study, fingerprint))
    study = study.changed(earlier=earlier)
    return file.add_screening(study, fingerprint, preliminary, readers=readers)


def advance(
    file: StudyFile,
    screening: Screening,
    runner: Runner | None,
    *,
    control: Control | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    undeclared_type: ResponseType = "continuous",
) -> Screening:
    assert screening.study.plan is not None
    purpose = screening.study.plan.method
    execution = file.study.execution  # a limit that was raised since it began holds for it too
    driver = Driver(
        screening.study,
        screening.fingerprint,
        StoredLedger(file.runs, screening.fingerprint, purpose, screening.readers, execution),
        runner,
        control=control,
        on_progress=on_progress,
        preliminary=screening.preliminary,
        undeclared_type=undeclared_type,
        made_ahead=_ahead_record(file, screening),
    )
    released = file.runs.released()
    result = driver.run()
    try:
        # Later retries change the ledger, so a verification needs it as this result saw it.
        basis = {"runs": file.runs.count(), "released": released, "batches": driver.batches}
        file.set_notes(**{f"basis {screening.id}": basis})
        if driver.pending:
            file.runs.issue(file.runs.requests_for(driver.pending, screening.fingerprint, purpose))
        if runner is None:
            awaited = driver.pending.keys if driver.pending else ()
            file.set_notes(awaited=[key.hex() for key in awaited])
        file.save_result(screening.id, driver.study, result)
    except StorageError as error:
        result = _unsaved(result, error)
    return replace(screening, study=driver.study, result=result)


def _ahead_record(file: StudyFile, screening: Screening) -> AheadRecord:
    name = f"ahead {screening.id}"
    return AheadRecord(
        [bytes.fromhex(key) for key in file.note(name) or ()],
        lambda keys: file.set_notes(**{name: sorted(key.hex() for key in keys)}),
    )


def _unsaved(result: Result, error: StorageError) -> Result:
    return replace(result, status=Status.FAILING, reason=str(error))


def by_recency(file: StudyFile) -> list[Summary]:
    """The screening that was last asked for, which may be an old one; then the newest first."""
    current = file.note("current")
    return sorted(file.summaries(), key=lambda summary: (summary.id != current, -summary.id))


def latest_screening(file: StudyFile) -> Screening | None:
    """The most recent that has a result, leaving out pilots and follow-ups."""
    for summary in by_recency(file):
        if summary.method in METHODS and METHODS[summary.method].screens:
            screening = file.screening(summary.id)
            if screening.result:
                return screening
    return None


def follow_ups(file: StudyFile, screening: Screening) -> list[Screening]:
    """The newest confirmation and the newest metamodel that were made of this screening."""
    newest: dict[str, Screening] = {}
    for summary in file.summaries():
        if summary.method in METHODS and not METHODS[summary.method].screens:
            later = file.screening(summary.id)
            if later.study.plan and later.study.plan.settings.get("of") == screening.id:
                newest[summary.method] = later
    return [later for later in newest.values() if later.result]


def release_failures(file: StudyFile, screening: Screening) -> int:
    """Have the runs that failed for this screening made again when it is next conducted."""
    assert screening.study.plan is not None
    method = method_named(screening.study.plan.method)
    # Screenings share their runs; a pilot or a follow-up has seeds of its own.
    askers = {other.name for other in (screening_methods() if method.screens else [method])}
    runs = [run for run in file.runs_of(screening) if run.request.purpose in askers]
    last = {run.request.key: run for run in runs}
    failed = {key for key, run in last.items() if run.failure}
    file.runs.mark_released(run.number for run in runs if run.failure and run.request.key in failed)
    return len(failed)
