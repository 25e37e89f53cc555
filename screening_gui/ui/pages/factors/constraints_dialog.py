"""States conditions between factors, and restates the ranges that break them."""

from functools import partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from screening_gui.errors import InputError
from screening_gui.study.formulas.constraints import first_breach, parse_constraints
from screening_gui.study.formulas.formula import quoted
from screening_gui.study.formulas.restating import Restatement, restatements
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets.parts import Banner, Dialog, button, described, label, row

_HINT = (
    "One on each line, such as “least < most” or “sand + clay <= 100”. Runs combine the factors' "
    "values freely, so a constraint must hold over their whole ranges."
)
_MOST_WAYS = 3


class ConstraintsDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, selected: list[str]) -> None:
        """Two `selected` factors begin a constraint."""
        super().__init__(parent, "Constraints between factors")
        self._document = document
        begun = [" < ".join(map(quoted, selected))] if len(selected) == 2 else []
        lines = dict.fromkeys([*document.study.constraints, *begun])
        self.text = described(QPlainTextEdit("\n".join(lines)), "Constraints")
        self.text.setTabChangesFocus(True)
        self._ways: list[Restatement] = []
        self._choices = [button("Restate", partial(self._restate, at)) for at in range(_MOST_WAYS)]
        self._offers = [Banner(choice) for choice in self._choices]
        self._verdict = Banner()
        checking = row(button("Check", self._check, "Try them against the ranges."), None)
        self.lay_out("OK", label(_HINT), (self.text, 1), checking, self._verdict, *self._offers)
        self.resize(720, 460)
        self._check()

    def _typed(self) -> tuple[str, ...]:
        return parse_constraints(self.text.toPlainText().splitlines())

    @Slot()
    def _check(self) -> bool:
        """Whether they can be read, and hold."""
        study, self._ways = self._document.study, []
        self.problem.say("")
        try:
            breach = first_breach(self._typed(), study.factors)
        except InputError as error:
            self._verdict.say(str(error), "error")
            holds = False
        else:
            holds = breach is None
            if breach:
                has_placeholders = hasattr(study.simulator, "templates")
                ways = restatements(breach, study.factors)
                self._ways = [way for way in ways if has_placeholders or not way.formulas]
                remedy = "" if self._ways else " Change the ranges or the defaults."
                self._verdict.say(f"{breach}{remedy}", "warning")
            else:
                self._verdict.say("They hold in every run." * bool(self._typed()))
        for at, (offer, choice) in enumerate(zip(self._offers, self._choices, strict=True)):
            way = self._ways[at] if at < len(self._ways) else None
            offer.say(way.description if way else "")
            choice.setText(way.title if way else "Restate")
        return holds

    def _restate(self, at: int) -> None:
        self.commit()
        self._document.restate(self._ways[at])
        self.text.setPlainText("\n".join(self._document.study.constraints))
        self._check()

    def commit(self) -> None:
        first_breach(self._typed(), self._document.study.factors)
        self._document.edit(constraints=self._typed())

    def accept(self) -> None:
        """The first time that a breach is seen, it stays open to offer the ways out."""
        seen = self._verdict.text()
        if self._check() or self._verdict.text() == seen:
            super().accept()
