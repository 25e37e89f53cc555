"""Install the program in one way, from scratch, and use it. Runs on Debian 12."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from installer.project import guarded, say
from installer.trials import debian, python, wine

TRIALS = {
    "deb": debian.deb,
    "archive": debian.archive,
    "windows": wine.windows,
    "wheelhouse": python.wheelhouse,
    "wheel": python.wheel,
    "git": python.git,
    "bootstrap": python.bootstrap,
}


def main() -> None:
    parser = argparse.ArgumentParser("python installer/bootstrap.py trial", description=__doc__)
    parser.add_argument("names", nargs="+", choices=TRIALS)
    for name in parser.parse_args().names:
        say(f"\n== {name}")
        started = time.monotonic()
        # In /tmp, because the X server's socket is linked from there.
        with tempfile.TemporaryDirectory(dir="/tmp") as work:
            TRIALS[name](Path(work))
        say(f"Passed: {name}, in {time.monotonic() - started:.0f} s")


if __name__ == "__main__":
    sys.exit(guarded(main))
