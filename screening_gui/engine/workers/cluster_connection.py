"""Connects to a Dask scheduler, or starts one on this machine."""

import logging
import re
import ssl
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from screening_gui.errors import InputError, ScreeningError
from screening_gui.study.coupling import Execution

PATIENCE = 15  # seconds that a scheduler may take to answer
_LOOPBACK = "127.0.0.1"
_LOCAL_CONFIGURATION: dict[str, Any] = {
    # Dask would otherwise set thread counts in our environment, and so in every model's.
    "distributed.nanny.pre-spawn-environ": {},
    # It always opens these ports; they are to serve nothing.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:.]+\]):\d{1,5}")


def open_client(execution: Execution, folder: Path, stack: ExitStack) -> Any:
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
            address, security=security, timeout=PATIENCE, set_as_default=False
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
