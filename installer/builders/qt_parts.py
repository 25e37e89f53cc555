"""The licence texts of the third-party code inside Qt, which Qt's wheels do not hold.

Debian publishes them with its packages of the same code. notice.txt names the parts that are
newer than Debian's Qt.
"""

import shutil
import tempfile
from pathlib import Path

from installer.project import CACHE, SetupError, call

_DEBIAN_PACKAGES = {
    "Qt Core, GUI and Widgets": "libqt6core6",
    "Qt SVG": "libqt6svg6",
    "Qt Wayland": "libqt6waylandclient6",
    "Wayland's protocols": "wayland-protocols",
    "the headers of D-Bus": "libdbus-1-3",
    "ICU": "libicu72",
    "Adobe Glyph List For New Fonts": "aglfn",
    "smooth scaling, from Imlib2": "libimlib2",
    "regions, from X11": "libx11-6",
}


def licences() -> dict[str, str]:
    """Each text by its title."""
    return {f"In Qt: {part}": _copyright_of(name) for part, name in _DEBIAN_PACKAGES.items()}


def _copyright_of(package: str) -> str:
    kept = CACHE / "copyrights" / package
    if not kept.exists():
        kept.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as folder:
            try:
                call("apt-get", "download", package, cwd=folder, capture_output=True)
            except SetupError as error:
                raise SetupError(f"{error}\nRun apt-get update, and build again.") from error
            call("dpkg-deb", "--extract", *Path(folder).glob("*.deb"), folder)
            shutil.copy(Path(folder, "usr/share/doc", package, "copyright"), kept)
    return kept.read_text("utf-8", errors="replace")
