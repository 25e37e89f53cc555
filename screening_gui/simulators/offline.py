"""A simulator that runs out of this program's reach, on batches that are carried to it."""

from screening_gui.errors import InputError
from screening_gui.simulators.base import Simulator, Worker, fingerprint_of
from screening_gui.simulators.formats.templates import Templates
from screening_gui.simulators.model_files import content_digest
from screening_gui.study.coupling import CommandSpec, OfflineSpec
from screening_gui.study.study import Study


class OfflineSimulator(Simulator):
    def __init__(self, spec: OfflineSpec, study: Study) -> None:
        for response in study.responses:
            if response.type == "curve":
                raise InputError(
                    f"'{response.name}' is a curve, but offline batches bring back only numbers; "
                    "work out its summaries where the model runs, and make those the responses."
                )
        # A factor in no template is allowed: the batch's table carries it too.
        input_templates(study)
        digests = {
            target: content_digest(study.folder / source)
            for target, source in spec.templates.items()
        }
        self._fingerprint = fingerprint_of("offline", spec.version, digests)

    def fingerprint(self) -> str:
        return self._fingerprint

    def worker(self, *, transcript: bool = False) -> Worker:
        raise InputError(
            "This study's simulator is offline, so it cannot be run from here; export a batch."
        )


def input_templates(study: Study) -> Templates:
    """Read once, to fill the input files of many runs."""
    spec = study.simulator
    files = spec.templates if isinstance(spec, OfflineSpec | CommandSpec) else {}
    return Templates(study.factors, study.folder, files)
