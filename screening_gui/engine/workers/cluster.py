"""Makes runs on a Dask cluster whose workers have this package and see the study's folder."""

import logging
import queue
import re
import secrets
import ssl
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from screening_gui.engine.workers import cluster_side
from screening_gui.engine.workers.runners import Activity, Finished
from screening_gui.errors import InputError, ScreeningError
from screening_gui.simulators.base import Jobs, Outcome, Simulator, run_id
from screening_gui.study.coupling import Execution
from screening_gui.study.study import Study

_PATIENCE = 15  # seconds that a scheduler may take to answer
_CENSUS_EVERY = 0.5  # seconds
_LOOPBACK = "127.0.0.1"
_LOCAL_CONFIGURATION: dict[str, Any] = {
    # Dask would otherwise set thread counts in our environment, and so in every model's.
    "distributed.nanny.pre-spawn-environ": {},
    # It always opens these ports; they are to serve nothing.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:.]+\]):\d{1,5}")


class ClusterRunner:
    backlog = 0

    def __init__(self, study: Study, simulator: Simulator, *, transcript: bool = False) -> None:
        self.chunk = simulator.chunk
        self._setup = cluster_side.Setup(secrets.token_hex(8), simulator, study.space, transcript)
        self._busy: dict[str, tuple[Any, Jobs, float]] = {}  # by task: its future, runs and start
        self._ended: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._threads: dict[str, int] = {}  # by worker
        self._tasks: dict[str, list[str]] = {}
        self._lost = False
        self._closing = threading.Event()
        with ExitStack() as stack:
            self._client = _connect(study.execution, study.folder, stack)
            # A task and not scattered data, so that Dask can make it again when a worker dies.
            self._sent_setup = self._client.submit(self._setup.itself, pure=False)
            self._take_census()
            self._connection = stack.pop_all()
        self._census = threading.Thread(target=self._keep_census, daemon=True)
        self._census.start()

    @property
    def slots(self) -> int:
        # One even with no worker yet: a waiting task is what makes an adaptive cluster grow.
        return max(1, sum(self._threads.values()))

    def start(self, jobs: Jobs) -> None:
        task = f"screening-{secrets.token_hex(8)}"
        call = cluster_side.Call(jobs.points, jobs.replications, jobs.seeds, jobs.keys)
        try:
            future = self._client.submit(call.make, self._sent_setup, key=task)
        except Exception as error:
            raise _lost() from error
        self._busy[task] = (future, jobs, time.monotonic())
        future.add_done_callback(lambda _: self._ended.put(task))

    def finished(self, wait: float) -> list[Finished]:
        from distributed import KilledWorker

        try:
            task = self._ended.get(timeout=wait)
        except queue.Empty:
            if self._lost or self._client.status != "running":
                self._lost = True
                raise _lost() from None
            return []
        future, jobs, since = self._busy[task]
        try:
            # Fetching waits for the task again if its worker died with the result.
            outcomes = future.result(timeout=_CENSUS_EVERY + 2)
        except TimeoutError:
            future.add_done_callback(lambda _: self._ended.put(task))
            return []
        except KilledWorker:
            failure = "Each worker that took this run died; it may need more memory or time."
            outcomes = [Outcome({}, failure, time.monotonic() - since)] * len(jobs)
        except ScreeningError:
            raise
        except Exception as error:
            if future.status != "error":
                raise _lost() from error
            raise ScreeningError(
                f"A worker could not make a run ({error!r:.200}). Check that every worker has "
                "this version of screening-gui and sees the study's folder, then resume."
            ) from error
        del self._busy[task]
        return [(jobs, outcomes)]

    def activity(self) -> tuple[Activity, ...]:
        states = []
        for worker in sorted(self._threads):
            runs = [self._busy[task] for task in self._tasks.get(worker, ()) if task in self._busy]
            states += [
                Activity(worker, run_id(jobs.keys[0]), time.monotonic() - since)
                for _, jobs, since in runs
            ] or [Activity(worker)]
        return tuple(states) or (Activity("Waiting for the cluster's first worker"),)

    def close(self) -> None:
        self._closing.set()
        with self._connection, suppress(Exception):  # the cluster may be gone
            for future, _, _ in self._busy.values():
                future.release()
            if not self._lost and self._client.status == "running":
                self._client.run(
                    cluster_side.end,
                    self._setup.token,
                    on_error="ignore",
                    callback_timeout=_PATIENCE,
                )
        self._census.join(_CENSUS_EVERY)

    def _keep_census(self) -> None:
        """On its own thread, so that a silent scheduler cannot hold up Stop."""
        while not self._lost and not self._closing.wait(_CENSUS_EVERY):
            self._take_census()

    def _take_census(self) -> None:
        client = self._client
        try:
            self._threads = client.nthreads(callback_timeout=_PATIENCE)
            self._tasks = client.sync(client.scheduler.processing, callback_timeout=_PATIENCE)
        except Exception:
            self._lost = True


def _lost() -> ScreeningError:
    return ScreeningError(
        "The connection to the cluster's scheduler was lost. Start the cluster again and resume; "
        "finished runs are kept."
    )


def _connect(execution: Execution, folder: Path, stack: ExitStack) -> Any:
    try:
        import dask
        import distributed
    except ImportError:
        raise InputError(
            "Running on a cluster needs Dask; install it with: pip install 'screening-gui[cluster]'"
        ) from None
    address = execution.cluster
    if not (address == "local" or _ADDRESS.fullmatch(address)):
        raise InputError(
            f"'{address}' is not a scheduler's address; write it like tcp://head:8786, or 'local'."
        )
    security = _security(execution, folder)
    if address == "local":
        stack.enter_context(dask.config.set(_LOCAL_CONFIGURATION))
        cluster = distributed.LocalCluster(
            n_workers=execution.workers,
            threads_per_worker=1,
            memory_limit=0,
            host=_LOOPBACK,
            protocol="tls" if security else "tcp",
            security=security,
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        )
        address = stack.enter_context(cluster).scheduler_address
    try:
        client = distributed.Client(
            address, security=security, timeout=_PATIENCE, set_as_default=False
        )
    except (OSError, RuntimeError, OverflowError) as error:
        raise ScreeningError(
            f"The scheduler at {address} could not be reached ({error}); check that it is running, "
            "and its address and certificates."
        ) from error
    stack.callback(_disconnect, client)
    return client


def _disconnect(client: Any) -> None:
    with suppress(Exception):
        client.close(timeout=2)


def _security(execution: Execution, folder: Path) -> Any:
    from distributed import Security

    names = (execution.tls_ca, execution.tls_cert, execution.tls_key)
    scheme, separator, _ = execution.cluster.partition("://")
    if not any(names) and scheme != "tls":
        return None
    if separator and scheme != "tls":
        raise InputError("TLS files are given, so the cluster's address must begin with tls://.")
    if not (execution.tls_ca and execution.tls_cert):
        raise InputError("A TLS connection needs tls_ca and tls_cert; give both files.")
    authority, certificate, key = (str(folder / name) if name else None for name in names)
    try:
        context = ssl.create_default_context(cafile=authority)
        context.load_cert_chain(str(certificate), key, password="")
    except OSError as error:
        raise InputError(
            f"The TLS files cannot be used ({error.strerror}); check tls_ca, tls_cert and tls_key."
        ) from None
    files = {
        f"tls_{role}_{part}": path
        for role in ("client", "scheduler", "worker")
        for part, path in (("cert", certificate), ("key", key))
    }
    return Security(require_encryption=True, tls_ca_file=authority, **files)
