"""Saving, verifying and opening bundles from the window."""

import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from screening_gui.errors import InputError, counted
from screening_gui.files.bundle import opening
from screening_gui.files.bundle.building import Bundle, build_bundle
from screening_gui.files.bundle.record import KEPT
from screening_gui.files.bundle.verifying import Verification, verify_bundle
from screening_gui.files.store.study_file import Screening, StudyFile
from screening_gui.report.columns import Column
from screening_gui.report.gathering import gather
from screening_gui.study.coupling import CommandSpec
from screening_gui.ui import preferences
from screening_gui.ui.report import report_files
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.waiting import wait_for
from screening_gui.ui.studies import trust
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Banner,
    Dialog,
    Form,
    TextView,
    button,
    check,
    label,
    row,
    side_by_side,
)
from screening_gui.ui.widgets.tables import Listing
from screening_gui.workflow import follow_ups

BUNDLE_FILES = "Bundle (*.zip)"
_SHOWN_BYTES = 200_000


class BundleDialog(Dialog):
    """Shows everything that the bundle will hold before it is saved."""

    _drawing_wanted = Signal(object)

    def __init__(self, parent: QWidget, document: Document, screening: Screening) -> None:
        super().__init__(parent, "Bundle")
        self._document, self._screening = document, screening
        self._drawing_wanted.connect(self._draw_here, Qt.ConnectionType.BlockingQueuedConnection)
        form = Form()
        self.marking = marking_field(document, form)
        self.personal = check(
            "Keep user, host and folder names", "They are removed unless you tick this."
        )
        self.kept_output = check(
            "Include the runs' output",
            "Its reader can then screen other responses with no run. Nothing is removed from it.",
        )
        self.kept_output.setEnabled(isinstance(screening.study.simulator, CommandSpec))
        self.table, self.text = Listing("Files in the bundle"), TextView("The selected file")
        self.text.setPlaceholderText("Select a file to read it.")
        self._summary = label(role="strong")
        self.lay_out(
            "Save…",
            form,
            row(self.personal, self.kept_output, None),
            self._summary,
            (side_by_side("bundle", self.table, self.text, 0.48), 1),
        )
        self.resize(980, 600)
        self.table.picked.connect(self._show_file)
        self._built_for: tuple[str, bool, bool] | None = None
        for signal in (
            self.personal.clicked,
            self.kept_output.clicked,
            self.marking.editingFinished,
        ):
            signal.connect(lambda: dialogs.attempt(self, self.build))

    def build(self) -> None:
        ticks = self.personal.isChecked(), self.kept_output.isChecked()
        marking, personal, kept_output = wanted = self.marking.text().strip(), *ticks
        if wanted == self._built_for:
            return
        self._built_for, file, screening = wanted, self._document.file, self._screening

        insight = self._document.insight

        def draw(*arguments: Any, **options: Any) -> dict[str, bytes]:
            files: list[dict[str, bytes]] = []
            options["gathered"] = gather(insight, arguments[0].result)
            self._drawing_wanted.emit(
                lambda: files.append(report_files(*arguments, marking=marking, **options))
            )
            return files[0]

        build = partial(
            build_bundle,
            file,
            screening,
            draw=draw,
            follow_ups=follow_ups(file, screening),
            personal=personal,
            kept_output=kept_output,
        )
        self.bundle: Bundle = wait_for(self, "Gathering the evidence…", lambda *_: build())
        self._names, sizes = list(self.bundle.files), [*map(len, self.bundle.files.values())]
        columns = [
            Column("File", self._names.__getitem__),
            Column("Bytes", lambda at: f"{sizes[at]:,}", True),
        ]
        self.table.fill(columns, range(len(sizes)))
        self._summary.setText(f"The bundle holds {counted(len(sizes), 'file')}, and nothing else.")
        self.problem.say("\n".join(self.bundle.notes), "warning")

    @Slot(object)
    def _draw_here(self, drawing: Callable[[], None]) -> None:
        """Plots can be drawn only on the window's thread."""
        drawing()

    @Slot(object)
    def _show_file(self, rows: Any) -> None:
        data = self.bundle.files[self._names[rows[0]]] if len(rows) else b""
        if len(rows) and self._names[rows[0]].startswith(KEPT):
            data = zlib.decompressobj(wbits=31).decompress(data, _SHOWN_BYTES + 1)
        self.text.setPlainText(
            data[:_SHOWN_BYTES].decode(errors="replace") + "\n…" * (len(data) > _SHOWN_BYTES)
        )

    def commit(self) -> None:
        self.build()


def marking_field(document: Document, form: Form) -> QLineEdit:
    field = QLineEdit(document.note("marking") or "", placeholderText="none", maxLength=80)
    field.textEdited.connect(lambda text: document.set_note("marking", text))
    form.add("Marking", field, "Such as OFFICIAL. It heads and foots each page of the report.")
    return field


def export_bundle(parent: QWidget, document: Document, screening: Screening) -> None:
    if document.busy:
        raise InputError("Runs are under way; wait for them, or pause them on the Run page.")
    if screening is not document.shown:
        raise InputError(
            "A bundle holds only screenings that were run. Choose Run until decided to keep these "
            "thresholds, or Restore."
        )
    dialog = BundleDialog(parent, document, screening)
    dialog.build()
    if dialog.run():
        bundle = dialog.bundle
        dialogs.save(
            parent,
            "Save the bundle",
            document.beside("bundle"),
            BUNDLE_FILES,
            lambda path: wait_for(parent, "Writing the bundle…", lambda *_: bundle.save(path)),
        )


class VerifyDialog(Dialog):
    def __init__(self, parent: QWidget, path: Path, verb: str = "") -> None:
        verification = _verified(parent, path)
        super().__init__(parent, f"Verification of {path.name}")
        self._path = path
        self.verdict, self.text = Banner(), TextView("What was checked")
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.WidgetWidth)
        self.rerun = button(
            "Also run the simulator again…",
            self._rerun,
            "Make every recorded run again, and compare.",
        )
        self.lay_out(verb, self.verdict, (self.text, 1), row(self.rerun, None))
        self.resize(820, 460)
        self._present(verification)

    def _present(self, verification: Verification) -> None:
        if verification.ok:
            self.verdict.say(
                f"✓ Verified. {verification.result.sentence if verification.result else ''}"
            )
        else:
            self.verdict.say(
                "✗ This bundle does not verify. What differs is listed below.", "error"
            )
        self.text.setPlainText(verification.text)

    def _rerun(self) -> None:
        if trust.consents(self, opening.bundled_study(self._path), files_on_disk=False):
            self._present(_verified(self, self._path, rerun=True))


def _verified(parent: QWidget, path: Path, *, rerun: bool = False) -> Verification:
    verification: Verification = wait_for(
        parent,
        "Making every run again, which takes as long as it first did…" if rerun else "Verifying…",
        lambda control, _: verify_bundle(path, rerun=rerun, control=control),
        can_stop=True,
    )
    return verification


def open_bundle(parent: QWidget, path: Path) -> StudyFile | None:
    """Verify it, then make it a study in a new folder among the user's own."""
    if not VerifyDialog(parent, path, "Open as a study").run():
        return None
    folder = preferences.unused(preferences.studies_folder() / dialogs.file_stem(path.stem))
    folder.parent.mkdir(parents=True, exist_ok=True)
    return StudyFile.open(
        wait_for(parent, "Unpacking…", lambda *_: opening.open_bundle(path, folder))
    )
