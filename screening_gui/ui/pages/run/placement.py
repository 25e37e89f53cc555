"""Where the runs happen: this machine's workers, or a Dask cluster."""

from PySide6.QtWidgets import QLineEdit, QWidget

from screening_gui.errors import InputError
from screening_gui.study.coupling import MAX_KEEP_MB, MAX_WORKERS
from screening_gui.ui.shell.document import Document
from screening_gui.ui.widgets.parts import Choice, Dialog, Form, check, label, spin
from screening_gui.ui.widgets.path_edit import PathEdit

_PLACES = {
    "": "On this machine",
    "local": "On a Dask cluster started on this machine",
    None: "On a Dask cluster elsewhere",
}
_TLS = {"tls_ca": "TLS authority", "tls_cert": "TLS certificate", "tls_key": "TLS key"}


class PlacementDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Where the runs happen")
        self._document = document
        execution = document.study.execution
        remote = execution.cluster not in _PLACES
        self.place = Choice(_PLACES)
        self.place.set(None if remote else execution.cluster)
        self.workers, self.retries = (
            spin(1, MAX_WORKERS, execution.workers),
            spin(0, 10, execution.retries),
        )
        self.address = QLineEdit(execution.cluster * remote, placeholderText="tcp://scheduler:8786")
        self._tls = {
            name: PathEdit(document, title, getattr(execution, name))
            for name, title in _TLS.items()
        }
        self.run_ahead = check("Keep idle workers busy", "", execution.run_ahead)
        self.keep_mb = spin(0, MAX_KEEP_MB, execution.keep_mb)
        form = Form()
        form.add("Run", self.place, "The result is the same wherever the runs happen.")
        form.add("Workers", self.workers, "Runs at a time. Up to one for each core is usual.")
        form.add(
            "Run ahead",
            self.run_ahead,
            "Idle workers make the runs that the method will probably ask for next. The answer is "
            "the same and comes sooner, but about one run for each worker may go unused.",
        )
        form.add("Retries", self.retries, "How many more times to try a run that fails.")
        used = document.file.runs.blobs.limited_bytes() / 2**20
        form.add(
            "Keep output up to (MB)",
            self.keep_mb,
            "What the runs print and write is kept in the study, packed, so that a new response "
            "costs no run. 0 keeps none.",
            label(f"{used:,.1f} MB used", "muted", wrap=False),
            None,
        )
        form.add("Scheduler", self.address, "The address that your cluster's scheduler prints.")
        for name, edit in self._tls.items():
            form.add(
                _TLS[name], edit, "For a tls:// address: the PEM file from your administrator."
            )
        self.lay_out("OK", form)
        self.setMinimumWidth(540)
        self.place.chosen.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        for field in (self.address, *self._tls.values()):
            field.setEnabled(self.place.value is None)
        self.workers.setEnabled(self.place.value is not None)

    def commit(self) -> None:
        remote = self.place.value is None
        if remote and not self.address.text().strip():
            raise InputError("The scheduler's address is empty; give it, or run on this machine.")
        execution = self._document.study.execution.changed(
            "Where the runs happen",
            workers=self.workers.value(),
            run_ahead=self.run_ahead.isChecked(),
            keep_mb=self.keep_mb.value(),
            retries=self.retries.value(),
            cluster=self.address.text().strip() if remote else self.place.value,
            **{name: edit.text() * remote for name, edit in self._tls.items()},
        )
        self._document.edit(execution=execution)
