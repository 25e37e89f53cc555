"""The files that a model is made of: where they are, what they hold, and copies of them."""

import ast
import hashlib
import os
import shutil
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path, PurePosixPath, PureWindowsPath

from screening_gui.errors import InputError

MAX_FILES = 100_000  # in one supporting folder
_NOT_PART_OF_A_MODEL = {"__pycache__", ".git", ".DS_Store", "Thumbs.db"}
_WORTH_REMEMBERING = 16 * 2**20  # bytes


def run_folder_path(name: str) -> str | None:
    """`name` with forward slashes, or None if it would leave the folder on any system."""
    path = PureWindowsPath(name)
    if path.anchor or not path.parts or ".." in path.parts or "\0" in name:
        return None
    return path.as_posix()


def inside_run_folder(name: str, subject: str) -> str:
    if (path := run_folder_path(name)) is None:
        raise InputError(
            f"{subject} '{name}' is not inside the run's folder; give a relative name without '..'."
        )
    return path


def supporting(folder: Path, names: Iterable[str]) -> dict[str, Path]:
    """Files and folders by their name in a run's folder: as written, or else their last part."""
    found: dict[str, Path] = {}
    for name in names:
        path = Path(os.path.abspath(folder / name))
        if not (os.path.isfile(path) or os.path.isdir(path)):
            raise InputError(f"There is no file or folder '{path}'; correct its name or remove it.")
        if Path(os.path.abspath(folder)).is_relative_to(path):
            raise InputError(
                f"'{name}' holds the study itself; name the files and folders that the model needs."
            )
        target = run_folder_path(name) or path.name
        if found.setdefault(target, path) != path:
            raise InputError(f"Two supporting files are named '{target}'; rename or remove one.")
    return found


def covers(names: Iterable[str], path: str) -> bool:
    """Whether `path` is one of `names`, or lies beneath one."""
    return any(PurePosixPath(path).is_relative_to(name) for name in names)


def files_in(path: Path) -> list[Path]:
    """A file itself, or the files beneath a folder, in the same order on every system."""
    if not path.is_dir():
        return [path]
    found: list[Path] = []
    seen = set()
    for parent, folders, names in os.walk(path, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:  # a link that leads back
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(set(folders) - _NOT_PART_OF_A_MODEL)
        paths = (Path(parent, name) for name in sorted(set(names) - _NOT_PART_OF_A_MODEL))
        found += filter(Path.is_file, paths)
        if len(found) > MAX_FILES:
            raise InputError(f"'{path}' holds more than {MAX_FILES:,} files; name fewer.")
    return found


def content_digest(path: Path) -> dict[str, str]:
    """Of a file, or of each file beneath a folder. It does not depend on where that is."""
    try:
        return {file.relative_to(path).as_posix(): _file_digest(file) for file in files_in(path)}
    except OSError as error:
        raise InputError(
            f"'{error.filename}' cannot be read ({error.strerror}); check its name and permissions."
        ) from None


def _file_digest(path: Path) -> str:
    status = path.stat()
    digest = _digest if status.st_size > _WORTH_REMEMBERING else _digest.__wrapped__
    return digest(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=1024)
def _digest(path: Path, *_version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def copy(source: Path, target: Path) -> None:
    if source.is_dir():
        shutil.copytree(
            source,
            target,
            ignore=lambda parent, names: _left_out(Path(parent), names),
            copy_function=_copy_file,
            dirs_exist_ok=True,
        )
        for parent, _, _ in os.walk(target):
            os.chmod(parent, stat.S_IRWXU)
    else:
        target.parent.mkdir(parents=True, exist_ok=True)
        _copy_file(source, target)


def _left_out(parent: Path, names: list[str]) -> set[str]:
    """What `files_in` passes over: caches, broken links and links that lead back."""
    real = parent.resolve()
    return _NOT_PART_OF_A_MODEL | {
        name
        for name in names
        if not (parent / name).exists() or real.is_relative_to((parent / name).resolve())
    }


def _copy_file(source: str | Path, target: str | Path) -> None:
    shutil.copyfile(source, target)
    # Writable, so that a template can replace it and Windows can delete it.
    os.chmod(target, stat.S_IMODE(os.stat(source).st_mode) | stat.S_IWUSR)


def link(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):  # Windows lets few users make links, and some file shares have none
        target.symlink_to(source, source.is_dir())
    if not target.exists():
        copy(source, target)


def python_sources(script: Path, roots: Sequence[Path] = ()) -> dict[str, Path]:
    """A Python file, and those that it imports from `roots` (its folder), directly or not."""
    roots = roots or [script.parent]
    found, waiting = set(), [script]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported(path, roots)
    return {Path(os.path.relpath(path, roots[0])).as_posix(): path for path in sorted(found)}


def _imported(path: Path, roots: Sequence[Path]) -> Iterator[Path]:
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError, OSError, RecursionError, MemoryError):
        return  # its own interpreter will say what is wrong, if anything is
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            package, level = getattr(node, "module", "") or "", getattr(node, "level", 0)
            for root in path.parents[level - 1 : level] if level else roots:
                for alias in node.names:
                    yield from module_files(f"{package}.{alias.name}".strip("."), root)


def module_files(dotted: str, root: Path) -> Iterator[Path]:
    """The files under `root` that importing this name would run, outermost first."""
    for part in dotted.split("."):
        yield from filter(os.path.isfile, (root / part / "__init__.py", root / f"{part}.py"))
        root /= part
