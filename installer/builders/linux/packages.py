"""The same folder, packed twice: as a portable archive and as a .deb."""

import os
import shutil
from pathlib import Path

from installer.builders import inventory, payload
from installer.builders.linux import runtime
from installer.project import DIST, NAME, PROJECT, ROOT, VERSION, call, output, say

ARCHIVE = DIST / f"{NAME}-{VERSION}-linux-x86_64.tar.gz"
DEB = DIST / f"{NAME}_{VERSION}_amd64.deb"

# dpkg's triggers refresh the menu, icon and MIME caches, so there are no maintainer scripts.
_CONTROL = """\
Package: {name}
Version: {version}
Architecture: amd64
Maintainer: The {name} contributors
Installed-Size: {kibibytes}
Depends: libc6 (>= 2.36), libgcc-s1, libstdc++6
Section: science
Priority: optional
Description: {description}
 A desktop program and a command line for factor screening.
 It brings its own Python and Qt, and needs no network.
"""
_DESKTOP_FILES = {
    f"applications/{NAME}.desktop": runtime.HERE / f"{NAME}.desktop",
    f"mime/packages/{NAME}.xml": runtime.HERE / f"{NAME}.xml",
    f"icons/hicolor/scalable/apps/{NAME}.svg": payload.ICON,
    f"doc/{NAME}/copyright": ROOT / "LICENSE",
}


def build(work: Path) -> list[Path]:
    root = work / "root"
    top = root / "opt" / NAME
    runtime.assemble(top, work)
    _add_system_files(root)
    call("chmod", "-R", "u=rwX,go=rX", root)  # whatever the builder's umask
    say("Packing")
    # gzip, because a minimal system has no xz.
    call("tar", "--owner=0", "--group=0", "--sort=name", "-czf", ARCHIVE, "-C", top.parent, NAME)
    call("dpkg-deb", "--root-owner-group", "-Zzstd", "-z9", "--build", root, DEB)
    for product in (ARCHIVE, DEB):
        inventory.copy_beside(product, top)
    return [ARCHIVE, DEB]


def _add_system_files(root: Path) -> None:
    for name, source in _DESKTOP_FILES.items():
        copy = root / "usr" / "share" / name
        copy.parent.mkdir(parents=True)
        shutil.copy(source, copy)
    (root / "usr" / "bin").mkdir()
    for command in runtime.COMMANDS:
        os.symlink(f"/opt/{NAME}/bin/{command}", root / "usr" / "bin" / command)
    control = _CONTROL.format(kibibytes=output("du", "-sk", root).split()[0], **PROJECT)
    (root / "DEBIAN").mkdir()
    (root / "DEBIAN" / "control").write_text(control, "utf-8")
