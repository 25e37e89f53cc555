"""From a study's description of its simulator to one that can run."""

from pathlib import Path

from screening_gui.simulators.base import Simulator
from screening_gui.simulators.builtin import BuiltinSimulator
from screening_gui.simulators.offline import OfflineSimulator
from screening_gui.study.coupling import BuiltinSpec, FunctionSpec, OfflineSpec
from screening_gui.study.errors import InputError
from screening_gui.study.study import Study


def connect(study: Study, runs_folder: Path | None = None) -> Simulator:
    """Check the definition, and run nothing. With no `runs_folder`, runs use a temporary one."""
    match study.simulator:
        case BuiltinSpec() as spec:
            return BuiltinSimulator(spec, study.space)
        case OfflineSpec() as spec:
            return OfflineSimulator(spec, study)
        case FunctionSpec(name=name):
            raise InputError(
                f"This study's model, '{name}', was a function handed to screen(). Call screen() "
                "with the same path to go on, or connect a model file."
            )
    raise InputError("The study has no simulator; choose one.")
