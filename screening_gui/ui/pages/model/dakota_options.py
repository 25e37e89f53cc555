"""How a Dakota driver is called."""

from typing import Any

from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.simulators.command.dakota_driver import DakotaDriver
from screening_gui.study.coupling import CommandSpec
from screening_gui.ui.widgets.parts import Choice, Dialog, Form, check

_FORMATS = {False: "Standard: 1.5 width", True: "APREPRO: { width = 1.5 }"}
_IDS = {"seed": "The run's seed, which runs may share", "run": "A number of the run's own"}
_ORDERS = {"table": "As in the factor table", "dakota": "Continuous, integer, string, real"}


class DakotaOptions(Dialog):
    def __init__(self, parent: QWidget, spec: CommandSpec) -> None:
        super().__init__(parent, "Dakota driver")
        self._spec = spec
        self.format, self.eval_id, self.order = Choice(_FORMATS), Choice(_IDS), Choice(_ORDERS)
        self.format.set(spec.aprepro)
        self.eval_id.set(spec.eval_id or "seed")
        self.order.set(spec.variable_order or "table")
        self.parameters, self.results = map(QLineEdit, (spec.parameters_file, spec.results_file))
        self.tag = check("Add eval_id to both names", "As in params.in.7.", spec.file_tag)
        form = Form()
        form.add("Parameters file", self.parameters, "The name under which it is written.")
        form.add("Its format", self.format, "The one that the driver reads.")
        form.add("Order of variables", self.order, "It matters if the driver goes by position.")
        form.add("eval_id", self.eval_id, "The seed can also be passed as {{seed}}.")
        form.add("Results file", self.results, "The name under which the driver writes it.")
        self.lay_out("OK", form, self.tag, None)
        self.setMinimumWidth(480)
        self.chosen: dict[str, Any] = {}

    def commit(self) -> None:
        self.chosen = {
            "aprepro": self.format.value,
            "eval_id": self.eval_id.value,
            "variable_order": self.order.value,
            "parameters_file": self.parameters.text().strip(),
            "results_file": self.results.text().strip(),
            "file_tag": self.tag.isChecked(),
        }
        DakotaDriver(self._spec.changed("Simulator", **self.chosen), ())  # checks the names
