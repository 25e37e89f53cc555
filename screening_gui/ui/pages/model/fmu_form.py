"""The form for an FMU, and the dialog in which its parameters and outputs are ticked."""

from collections.abc import Collection, Mapping
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal, Slot
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QTabWidget, QWidget

from screening_gui.errors import InputError, counted, listed
from screening_gui.report.columns import text_columns
from screening_gui.simulators.fmu.choosing import with_ticked
from screening_gui.simulators.fmu.description import Description, Variable, describe
from screening_gui.study.coupling import FmuSpec
from screening_gui.ui.pages.model.forms import TIMEOUT_TIP, SimulatorForm
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets import dialogs
from screening_gui.ui.widgets.parts import (
    Banner,
    Choice,
    Dialog,
    Form,
    NumberEdit,
    button,
    column,
    described,
    label,
    row,
)
from screening_gui.ui.widgets.path_edit import PathEdit
from screening_gui.ui.widgets.tables import DISPLAY, Index, Listing, ListingModel

_TICK = Qt.ItemDataRole.CheckStateRole
_ROLES = {"local": "internal"}


class _TickModel(ListingModel):
    def __init__(self, ticked: set[int]) -> None:
        super().__init__()
        self.ticked = ticked

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role != _TICK or index.column():
            return super().data(index, role)
        is_ticked = int(self.items[index.row()]) in self.ticked
        return Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked


class VariableList(Listing):
    """A click anywhere in a row ticks it, and Space ticks the selected rows."""

    changed = Signal()

    def __init__(self, name: str, variables: Mapping[str, Variable], ticked: Collection[str]):
        self._names = list(variables)
        self._ticked = {at for at, each in enumerate(self._names) if each in ticked}
        super().__init__(name, sortable=True, model=_TickModel(self._ticked))
        self._rows = [
            (
                v.name,
                "" if v.start is None else f"{v.start:.8g}",
                v.unit,
                _ROLES.get(v.role, v.role),
                v.description,
            )
            for v in variables.values()
        ]
        self.clicked.connect(self._toggle)
        self.narrow("")

    @property
    def ticked(self) -> list[str]:
        return [self._names[at] for at in sorted(self._ticked)]

    def narrow(self, text: str) -> None:
        words = text.casefold().split()
        texts = (" ".join(cells).casefold() for cells in self._rows)
        shown = [at for at, whole in enumerate(texts) if all(word in whole for word in words)]
        titles = ("Name", "Start value", "Unit", "Role", "Description")
        self.fill(text_columns(titles, self._rows), shown)
        self.setColumnWidth(0, self.columnWidth(0) + 30)  # for the tick

    def tick(self, items: Collection[int], on: bool) -> None:
        (self._ticked.update if on else self._ticked.difference_update)(map(int, items))
        self.viewport().update()
        self.changed.emit()

    @Slot(QModelIndex)
    def _toggle(self, index: QModelIndex) -> None:
        item = int(self.listing.items[index.row()])
        self.tick([item, *self.selected_items()], item not in self._ticked)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self._toggle(self.currentIndex())
        else:
            super().keyPressEvent(event)


class VariablesDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document, unit: Description) -> None:
        super().__init__(parent, "Parameters and outputs")
        self._document, self._unit, study = document, unit, document.study
        outputs = [response.name for response in study.responses] or unit.outputs[:1]
        self.parameters = VariableList("Parameters", unit.settable, {f.name for f in study.factors})
        self.outputs = VariableList("Outputs", unit.readable, outputs)
        self._tabs = described(QTabWidget(), "The FMU's variables")
        search = described(QLineEdit(placeholderText="Search"), "Search")
        for each in (self.parameters, self.outputs):
            self._tabs.addTab(each, "")
            each.changed.connect(self._count)
            search.textChanged.connect(each.narrow)
        self.percent, form = NumberEdit(10), Form()
        form.add("Range (± %)", self.percent, "Around the start value, for new factors.", None)
        notes = [
            "Ranges stay within the FMU's limits. A whole number goes at least one step each way, "
            "and a start value of 0 gets its limits or 0 to 1: check them on the Factors page."
        ]
        if unit.left_out:
            notes.append(f"Arrays and text cannot be used: {listed(unit.left_out)}.")
        tools = row(
            (search, 1),
            button("Tick all shown", lambda: self._tick_shown(True)),
            button("Untick all shown", lambda: self._tick_shown(False)),
        )
        self.lay_out("Use these", tools, (self._tabs, 1), form, label(" ".join(notes), "muted"))
        self.resize(820, 560)
        self._count()

    def _tick_shown(self, on: bool) -> None:
        shown = (self.parameters, self.outputs)[self._tabs.currentIndex()]
        shown.tick(shown.listing.items.tolist(), on)

    @Slot()
    def _count(self) -> None:
        self._tabs.setTabText(0, f"Parameters ({len(self.parameters.ticked):,} ticked)")
        self._tabs.setTabText(1, f"Outputs ({len(self.outputs.ticked):,} ticked)")

    def commit(self) -> None:
        document, percent = self._document, self.percent.value()
        if problem := document.sheet.problem:
            raise InputError(f"The factor table has an error. {problem}")
        if not percent or percent < 0:
            raise InputError("The range must be a percentage above 0.")
        ticked = self.parameters.ticked, self.outputs.ticked
        study = with_ticked(document.study, self._unit, *ticked, percent)
        if study.factors != document.study.factors:
            document.sheet.replace("tick an FMU's parameters", study.factors)
        document.edit(responses=study.responses)


class FmuForm(SimulatorForm):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.file = PathEdit(document, "FMU file", filters="FMU (*.fmu)")
        self.stop_time, self.interval = NumberEdit(), NumberEdit(empty="the FMU's own")
        self.seed, self.timeout = Choice(), NumberEdit(empty="none")
        self._about, self._trouble = label(role="muted"), Banner()
        self.choose = button(
            "Parameters and outputs…", self._choose, "Tick the factors and the responses."
        )
        form = Form()
        form.add("FMU file", self.file, "Exported from Modelica, Simulink or another tool.")
        form.add("Stop time", self.stop_time, "In the model's own time, usually seconds.", None)
        form.add("Output every", self.interval, "The time between a curve's points.", None)
        form.add(
            "Seed goes to", self.seed, "For a random model: the parameter that seeds it.", None
        )
        form.add("Time-out (s)", self.timeout, TIMEOUT_TIP, None)
        self.setLayout(column(form, self._trouble, row((self._about, 1), self.choose)))
        for signal in (
            self.file.edited,
            self.stop_time.editingFinished,
            self.interval.editingFinished,
            self.seed.chosen,
            self.timeout.editingFinished,
        ):
            signal.connect(self.committer())
        self.file.edited.connect(self._offer_variables)

    def fields(self) -> dict[str, Any]:
        return {
            "file": self.file.text(),
            "stop_time": self.stop_time.value(),
            "interval": self.interval.value(),
            "seed_parameter": self.seed.value or "",
            "timeout": self.timeout.value(),
        }

    def present(self, spec: FmuSpec) -> None:
        self.file.line.setText(spec.file)
        self.stop_time.set(spec.stop_time)
        self.interval.set(spec.interval)
        self.timeout.set(spec.timeout)
        unit, trouble, path = None, "", self.document.study.folder / spec.file
        try:
            if spec.file:
                (unit := describe(path)).require_binary(path)
        except InputError as error:
            trouble = str(error)
        self._trouble.say(trouble, "error")
        self._about.setText(_about(unit) if unit else "")
        self.choose.setEnabled(unit is not None)
        own = unit.stop_time if unit else None
        self.stop_time.setPlaceholderText("needed" if own is None else f"{own:g}")
        whole = [v.name for v in unit.settable.values() if v.kind == "integer"] if unit else []
        self.seed.offer({name: name or "nothing" for name in ("", *whole, spec.seed_parameter)})
        self.seed.set(spec.seed_parameter)

    @Slot()
    def _offer_variables(self) -> None:
        if self.choose.isEnabled() and not (self._trouble.text() or self.document.study.factors):
            dialogs.attempt(self, self._choose)

    def _choose(self) -> None:
        unit = describe(self.document.study.folder / self.file.text())
        VariablesDialog(self, self.document, unit).run()


def _about(unit: Description) -> str:
    source = f", from {unit.tool}" if unit.tool else ""
    return (
        f"{unit.name}: FMI {unit.version}{source}, with {counted(len(unit.settable), 'parameter')} "
        f"and {counted(len(unit.outputs), 'output')}."
    )
