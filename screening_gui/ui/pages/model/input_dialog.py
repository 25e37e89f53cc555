"""Turns numbers and words in the simulator's own input file into factors and placeholders."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Slot
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.errors import InputError, counted
from screening_gui.report.columns import Column
from screening_gui.simulators.formats.text_file import ENCODED_TEMPLATE, TextFile
from screening_gui.simulators.model_files import inside_run_folder
from screening_gui.simulators.pointing import proposals
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.layouts.base import Number
from screening_gui.simulators.pointing.pick_kinds import Pick, Placed
from screening_gui.simulators.pointing.picks import Picks
from screening_gui.simulators.pointing.searching import Search, searched_apart
from screening_gui.simulators.pointing.words import Word, word_at
from screening_gui.ui.pages.factors.importing import ENCODINGS
from screening_gui.ui.pages.model.input_view import InputView
from screening_gui.ui.pages.model.number_view import FindBox
from screening_gui.ui.pages.model.question import Question
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.tasks import Task
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Banner,
    Choice,
    Dialog,
    Form,
    NumberEdit,
    button,
    check,
    column,
    command,
    label,
    panel,
    row,
    side_by_side,
)
from screening_gui.ui.widgets.path_edit import as_written
from screening_gui.ui.widgets.search import FindKey
from screening_gui.ui.widgets.tables import Listing

_TEMPLATE_ENDINGS = (".tpl", ".template")
_SEARCHED_AT_ONCE = 50_000  # bytes
_SHOWN_AT_ONCE = 200_000  # bytes of a larger file, until it has been read and searched
_MOST_AT_ONCE = 100_000  # numbers; twice what the default method screens
_HINT = (
    "Click a number to make it a factor, and again to undo that. Click a heading for its whole "
    "column, or a word for a choice of words. Your file is not changed: a template is saved with "
    "the study."
)
_PLACED = (
    "That one is in the template already. Rename or delete its factor on the Factors page, and the "
    "template follows."
)


class InputDialog(Dialog):
    """Once accepted, `template` is what to fill in and `target` the file to write in each run."""

    def __init__(self, parent: QWidget, document: Document, path: Path, target: str = "") -> None:
        """A `target` means that `path` is already one of the study's templates."""
        self._file = TextFile.read(path, most=_SHOWN_AT_ONCE)
        if self._file.binary:
            raise InputError(f"'{path.name}' is not a text file; add it as a supporting file.")
        super().__init__(parent, f"Pick the factors in {path.name}")
        self._document, self._path = document, path
        self._taken = {row.name for row in document.sheet.rows}
        self.picks = Picks(Survey(""))
        self._column: Sequence[Number] = ()  # of the latest click
        self._doubts: list[str] = []
        self._early: list[Callable[[], None]] = []  # what the user asked for during the search
        bare = path.stem if path.suffix.lower() in _TEMPLATE_ENDINGS else path.name
        if ending := ENCODED_TEMPLATE.search(path.name):
            bare = path.name[: ending.start()]
        self.name = QLineEdit(target or bare)
        halves = side_by_side("input", self._file_side(), self._picks_side(), 0.58)
        self.lay_out("Use these", label(_HINT), (halves, 1))
        self.resize(1180, 640)
        self._search = Task(self)
        self._search.succeeded.connect(self._take_search)
        self._search.failed.connect(self._fail)
        self._start_search()

    def _file_side(self) -> QWidget:
        self.view = InputView(self._file.text)
        self.view.pointed.connect(lambda position: self._do(lambda: self._point(position)))
        self.find_box = find = FindBox(self.view)
        FindKey(self.view, find.begin, self.view.blockCount)
        self.addAction(command(self, "Find the next", lambda: find.go(1), "F3"))
        following = button("Next", lambda: find.go(1), "Go to the next match (F3).")
        self._offer = Banner(
            button("A factor for each row", self._each_row, "Screen the rows one by one."),
            button("One multiplier", self._multiply, "One factor scales the whole column."),
        )
        text = row((self.view, 1), self.view.bar)
        text.setSpacing(0)
        return panel(column(row((find, 1), following, find.outcome), (text, 1), self._offer))

    def _picks_side(self) -> QWidget:
        self.table = Listing("Chosen numbers")
        self.table.picked.connect(self._reveal)
        self.percent = NumberEdit(proposals.DEFAULT_PERCENT)
        self.percent.textChanged.connect(self._present)
        self._widths = check(
            "Keep the width of each column",
            "The file looks as if it is read by column positions. Untick this only if the "
            "simulator goes by blanks.",
            checked=True,
        )
        form = Form()
        form.add(
            "Range, ± %",
            self.percent,
            "Each range is this far either side of the number. You can edit the ranges afterwards.",
            self._widths,
            None,
        )
        form.add("Written as", self.name, "The name under which the simulator expects this file.")
        self._language = Choice(ENCODINGS)
        self._language.chosen.connect(self._read_again)
        form.add("Language", self._language, "Change it if letters look wrong.")
        self._form = form
        form.setRowVisible(self._language, False)
        self.find_all = button(
            "Find all numbers", self._find_all, "Take every number that looks like an input."
        )
        tools = row(
            self.find_all,
            button("Formula…", self._derive, "Have the selected number follow other factors."),
            button("Remove", self._remove, "Leave the selected numbers as they are."),
            None,
        )
        self._count = label(role="muted")
        self._coarse = Banner(
            button("Allow fractions", self._allow_fractions, "If the simulator accepts them.")
        )
        self._zeros = Banner(
            button("Leave out zeros", self._drop_zeros, "They stay 0 in every run.")
        )
        return panel(column(tools, (self.table, 1), self._count, self._coarse, self._zeros, form))

    def _read_again(self) -> None:
        """In another encoding the names and their places change, so the picks are dropped."""
        self.picks, self._column, self._early = Picks(Survey("")), (), []
        self.view.marks = self.picks.marks
        self._start_search()

    def _start_search(self) -> None:
        search = Search(self._path, self._language.value, self.name.text(), self._taken)
        self._is_read = False
        if self._path.stat().st_size > _SEARCHED_AT_ONCE:
            self._search.do(
                lambda control, _: searched_apart(search, lambda: bool(control.request))
            )
            self._present()
            return
        try:
            self._take_search(search.here())
        except InputError as error:
            self._fail(str(error))

    def _fail(self, reason: str) -> None:
        self._doubts, self._early = [reason], []
        self.problem.say(reason, "error")
        self._present()

    @property
    def searching(self) -> bool:
        return self._search.busy

    @Slot(object)
    def _take_search(self, outcome: tuple[TextFile, Survey]) -> None:
        shown, (self._file, survey), self._is_read = self._file.text, outcome, True
        if not survey.text.startswith(shown):  # the rest showed another encoding
            self._early = []
        self.view.load(survey.text)
        if self.find_box.outcome.text():  # not found in the part that was shown
            self.find_box.go(0)
        if not (self._file.mark or survey.text.isascii()):
            self._form.setRowVisible(self._language, True)
        self.picks = Picks(survey, self._taken)
        self.view.marks = self.picks.marks
        self._present()
        self._doubts = proposals.omissions(survey)
        if doubt := self._file.doubt(self._path.name):
            self._doubts.insert(0, f"{doubt} If they are wrong, choose its language.")
        self.problem.say("\n".join(self._doubts), "warning")
        while self._early:
            self._do(self._early.pop(0))

    def _do(self, change: Callable[[], None]) -> None:
        if self.searching:
            self._early.append(change)
            return
        if not self._is_read:
            return
        self.problem.say("\n".join(self._doubts), "warning")
        try:
            change()
        except InputError as error:
            self.problem.say(str(error), "error")
        self._present()

    def _point(self, position: int) -> None:
        picks, survey = self.picks, self.picks.survey
        self._column = ()
        if survey.is_pests:
            raise InputError(proposals.nothing_found(survey))
        if survey.is_placed(position):
            raise InputError(_PLACED)
        if pick := picks.covering(position):
            picks.remove([pick.start])
        elif number := survey.proposed_at(position):
            picks.add([number])
            self._column = survey.column(number.column)
        elif heading := survey.heading_at(position):
            self._column = picks.toggle_column(heading)
        elif number := survey.number_at(position):
            picks.put(number._replace(name=picks.free_name(number.name)))
            self.problem.say(proposals.NOT_PROPOSED, "warning")
        elif word := word_at(survey, position):
            self._choose_words(word._replace(name=picks.free_name(word.name)))

    def _choose_words(self, word: Word) -> None:
        Question(
            self,
            f"Make “{word.name}” a choice of words",
            f"Besides {word.text}",
            "The words that may stand in its place, between semicolons, as the simulator spells "
            "them.",
            "; ".join(word.others),
            lambda typed: self.picks.put(word.with_choices(typed)),
        ).run()

    def _derive(self) -> None:
        if len(selected := self._selected()) != 1:
            raise InputError("Select the one number in the list that is to follow a formula.")
        Question(
            self,
            "Follow a formula",
            "Formula",
            "Of other factors' names, with + - * / **, min, max, abs, round, sqrt, exp and log. "
            "With “least + gap” for the most, the least stays below it.",
            selected[0].name,
            lambda typed: self.picks.derive(selected[0], typed),
        ).run()
        self._present()

    def _each_row(self) -> None:
        self._do(lambda: self.picks.each_row(self._column))

    def _multiply(self) -> None:
        self._do(lambda: self.picks.multiply(self._column))

    def _allow_fractions(self) -> None:
        """For those that are selected, or else for all that the warning names."""
        coarse = self.picks.coarse(self._share())
        selected = {self.picks.listed(at).start for at in self.table.selected_items()}
        self._do(
            lambda: self.picks.allow_fractions([n for n in coarse if n.start in selected] or coarse)
        )

    def _drop_zeros(self) -> None:
        self._do(lambda: self.picks.remove(zero.start for zero in self.picks.zeros()))

    def _find_all(self) -> None:
        def take_all() -> None:
            if (count := len(self.picks.survey.numbers)) > _MOST_AT_ONCE:
                raise InputError(
                    f"The file has {count:,} numbers, and at most {_MOST_AT_ONCE:,} can be taken "
                    "at once. Click the headings of the columns that you want to screen."
                )
            self.picks.add(self.picks.survey.numbers)
            if not self.picks.survey.numbers:
                self.problem.say(proposals.nothing_found(self.picks.survey))

        with dialogs.busy_cursor():
            self._do(take_all)

    def _selected(self) -> list[Pick]:
        return [self._pick(at) for at in self.table.selected_items()]

    def _pick(self, at: int) -> Pick:
        if isinstance(chosen := self.picks.listed(at), Placed):
            raise InputError(_PLACED)
        return chosen

    def _remove(self) -> None:
        self._do(lambda: self.picks.remove([pick.start for pick in self._selected()]))

    def _share(self) -> float:
        return proposals.share_of(self.percent.value() or 0.0)

    @Slot()
    def _present(self) -> None:
        picks = self.picks
        try:
            share = self._share()
        except InputError:
            share = 0.0
        tip = "Double-click a name to change it. The name “seed” passes the run's seed."
        listed = picks.listed
        columns = [
            Column("Factor            ", lambda at: listed(at).name, tip=tip, edit=self._rename),
            Column("In the file", lambda at: picks.original(listed(at)), numeric=True),
            Column("Range", lambda at: picks.range_text(listed(at), share)),
        ]
        self.table.fill(columns, range(len(picks)))
        placed = len(picks.survey.placed)
        found = (
            f"{counted(len(picks.survey.numbers) + placed, 'number')} found, {len(picks):,} chosen"
        )
        self._count.setText("Searching the file…" if self.searching else found)
        self._coarse.say(picks.warning(share), "warning")
        self._zeros.say(proposals.zero_warning(picks.zeros(), share), "warning")
        self._widths.setVisible(picks.has_widths)
        rows = len(self._column)
        if rows > 1 and self._offer.isHidden():  # it will cover the last lines in view
            QTimer.singleShot(0, self.view, self.view.ensureCursorVisible)
        self._offer.say(f"{self._column[0].column}: {rows:,} numbers." if rows > 1 else "")
        self.view.mark_visible()

    def _rename(self, at: int, name: str) -> None:
        self.picks.rename(self._pick(at), name)

    @Slot(object)
    def _reveal(self, rows: list[int]) -> None:
        if len(rows):
            pick = self.picks.listed(rows[0])
            self.view.reveal(pick.start, pick.end)

    def commit(self) -> None:
        if self._early or (self.searching and self._language.value):
            raise InputError("The file is still being searched; wait a moment.")
        if self._language.value and not self._is_read:
            raise InputError("The file cannot be read in that language; choose another.")
        self.target = inside_run_folder(self.name.text().strip(), "The file")
        self.picks.keeps_widths = self._widths.isChecked()
        self.template = as_written(self._path, self._document.study.folder)
        if self.picks.all or self._language.value:  # only a new template can keep the language
            with dialogs.busy_cursor():
                text, factors = self.picks.made(self._share())
                file, folder = self._file.with_text(text), self._document.study.folder
                self.template = self._document.templates.save(folder, self.target, file)
                self._document.sheet.merge("add factors from a file", factors)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Escape is also pressed to be rid of a message."""
        if event.key() != Qt.Key.Key_Escape or not self.picks.all:
            super().keyPressEvent(event)
        elif dialogs.ask(self, "Close this, and drop what you have chosen?", "Drop it"):
            self.reject()

    def done(self, result: int) -> None:
        self._search.shut_down()
        super().done(result)
