"""The program's folder on Linux: it needs only the C and C++ libraries, and runs from anywhere.

Every binary finds our libraries through a relative path of its own. LD_LIBRARY_PATH would
pass on to the user's simulators.
"""

import os
import re
import shutil
import sys
from pathlib import Path

from installer import system
from installer.builders import inventory, payload
from installer.builders.wheels import Target
from installer.environment import LOCKS, executable
from installer.project import PROJECT, SetupError, call, output, say

HERE = Path(__file__).parent
COMMANDS: dict[str, str] = PROJECT["scripts"] | PROJECT["gui-scripts"]

_STANDARD_LIBRARY = Path("/usr/lib/python3.11")
# readline and dbm would bring in copyleft libraries; the rest is not used.
_LEFT_OUT = re.compile(
    r"test/|sitecustomize|EXTERNALLY|lib-dynload/(readline|_dbm|nis|_crypt|_curses|_test|_?xx)"
)
_ALWAYS_THERE = re.compile(r"lib(c|m|dl|rt|util|pthread|resolv|gcc_s|stdc\+\+)\.so")
_FONTS = [
    Path("/usr/share/fonts/truetype/dejavu", f"DejaVu{name}.ttf")
    for name in ("Sans", "Sans-Bold", "SansMono")
]
_LAUNCHER = """\
#!/bin/sh
top=$(dirname "$(dirname "$(readlink -f "$0")")")
exec "$top/python/bin/python3.11" -P "$top/start.py" {name} {entry} "$@"
"""


def assemble(top: Path, work: Path) -> None:
    fonts = system.FONT._replace(present=_FONTS[0].exists)
    system.require([*system.WINDOW, payload.NEEDS_PYTHON, fonts])
    components = payload.add_packages(top / "packages", LOCKS / "app.txt", Target("linux"), work)
    say("Adding Python and system libraries")
    borrowed = [*_add_python(top / "python"), *_add_fonts(top / "fonts")]
    # Qt looks in its own folder first, so its files stay as they were published.
    qt = top / "packages" / "PySide6" / "Qt"
    borrowed += _add_libraries(list(qt.rglob("*.so*")), qt / "lib")
    _add_launchers(top)
    payload.precompile(top)
    inventory.write_into(top, components + inventory.of_debian(borrowed))


def _add_python(home: Path) -> list[Path]:
    library = home / "lib" / _STANDARD_LIBRARY.name
    listed = output("dpkg-query", "--listfiles", "libpython3.11-minimal", "libpython3.11-stdlib")
    for file in map(Path, listed.splitlines()):
        if _STANDARD_LIBRARY in file.parents and file.is_file():
            relative = file.relative_to(_STANDARD_LIBRARY)
            if not _LEFT_OUT.match(relative.as_posix()):
                _copy(file, library / relative)
    python = _copy(payload.PYTHON, home / "bin" / payload.PYTHON.name)
    folders = [library, library / "lib-dynload"]
    payload.isolate(Path(f"{python}._pth"), folders, home.parent / "packages")

    binaries = [python, *library.glob("lib-dynload/*.so")]
    libraries = _add_libraries(binaries, home / "lib")
    for binary in binaries:
        _look_in(home / "lib", binary)
    return [payload.PYTHON, _STANDARD_LIBRARY / "os.py", _STANDARD_LIBRARY / "cmd.py", *libraries]


def _add_libraries(binaries: list[Path], folder: Path) -> list[Path]:
    """Copy the system's libraries that `binaries` need into `folder`; return the originals."""
    listing = output("ldd", *binaries, env={"PATH": os.defpath})
    if missing := sorted(set(re.findall(r"(\S+) => not found", listing))):
        raise SetupError(f"Install the packages that hold {', '.join(missing)}, and build again.")
    found = dict(re.findall(r"(\S+) => ((?:/usr)?/lib/\S+)", listing))
    needed = {name: Path(path) for name, path in found.items() if not _ALWAYS_THERE.match(name)}
    for name, path in needed.items():
        _look_in(folder, _copy(path, folder / name))
    return list(needed.values())


def _look_in(folder: Path, binary: Path) -> None:
    relative = f"$ORIGIN/{os.path.relpath(folder, binary.parent)}"
    call(executable(Path(sys.prefix), "patchelf"), "--set-rpath", relative, binary)


def _add_fonts(folder: Path) -> list[Path]:
    for file in (*_FONTS, HERE / "fonts.conf"):
        _copy(file, folder / file.name)
    return _FONTS


def _add_launchers(top: Path) -> None:
    shutil.copy(HERE / "start.py", top)
    (top / "bin").mkdir()
    for name, entry in COMMANDS.items():
        (top / "bin" / name).write_text(_LAUNCHER.format(name=name, entry=entry))
        (top / "bin" / name).chmod(0o755)


def _copy(source: Path, copy: Path) -> Path:
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, copy)
    return copy
