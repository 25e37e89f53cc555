"""The commands of `bootstrap.py`. Like all that they import, they need only Python itself."""

import argparse
import os
import subprocess
import sys

from installer import system
from installer.environment import LOCKS, executable, own_packages_only, prepare
from installer.project import ROOT, SetupError, guarded, say

VENV = ROOT / ".venv"
TERMINAL_EXAMPLE = "weinberg"
DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY")

USAGE = """\
commands:
  run [STUDY]       open the program
  test [ARGUMENTS]  check style, types and imports, then run pytest with these arguments
  build TARGET      build installers into dist/ (build --help)
  trial NAME        install and use what was built (trial --help)
  lock [--upgrade]  write the lock files anew from pyproject.toml
"""

# Commands that need packages of their own, and the module that each runs among them.
TOOLS = {"build": "installer.builders", "trial": "installer.trials", "lock": "installer.lock"}


def has_display() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, DISPLAYS))


def run(arguments: list[str]) -> int:
    if has_display():
        system.require(system.WINDOW)
    python = prepare(VENV, LOCKS / "app.txt", editable=ROOT)
    # -E, not a cleaned environment: the user's simulators still get the user's PYTHONPATH.
    start = [str(python), "-E", "-P", "-m"]
    if has_display():
        return subprocess.call([*start, "screening_gui.ui", *arguments])
    say(
        "There is no display, so the window cannot open. Here is an example in the terminal; "
        f"for your own studies, see: {executable(VENV, 'screening')} --help"
    )
    return subprocess.call([*start, "screening_gui", "example", TERMINAL_EXAMPLE])


def test(arguments: list[str]) -> int:
    system.require(system.QT)
    try:
        system.require([system.program("ngspice", "ngspice")])
    except SetupError as error:
        say(f"{error}\nUntil then, the tests that drive ngspice are skipped.")
    prepare(VENV, LOCKS / "app.txt", LOCKS / "dev.txt", editable=ROOT)
    checks = [
        ["ruff", "check"],
        ["ruff", "format", "--check"],
        ["mypy"],
        ["lint-imports"],
        ["pytest", "--numprocesses=2", "--dist=worksteal", *arguments],
    ]
    failed = [" ".join(check) for check in checks if _fails(*check)]
    if failed:
        say(f"Failed: {'; '.join(failed)}")
    return 1 if failed else 0


def _fails(tool: str, *arguments: str) -> bool:
    say(f"\n== {' '.join([tool, *arguments])}")
    # Each pytest worker has a core; linear algebra threads on top of that only contend.
    variables = own_packages_only() | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.call([executable(VENV, tool), *arguments], cwd=ROOT, env=variables) != 0


def _tool(module: str, arguments: list[str]) -> int:
    python = prepare(ROOT / ".venv-build", LOCKS / "build.txt")
    variables = own_packages_only() | {"PYTHONPATH": str(ROOT)}
    return subprocess.call([python, "-P", "-m", module, *arguments], env=variables)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="python installer/bootstrap.py",
        usage="%(prog)s COMMAND [ARGUMENTS]",
        description=USAGE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", choices=["run", "test", *TOOLS], help=argparse.SUPPRESS)
    command, arguments = parser.parse_args(argv[:1]).command, argv[1:]
    if command in TOOLS:
        return guarded(lambda: _tool(TOOLS[command], arguments))
    return guarded(lambda: run(arguments) if command == "run" else test(arguments))
