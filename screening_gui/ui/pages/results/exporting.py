"""Handing a result on: its table, a report, or the important factors."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from screening_gui.errors import InputError
from screening_gui.files.factors.table import write_factors
from screening_gui.files.store.study_file import Screening
from screening_gui.files.tables.writing import write_table
from screening_gui.study.factor import Factor
from screening_gui.ui.report import write_report
from screening_gui.ui.shell.bundles import marking_field
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.waiting import wait_for
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import Choice, Dialog, Form
from screening_gui.workflow import follow_ups

_REPORTS = {
    "PDF document (*.pdf)": "PDF, to print or send",
    "Web page (*.html)": "One self-contained HTML file",
}


def export_table(parent: QWidget, document: Document, screening: Screening) -> None:
    result = screening.result
    assert result is not None
    start = document.beside("result")
    dialogs.save(
        parent,
        "Export the result table",
        start,
        dialogs.TABLE_FILES,
        lambda path: wait_for(
            parent, "Writing the table…", lambda *_: write_table(result.table, path)
        ),
    )


def export_report(parent: QWidget, document: Document, screening: Screening) -> None:
    dialog, form, kind = Dialog(parent, "Report"), Form(), Choice(_REPORTS)
    form.add("Format", kind, "Both hold the same text, tables and plots.")
    marking = marking_field(document, form)
    dialog.lay_out("Save…", form)
    if dialog.run():
        text, filters = marking.text().strip(), kind.value

        def write(path: Path) -> None:
            with dialogs.busy_cursor():
                write_report(
                    screening, path, marking=text, follow_ups=follow_ups(document.file, screening)
                )

        dialogs.save(parent, "Save the report", document.beside("report"), filters, write)


def narrowed(screening: Screening) -> tuple[Factor, ...]:
    """All the factors, since the model still needs them, with only the important ones on."""
    assert screening.result is not None
    important = set(screening.result.important)
    if not important:
        raise InputError("No factor was found to be important; lower the thresholds and run again.")
    return tuple(
        replace(factor, enabled=factor.enabled and (factor.group or factor.name) in important)
        for factor in screening.study.factors
    )


def export_important(parent: QWidget, document: Document, screening: Screening) -> None:
    factors = [factor for factor in narrowed(screening) if factor.enabled]
    kinds = f"SALib parameter file (*.txt);;{dialogs.TABLE_FILES}"
    dialogs.save(
        parent,
        "Export the important factors",
        document.beside("important"),
        kinds,
        lambda path: write_factors(factors, path),
    )
