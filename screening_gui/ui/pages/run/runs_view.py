"""Every run in the study, and what each worker is doing."""

from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QUrl, Slot
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from screening_gui.engine.reading import Reading
from screening_gui.errors import InputError, counted
from screening_gui.files.exports import export_runs
from screening_gui.files.store.runs import Run
from screening_gui.report.columns import Column
from screening_gui.report.text import number
from screening_gui.simulators.base import run_id
from screening_gui.study.response import Response
from screening_gui.ui.pages.run.workers_view import WorkersView
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.waiting import wait_for
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    TextView,
    button,
    check,
    column,
    label,
    panel,
    row,
    side_by_side,
)
from screening_gui.ui.widgets.tables import Listing
from screening_gui.ui.widgets.text import value_text
from screening_gui.workflow import release_failures

_PAGE = 100
_SHOWN_VALUES = 5000


class RunsView(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._store = document, document.file.runs
        self._page = lru_cache(50)(lambda first: self._store.page(first, _PAGE))
        self._count, self._failed = -1, list[int]()
        self._responses: tuple[Response, ...] | None = None
        self.table, self.workers = Listing("Runs"), WorkersView()
        self.table.picked.connect(self._describe)
        self.details = TextView("The selected run")
        self.details.setPlaceholderText("Select a run to see its values.")
        self.only_failed = check("Only failed runs", "Hide the runs that gave their responses.")
        self.only_failed.toggled.connect(self._refill)
        self._summary = label(role="muted")
        self.retry = button(
            "Retry failed runs", self._retry, "Make the failed runs again, and screen with them."
        )
        self._open = button("Open its folder", self._open_folder, "A failed run's folder is kept.")
        self._open.setEnabled(False)
        export = button(
            "Export…", lambda: export_all_runs(self, document), "All runs, as CSV or xlsx."
        )
        tools = row(self.only_failed, (self._summary, 1), self.retry, self._open, export)
        aside = panel(column((self.workers, 1), (self.details, 1)))
        self.setLayout(column(tools, (side_by_side("runs", self.table, aside, 0.62), 1), margin=8))

    def refresh(self) -> None:
        responses = (self._document.live or (self._document.study,))[0].responses
        count = self._store.count()
        if count != self._count or responses != self._responses:
            self._page.cache_clear()
            first_rows = self._count <= 0
            self._count, self._failed = count, self._store.failed()
            if responses != self._responses or first_rows:
                self._responses = responses
                self._refill()
            else:
                self.table.listing.grow(self._numbers())
        summary = f"{counted(count, 'run')} in this study; {len(self._failed):,} failed."
        self._summary.setText(summary if count else "No runs yet. Press Start to list them here.")
        self.retry.setEnabled(bool(self._failed) and not self._document.busy)
        progress = self._document.progress
        self.workers.present(progress.activity if progress else ())

    def _numbers(self) -> Any:
        return self._failed if self.only_failed.isChecked() else range(1, self._count + 1)

    def _run(self, number: int) -> Run:
        offset = (number - 1) % _PAGE
        return self._page(number - offset)[offset]

    @Slot()
    def _refill(self) -> None:
        responses = self._responses or (Response(name="response"),)
        reading = Reading(responses)

        def of_run(text: Callable[[Run], str]) -> Callable[[int], str]:
            return lambda at: text(self._run(at))

        def response(name: str, run: Run) -> str:
            return number(reading.values(run.outputs)[name], 6)

        columns = [
            Column("No.", str, numeric=True),
            Column("Id", of_run(lambda run: run_id(run.request.key))),
            Column("Made for", of_run(lambda run: run.request.purpose)),
            *(Column(r.name, of_run(partial(response, r.name)), numeric=True) for r in responses),
            Column("Seconds", of_run(lambda run: f"{run.seconds:.3f}"), numeric=True),
            Column("Failure", of_run(lambda run: run.failure)),
        ]
        self.table.fill(columns, self._numbers())

    @Slot(object)
    def _describe(self, numbers: Any) -> None:
        run = self._run(int(numbers[0])) if len(numbers) else None
        self._open.setEnabled(bool(run and run.folder))
        lines = []
        if run:
            values = list(self._store.values(run.request).items())
            lines = [*filter(None, [run.failure, run.folder]), f"seed = {run.request.seed}"]
            lines += [f"{name} = {value_text(value)}" for name, value in values[:_SHOWN_VALUES]]
            lines += ["… export the runs to see the rest"] * (len(values) > _SHOWN_VALUES)
        self.details.setPlainText("\n".join(lines))

    def _open_folder(self) -> None:
        folder = Path(self._run(self.table.selected_items()[0]).folder)
        if not folder.is_dir():  # opening a file instead could run it
            raise InputError(f"The folder '{folder}' is no longer there.")
        QDesktopServices.openUrl(QUrl.fromLocalFile(folder))

    def _retry(self) -> None:
        self._document.require_idle()
        latest = self._document.latest
        if latest is None or not release_failures(self._document.file, latest):
            raise InputError(
                "None of these failures holds back the latest screening: each belongs to other "
                "work, or succeeded when it was tried again."
            )
        self._document.start(latest.study, again=True)


def export_all_runs(parent: QWidget, document: Document) -> None:
    start = document.beside("runs")
    dialogs.save(
        parent,
        "Export all runs",
        start,
        dialogs.TABLE_FILES,
        lambda path: wait_for(
            parent, "Writing the runs…", lambda *_: export_runs(document.file, path)
        ),
    )
