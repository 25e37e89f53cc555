"""Saves what can be read of a damaged study as a new one. No simulator is run."""

from dataclasses import dataclass, replace
from pathlib import Path

from screening_gui import workflow
from screening_gui.errors import InputError, counted
from screening_gui.files.recovery.rebuilding import Count, Rebuilder
from screening_gui.files.recovery.salvage import salvage
from screening_gui.files.store.database import SUFFIX, refuse_newer
from screening_gui.files.store.study_file import StudyFile
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.result import Status

_UNCHECKED = (
    "The file is from release 1.0, which kept no checksums, so a response that was altered but "
    "can still be read would not be noticed."
)


@dataclass(frozen=True)
class Recovery:
    path: Path
    runs: Count
    screenings: Count
    unfinished: int  # screenings that need more runs
    remarks: tuple[str, ...]

    @property
    def text(self) -> str:
        saved = (
            f"{counted(self.runs.saved, 'run')} and {counted(self.screenings.saved, 'screening')}"
        )
        lost = f"{counted(self.runs.lost, 'run')} and {counted(self.screenings.lost, 'screening')}"
        lines = [
            f"Saved {saved} in '{self.path}'.",
            f"Lost: {lost}, as far as the file shows.",
            *self.remarks,
        ]
        if self.unfinished or self.runs.lost or self.screenings.lost:
            lines.append("Run the new study to finish it; the runs that were saved are reused.")
        return "\n".join([*lines, "The damaged file was left untouched."])


def recover(damaged: Path, path: Path) -> Recovery:
    if path.suffix.lower() != SUFFIX:
        raise InputError(f"'{path}' does not suit a study; end it in {SUFFIX}.")
    found = salvage(damaged)
    if not found.sealed:
        refuse_newer(damaged)
    rebuilder = Rebuilder(found, damaged)
    with rebuilder.build(path) as file:
        # The screening that was last asked for goes last, so that its runs are those awaited.
        order = [s.id for s in reversed(workflow.by_recency(file)) if s.id in rebuilder.reopened]
        unfinished = sum(not _replay(file, number) for number in order)
    remarks = (*rebuilder.remarks, *[_UNCHECKED] * (not found.sealed))
    return Recovery(path, rebuilder.runs, rebuilder.screenings, unfinished, remarks)


def _replay(file: StudyFile, number: int) -> bool:
    """Give the screening the result that the saved runs support, and say whether it is final."""
    try:
        screening = workflow.advance(file, file.screening(number), None)
    except InputError:
        return False
    result = screening.result
    assert result is not None
    if result.status == Status.WAITING and not isinstance(screening.study.simulator, OfflineSpec):
        reason = "The study was recovered without all the runs that it needs; resume it."
        file.save_result(
            number, screening.study, replace(result, status=Status.PAUSED, reason=reason)
        )
        file.set_notes(awaited=[])
    return result.status.finished
