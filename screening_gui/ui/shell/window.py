"""The main window: which of start page, study or trials it shows."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer, Slot
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget

from screening_gui.errors import InputError
from screening_gui.files.examples import Example
from screening_gui.files.foreign.recognising import is_foreign_study
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.toml_study import write_study
from screening_gui.study.study import Study
from screening_gui.ui import preferences
from screening_gui.ui.pages.start import StartPage
from screening_gui.ui.shell import layout_memory
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.menus import Menus
from screening_gui.ui.shell.readiness import FACTORS, MODEL, RUN
from screening_gui.ui.shell.tasks import shut_down_tasks
from screening_gui.ui.shell.workspace import Workspace
from screening_gui.ui.studies import opening
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.dialogs import APP_NAME
from screening_gui.ui.widgets.room import Rooms

if TYPE_CHECKING:
    from screening_gui.ui.shell.manual import Manual

_TABLES = (".csv", ".tsv", ".xlsx", ".txt")


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.workspace: Workspace | None = None
        self.trials: QWidget | None = None
        self.manual: Manual | None = None
        self.start = StartPage(
            self.new,
            self.browse,
            self.analyse,
            self.show_trials,
            partial(self.show_manual, "tutorial"),
        )
        self.start.study_chosen.connect(self.open_safely)
        self.start.example_chosen.connect(
            lambda e: dialogs.attempt(self, lambda: self.open_example(e))
        )
        self._stack = Rooms()
        self._stack.add(self.start)
        self.setCentralWidget(self._stack)
        self.setAcceptDrops(True)
        self.statusBar().messageChanged.connect(
            lambda text: self.statusBar().setVisible(bool(text))
        )
        self.statusBar().hide()
        self._menus = Menus(self)
        self._show_home()
        layout_memory.restore_window(self)

    @property
    def document(self) -> Document:
        assert self.workspace is not None
        return self.workspace.document

    def _show_home(self) -> None:
        """The open study, or else the start page."""
        self._stack.enter(self.workspace or self.start)
        self._menus.offer_study_commands(self.workspace is not None)
        self._retitle()

    @Slot()
    def _retitle(self) -> None:
        study = (
            f"{self.document.study.name} ({self.document.file.path.name}) – "
            if self.workspace
            else ""
        )
        self.setWindowTitle(study.replace("[*]", "[*][*]") + APP_NAME)

    def go(self, step: int) -> None:
        assert self.workspace is not None
        self._show_home()
        self.workspace.go(step)

    def _adopt(
        self, file: StudyFile | None, *, trusted: bool = False, step: int | None = None
    ) -> None:
        """Show this study in place of the open one, which `_may_leave` has cleared to go."""
        if file is None:
            return
        try:
            document = Document(self, file, trusted=trusted)
        except BaseException:
            file.close()
            raise
        self._drop_study()
        self.workspace = Workspace(document)
        self._stack.addWidget(self.workspace)  # its pages have rooms of their own
        document.changed.connect(self._retitle)
        document.offspring.connect(lambda study: dialogs.attempt(self, lambda: self._derive(study)))
        preferences.remember_study(file.path)
        self.go(self.workspace.first_open_step() if step is None else step)

    def _may_leave(self) -> bool:
        if self.workspace is None:
            return True
        if focused := QApplication.focusWidget():
            focused.clearFocus()  # so that what is being typed is taken
        stopping = (
            "Runs are under way. Stop them? Finished runs are kept, and you can resume later."
        )
        if self.document.busy and not dialogs.ask(self, stopping, "Stop the runs"):
            return False
        losing = (
            "Your latest edits cannot be saved here. To keep them, cancel and use File, Save as."
        )
        return self.document.save() or dialogs.ask(self, losing, "Discard the edits")

    def _drop_study(self) -> None:
        if self.workspace is not None:
            workspace, self.workspace = self.workspace, None
            self._stack.removeWidget(workspace)
            shut_down_tasks(workspace)
            workspace.document.close()
            workspace.deleteLater()
            workspace.document.deleteLater()

    def close_study(self) -> None:
        if self._may_leave():
            self._drop_study()
            self._show_home()

    def new(self) -> None:
        if self._may_leave():
            self._adopt(opening.new_file(self), trusted=True)

    def _derive(self, study: Study) -> None:
        if self._may_leave():
            file = opening.new_file(self, study, self.document.file.path.parent)
            self._adopt(file, trusted=self.document.trusted, step=FACTORS)

    def browse(self) -> None:
        start = preferences.studies_folder()
        if path := dialogs.open_path(self, "Open", start, opening.FILE_KINDS):
            self.open(path)

    def open(self, path: Path) -> None:
        if self.workspace and self.document.file.path.resolve() == path.resolve():
            self._show_home()
        elif self._may_leave():
            self._adopt(opening.open_file(self, path))

    @Slot(object)
    def open_safely(self, path: Path) -> None:
        if not dialogs.attempt(self, lambda: self.open(path)) and not path.exists():
            preferences.forget_study(path)
            self.start.refresh()

    def open_example(self, example: Example) -> None:
        if self._may_leave():
            self._adopt(
                opening.example_file(example), trusted=True, step=RUN if example.ready else MODEL
            )
            if not example.ready:
                dialogs.tell(self, example.install)

    def save(self) -> None:
        if not self.document.file.writable:
            self.save_as()
        elif self.document.save():
            self.statusBar().showMessage("Saved. Edits and runs are also saved as you go.", 4000)

    def save_as(self) -> None:
        assert self.workspace is not None
        self._adopt(
            opening.copied_file(self, self.document),
            trusted=self.document.trusted,
            step=self.workspace.step,
        )

    def export_toml(self) -> None:
        if problem := self.document.sheet.problem:
            raise InputError(f"Correct the factor table first. {problem}")
        start = self.document.file.path.with_suffix(".toml")
        dialogs.save(
            self,
            "Export as TOML",
            start,
            "TOML study (*.toml)",
            lambda path: write_study(self.document.study, path),
        )

    def start_or_resume(self) -> None:
        self.go(RUN)
        self.document.resume()

    def show_trials(self) -> None:
        from screening_gui.ui.pages.trials import TrialsPage

        if self.trials is None:
            self.trials = TrialsPage(self._show_home)
            self._stack.add(self.trials)
        self._stack.enter(self.trials)

    def analyse(self) -> None:
        from screening_gui.ui.pages.given_runs.analysis import AnalysisDialog
        from screening_gui.ui.pages.given_runs.choosing import choose_run_table

        if table := choose_run_table(self, preferences.studies_folder()):
            dialog = AnalysisDialog(self, table)
            if dialog.run() and self._may_leave():
                self._adopt(opening.new_file(self, dialog.study, at_home=True), trusted=True)

    def verify(self) -> None:
        from screening_gui.ui.studies.bundles import BUNDLE_FILES, VerifyDialog

        if path := dialogs.open_path(
            self, "Verify a bundle", preferences.last_saved_to(), BUNDLE_FILES
        ):
            VerifyDialog(self, path).run()

    def recover(self) -> None:
        from screening_gui.ui.studies.recovering import choose_and_recover

        if self._may_leave():
            self._adopt(choose_and_recover(self))

    def show_manual(self, topic: str) -> None:
        from screening_gui.ui.shell.manual import Manual

        self.manual = self.manual or Manual(self)
        self.manual.open(topic)
        self.manual.show()
        self.manual.activateWindow()

    def help_here(self) -> None:
        page = self._stack.current_page()
        page = page.page(page.step) if isinstance(page, Workspace) else page
        self.show_manual(getattr(page, "topic", "index"))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = Path(next(url for url in event.mimeData().urls() if url.isLocalFile()).toLocalFile())
        # After the drop has ended: a dialog inside it would freeze the program it came from.
        QTimer.singleShot(0, self, lambda: dialogs.attempt(self, lambda: self.take_file(path)))

    def take_file(self, path: Path) -> None:
        # On the Factors page, another tool's study is wanted for its factors.
        on_factors = self.workspace is not None and self.workspace.step == FACTORS
        if path.suffix.lower() in opening.OPENABLE or (not on_factors and is_foreign_study(path)):
            self.open(path)
        elif self.workspace is None:
            raise InputError(
                f"'{path.name}' is not a study. Make or open a study, then drop it again."
            )
        elif not self.workspace.page(self.workspace.step).take_file(path):
            step = FACTORS if path.suffix.lower() in _TABLES else MODEL
            self.go(step)
            if not self.workspace.page(step).take_file(path):
                raise InputError(f"This kind of model has no use for '{path.name}'.")

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self._may_leave())
        if event.isAccepted():
            layout_memory.save_window(self)
            self.shut_down()

    def shut_down(self) -> None:
        """Stop every run and thread, and save, without asking."""
        self._drop_study()
        shut_down_tasks(self)
