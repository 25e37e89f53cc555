"""The .deb and the archive, each in a minimal Debian 12 with no Python, fonts or network."""

import os
import shutil
from pathlib import Path

from installer import system
from installer.builders.linux.packages import ARCHIVE, DEB
from installer.project import CACHE, NAME, SetupError, call, say
from installer.trials import acceptance
from installer.trials.acceptance import Place, built, expect

_HOME = "/home/analyst"
_USER = 1000


def deb(work: Path) -> None:
    root = _clean_root(work)
    shutil.copy(built(DEB), root)
    administrator = _inside(root, 0, {})
    administrator.output("dpkg", "--install", f"/{DEB.name}")
    system.require([system.program("desktop-file-validate", "desktop-file-utils")])
    call("desktop-file-validate", root / "usr/share/applications" / f"{NAME}.desktop")
    _use(root, "deb", f"/opt/{NAME}", "/usr/bin")

    administrator.output("dpkg", "--purge", NAME)
    expect(not (root / "opt" / NAME).exists(), "removal leaves nothing of the program")
    expect((administrator.folder / acceptance.DEPOT).exists(), "removal leaves the study")


def archive(work: Path) -> None:
    root = _clean_root(work)
    shutil.copy(built(ARCHIVE), root)
    user, folder = _inside(root, _USER, {}), f"{_HOME}/mes outils é"
    user.output("mkdir", folder)
    user.output("tar", "-xzf", f"/{ARCHIVE.name}", "-C", folder)
    _use(root, "archive", f"{folder}/{NAME}", f"{folder}/{NAME}/bin")


def _use(root: Path, picture: str, installation: str, commands: str) -> None:
    """As an ordinary user, whose own Python settings would break any Python that read them."""
    home = root / _HOME.lstrip("/")
    acceptance.spoil_python(root / "spoilt", home / ".local/lib/python3.11/site-packages")
    variables = {"PYTHONPATH": "/spoilt", "PYTHONHOME": "/spoilt"}
    variables |= {"TRIAL_PYTHONPATH": "/spoilt", "TRIAL_INSTALLATION": installation}
    call("chown", "-R", f"{_USER}:{_USER}", home)
    acceptance.use_command_line(_inside(root, _USER, variables), f"{commands}/screening")
    with acceptance.virtual_display() as display:
        socket = Path(f"/tmp/.X11-unix/X{display[1:]}")
        (root / "tmp" / ".X11-unix").mkdir()
        os.link(socket, root / socket.relative_to("/"))
        user = _inside(root, _USER, variables | {"DISPLAY": display})
        acceptance.open_window(user, picture, f"{commands}/screening-gui", acceptance.GREENHOUSE)


def _clean_root(work: Path) -> Path:
    if os.geteuid():
        raise SetupError("This trial makes a Debian root, so run it as root.")
    master, root = CACHE / "debian-root", work / "root"
    if not master.exists():
        system.require([system.program("debootstrap", "debootstrap")])
        say("Making a minimal Debian root, once")
        partial = master.with_suffix(".partial")
        shutil.rmtree(partial, ignore_errors=True)
        call("debootstrap", "--variant=minbase", "bookworm", partial)
        partial.rename(master)
    call("cp", "-a", master, root)
    call("chroot", root, "useradd", "--create-home", f"--uid={_USER}", Path(_HOME).name)
    expect(not any(root.glob("usr/bin/python*")), "the root has no Python")
    return root


def _inside(root: Path, user: int, variables: dict[str, str]) -> Place:
    """A network namespace of its own has no interface that is up, not even loopback."""
    prefix = ["unshare", "--net", "--pid", "--kill-child", "--mount-proc", f"--root={root}"]
    prefix += [f"--wd={_HOME}", f"--setuid={user}", f"--setgid={user}"]
    usual = {"PATH": "/usr/sbin:/usr/bin", "HOME": _HOME, "LANG": "C.UTF-8"}
    return Place(root / _HOME.lstrip("/"), usual | variables, prefix)
