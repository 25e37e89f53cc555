"""The engine's ledger, kept in a study file."""

from collections.abc import Iterable, Sequence

from screening_gui.engine.ledger import Ledger
from screening_gui.errors import StorageError
from screening_gui.files.store.blobs import NewBlobs
from screening_gui.files.store.keeping import stored_files, stored_outputs
from screening_gui.files.store.run import Readers, Request, Run
from screening_gui.files.store.runs import RunStore
from screening_gui.simulators.base import Jobs, Outcome, Simulator
from screening_gui.simulators.command.simulator import CommandSimulator
from screening_gui.study.coupling import Execution


def ledger_for_test(store: RunStore, simulator: Simulator, execution: Execution) -> "StoredLedger":
    readers = simulator.reading.stated if isinstance(simulator, CommandSimulator) else None
    return StoredLedger(store, simulator.fingerprint(), "test", readers, execution)


class StoredLedger(Ledger):
    """One model's runs, as `readers` read them. An attempt is on disk before anyone can use it."""

    lasting = True

    def __init__(
        self,
        store: RunStore,
        fingerprint: str,
        purpose: str,
        readers: Readers | None = None,
        execution: Execution | None = None,
    ) -> None:
        super().__init__()
        store.commit_held()
        self._trouble: StorageError | None = None
        self._store, self._fingerprint, self._purpose = store, fingerprint, purpose
        self._readers = readers or {}
        self._limit = (execution or Execution()).keep_mb * 2**20
        self._room: float = self._limit - store.blobs.limited_bytes()
        for run in store.as_read(fingerprint, self._readers):
            self.remember(run.request.key, run.attempt, released=run.released and bool(run.failure))

    def add(self, jobs: Jobs, outcomes: Sequence[Outcome]) -> None:
        requests = self._store.requests_for(jobs, self._fingerprint, self._purpose)
        pairs = list(zip(requests, outcomes, strict=True))
        if self._trouble is None:  # or each run under way would wait for the same lock
            try:
                return self._commit(pairs)
            except StorageError as error:
                self._trouble = error
        blobs = NewBlobs({}, self._room)
        self._store.hold([self._run(*pair, blobs) for pair in pairs], blobs)
        raise self._trouble

    def _commit(self, pairs: Sequence[tuple[Request, Outcome]]) -> None:
        blobs = NewBlobs(self._store.blobs, self._room)
        runs = [self._run(*pair, blobs) for pair in pairs]
        self._store.add_runs(runs, blobs)
        self._room = blobs.room
        for run in runs:
            self.remember(run.request.key, run.attempt)

    def _run(self, request: Request, outcome: Outcome, blobs: NewBlobs) -> Run:
        outputs = stored_outputs(outcome.outputs, blobs, self._reading.wants)
        kept = stored_files(outcome.kept, blobs, self._limit) if outcome.kept else None
        rest = outcome.failure, outcome.seconds, outcome.folder
        return Run(0, request, outputs, *rest, False, outcome.complaint, self._readers, kept=kept)

    def release(self, keys: Iterable[bytes]) -> None:
        keys = list(keys)
        self._store.release(keys)
        super().release(keys)
