"""From a study's description of its simulator to one that can run."""

import os
from pathlib import Path

from screening_gui.errors import InputError
from screening_gui.simulators.base import Simulator
from screening_gui.simulators.builtin.simulator import BuiltinSimulator
from screening_gui.simulators.command.arguments import CommandLine
from screening_gui.simulators.command.simulator import CommandSimulator
from screening_gui.simulators.fmu.simulator import FmuSimulator
from screening_gui.simulators.model_files import files_in
from screening_gui.simulators.offline import OfflineSimulator
from screening_gui.simulators.python.simulator import PythonSimulator, code_files
from screening_gui.study.coupling import (
    BuiltinSpec,
    CommandSpec,
    FmuSpec,
    FunctionSpec,
    OfflineSpec,
    PythonSpec,
)
from screening_gui.study.study import Study


def connect(study: Study, runs_folder: Path | None = None) -> Simulator:
    """Check the definition, and run nothing. With no `runs_folder`, runs use a temporary one."""
    match study.simulator:
        case BuiltinSpec() as spec:
            return BuiltinSimulator(spec, study.space)
        case CommandSpec() as spec:
            return CommandSimulator(spec, study, runs_folder)
        case PythonSpec() as spec:
            return PythonSimulator(spec, study)
        case FmuSpec() as spec:
            return FmuSimulator(spec, study)
        case OfflineSpec() as spec:
            return OfflineSimulator(spec, study)
        case FunctionSpec(name=name):
            raise InputError(
                f"This study's model, '{name}', was a function handed to screen(). Call screen() "
                "with the same path to go on, or connect a model file."
            )
    raise InputError("The study has no simulator; choose one.")


def shipped_files(study: Study) -> list[Path]:
    """Every file of the model that exists, by its full path. Installed programs are left out."""
    folder = Path(os.path.abspath(study.folder))
    paths = [folder / name for name in study.input_paths]
    match study.simulator:
        case CommandSpec() as spec:
            line = CommandLine(spec, study)
            program = line.in_place.get(0)
            installed = (
                program and not program.is_relative_to(folder) and os.path.isabs(spec.command[0])
            )
            paths += [path for path in line.files() if not (installed and path == program)]
        case PythonSpec() as spec:
            paths += code_files(spec, folder).values()
    files = {Path(os.path.abspath(file)) for path in paths for file in files_in(path)}
    return sorted(filter(os.path.isfile, files))


def files_in_use(study: Study) -> list[Path]:
    """The files that runs read afresh, and the folders that they copy. Templates are read once."""
    folder, spec = Path(os.path.abspath(study.folder)), study.simulator
    plain = tuple(r for r in study.responses if not (r.instructions or r.derived))
    unread = study.changed(responses=plain)
    paths: list[Path] = []
    if isinstance(spec, CommandSpec):
        paths += CommandLine(spec, study).files()
        unread = unread.changed(simulator=spec.model_copy(update={"templates": {}, "command": ()}))
    for name in getattr(spec, "files", ()):
        paths += (Path(parent) for parent, _, _ in os.walk(folder / name))
    return list(dict.fromkeys([*paths, *shipped_files(unread)]))
