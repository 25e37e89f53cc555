"""The model's files, for a cluster's workers that cannot see the study's folder."""

import os
import stat
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from screening_gui.errors import ScreeningError
from screening_gui.simulators.base import Simulator
from screening_gui.simulators.connect import connect, shipped_files
from screening_gui.simulators.relocation import Relocation
from screening_gui.study.study import Study

MAX_BYTES = 500 * 2**20  # they pass through the scheduler's memory


@dataclass(frozen=True)
class View:
    """What a worker must see to use the model where it is."""

    files: Mapping[str, tuple[int, int] | None]  # by path: size and time of change
    runs_parent: str  # where the runs' folders go, if they have any

    @classmethod
    def of(cls, study: Study, simulator: Simulator) -> "View":
        runs_folder = getattr(simulator, "runs_folder", None)
        files = {str(path): _stamp(str(path)) for path in shipped_files(study)}
        return cls(files, str(runs_folder.parent) if runs_folder else "")

    def is_shared(self) -> bool:
        """A file of the same name is not enough: it may be an older copy."""
        writable = not self.runs_parent or os.access(self.runs_parent, os.W_OK)
        return writable and all(_stamp(path) == stamp for path, stamp in self.files.items())


def _stamp(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


@dataclass(frozen=True, eq=False)
class Parcel:
    study: Study  # with its paths under one folder
    files: Mapping[str, tuple[bytes, int]]  # by name: content and permissions
    folders: Sequence[str]  # a model may count on an empty one

    @classmethod
    def of(cls, study: Study) -> "Parcel":
        relocation = Relocation(study)
        moved = relocation.study(study)
        try:
            if sum(path.stat().st_size for path in relocation.files.values()) > MAX_BYTES:
                raise ScreeningError(
                    "A worker cannot see the model's files, and they are too large to send (over "
                    f"{MAX_BYTES // 2**20} MB). Put the study on a disk that the workers share."
                )
            files = {
                name: (path.read_bytes(), stat.S_IMODE(path.stat().st_mode))
                for name, path in relocation.files.items()
            }
        except OSError as error:
            raise ScreeningError(
                f"'{error.filename}' cannot be read ({error.strerror}); restore it and resume."
            ) from None
        folders = [
            Path(new, os.path.relpath(parent, study.folder / old)).as_posix()
            for old, new in zip(_supporting(study), _supporting(moved), strict=True)
            for parent, _, _ in os.walk(study.folder / old)
        ]
        return cls(moved, files, folders)

    def itself(self) -> "Parcel":
        return self

    def unpack(self, folder: Path) -> Simulator:
        try:
            for name in self.folders:
                (folder / name).mkdir(parents=True, exist_ok=True)
            for name, (data, mode) in self.files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(data)
                (folder / name).chmod(mode | stat.S_IWUSR)
            return connect(self.study.changed(folder=folder))
        except (OSError, ScreeningError) as error:
            raise ScreeningError(
                f"A worker that cannot see the study's folder could not set up the model: {error}"
            ) from None


def _supporting(study: Study) -> list[str]:
    return [*getattr(study.simulator, "files", ()), *getattr(study.simulator, "links", ())]
