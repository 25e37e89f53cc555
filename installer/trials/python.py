"""The ways in for a machine that has Python. Each is used from outside the checkout."""

import shutil
import sys
from pathlib import Path

from installer import system
from installer.builders import wheelhouse as house
from installer.builders.wheels import Target, own_wheel
from installer.commands import DISPLAYS
from installer.environment import executable, own_packages_only
from installer.project import NAME, ROOT, call, say
from installer.trials import acceptance
from installer.trials.acceptance import Place, built, expect


def wheelhouse(work: Path) -> None:
    product = built(house.product(Target("linux", f"3.{sys.version_info.minor}")))
    shutil.unpack_archive(product, work)
    unpacked = work / product.stem
    offline = ["--isolated", "--no-index", f"--find-links={unpacked / 'wheels'}"]
    _install_and_use(work, "wheelhouse", *offline, f"--requirement={unpacked / 'requirements.txt'}")


def wheel(work: Path) -> None:
    _install_and_use(work, "wheel", f"{own_wheel(work)}[fmu,swmm]")


def git(work: Path) -> None:
    # With a name and extras before it, older pips take a URL that has no host for a path.
    url = ROOT.as_uri().replace("file://", "file://localhost")
    _install_and_use(work, "git", f"{NAME}[fmu,swmm] @ git+{url}")


def bootstrap(work: Path) -> None:
    call("git", "clone", "--quiet", ROOT, work / "clone")
    run = (Path(sys.executable).resolve(), "clone/installer/bootstrap.py", "run")
    printed = _place(work).output(*run)
    say(printed)
    expect("important" in printed, "with no display, an example is screened in the terminal")
    expect(not executable(work / "clone/.venv", "pytest").exists(), "run installs no test tools")
    with acceptance.virtual_display() as display:
        acceptance.open_window(_place(work, DISPLAY=display), "bootstrap", *run)


def _install_and_use(work: Path, picture: str, *arguments: str | Path) -> None:
    system.require(system.WINDOW)
    venv = work / "venv"
    call(sys.executable, "-m", "venv", venv)
    user = _place(work, TRIAL_INSTALLATION=str(venv))
    user.output(executable(venv, "pip"), "install", "--quiet", *arguments)
    acceptance.use_command_line(user, executable(venv, "screening"))
    with acceptance.virtual_display() as display:
        window = executable(venv, "screening-gui")
        acceptance.open_window(
            _place(work, DISPLAY=display), picture, window, acceptance.GREENHOUSE
        )


def _place(work: Path, **variables: str) -> Place:
    """With no display unless one is given, and with settings and logs kept out of our home."""
    ours = {name: value for name, value in own_packages_only().items() if name not in DISPLAYS}
    folders = {f"XDG_{kind}_HOME": str(work / kind) for kind in ("CONFIG", "DATA", "STATE")}
    return Place(work, ours | folders | variables)
