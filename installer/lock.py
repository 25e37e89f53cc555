"""Write the lock files from pyproject.toml. Pins stay as they are unless --upgrade is given."""

import argparse
import sys
from pathlib import Path

from installer.environment import LOCKS, executable
from installer.project import ROOT, call, guarded

APP = ("pyproject.toml", "--extra=cluster", "--extra=fmu", "--extra=swmm")
RECIPES = {
    "app.txt": (*APP, "--universal"),
    "dev.txt": (*APP, "--universal", "--extra=dev", f"--constraints={LOCKS / 'app.txt'}"),
    "build.txt": ("--group=build", "--universal"),
    "windows.txt": (
        *APP,
        "--python-platform=x86_64-pc-windows-msvc",
        f"--constraints={LOCKS / 'windows-limits.in'}",
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser("python installer/bootstrap.py lock", description=__doc__)
    parser.add_argument("--upgrade", action="store_true", help="take the newest releases")
    upgrade = ["--upgrade"] if parser.parse_args().upgrade else []
    options = [*upgrade, "--quiet", "--python-version=3.11", "--no-annotate", "--only-binary=:all:"]
    options.append(f"--custom-compile-command={parser.prog}")
    uv = executable(Path(sys.prefix), "uv")
    for name, recipe in RECIPES.items():
        call(uv, "pip", "compile", *recipe, *options, "-o", LOCKS / name, cwd=ROOT)


if __name__ == "__main__":
    sys.exit(guarded(main))
