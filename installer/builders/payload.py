"""The Python packages inside an installer: unpacked, cut to what is used, and compiled."""

import os
import re
import shutil
from pathlib import Path

from installer import system
from installer.builders import inventory, wheels
from installer.project import ROOT, call, say

ICON = ROOT / "resources" / "icons" / "screening.svg"

# Debian's own 3.11: Linux ships it, and its bytecode is also that of the Windows 3.11.
PYTHON = Path("/usr/bin/python3.11")
NEEDS_PYTHON = system.Need(PYTHON.exists, "python3.11", "python3.11")

# fmpy asks for these large packages, to compile FMUs and for its own window. We do neither.
_UNUSED = ("cmake-", "pywin32-")

# Only what is named here is shipped of Qt. Some other parts are under the GPL alone.
QT_MODULES = {
    *("Core", "Gui", "Widgets", "Svg", "SvgWidgets", "PrintSupport"),
    *("OpenGL", "OpenGLWidgets"),  # pyqtgraph imports them
}
_QT_LIBRARIES = QT_MODULES | {"DBus", "XcbQpa", "WaylandClient", "WlShellIntegration"}
# No GL or GTK plug-in: they would load the system's drivers on top of our older libraries.
_QT_PLUGINS = {
    *("windows", "xcb", "wayland", "xdg-shell", "adwaita", "bradient", "offscreen"),
    *("modernwindowsstyle", "xdgdesktopportal", "svgicon", "svg", "ico", "jpeg"),
    *("composeplatforminputcontextplugin", "ibusplatforminputcontextplugin"),
}


def add_packages(
    folder: Path, lock: Path, target: wheels.Target, work: Path
) -> list[inventory.Component]:
    """Install the program and its locked packages in `folder`; return the third parties'."""
    theirs = [
        wheel for wheel in wheels.third_party(lock, target) if not wheel.name.startswith(_UNUSED)
    ]
    say("Unpacking packages")
    options = ["--no-index", "--no-compile", "--root-user-action=ignore", *target.pip_options()]
    wheels.pip("install", *options, "--target", folder, *theirs, wheels.own_wheel(work))
    prune(folder)
    return [inventory.of_wheel(wheel) for wheel in theirs]


def prune(packages: Path) -> None:
    ours = packages / "screening_gui"
    tests = [folder for folder in packages.rglob("tests") if ours not in folder.parents]
    for folder in (*tests, packages / "bin", packages / "pyqtgraph" / "examples"):
        shutil.rmtree(folder, ignore_errors=True)
    # These name paths on the machine that built the installer.
    for record in packages.glob("*.dist-info/direct_url.json"):
        record.unlink()
    qt = packages / "PySide6"
    for path in sorted(qt.rglob("*"), reverse=True):
        if path.is_dir():
            if not any(path.iterdir()):
                path.rmdir()
        elif not is_used_of_qt(path.relative_to(qt).as_posix()):
            path.unlink()


def is_used_of_qt(path: str) -> bool:
    """Whether a file of the PySide6 folder is shipped, on Linux or on Windows."""
    if found := re.fullmatch(r"(?:Qt/)?plugins/[\w-]+/(?:lib)?q?([\w-]+)\.(?:so|dll)", path):
        return found[1] in _QT_PLUGINS
    if found := re.fullmatch(r"(?:Qt/lib/lib)?Qt6(\w+)\.(?:so\.6|dll)", path):
        return found[1] in _QT_LIBRARIES
    if found := re.fullmatch(r"Qt(\w+)\.(?:abi3\.so|pyd)", path):
        return found[1] in QT_MODULES
    support = r"(support/)?\w+\.py|(lib)?pyside6\.abi3\..*|Qt/lib/libicu.*"
    c_runtime = r"(msvcp|vcruntime|concrt|vcomp|vcamp|vccorlib)\w+\.dll"
    return re.fullmatch(f"{support}|{c_runtime}", path) is not None


def isolate(pth: Path, folders: list[Path], packages: Path) -> None:
    """Make the Python beside `pth` import from `folders` and `packages`, and nowhere else.

    The `._pth` file turns off PYTHONPATH and PYTHONHOME, and `pyvenv.cfg` turns off the user's
    own site-packages. No variable is set, so the user's simulators inherit nothing of ours.
    """
    lines = [os.path.relpath(folder, pth.parent) for folder in (*folders, packages)]
    pth.write_text("\n".join([*lines, "import site", ""]))
    pth.with_name("pyvenv.cfg").write_text("include-system-site-packages = false\n")
    shutil.copy(Path(__file__).with_name("sitecustomize.py"), packages)


def precompile(folder: Path) -> None:
    """Users cannot write bytecode here. It is checked by hash, as installers change file times."""
    say("Compiling bytecode")
    options = ["-q", "-f", "-j0", "--invalidation-mode=checked-hash", "-s", str(folder)]
    options += ["-x", r"aenum/_py2\.py"]  # written for Python 2, and not imported
    call(PYTHON, "-I", "-W", "ignore", "-m", "compileall", *options, folder)
