"""The folder in which a run happens, and what a test run shows of it."""

import os
import tempfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from screening_gui.errors import InputError, StorageError
from screening_gui.simulators.formats.text_file import TextFile

MAX_SHOWN_FILES = 200
MAX_SHOWN_BYTES = 32 * 2**20  # of all the files that no response reads


def new_run_folder(parent: Path | None, name: str) -> Path:
    """Never one that exists: a killed session's run may still be writing there."""
    try:
        if parent:
            parent.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=f"{name}-", dir=parent)).absolute()
    except OSError as error:
        raise StorageError(
            f"A run's folder cannot be made in '{parent or tempfile.gettempdir()}' "
            f"({error.strerror}); free some space, or save the study elsewhere."
        ) from None


def shown(data: bytes) -> str:
    return TextFile.from_bytes(data).text


class FolderWatch:
    """Tells which text files were written in a folder since it was created."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        for name in self._states():
            # Backdated, so that a rewrite within one tick of the disk's clock still shows.
            status = (folder / name).stat()
            os.utime(folder / name, (status.st_atime, status.st_mtime - 4))
        self._before = self._states()

    def written(self, wanted: Collection[str] = ()) -> dict[str, str]:
        """All of `wanted` that exist, and of the others as many as fit, smallest first."""
        texts: dict[str, str] = {}
        room = MAX_SHOWN_BYTES
        for name, state in sorted(self._states().items(), key=lambda item: item[1]):
            fits = state[0] <= room and len(texts) < MAX_SHOWN_FILES
            if name in wanted or (fits and state != self._before.get(name)):
                with suppress(InputError):
                    file = TextFile.read(self._folder / name)
                    if name in wanted or not file.binary:
                        texts[name] = file.text
                        room -= state[0]
        return dict(sorted(texts.items()))

    def _states(self) -> dict[str, tuple[int, int]]:
        states = {}
        for parent, _, names in os.walk(self._folder):
            for path in (Path(parent, name) for name in names):
                if not path.is_symlink():
                    with suppress(OSError):
                        status = path.stat()
                        name = path.relative_to(self._folder).as_posix()
                        states[name] = (status.st_size, status.st_mtime_ns)
        return states
