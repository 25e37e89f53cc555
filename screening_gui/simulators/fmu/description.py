"""What an FMU says about itself. Reading this runs none of its code."""

import importlib.util
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from screening_gui.errors import InputError, listed

MAX_DESCRIPTION_BYTES = 2**28
MAX_UNPACKED_BYTES = 2**33
_DESCRIPTION = "modelDescription.xml"
_PARAMETERS = ("parameter", "input")

Kind = Literal["continuous", "integer", "boolean"]


@dataclass(frozen=True)
class Variable:
    name: str
    kind: Kind
    role: str  # its causality: parameter, input, output, local, ...
    unit: str
    description: str
    start: float | None
    least: float | None
    most: float | None
    choices: tuple[int, ...] = ()  # of an enumeration


@dataclass(frozen=True)
class Description:
    name: str
    version: str
    tool: str
    settable: Mapping[str, Variable]  # parameters, inputs and start values
    readable: Mapping[str, Variable]  # outputs, then whatever else changes over time
    left_out: tuple[str, ...]  # arrays and text, which can be neither set nor read here
    start_time: float
    stop_time: float | None
    time_unit: str
    systems: tuple[str, ...]  # that it has a binary for
    runs_here: bool

    @property
    def outputs(self) -> list[str]:
        return [name for name, variable in self.readable.items() if variable.role == "output"]

    def require_binary(self, path: Path) -> None:
        import fmpy

        if not self.runs_here:
            here = fmpy.platform if self.version.startswith("2") else fmpy.platform_tuple
            has = f"only for {listed(self.systems)}" if self.systems else "nor for any other"
            raise InputError(
                f"'{path.name}' has no binary for this system ({here}), {has}. Export it again "
                f"for {here}, or screen it on a system that it was built for."
            )


def describe(path: Path) -> Description:
    if importlib.util.find_spec("fmpy") is None:
        raise InputError("An FMU needs fmpy; install it with: pip install 'screening-gui[fmu]'")
    try:
        status = path.stat()
    except (OSError, ValueError):
        raise InputError(f"There is no file '{path}'; correct the FMU's name.") from None
    return _described(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=4)
def _described(path: Path, *_version: int) -> Description:
    import fmpy

    names = _contents(path)
    try:
        model = fmpy.read_model_description(str(path), validate=False)
        variables = [_variable(raw) for raw in model.modelVariables]
        start, stop = (
            _number(getattr(model.defaultExperiment, end, None))
            for end in ("startTime", "stopTime")
        )
    except Exception as error:  # fmpy raises Exception itself
        raise InputError(
            f"The description in '{path.name}' cannot be read ({error!s:.200}); export it again."
        ) from None
    interface = model.coSimulation or model.modelExchange
    if model.fmiVersion[:2] not in ("2.", "3.") or interface is None:
        found = f"follows FMI {model.fmiVersion}" if interface else "is for scheduled execution"
        raise InputError(
            f"'{path.name}' {found}; export it as FMI 2 or 3, for co-simulation or model exchange."
        )
    pairs = list(zip(model.modelVariables, variables, strict=True))
    settable = [own for raw, own in pairs if own and _is_settable(raw)]
    readable = [own for raw, own in pairs if own and _is_readable(raw)]
    here = fmpy.platform if model.fmiVersion.startswith("2") else fmpy.platform_tuple
    binaries = [PurePosixPath(name) for name in names if name.startswith("binaries/")]
    return Description(
        model.modelName or path.stem,
        model.fmiVersion,
        model.generationTool or "",
        {v.name: v for v in sorted(settable, key=lambda v: v.role not in _PARAMETERS)},
        {v.name: v for v in sorted(readable, key=lambda v: v.role != "output")},
        tuple(r.name for r, own in pairs if not own and r.causality in (*_PARAMETERS, "output")),
        start or 0.0,
        stop,
        next((own.unit for _, own in pairs if own and own.role == "independent"), "s"),
        tuple(sorted({b.parent.name for b in binaries if b.stem == interface.modelIdentifier})),
        f"binaries/{here}/{interface.modelIdentifier}{fmpy.sharedLibraryExtension}" in names,
    )


def _contents(path: Path) -> set[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
    except (OSError, zipfile.BadZipFile, ValueError, NotImplementedError):
        sizes = {}
    if _DESCRIPTION not in sizes:
        raise InputError(
            f"'{path.name}' is not an FMU, which is a zip file with a {_DESCRIPTION}, or it is "
            "damaged; export it again."
        )
    if sizes[_DESCRIPTION] > MAX_DESCRIPTION_BYTES or sum(sizes.values()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"'{path.name}' is too large: the limits are 256 MB for its description and 8 GB "
            "unpacked. Export it with fewer variables or resources."
        )
    return set(sizes)


def _is_settable(raw: Any) -> bool:
    if raw.causality in _PARAMETERS:
        return True
    return raw.causality in ("local", "output") and (
        raw.initial == "exact" and raw.variability != "constant"
    )


def _is_readable(raw: Any) -> bool:
    changes = raw.causality == "local" and raw.variability in ("continuous", "discrete")
    return raw.name.lower() != "time" and (raw.causality == "output" or changes)


def _variable(raw: Any) -> Variable | None:
    if raw.shape or raw.dimensions or raw.type in ("String", "Binary", "Clock"):
        return None

    def inherited(attribute: str) -> Any:
        return getattr(raw, attribute) or getattr(raw.declaredType, attribute, None)

    kind: Kind = "boolean" if raw.type == "Boolean" else "integer"
    return Variable(
        raw.name,
        "continuous" if raw.type in ("Real", "Float32", "Float64") else kind,
        raw.causality,
        inherited("unit") or "",
        inherited("description") or "",
        _number(raw.start),
        _number(inherited("min")),
        _number(inherited("max")),
        tuple(int(item.value) for item in getattr(raw.declaredType, "items", ())),
    )


def _number(text: str | float | None) -> float | None:
    return None if text is None else float({"true": 1, "false": 0}.get(str(text).lower(), text))
