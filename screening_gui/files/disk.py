"""Reading a user's file within a limit, and writing one whole or not at all."""

import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from screening_gui.errors import InputError, StorageError

MAX_FILE_BYTES = 2**29


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe or a device reports no size, so the read is bounded too.
            too_large = os.fstat(file.fileno()).st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"'{path}' cannot be opened ({cause}); check the name.") from None
    if too_large or len(data) > limit:
        raise InputError(f"'{path}' is larger than {limit >> 20:,} MB; choose a smaller file.")
    return data


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is complete."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise InputError(f"The folder of '{path}' does not exist; create it first.")
    if target.exists() and not target.is_file():
        raise InputError(f"'{path}' is not a plain file; give a file's name.")
    partial = target.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


def write_into(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files under their relative names, which the caller has checked."""
    for name, data in files.items():
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        except OSError as error:
            raise unwritable(folder / name, error) from None


def unwritable(path: Path, error: OSError) -> StorageError:
    return StorageError(
        f"'{path}' could not be written ({error.strerror}). Close it in other programs, free some "
        "disk space or choose another place."
    )
