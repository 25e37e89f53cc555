"""Virtual environments made from the lock files."""

import hashlib
import json
import os
import sys
import venv
from importlib import invalidate_caches
from importlib.util import find_spec
from pathlib import Path

from installer import system
from installer.project import PROJECT, ROOT, SetupError, call, say

LOCKS = ROOT / "installer" / "locks"


def executable(folder: Path, name: str = "python") -> Path:
    return folder / "Scripts" / f"{name}.exe" if os.name == "nt" else folder / "bin" / name


def prepare(folder: Path, *locks: Path, editable: Path | None = None) -> Path:
    """Make `folder` hold these locks and the project at `editable`; return its Python.

    A record in the folder names what it holds. It is absent while pip works, so an
    interrupted install is never trusted. A changed lock starts afresh, so that a dropped
    package is really gone; a further lock is only added.
    """
    python, record = executable(folder), folder / "installed.json"
    wanted = {lock.name: _digest(lock.read_text("utf-8")) for lock in locks}
    wanted["project"] = _digest(json.dumps([sys.version, str(folder), PROJECT]))
    held = _read(record) if python.exists() else {}
    if wanted.items() <= held.items():
        return python

    say(f"Setting up {folder.name}; this takes a few minutes, once.")
    if not held or any(held.get(name, digest) != digest for name, digest in wanted.items()):
        held = {}
        _create(folder)
    record.unlink(missing_ok=True)
    arguments = [f"--requirement={lock}" for lock in locks]
    if editable:
        arguments.append(f"--editable={editable}")
    try:
        call(
            *_pip(python),
            *("install", "--quiet", "--no-deps", "--disable-pip-version-check", *arguments),
            env=own_packages_only(),
        )
    except SetupError as error:
        raise SetupError(
            f"{error}\nCheck the network and the free disk space, then run the same command "
            "again. For a machine with no network, see docs/install.md."
        ) from error
    record.write_text(json.dumps(held | wanted), "utf-8")
    return python


def own_packages_only() -> dict[str, str]:
    """Our variables, less those that would put other packages before the locked ones."""
    hidden = ("PYTHONPATH", "PYTHONHOME")
    return {name: value for name, value in os.environ.items() if name not in hidden}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _read(record: Path) -> dict[str, str]:
    try:
        return dict(json.loads(record.read_text("utf-8")))
    except (OSError, ValueError):
        return {}


def _has_ensurepip() -> bool:
    """Debian and Ubuntu leave it to a package of its own."""
    invalidate_caches()
    return find_spec("ensurepip") is not None


def _create(folder: Path) -> None:
    if not find_spec("pip"):
        package = f"python3.{sys.version_info.minor}-venv"
        system.require([system.Need(_has_ensurepip, package, "python3-pip")])
    try:
        venv.create(folder, clear=True, symlinks=os.name != "nt", with_pip=_has_ensurepip())
    except OSError as error:
        raise SetupError(
            f"Could not make {folder}: {error.strerror}. Close any program that uses it, "
            "and check that you may write there."
        ) from error


def _pip(python: Path) -> list[str | Path]:
    if (python.parent / "pip").with_suffix(python.suffix).exists():
        return [python, "-m", "pip"]
    return [sys.executable, "-m", "pip", "--python", python]
