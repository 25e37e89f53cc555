"""Embeddable CPython, the wheels for Windows and two launchers, packed by NSIS."""

import io
import re
import zipfile
from importlib import metadata, resources
from pathlib import Path, PureWindowsPath

from installer import system
from installer.builders import inventory, payload, wheels
from installer.builders.windows import trial_python
from installer.environment import LOCKS
from installer.project import DIST, NAME, PROJECT, TITLE, VERSION, SetupError, call, say

SETUP = DIST / f"{NAME}-{VERSION}-windows-x64-setup.exe"

_NEEDS = (
    payload.NEEDS_PYTHON,
    system.program("makensis", "nsis"),
    system.program("rsvg-convert", "librsvg2-bin"),
    system.program("icotool", "icoutils"),
)


def build(work: Path, embed: Path | None) -> Path:
    """`embed` is python.org's zip; without it, conda-forge's build stands in."""
    system.require(_NEEDS)
    top = work / "program"
    home, packages = top / "python", top / "packages"
    python = _add_python(home, embed or trial_python.embeddable(work))
    target = wheels.Target("windows")
    components = payload.add_packages(packages, LOCKS / "windows.txt", target, work)
    payload.isolate(home / "python311._pth", [home / "python311.zip", home], packages)
    launchers = _add_launchers(top)
    _add_icon(top / "screening.ico", work)
    payload.precompile(packages)
    nsis = inventory.of_debian([Path("/usr/share/nsis/Stubs/zlib-amd64-unicode")])
    inventory.write_into(top, [*components, python, launchers, *nsis])

    say("Packing")
    (work / "remove.nsh").write_text(removal_script(top), "utf-8-sig")
    values = {"NAME": NAME, "TITLE": TITLE, "VERSION": VERSION, "WORK": work, "OUT": SETUP}
    defines = [f"-D{name}={value}" for name, value in values.items()]
    call("makensis", "-V2", "-WX", *defines, Path(__file__).with_name("setup.nsi"))
    inventory.copy_beside(SETUP, top)
    return SETUP


def removal_script(top: Path) -> str:
    """Name every file, and remove only empty folders: whatever the user added survives."""
    lines = []
    for path in sorted(top.rglob("*"), reverse=True):
        relative = str(PureWindowsPath(path.relative_to(top))).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{relative}"\n')
    return "".join(lines)


def _add_python(home: Path, embed: Path) -> inventory.Component:
    home.mkdir(parents=True)
    if zipfile.is_zipfile(embed):
        with zipfile.ZipFile(embed) as archive:
            for member in archive.infolist():
                if not member.is_dir():
                    (home / Path(member.filename).name).write_bytes(archive.read(member))
    library = home / "python311.dll"
    if not library.exists() or not (home / "_sqlite3.pyd").exists():
        raise SetupError(f"{embed} is not the embeddable zip of Python 3.11 for 64-bit Windows.")
    version = re.findall(rb"\0(3\.11\.\d+)\0", library.read_bytes())[0].decode()
    text = (home / "LICENSE.txt").read_text("utf-8", errors="replace")
    purl = f"pkg:generic/python@{version}"
    return inventory.Component("python", version, purl, "PSF-2.0", text, inventory.sha256(embed))


def _add_launchers(top: Path) -> inventory.Component:
    """The launchers that pip makes, but with a relative path to Python."""
    kinds = (("scripts", "t64.exe", "python.exe"), ("gui-scripts", "w64.exe", "pythonw.exe"))
    for table, stub, python in kinds:
        for name, entry in PROJECT[table].items():
            module, function = entry.split(":")
            script = io.BytesIO()
            with zipfile.ZipFile(script, "w") as archive:
                code = f"from {module} import {function}\nraise SystemExit({function}())\n"
                archive.writestr("__main__.py", code)
            start = resources.files("distlib").joinpath(stub).read_bytes()
            shebang = f"#!<launcher_dir>\\python\\{python}\r\n".encode()
            (top / f"{name}.exe").write_bytes(start + shebang + script.getvalue())
    (wheel,) = wheels.download("--no-deps", f"distlib=={metadata.version('distlib')}")
    return inventory.of_wheel(wheel)


def _add_icon(icon: Path, work: Path) -> None:
    pictures = {size: work / f"icon-{size}.png" for size in (16, 24, 32, 48, 64, 256)}
    for size, picture in pictures.items():
        call("rsvg-convert", f"--width={size}", f"--height={size}", "-o", picture, payload.ICON)
    call("icotool", "--create", "-o", icon, *pictures.values())
