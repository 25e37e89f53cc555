"""What Linux must provide beside Python packages: find what is missing, and install it."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from installer.project import SetupError, say


class Need(NamedTuple):
    present: Callable[[], bool]
    debian: str  # the package that apt installs
    rpm: str  # what dnf and zypper install: a package, or a file that one provides


def library(soname: str, debian: str) -> Need:
    def loads() -> bool:
        try:
            ctypes.CDLL(soname)
        except OSError:
            return False
        return True

    return Need(loads, debian, f"{soname}()(64bit)")


def program(name: str, debian: str) -> Need:
    return Need(lambda: shutil.which(name) is not None, debian, f"/usr/bin/{name}")


def _has_font() -> bool:
    folders = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")
    return any(any(Path(folder).expanduser().rglob("*.[ot]t[fc]")) for folder in folders)


FONT = Need(_has_font, "fonts-dejavu-core", "font(dejavusans)")

# Enough to draw offscreen.
QT = (
    FONT,
    library("libEGL.so.1", "libegl1"),
    library("libGL.so.1", "libgl1"),
    library("libdbus-1.so.3", "libdbus-1-3"),
    library("libfontconfig.so.1", "libfontconfig1"),
    library("libglib-2.0.so.0", "libglib2.0-0"),
    library("libxkbcommon.so.0", "libxkbcommon0"),
)

# What Qt's X11 and Wayland plug-ins add.
WINDOW = (
    *QT,
    library("libX11-xcb.so.1", "libx11-xcb1"),
    library("libwayland-cursor.so.0", "libwayland-cursor0"),
    library("libxcb-cursor.so.0", "libxcb-cursor0"),
    library("libxcb-icccm.so.4", "libxcb-icccm4"),
    library("libxcb-keysyms.so.1", "libxcb-keysyms1"),
    library("libxcb-randr.so.0", "libxcb-randr0"),
    library("libxcb-shape.so.0", "libxcb-shape0"),
    library("libxcb-sync.so.1", "libxcb-sync1"),
    library("libxcb-xfixes.so.0", "libxcb-xfixes0"),
    library("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
)


def require(needs: Iterable[Need]) -> None:
    """Install what is missing if that needs no password; if it does, give the command."""
    missing = [need for need in needs if not need.present()] if sys.platform == "linux" else []
    if not missing:
        return
    names = ", ".join(need.debian for need in missing)
    commands = _install_commands(missing)
    if not commands:
        raise SetupError(f"Install your system's equivalents of these Debian packages: {names}.")
    as_root = _root_prefix()
    if as_root is not None:
        say(f"Installing system packages: {names}")
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        for command in commands:
            # Judged by the outcome: apt's update fails when any one source is out of reach.
            subprocess.run([*as_root, *command], env=quiet, stdout=subprocess.DEVNULL)
        if all(need.present() for need in missing):
            return
    typed = " && ".join(shlex.join(["sudo", *command]) for command in commands)
    raise SetupError(f"System packages are missing. Install them with:\n    {typed}")


def _install_commands(missing: list[Need]) -> list[list[str]]:
    if shutil.which("apt-get"):
        install = ["apt-get", "install", "-y", "--no-install-recommends"]
        return [["apt-get", "update"], [*install, *(need.debian for need in missing)]]
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return [[manager, "install", "-y", *(need.rpm for need in missing)]]
    return []


def _root_prefix() -> list[str] | None:
    """What to put before a command to run it as root, or None if that takes a password."""
    if os.geteuid() == 0:
        return []
    sudo = ["sudo", "-n"]
    if shutil.which("sudo") and not subprocess.run([*sudo, "true"], capture_output=True).returncode:
        return sudo
    return None
