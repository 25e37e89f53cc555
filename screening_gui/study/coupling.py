"""How a study names its simulator, and where the runs happen. Paths start at the study's folder."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from screening_gui.errors import InputError
from screening_gui.study.spec import Spec

MAX_WORKERS = 1024
MAX_KEEP_MB = 1_000_000
Timeout = Annotated[float, Field(gt=0, le=4_000_000)] | None  # seconds


class BuiltinSpec(Spec):
    kind: Literal["builtin"] = "builtin"
    model: str = "weinberg-24"
    coefficients: dict[str, float] = {}  # by factor, in place of the model's own
    noise: Annotated[float, Field(ge=0)] | None = None  # standard deviation; None: the model's own
    seconds_per_run: float = Field(default=0.0, ge=0, le=60)  # a delay, to watch a method work


class PythonSpec(Spec):
    kind: Literal["python"] = "python"
    function: str = ""  # "model.py:simulate"
    interpreter: str = ""  # empty: the one that runs this program
    vectorized: bool = False
    files: tuple[str, ...] = ()  # other files and folders that the model depends on
    timeout: Timeout = None


class CommandSpec(Spec):
    kind: Literal["command"] = "command"
    command: tuple[str, ...] = ()
    templates: dict[str, str] = {}  # file in the run's folder: its template
    files: tuple[str, ...] = ()  # copied into each run's folder
    links: tuple[str, ...] = ()  # linked there, for large read-only data
    protocol: Literal["templates", "dakota"] = "templates"
    keep_folders: bool = False  # a failed run's folder is always kept
    timeout: Timeout = None

    # For a Dakota driver. Left empty, eval_id is the seed and the order is the table's.
    aprepro: bool = False
    eval_id: Literal["", "seed", "run"] = ""
    variable_order: Literal["", "table", "dakota"] = ""
    parameters_file: str = "params.in"
    results_file: str = "results.out"
    file_tag: bool = False  # both names end in the eval_id, as in params.in.7


class FmuSpec(Spec):
    kind: Literal["fmu"] = "fmu"
    file: str = ""
    stop_time: float | None = None  # None: the FMU's own
    interval: Annotated[float, Field(gt=0)] | None = None  # between a curve's points
    seed_parameter: str = ""  # is given each run's seed
    timeout: Timeout = None


class OfflineSpec(Spec):
    kind: Literal["offline"] = "offline"
    version: str = ""  # of the remote model; change it, and old runs are not reused
    templates: dict[str, str] = {}


class FunctionSpec(Spec):
    """A callable handed to `screen`. A file can name it but not call it."""

    kind: Literal["function"] = "function"
    name: str = ""


SimulatorSpec = BuiltinSpec | PythonSpec | CommandSpec | FmuSpec | OfflineSpec | FunctionSpec
_BY_KIND: dict[str, type[SimulatorSpec]] = {
    "command": CommandSpec,
    "python": PythonSpec,
    "fmu": FmuSpec,
    "builtin": BuiltinSpec,
    "offline": OfflineSpec,
    "function": FunctionSpec,
}


def parse_simulator(raw: Mapping[str, Any]) -> SimulatorSpec:
    kind = raw.get("kind")
    if not isinstance(kind, str) or kind not in _BY_KIND:
        raise InputError(
            f"The simulator's kind is {kind!r}; use 'command', 'python', 'fmu', 'builtin' or "
            "'offline'."
        )
    return _BY_KIND[kind].parse(raw, "Simulator")


class Execution(Spec):
    """Where runs happen. Only `retries` can change a result."""

    workers: int = Field(default=1, ge=1, le=MAX_WORKERS)
    retries: int = Field(default=1, ge=0, le=10)
    # Idle workers make the runs that the method will probably want next.
    run_ahead: bool = Field(default=True, exclude_if=bool)  # older records do not have it
    keep_mb: int = Field(default=500, ge=0, le=MAX_KEEP_MB)  # of packed output, in the study file
    cluster: str = ""  # a Dask scheduler's address, or "local" to start one with `workers`
    tls_ca: str = ""
    tls_cert: str = ""
    tls_key: str = ""

    @property
    def remote(self) -> bool:
        """Whether runs may happen on other machines, which have other programs."""
        return self.cluster not in ("", "local")
