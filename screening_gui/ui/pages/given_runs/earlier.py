"""A study's earlier runs: a table from elsewhere, its columns' meanings, and the study's own."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from screening_gui.engine.driver import assumed_responses
from screening_gui.engine.earlier.matching import Match
from screening_gui.engine.earlier.training import check_earlier, match_for
from screening_gui.errors import InputError, counted
from screening_gui.study.earlier import Earlier
from screening_gui.study.study import Study
from screening_gui.ui.pages.given_runs.choosing import choose_run_table
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets.parts import (
    Banner,
    Choice,
    Dialog,
    Form,
    button,
    check,
    column,
    label,
    row,
    scrolling,
)

_MOST_MAPPED = 100  # columns that are offered at a time
_UNDECIDED = None  # in place of a name: the column is matched by its heading, if at all


class EarlierRunsDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Earlier runs")
        self._document, self._earlier = document, document.study.earlier
        self.own = check(
            "Learn from this study's runs from before its factors changed",
            "After factors are added, switched on, renamed or given other ranges.",
            self._earlier.own,
        )
        self._source, self.mismatch, self._form = label(role="strong"), Banner(), Form()
        self._remove = button("Remove", lambda: self._adopt(Earlier()))
        self._in_order = button(
            "Match in order",
            self._match_in_order,
            "Give the unmatched columns, from the left, to the factors and then the responses.",
        )
        purpose = label(
            "Earlier runs train the adaptive method's predictor, so that it needs fewer new ones. "
            "They are never evidence: the error rates hold even if they came from an older model."
        )
        choose = button("Choose a table…", self._choose, "A column for each factor and response.")
        self.lay_out(
            "OK",
            purpose,
            self.own,
            row((self._source, 1), self._in_order, self._remove, choose),
            self.mismatch,
            (scrolling(column(self._form, None)), 1),
        )
        self.resize(720, 480)
        self._adopt(self._earlier)

    @property
    def _study(self) -> Study:
        return self._document.study.changed(earlier=self._earlier)

    def _match(self) -> Match:
        return match_for(self._study, assumed_responses(self._study))

    def _unmatched_names(self, match: Match) -> list[str]:
        responses = self._study.responses or assumed_responses(self._study)
        return [*match.absent, *(r.name for r in responses if r.name not in match.responses)]

    def _choose(self) -> None:
        if table := choose_run_table(self, self._document.study.folder):
            self._adopt(Earlier(table))

    def _adopt(self, earlier: Earlier) -> None:
        self._earlier, table = earlier, earlier.table
        self._form.clear()
        self._remove.setVisible(table is not None)
        self._source.setText(
            f"{table.source}: {counted(len(table), 'run')}" if table else "No table of other runs."
        )
        self._say_mismatch()
        if table is None:
            return
        match, chosen = self._match(), dict(earlier.meanings)
        guessed = [
            name for name in match.responses if match.guessed and name not in chosen.values()
        ]
        names = dict.fromkeys(
            filter(None, [*self._unmatched_names(match), *guessed, *chosen.values()])
        )
        options = {_UNDECIDED: "(choose)", "": "(leave it out)"} | {name: name for name in names}
        for heading in [*match.unused, *filter(None, [match.guessed]), *chosen][:_MOST_MAPPED]:
            choice = Choice(options)
            choice.set(chosen.get(heading, guessed[0] if heading == match.guessed else _UNDECIDED))
            choice.chosen.connect(partial(self._map, heading, choice))
            self._form.add(f"Column {heading:.40}", choice, "What this column holds.")

    def _map(self, heading: str, choice: Choice) -> None:
        meanings = {h: name for h, name in self._earlier.meanings if h != heading}
        if choice.value is not _UNDECIDED:
            meanings[heading] = choice.value
        self._earlier = replace(self._earlier, meanings=tuple(meanings.items()))
        self._say_mismatch()

    def _match_in_order(self) -> None:
        match = self._match()
        pairs = zip(match.unused, self._unmatched_names(match), strict=False)
        meanings = dict(self._earlier.meanings) | dict(pairs)
        self._adopt(replace(self._earlier, meanings=tuple(meanings.items())))

    def _say_mismatch(self) -> None:
        self.problem.say("")
        table = self._earlier.table
        match = self._match() if table else None
        self._in_order.setVisible(bool(match and match.unused and match.absent))
        if not (table and match):
            self.mismatch.say("")
        elif mismatch := match.mismatch():
            self.mismatch.say(" ".join([mismatch, *table.notes]), "warning")
        else:
            self.mismatch.say(" ".join(["Every factor has a column.", *table.notes]))

    def commit(self) -> None:
        names = [name for _, name in self._earlier.meanings if name]
        if twice := next((name for name in names if names.count(name) > 1), ""):
            raise InputError(f"Two columns are given to '{twice:.60}'; leave one out.")
        check_earlier(self._study, assumed_responses(self._study))
        self._document.edit(earlier=replace(self._earlier, own=self.own.isChecked()))
