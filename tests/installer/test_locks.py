"""The locks are installed without resolving, so nothing else would notice a stale one."""

import re

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from installer.builders.wheels import Target, pins
from installer.environment import LOCKS
from installer.project import PROJECT

EXTRAS = PROJECT["optional-dependencies"]
APP = [*PROJECT["dependencies"], *EXTRAS["cluster"], *EXTRAS["fmu"], *EXTRAS["swmm"]]


def locked(name):
    return dict(pin.split("==") for pin in pins(LOCKS / name, Target("linux")))


@pytest.mark.parametrize(
    ("name", "wanted"), [("app.txt", APP), ("windows.txt", APP), ("dev.txt", APP + EXTRAS["dev"])]
)
def test_a_lock_meets_pyproject(name, wanted):
    versions = locked(name)
    unmet = [
        str(need)
        for need in map(Requirement, wanted)
        if versions.get(canonicalize_name(need.name), "none") not in need.specifier
    ]
    assert not unmet, "run: python installer/bootstrap.py lock"


def test_what_is_tested_is_what_is_run_and_no_more():
    assert locked("app.txt").items() <= locked("dev.txt").items()
    assert not locked("app.txt").keys() & {"pytest", "mypy", "ruff", "salib"}


@pytest.mark.parametrize("lock", sorted(LOCKS.glob("*.txt")), ids=lambda lock: lock.name)
def test_a_lock_holds_only_pins(lock):
    lines = [line for line in lock.read_text().splitlines() if not line.startswith("#")]
    assert lines and all(re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/\\]+)?", line) for line in lines)


def test_markers_are_judged_for_the_target(tmp_path):
    lock = tmp_path / "lock"
    lock.write_text("a==1\nb==2 ; sys_platform == 'win32'\nc==3 ; python_full_version < '3.12'\n")
    assert pins(lock, Target("windows", "3.13")) == ["a==1", "b==2"]
    assert pins(lock, Target("linux", "3.11")) == ["a==1", "c==3"]
