"""Build installers into dist/, on Debian 12 for x86-64."""

import argparse
import sys
import tempfile
from pathlib import Path

from installer.builders import inventory, wheelhouse
from installer.builders.linux import packages
from installer.builders.wheels import PLATFORMS, Target
from installer.builders.windows import setup
from installer.project import DIST, guarded, say


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python installer/bootstrap.py build", description=__doc__)
    targets = parser.add_subparsers(dest="target", required=True)
    targets.add_parser("linux", help="the .deb and the portable archive")
    windows = targets.add_parser("windows", help="the setup program")
    source = windows.add_mutually_exclusive_group(required=True)
    source.add_argument("--embed", type=Path, help="python.org's python-3.11.9-embed-amd64.zip")
    source.add_argument(
        "--trial-embed", action="store_true", help="use conda-forge's Python; not for releases"
    )
    wheels = targets.add_parser("wheelhouse", help="wheels for pip with no network")
    wheels.add_argument("--system", choices=PLATFORMS, default="linux")
    wheels.add_argument("--python", choices=["3.11", "3.12", "3.13"], default="3.11")
    return parser


def main() -> None:
    asked = _parser().parse_args()
    DIST.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        if asked.target == "linux":
            products = packages.build(work)
        elif asked.target == "windows":
            products = [setup.build(work, asked.embed)]
        else:
            products = [wheelhouse.build(work, Target(asked.system, asked.python))]
    inventory.write_sums(DIST)
    for product in products:
        say(f"Built {product} ({product.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    sys.exit(guarded(main))
