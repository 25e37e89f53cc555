"""The form of a built-in test model."""

from typing import Any

from PySide6.QtCore import Slot

from screening_gui.report.columns import Column
from screening_gui.simulators.builtin.catalog import MODELS, known_model
from screening_gui.study.coupling import BuiltinSpec
from screening_gui.study.response import DEFAULT_RESPONSE, Response
from screening_gui.ui.pages.model.forms import SimulatorForm
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets.parts import Choice, Form, NumberEdit, column, label
from screening_gui.ui.widgets.tables import Listing
from screening_gui.ui.widgets.text import typed_number, value_text


def model_titles() -> dict[str, str]:
    return {name: known_model(name).title for name in MODELS}


def use_known_model(document: Document, name: str) -> None:
    """Its factors replace the table's, which Undo on the Factors page brings back."""
    model = known_model(name)
    response = Response(name=DEFAULT_RESPONSE, type=model.response_type)
    document.sheet.replace("use a test model", model.factors)
    document.edit(simulator=BuiltinSpec(model=name), responses=(response,), deterministic=False)


class BuiltinForm(SimulatorForm):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.model, self.noise, self.delay = (
            Choice(model_titles()),
            NumberEdit(),
            NumberEdit(empty="0"),
        )
        self.table = Listing("Coefficients")
        self.table.setMinimumHeight(150)
        self._listed: object = None
        form = Form()
        form.add("Model", self.model, "Choosing one replaces the factor table with its factors.")
        form.add("Noise", self.noise, "The standard deviation of the normal noise on each run.")
        form.add(
            "Seconds a run",
            self.delay,
            "Slows the model down, so that you can watch a method work.",
        )
        hint = label(
            "The response adds up each factor's value times its coefficient. Double-click one to "
            "change it.",
            "muted",
        )
        self.setLayout(column(form, hint, (self.table, 1)))
        self.model.chosen.connect(self._choose)
        self.noise.editingFinished.connect(self.committer())
        self.delay.editingFinished.connect(self.committer())

    @Slot()
    def _choose(self) -> None:
        use_known_model(self.document, self.model.value)

    def fields(self) -> dict[str, Any]:
        return {"noise": self.noise.value(), "seconds_per_run": self.delay.value() or 0.0}

    def present(self, spec: BuiltinSpec) -> None:
        if spec.model not in MODELS:
            self.model.setCurrentIndex(-1)
            return
        model, factors = known_model(spec.model), self.document.study.factors
        self._own, self._coefficients = (
            spec.coefficients,
            {**model.coefficients, **spec.coefficients},
        )
        self.model.set(spec.model)
        self.noise.set(spec.noise)
        self.noise.setPlaceholderText(f"{model.noise:g}")
        self.delay.set(spec.seconds_per_run or None)
        if self._listed == factors:
            self.table.viewport().update()
            return
        self._listed = factors

        def coefficient(at: int) -> str:
            return (
                value_text(float(self._coefficients[name]))
                if (name := factors[at].name) in self._coefficients
                else ""
            )

        def set_coefficient(at: int, text: str) -> None:
            self.commit(
                coefficients=self._own | {factors[at].name: typed_number(text, "The coefficient")}
            )

        columns = [
            Column("Factor", lambda at: factors[at].name),
            Column("Coefficient", coefficient, edit=set_coefficient),
        ]
        self.table.fill(columns, range(len(factors)))
