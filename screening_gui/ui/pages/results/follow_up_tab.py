"""What the Confirm and Metamodel tabs share: an invitation, until there is a result to show."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from screening_gui.engine.driver import checked_settings
from screening_gui.errors import counted
from screening_gui.files.store.study_file import Screening
from screening_gui.methods.base import Method
from screening_gui.report.columns import View, views
from screening_gui.ui.pages.results.follow_up_dialog import FollowUpDialog
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets.parts import Banner, EmptyState, button, column, label, panel, row
from screening_gui.ui.widgets.text import OUTDATED
from screening_gui.workflow import follow_ups


class FollowUpTab(QWidget):
    method: Method

    def __init__(self, document: Document, verb: str, body: QWidget) -> None:
        super().__init__()
        self.document, self._body = document, body
        self._total, self._has_result = "", False
        self.story, self.warning = label(), Banner(most_lines=2)
        self.begin = button(verb, self.ask, self.method.summary, "primary")
        self.stop = button("Stop", document.stop, "Finished runs are kept.")
        self._heading = panel(row((self.story, 1), self.stop, self.begin))
        self._first = button(verb, self.ask, role="primary")
        self._empty = EmptyState(
            f"The {self.method.title.lower()} appears here",
            f"{self.method.summary} It takes new runs, and says how many before it starts.",
            self._first,
        )
        self.setLayout(
            column(self._heading, self.warning, (body, 99), (self._empty, 99), None, margin=8)
        )
        document.activity_changed.connect(self._show_activity)

    def ask(self) -> None:
        raise NotImplementedError

    def show_result(self, screened: View, later: Screening, view: View) -> None:
        raise NotImplementedError

    def launch(self, cost: Callable[[Any], int], most: int, given: Mapping[str, Any]) -> None:
        self.document.require_idle()
        dialog = FollowUpDialog(self, self.screening, self.method, cost, most, given)
        if self.document.outdates(self.screening.study):
            dialog.problem.say(f"{OUTDATED} So will these runs.", "warning")
        if dialog.run():
            self._total = f" of about {cost(checked_settings(dialog.chosen)[0]):,}"
            self.document.start(dialog.chosen)

    def present(self, screening: Screening, screened: View) -> None:
        self.screening = screening
        self.story.setText(self.method.summary)
        self.warning.say("")
        self._body.hide()
        self._has_result = False
        for later in follow_ups(self.document.file, screening):
            result = later.result
            if result and result.method == self.method.name and result.status.finished:
                for view in views(later.study, result):
                    if view.found.response == screened.found.response:
                        self._body.show()
                        self._has_result = True
                        self.show_result(screened, later, view)
                        self.warning.say("\n".join(view.found.warnings), "warning")
        self._show_activity()

    @Slot()
    def _show_activity(self) -> None:
        document = self.document
        plan = document.running.plan if document.running else None
        mine = plan is not None and plan.method == self.method.name
        self.begin.setEnabled(not document.busy)
        self._first.setEnabled(not document.busy)
        self.stop.setVisible(mine)
        self._heading.setVisible(mine or self._has_result)
        self._empty.setVisible(not (mine or self._has_result))
        if mine:
            runs = document.progress.result.runs if document.progress else 0
            self.story.setText(f"Working: {counted(runs, 'run')}{self._total}.")
        elif document.refusal:
            self.warning.say(document.refusal, "error")
