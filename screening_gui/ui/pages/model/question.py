"""Asks for one line of text, and stays open until that is accepted."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.ui.widgets.parts import Dialog, Form, label


class Question(Dialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        name: str,
        explanation: str,
        proposed: str,
        take: Callable[[str], None],
    ) -> None:
        super().__init__(parent, title)
        self._take, self._answer = take, QLineEdit(proposed)
        self._answer.selectAll()
        form = Form()
        form.add(name, self._answer, explanation)
        self.lay_out("OK", label(title, "strong"), label(explanation), form)
        self.setMinimumWidth(480)

    def commit(self) -> None:
        self._take(self._answer.text())
