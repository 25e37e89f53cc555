"""Notices a full disk. Most programs do not, and their output then simply ends early."""

import errno
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from screening_gui.errors import StorageError

_PROBE_BYTES = 16 * 1024
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def has_room(folder: Path) -> bool:
    """By writing, since quotas and file shares do not show in the free space."""
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(os.urandom(_PROBE_BYTES))
    except OSError as error:
        return error.errno not in _NO_ROOM
    return True


def has_run_out(folder: Path) -> bool:
    """A cheaper look, to repeat while a run is under way."""
    with suppress(OSError):
        return shutil.disk_usage(folder).free < _PROBE_BYTES and not has_room(folder)
    return False


def can_grow(file: IO[bytes]) -> bool:
    """Of an unbuffered file that nobody is writing."""
    end = file.seek(0, os.SEEK_END)
    try:
        return file.write(os.urandom(_PROBE_BYTES)) == _PROBE_BYTES
    except OSError as error:
        return error.errno not in _NO_ROOM
    finally:
        file.truncate(end)


def ran_out(folder: Path) -> StorageError:
    return StorageError(
        f"The disk of '{folder}' was full during a run, so the run's output may be cut short and "
        "was not used. Free some space there and resume; finished runs are kept."
    )
