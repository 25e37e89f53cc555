"""The commands that save evidence, check it and rescue it: `export`, `verify`, `recover`."""

from functools import partial
from pathlib import Path

from screening_gui import recovery, workflow
from screening_gui.cli.console import stopping_on_signals, tell
from screening_gui.errors import InputError, counted, listed
from screening_gui.files.bundle import build_bundle, verify_bundle
from screening_gui.files.bundle.record import KEPT
from screening_gui.files.exports import export_result, export_runs
from screening_gui.files.store.study_file import Screening, StudyFile
from screening_gui.files.tables.writing import check_table_name


def export(
    study: Path, marking: str, personal: bool, kept_output: bool, **paths: Path | None
) -> bool:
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
                export_result(screening.result, path)
            else:
                _export_drawn(file, screening, path, marking, personal, kept_output)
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
        suffixes = {"report": (".docx", ".pdf", ".html"), "bundle": (".zip",)}.get(what)
        if suffixes is None:
            check_table_name(path)
        elif path.suffix.lower() not in suffixes:
            endings = listed(suffixes).replace(" and ", " or ")
            raise InputError(f"'{path}' does not suit a {what}; end it in {endings}.")


def _export_drawn(
    file: StudyFile,
    screening: Screening,
    path: Path,
    marking: str,
    personal: bool,
    kept_output: bool,
) -> None:
    from screening_gui.insight.source import Insight
    from screening_gui.report.gathering import gather
    from screening_gui.ui import report

    assert screening.result is not None
    gathered = gather(Insight(file, screening), screening.result)
    later = workflow.follow_ups(file, screening)
    if path.suffix.lower() != ".zip":
        report.write_report(screening, path, marking=marking, follow_ups=later, gathered=gathered)
        return
    draw = partial(report.report_files, marking=marking, gathered=gathered)
    bundle = build_bundle(
        file, screening, draw=draw, follow_ups=later, personal=personal, kept_output=kept_output
    )
    bundle.save(path)
    sizes = {name: len(data) for name, data in bundle.files.items() if not name.startswith(KEPT)}
    if kept := [len(data) for name, data in bundle.files.items() if name.startswith(KEPT)]:
        sizes[f"{KEPT} ({counted(len(kept), 'file')})"] = sum(kept)
    tell(*(f"{size:>12,}  {name}" for name, size in sizes.items()), *bundle.notes)


def recover(damaged: Path, out: Path) -> bool:
    print(recovery.recover(damaged, out).text)
    return True


def verify(bundle: Path, rerun: bool) -> bool:
    with stopping_on_signals() as control:
        verification = verify_bundle(bundle, rerun=rerun, control=control)
    print(verification.text)
    return verification.ok
