"""conda-forge's Python for Windows, laid out as python.org's embeddable zip is."""

import shutil
import zipfile
from pathlib import Path

from installer.project import SetupError, call

# No more of Microsoft's runtime than python.org's zip has, so that a trial shows what is missing.
_FILES = (
    "python*.exe",
    "python3*.dll",
    "vcruntime140.dll",
    "vcruntime140_1.dll",
    "DLLs/*.pyd",
    "Library/bin/ffi*.dll",
    "Library/bin/lib*.dll",
    "Library/bin/sqlite3.dll",
    "Library/bin/zlib.dll",
)
_NOT_EMBEDDED = {"ensurepip", "idlelib", "test", "tests", "tkinter", "turtledemo", "venv"}


def embeddable(work: Path) -> Path:
    if not shutil.which("micromamba"):
        raise SetupError("--trial-embed needs micromamba. Install it, or use --embed instead.")
    home, embed = work / "conda", work / "embed.zip"
    source = ("--override-channels", "--channel=conda-forge", "--platform=win-64")
    call("micromamba", "create", "--yes", "--quiet", "--prefix", home, *source, "python=3.11")
    with zipfile.PyZipFile(str(home / "python311.zip"), "w", zipfile.ZIP_DEFLATED) as library:
        packages = [opening.parent for opening in home.glob("Lib/*/__init__.py")]
        for folder in (home / "Lib", *packages):
            library.writepy(str(folder), filterfunc=lambda at: Path(at).name not in _NOT_EMBEDDED)
    with zipfile.ZipFile(embed, "w") as archive:
        archive.write(home / "LICENSE_PYTHON.txt", "LICENSE.txt")
        for pattern in (*_FILES, "python311.zip"):
            for path in home.glob(pattern):
                archive.write(path, path.name)
    return embed
