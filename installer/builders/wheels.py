"""The wheels that a lock file names for one system, and the program's own."""

import hashlib
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement

from installer.project import CACHE, ROOT, call, say

PLATFORMS = {
    "linux": ["manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(17, 37))],
    "windows": ["win_amd64"],
}
_MARKERS = {
    "linux": {"os_name": "posix", "sys_platform": "linux", "platform_system": "Linux"},
    "windows": {"os_name": "nt", "sys_platform": "win32", "platform_system": "Windows"},
}


class Target(NamedTuple):
    system: str
    python: str = "3.11"

    def pip_options(self) -> list[str]:
        platforms = [f"--platform={platform}" for platform in PLATFORMS[self.system]]
        return ["--no-deps", "--only-binary=:all:", f"--python-version={self.python}", *platforms]


def pins(lock: Path, target: Target) -> list[str]:
    """The lock's `name==version` lines that apply there. pip would judge them for this machine."""
    versions = {"python_version": target.python, "python_full_version": f"{target.python}.0"}
    there = _MARKERS[target.system] | versions
    lines = lock.read_text("utf-8").splitlines()
    locked = [Requirement(line) for line in lines if line and not line.startswith("#")]
    return [
        f"{each.name}{each.specifier}"
        for each in locked
        if not each.marker or each.marker.evaluate(there)
    ]


def pip(command: str, *arguments: str | Path) -> None:
    call(sys.executable, "-m", "pip", "--disable-pip-version-check", command, "-q", *arguments)


def download(*arguments: str) -> list[Path]:
    """The files that `pip download` fetches for these arguments, kept for the next time."""
    folder = CACHE / "downloads" / hashlib.sha256(repr(arguments).encode()).hexdigest()[:16]
    if not folder.is_dir():
        say("Downloading packages")
        folder.parent.mkdir(parents=True, exist_ok=True)
        # Another build may be fetching the same files.
        with tempfile.TemporaryDirectory(dir=folder.parent) as own:
            pip("download", "--dest", partial := Path(own, "partial"), *arguments)
            if not folder.is_dir():
                partial.rename(folder)
    return sorted(folder.iterdir())


def third_party(lock: Path, target: Target) -> list[Path]:
    return download(*target.pip_options(), *pins(lock, target))


def own_wheel(work: Path) -> Path:
    folder = work / "own-wheel"
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))
