"""The Model page."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QButtonGroup, QWidget

from screening_gui.study.coupling import (
    BuiltinSpec,
    CommandSpec,
    FmuSpec,
    FunctionSpec,
    OfflineSpec,
    PythonSpec,
    SimulatorSpec,
    parse_simulator,
)
from screening_gui.ui.pages.model.builtin_form import BuiltinForm, use_known_model
from screening_gui.ui.pages.model.fmu_form import FmuForm
from screening_gui.ui.pages.model.forms import CommandForm, OfflineForm, PythonForm, SimulatorForm
from screening_gui.ui.pages.model.responses import ResponseList
from screening_gui.ui.pages.model.test_run import TestRunPanel
from screening_gui.ui.pages.page import Page
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.readiness import FACTORS
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    button,
    card,
    check,
    column,
    described,
    label,
    panel,
    row,
    scrolling,
    side_by_side,
)
from screening_gui.ui.widgets.path_edit import as_written

_KINDS: dict[type[SimulatorSpec], tuple[type[SimulatorForm], str, str]] = {
    CommandSpec: (
        CommandForm,
        "A program",
        "Anything that runs from a command line, reads files or arguments, and prints or writes "
        "its results.",
    ),
    PythonSpec: (
        PythonForm,
        "A Python function",
        "A function in a .py file, run here or by your own Python.",
    ),
    FmuSpec: (
        FmuForm,
        "An FMU",
        "A model exported from Modelica, Simulink or another tool, in the FMI standard.",
    ),
    OfflineSpec: (
        OfflineForm,
        "Run elsewhere",
        "On another network, or by hand: you carry the runs there and the results back.",
    ),
    BuiltinSpec: (
        BuiltinForm,
        "A test model",
        "A formula with known answers, to learn the methods on.",
    ),
}
_BY_SUFFIX: dict[str, type[SimulatorSpec]] = {".py": PythonSpec, ".fmu": FmuSpec}
_FROM_SCRIPT = (
    "This study was made by a script that called screen(). To run it here, connect the model."
)


class ModelPage(Page):
    topic = "simulators"

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.kinds, self.forms = QButtonGroup(self), dict[type[SimulatorSpec], SimulatorForm]()
        for place, (kind, (_, title, tip)) in enumerate(_KINDS.items()):
            option = button(title, partial(self._choose, kind), tip)
            option.setCheckable(True)
            self.kinds.addButton(option, place)
        self._guide = panel(
            row(
                *(
                    card(label(title, "strong"), label(tip), None, self._chooser(kind))
                    for kind, (_, title, tip) in _KINDS.items()
                )
            )
        )
        self._form_place = column()
        self.responses, self.test = ResponseList(document), TestRunPanel(document)
        self.test.got_outputs.connect(lambda outputs: setattr(self.responses, "outputs", outputs))
        self.test.got_curves.connect(lambda curves: setattr(self.responses, "curves", curves))
        self.deterministic = check(
            "The same inputs always give the same output",
            "Then each distinct point is run only once. Leave it off for a random model.",
        )
        self.deterministic.clicked.connect(lambda on: document.edit(deterministic=on))
        self._setup = column(self._form_place, self.responses, self.deterministic, None)
        setup = card(scrolling(self._setup))
        setup.setMinimumWidth(self.fontMetrics().horizontalAdvance("n" * 55))
        self._trial = card(self.test)
        # On a laptop this leaves the output room for a report of 80 columns.
        self._body = side_by_side("model", setup, self._trial, 0.44)
        self._note = label(_FROM_SCRIPT, "muted")
        onward = button("Next: Factors", lambda: self.go.emit(FACTORS), role="primary")
        heading = label("What is the simulator?", "heading")
        self._kinds = panel(row(*self.kinds.buttons(), None))
        self.setLayout(
            column(
                heading,
                self._kinds,
                self._note,
                self._guide,
                (self._body, 99),
                None,
                row(None, onward),
            )
        )
        document.changed.connect(self.refresh_if_visible)

    def _chooser(self, kind: type[SimulatorSpec]) -> QWidget:
        return described(button("Choose", partial(self._choose, kind)), _KINDS[kind][1])

    def refresh(self) -> None:
        study = self.document.study
        connected = type(study.simulator) in _KINDS
        self._note.setVisible(isinstance(study.simulator, FunctionSpec))
        self._guide.setVisible(not connected)
        self._kinds.setVisible(connected)
        self._body.setVisible(connected)
        if study.simulator is None or not connected:
            return
        kind = type(study.simulator)
        if kind not in self.forms:
            self.forms[kind] = _KINDS[kind][0](self.document)
            self._form_place.addWidget(self.forms[kind])
        for other, form in self.forms.items():
            form.setVisible(other is kind)
        self._setup.setStretch(0, 99 * (kind is BuiltinSpec))  # only its table can use room
        self.kinds.button([*_KINDS].index(kind)).setChecked(True)
        self.forms[kind].present(study.simulator)
        self.responses.present()
        self.deterministic.setChecked(study.deterministic)
        self._trial.setVisible(kind is not OfflineSpec)

    def _choose(self, kind: type[SimulatorSpec]) -> None:
        study = self.document.study
        if type(study.simulator) is kind:
            return
        # The present connection is kept with the study, so that a stray click loses nothing.
        set_aside = dict(self.document.note("other simulators") or {})
        if study.simulator is not None:
            set_aside[study.simulator.kind] = study.simulator.model_dump(mode="json")
            self.document.set_note("other simulators", set_aside)
        earlier = set_aside.get(kind().kind)
        if earlier or kind is not BuiltinSpec:
            self.document.edit(simulator=parse_simulator(earlier) if earlier else kind())
        elif not (study.factors or study.responses) or dialogs.ask(
            self,
            "A test model brings its own factors and response, in place of yours.",
            "Replace them",
        ):
            use_known_model(self.document, BuiltinSpec().model)
        self.refresh()

    def take_file(self, path: Path) -> bool:
        simulator = self.document.study.simulator
        kind = _BY_SUFFIX.get(path.suffix.lower())
        if kind is FmuSpec or (kind and not isinstance(simulator, CommandSpec | OfflineSpec)):
            self._choose(kind)
            form = self.forms[kind]
            assert isinstance(form, PythonForm | FmuForm)
            form.file.line.setText(as_written(path, self.document.study.folder))
            form.file.edited.emit()
            return True
        if simulator is None:
            self._choose(CommandSpec)
        shown = next((form for form in self.forms.values() if form.isVisible()), None)
        if shown and shown.templates:
            shown.templates.open(path)
        return bool(shown and shown.templates)
