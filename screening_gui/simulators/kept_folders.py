"""What becomes of a run's folder: removed, or kept within a limit."""

import os
import shutil
import stat
from contextlib import suppress
from pathlib import Path

MAX_FAILED_BYTES = 10 * 2**20  # in one failed run's folder
MAX_FAILED_FOLDERS = 100
NOTE = "screening-failure.txt"  # in the folder of each failed run
_UNDER_WAY = ".under-way"  # ends the name of an empty file beside the folder
KEPT_END = 64 * 1024  # bytes at each end of a file that is cut


def mark_under_way(folder: Path) -> None:
    _mark(folder).touch()


def keep(folder: Path) -> None:
    with suppress(OSError):
        _mark(folder).unlink()


def discard(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if os.path.lexists(folder):  # it holds something read-only
        for path in (folder, *_contents(folder)):
            with suppress(OSError):
                if path.is_dir() or os.name == "nt":
                    path.chmod(stat.S_IRWXU)
        shutil.rmtree(folder, ignore_errors=True)
    if not os.path.lexists(folder):
        keep(folder)


def discard_interrupted(runs_folder: Path) -> None:
    """Remove the folders of runs that a kill cut short. No run may be under way."""
    with suppress(OSError):
        for mark in list(runs_folder.glob(f"R*{_UNDER_WAY}")):
            if not (folder := mark.with_suffix("")).is_symlink():
                discard(folder)
        runs_folder.rmdir()  # if nothing was kept


def keep_failed(folder: Path, failure: str, *, whole: bool) -> str:
    """Keep a failed run's folder if there is room, and say what became of its files."""
    if not whole and len(list(folder.parent.glob(f"R*/{NOTE}"))) >= MAX_FAILED_FOLDERS:
        discard(folder)
        return f"Its files are not kept: '{folder.parent}' has {MAX_FAILED_FOLDERS} failed runs."
    notes = [failure, *(() if whole else _shrink(folder))]
    with suppress(OSError), (folder / NOTE).open("x", encoding="utf-8", errors="replace") as file:
        print(*notes, sep="\n", file=file)
    keep(folder)
    return f"Its files are kept in {folder}"


def both_ends(start: bytes, end: bytes) -> bytes:
    return start[:KEPT_END] + b"\n[... the middle is left out ...]\n" + end[-KEPT_END:]


def _mark(folder: Path) -> Path:
    return folder.with_name(folder.name + _UNDER_WAY)


def _contents(folder: Path) -> list[Path]:
    """Links are left out: they lead to the user's originals."""
    paths = (
        Path(parent, name) for parent, folders, files in os.walk(folder) for name in folders + files
    )
    return [path for path in paths if not path.is_symlink()]


def _shrink(folder: Path) -> list[str]:
    """Cut the largest files to their two ends, and then remove them, until the rest fit."""
    sizes, notes = {}, {}
    for path in filter(Path.is_file, _contents(folder)):
        with suppress(OSError):
            sizes[path] = path.stat().st_size
    excess = sum(sizes.values()) - MAX_FAILED_BYTES
    for cutting in (True, False):
        for path in sorted(sizes, key=sizes.__getitem__, reverse=True):
            if excess <= 0 or (cutting and sizes[path] <= 3 * KEPT_END):
                break
            with suppress(OSError):
                left = _cut(path) if cutting else _remove(path)
                excess, sizes[path] = excess - sizes[path] + left, left
                fate = "cut to its two ends" if cutting else "removed"
                notes[path] = f"'{path.relative_to(folder)}' was {fate}, to save space."
    return list(notes.values())[:100]


def _cut(path: Path) -> int:
    with path.open("rb") as file:
        start = file.read(KEPT_END)
        file.seek(-KEPT_END, os.SEEK_END)
        end = file.read(KEPT_END)
    path.unlink()  # it may be a hard link to an original
    return path.write_bytes(both_ends(start, end))


def _remove(path: Path) -> int:
    path.unlink()
    return 0
