import sys

import pytest

from installer import system
from installer.project import SetupError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has system packages")

ABSENT = system.library("libabsent.so.7", "libabsent7")
PRESENT = system.library("libc.so.6", "libc6")


@pytest.fixture
def fake(tmp_path, monkeypatch):
    """Stand-ins are the only programs on the PATH, and the user is not root."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("os.geteuid", lambda: 1000)

    def add(name, script):
        (tmp_path / name).write_text(f"#!/bin/sh\ncd '{tmp_path}'\n{script}\n")
        (tmp_path / name).chmod(0o755)

    return add


@pytest.mark.parametrize(
    ("manager", "ending"),
    [
        ("apt-get", "sudo apt-get install -y --no-install-recommends libabsent7"),
        ("dnf", "sudo dnf install -y 'libabsent.so.7()(64bit)'"),
        ("pacman", "Debian packages: libabsent7."),
    ],
)
def test_without_rights_the_command_is_given_and_not_run(fake, tmp_path, manager, ending):
    fake(manager, ": > ran")
    fake("sudo", "exit 1")
    with pytest.raises(SetupError) as refusal:
        system.require([PRESENT, ABSENT])
    assert str(refusal.value).endswith(ending)
    assert not (tmp_path / "ran").exists()


def test_with_rights_it_installs_even_if_a_source_is_out_of_reach(fake, tmp_path):
    fake("sudo", 'shift; [ "$1" = true ] || "$@"')
    fake("apt-get", '[ "$1" = update ] && exit 100; echo "$@" > installed')
    system.require([PRESENT, system.Need((tmp_path / "installed").exists, "thing", "thing")])
    assert (tmp_path / "installed").read_text() == "install -y --no-install-recommends thing\n"


def test_an_install_that_did_not_help_is_reported(fake):
    fake("sudo", "exit 0")
    fake("apt-get", "exit 0")
    with pytest.raises(SetupError, match="libabsent7"):
        system.require([ABSENT])
