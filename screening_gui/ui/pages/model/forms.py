"""One form for each kind of simulator."""

import re
import shlex
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.errors import InputError
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.study.coupling import CommandSpec, OfflineSpec, PythonSpec
from screening_gui.ui.pages.model.dakota_options import DakotaOptions
from screening_gui.ui.pages.model.file_lists import SupportList, TemplateList
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Banner,
    Form,
    NumberEdit,
    button,
    check,
    column,
    label,
    menu_button,
    row,
)
from screening_gui.ui.widgets.path_edit import PathEdit

TIMEOUT_TIP = "A run that takes longer is ended, with all its processes, and counts as failed."


class SimulatorForm(QWidget):
    templates: TemplateList | None = None

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document

    def present(self, spec: Any) -> None:
        raise NotImplementedError

    def fields(self) -> dict[str, Any]:
        """What the form's own editors hold."""
        raise NotImplementedError

    def commit(self, **changes: Any) -> None:
        spec = self.document.study.simulator
        if spec is not None and self.isVisible():  # not when hidden by the choice of another kind
            self.document.edit(simulator=spec.changed("The model", **self.fields() | changes))

    def committer(
        self, changes: Callable[[Any], dict[str, Any]] = lambda _: {}
    ) -> Callable[..., None]:
        def commit(value: Any = None) -> None:
            dialogs.attempt(self, lambda: self.commit(**changes(value)))

        return commit


def split_arguments(text: str) -> list[str]:
    """At spaces, except inside quotes or a {{placeholder}}. Backslashes are Windows paths."""
    words = shlex.shlex(
        re.sub(r"\{\{[^{}]*\}\}", lambda m: m[0].replace(" ", "\0"), text), posix=True
    )
    words.whitespace_split, words.escape, words.commenters = True, "", ""
    try:
        return [word.replace("\0", " ") for word in words]
    except ValueError:
        raise InputError("The arguments have a quotation mark that is never closed.") from None


def join_arguments(arguments: tuple[str, ...]) -> str:
    return " ".join(a if re.fullmatch(r"""[^\s'"]+""", a) else shlex.quote(a) for a in arguments)


class CommandForm(SimulatorForm):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.program = PathEdit(document, "Program", empty="such as ngspice")
        self.arguments = QLineEdit(placeholderText="such as -b circuit.cir --seed {{seed}}")
        self.timeout = NumberEdit(empty="none")
        self.keep = check("Keep every run's folder", "A failed run's folder is always kept.")
        self.dakota = check("Dakota driver", "Call it as: program params.in results.out.")
        self.dakota_options = button("Options…", self._edit_dakota, "How the driver is called.")
        self.templates = TemplateList(document)
        self.support = SupportList(document, {"files": "copied", "links": "linked"})
        form = Form()
        form.add(
            "Program", self.program, "Its name, or its path. It is started directly, with no shell."
        )
        form.add(
            "Arguments",
            self.arguments,
            "May hold {{seed}} and {{a factor's name}}. Put quotes around one with spaces.",
        )
        self._unnamed = Banner(
            button("Add it", self._name_the_file, "Put its name after the arguments."),
            button("No", self._dismiss_hint, "The program finds the file by itself."),
        )
        form.addRow(self._unnamed)
        form.add("Time-out (s)", self.timeout, TIMEOUT_TIP, None)
        self.setLayout(
            column(
                form,
                self.templates,
                self.support,
                row(self.dakota, self.dakota_options, self.keep, None),
            )
        )
        for signal in (
            self.program.edited,
            self.arguments.editingFinished,
            self.timeout.editingFinished,
            self.keep.clicked,
            self.dakota.clicked,
        ):
            signal.connect(self.committer())
        self.support.edited.connect(self.committer(lambda lists: lists))
        self.templates.edited.connect(self.committer(lambda templates: {"templates": templates}))

    def _name_the_file(self) -> None:
        spec = self.document.study.simulator
        assert isinstance(spec, CommandSpec)
        named = join_arguments((*spec.templates,))
        self.arguments.setText(f"{self.arguments.text()} {named}".strip())
        self.commit()

    def _dismiss_hint(self) -> None:
        self.document.set_note("input file unnamed", True)
        self._unnamed.say("")

    def _present_hint(self, spec: CommandSpec) -> None:
        """Most programs take their input file as an argument, but only the user knows."""
        lone = next(iter(spec.templates)) if len(spec.templates) == 1 else ""
        unnamed = lone and Path(lone).stem not in " ".join(spec.command[1:])
        asks = unnamed and spec.protocol == "templates"
        asks = asks and not self.document.note("input file unnamed")
        self._unnamed.say(f"Does the program need {lone} as an argument?" if asks else "")

    def _edit_dakota(self) -> None:
        spec = self.document.study.simulator
        assert isinstance(spec, CommandSpec)
        if (dialog := DakotaOptions(self, spec)).run():
            self.commit(**dialog.chosen)

    def fields(self) -> dict[str, Any]:
        program, arguments = self.program.text(), split_arguments(self.arguments.text())
        if " -" in program and not (self.document.study.folder / program).exists():
            program, *options = split_arguments(program)  # a whole command line, typed in one go
            arguments = options + arguments
        return {
            "command": [program, *arguments] if program or arguments else [],
            "timeout": self.timeout.value(),
            "keep_folders": self.keep.isChecked(),
            "protocol": "dakota" if self.dakota.isChecked() else "templates",
        }

    def present(self, spec: CommandSpec) -> None:
        assert self.templates is not None
        self.program.line.setText(spec.command[0] if spec.command else "")
        self.arguments.setText(join_arguments(spec.command[1:]))
        self.timeout.set(spec.timeout)
        self.keep.setChecked(spec.keep_folders)
        self.dakota.setChecked(spec.protocol == "dakota")
        self.dakota_options.setVisible(spec.protocol == "dakota")
        self._present_hint(spec)
        self.templates.present(spec.templates)
        self.support.present(files=spec.files, links=spec.links)


class PythonForm(SimulatorForm):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.file = PathEdit(document, "Python file", filters="Python (*.py)")
        self.function = QLineEdit()
        self._others = menu_button("Choose", [], "The functions in the file.")
        self.interpreter = PathEdit(document, "Interpreter", empty="this program's own")
        self.timeout = NumberEdit(empty="none")
        self.vectorized = check(
            "Takes many runs at once", "It is called as model(X, seeds), with one row a run."
        )
        self.support = SupportList(document, {"files": "read in place"})
        form = Form()
        form.add("Python file", self.file, "The file that defines your model.")
        form.add("Function", self.function, "Called as function(values, seed).", self._others)
        form.add(
            "Interpreter",
            self.interpreter,
            "The python program of an environment that has your model's packages.",
        )
        form.add("Time-out (s)", self.timeout, TIMEOUT_TIP, self.vectorized, None)
        hint = label(
            "The function gets the factors' values by name, and a seed. It returns a number, or a "
            "dictionary of numbers by response.",
            "muted",
        )
        self.setLayout(column(form, hint, self.support))
        self._others.setEnabled(False)
        self.file.edited.connect(self._offer_functions)
        for signal in (
            self.file.edited,
            self.function.editingFinished,
            self.interpreter.edited,
            self.timeout.editingFinished,
            self.vectorized.clicked,
        ):
            signal.connect(self.committer())
        self.support.edited.connect(self.committer(lambda lists: lists))

    @Slot()
    def _offer_functions(self) -> None:
        names, menu = _functions(self.document.study.folder / self.file.text()), self._others.menu()
        menu.clear()
        for name in names:
            menu.addAction(name, partial(self._use_function, name))
        self._others.setEnabled(bool(names))
        self.function.setText(self.function.text() or next(iter(names), ""))

    def _use_function(self, name: str) -> None:
        self.function.setText(name)
        self.function.editingFinished.emit()

    def fields(self) -> dict[str, Any]:
        file, function = self.file.text(), self.function.text().strip()
        return {
            "function": f"{file}:{function}" if file or function else "",
            "interpreter": self.interpreter.text(),
            "timeout": self.timeout.value(),
            "vectorized": self.vectorized.isChecked(),
        }

    def present(self, spec: PythonSpec) -> None:
        file, _, function = spec.function.rpartition(":")
        self.function.setText(function)
        if file != self.file.text():
            self.file.line.setText(file)
            self._offer_functions()
        self.interpreter.line.setText(spec.interpreter)
        self.timeout.set(spec.timeout)
        self.vectorized.setChecked(spec.vectorized)
        self.support.present(files=spec.files)


def _functions(path: Path) -> list[str]:
    """Read from the text, since nothing may run yet. Those that take a seed come first."""
    try:
        found = re.findall(r"^def +([^\W_]\w*) *\(([^)]*)", TextFile.read(path).text, re.MULTILINE)
    except (InputError, OSError):
        return []
    return [name for name, _ in sorted(found, key=lambda item: "seed" not in item[1])]


class OfflineForm(SimulatorForm):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.version = QLineEdit(placeholderText="optional")
        self.templates = TemplateList(document)
        form = Form()
        form.add(
            "Model version",
            self.version,
            "Change this when the model changes, so that old runs are not reused.",
        )
        hint = label(
            "The Run page exports each round of runs as a table, and imports your results when "
            "they "
            "are ready. Name the responses below. With input files, each run also gets them "
            "filled in.",
            "muted",
        )
        self.setLayout(column(hint, form, self.templates))
        self.version.editingFinished.connect(self.committer())
        self.templates.edited.connect(self.committer(lambda templates: {"templates": templates}))

    def fields(self) -> dict[str, Any]:
        return {"version": self.version.text().strip()}

    def present(self, spec: OfflineSpec) -> None:
        assert self.templates is not None
        self.version.setText(spec.version)
        self.templates.present(spec.templates)
