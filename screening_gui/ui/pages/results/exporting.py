"""Handing a result on: its table, a report, or the important factors.

Reports and bundles are imported late, so that the page opens quickly.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import compress
from pathlib import Path

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton, QWidget

from screening_gui.errors import InputError
from screening_gui.files.exports import export_factors, export_result
from screening_gui.files.store.study_file import Screening
from screening_gui.insight.onward import kept_units
from screening_gui.report.gathering import gather
from screening_gui.study.factor import Factor
from screening_gui.ui.pages.run.runs_view import export_all_runs
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.waiting import wait_for
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import Choice, Dialog, Form, command, menu_button
from screening_gui.workflow import follow_ups

_REPORTS = {
    "PDF document (*.pdf)": "PDF, to print or send",
    "Word document (*.docx)": "Word, to edit or to paste from",
    "Web page (*.html)": "One self-contained HTML file",
}


def export_menu(page: QWidget, document: Document, shown: Callable[[], Screening]) -> QPushButton:
    def entry(title: str, export: Callable[[QWidget, Document, Screening], None]) -> QAction:
        return command(page, title, lambda: export(page, document, shown()))

    entries = [
        entry("Report (PDF, Word or HTML)…", export_report),
        entry("Result table (CSV or xlsx)…", export_table),
        command(page, "All runs (CSV or xlsx)…", lambda: export_all_runs(page, document)),
        entry("Important factors (SALib, CSV or xlsx)…", export_important),
        entry("Bundle, to prove the result later…", export_bundle),
    ]
    return menu_button("Export", entries)


def export_table(parent: QWidget, document: Document, screening: Screening) -> None:
    result = screening.result
    assert result is not None
    start = document.beside("result")
    dialogs.save(
        parent,
        "Export the result table",
        start,
        dialogs.TABLE_FILES,
        lambda path: wait_for(parent, "Writing the table…", lambda *_: export_result(result, path)),
    )


def export_bundle(parent: QWidget, document: Document, screening: Screening) -> None:
    from screening_gui.ui.studies import bundles

    bundles.export_bundle(parent, document, screening)


def export_report(parent: QWidget, document: Document, screening: Screening) -> None:
    from screening_gui.ui.report import write_report
    from screening_gui.ui.studies.bundles import marking_field

    result = screening.result
    assert result is not None
    dialog, form, kind = Dialog(parent, "Report"), Form(), Choice(_REPORTS)
    form.add("Format", kind, "All hold the same text, tables and plots.")
    marking = marking_field(document, form)
    dialog.lay_out("Save…", form)
    if dialog.run():
        text, filters = marking.text().strip(), kind.value

        def write(path: Path) -> None:
            later, insight = follow_ups(document.file, screening), document.insight
            gathered = wait_for(
                parent,
                "Fitting the curves…",
                lambda stop, _: gather(insight, result, stop),
                can_stop=True,
            )
            with dialogs.busy_cursor():
                write_report(screening, path, marking=text, follow_ups=later, gathered=gathered)

        dialogs.save(parent, "Save the report", document.beside("report"), filters, write)


def narrowed(screening: Screening) -> tuple[Factor, ...]:
    """All the factors, since the model still needs them, with only those to keep switched on."""
    assert screening.result is not None
    result = screening.result
    important = set(compress(result.units, kept_units(result)))
    if not important:
        raise InputError("No factor was found to be important; lower the thresholds and run again.")
    return tuple(
        replace(factor, enabled=factor.enabled and (factor.group or factor.name) in important)
        for factor in screening.study.factors
    )


def export_important(parent: QWidget, document: Document, screening: Screening) -> None:
    result = screening.result
    assert result is not None
    factors = [factor for factor in narrowed(screening) if factor.enabled]
    kinds = f"SALib parameter file (*.txt);;{dialogs.TABLE_FILES}"
    dialogs.save(
        parent,
        "Export the important factors",
        document.beside("important"),
        kinds,
        lambda path: export_factors(factors, result, path),
    )
