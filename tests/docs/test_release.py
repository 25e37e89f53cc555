"""The manual's commands that build, install or download, each group in a fresh clone of HEAD.

As root on Debian 12: python -m pytest -m release
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from installer.builders import wheelhouse
from installer.builders.linux.packages import ARCHIVE, DEB
from installer.builders.wheels import Target
from installer.commands import DISPLAYS
from installer.environment import own_packages_only
from installer.project import NAME, VERSION
from installer.trials import acceptance
from installer.trials.__main__ import TRIALS
from tests.docs.commands import group_of, lines_of, readings, samples
from tests.docs.pages import ROOT

pytestmark = [pytest.mark.release, pytest.mark.timeout(3600)]

TRIED = {
    "linux": ["deb", "archive"],
    "windows": ["windows"],
    "wheelhouse": ["wheelhouse"],
    "pip": ["wheel", "git"],
    "source": ["bootstrap"],
}
STANDS_FOR = {"STUDY": "a.screening", "ARGUMENTS": "tests/docs/test_links.py"}


class Clone:
    def __init__(self, folder):
        self.folder = folder / "clone"
        subprocess.run(["git", "clone", "--quiet", ROOT, self.folder], check=True)
        dropped = (*DISPLAYS, "QT_QPA_PLATFORM")
        self.variables = {k: v for k, v in own_packages_only().items() if k not in dropped}
        self.variables |= {f"XDG_{kind}_HOME": str(folder / kind) for kind in ("CONFIG", "STATE")}

    def run(self, program, *words, within=".", **variables):
        program = Path(sys.executable).resolve() if program == "python" else program
        command = [program, *(STANDS_FOR.get(word, word) for word in words)]
        print("$", *command, flush=True)
        subprocess.run(
            command, cwd=self.folder / within, env=self.variables | variables, check=True
        )

    def try_products(self, group):
        (command,) = commands("trial")
        self.run(*command[:-1], *TRIED[group])


@pytest.fixture
def clone(tmp_path):
    yield Clone(tmp_path)
    shutil.rmtree(tmp_path)  # gigabytes


def commands(group, opening=""):
    """In the manual's order, each once."""
    every = (words for s in samples() for line in lines_of(s) for words in readings(line))
    own = [w for w in every if group_of(w) == group and " ".join(w).startswith(opening)]
    assert own
    return list(dict.fromkeys(map(tuple, own)))


def test_every_trial_is_made():
    assert sorted(name for names in TRIED.values() for name in names) == sorted(TRIALS)


def test_linux(clone):
    clone.run(*commands("linux", "python")[0])
    clone.try_products("linux")
    dist = clone.folder / "dist"
    assert {DEB.name, ARCHIVE.name} <= {path.name for path in dist.iterdir()}
    (install, remove), (unpack,) = commands("linux", "dpkg"), commands("linux", "tar")
    assert not Path("/opt", NAME).exists(), "This would replace the installed program."
    clone.run(*unpack, within="dist")
    clone.run(*install, within="dist")
    try:
        clone.run("/usr/bin/screening", "example", "weinberg", "--out", "kept", within="dist")
        shutil.copy(next(dist.glob("kept/**/*.screening")), dist / STANDS_FOR["STUDY"])
        with acceptance.virtual_display() as display:
            user = acceptance.Place(dist, clone.variables | {"DISPLAY": display})
            for home in (dist / NAME / "bin", Path("/usr/bin")):
                for program, *words in commands("linux", "screening-gui"):
                    study = map(STANDS_FOR.get, words)
                    acceptance.open_window(user, "manual", home / program, *study)
    finally:
        clone.run(*remove)
    assert not Path("/opt", NAME).exists()


def test_windows(clone):
    """SCREENING_EMBED names python.org's zip. Without it, conda-forge's Python stands in."""
    (build,) = commands("windows")
    if embed := os.environ.get("SCREENING_EMBED"):
        shutil.copy(embed, clone.folder / build[-1])
    else:
        build = (*build[:-2], "--trial-embed")
    clone.run(*build)
    clone.try_products("windows")


def test_wheelhouse(clone):
    for build in commands("wheelhouse", "python installer"):
        clone.run(*build)
    clone.try_products("wheelhouse")
    product = wheelhouse.product(Target("linux", "3.11"))
    shutil.unpack_archive(clone.folder / "dist" / product.name, clone.folder)
    home = clone.folder / product.stem
    clone.run(*commands("wheelhouse", "python -m venv")[0], within=home)
    clone.run(home / "ENV/bin/pip", *commands("wheelhouse", "pip")[0][1:], within=home)
    clone.run(home / "ENV/bin/screening", "self-test", within=home)


def test_pip(clone):
    clone.try_products("pip")
    clone.run("python", "-m", "venv", "ENV")
    # The checkout comes first, since the project's name means nothing on an index.
    for _, *words in sorted(commands("pip"), key=lambda words: not words[-1].startswith(".")):
        clone.run(clone.folder / "ENV/bin/pip", *words, "--quiet")
    clone.run(clone.folder / "ENV/bin/screening", "self-test", within="..")


def test_source(clone):
    clone.try_products("source")
    whole_suite = ("python", "installer/bootstrap.py", "test")
    assert " ".join(whole_suite) in (ROOT / ".ci/run").read_text()  # which runs it
    for opening in ("run", "test"):
        for command in commands("source", f"python installer/bootstrap.py {opening}"):
            if command != whole_suite:
                clone.run(*command)
    python = clone.folder / ".venv/bin/python"
    (saved,) = clone.folder.glob(f"tests/fixtures/format-*/{VERSION}")
    shutil.rmtree(saved)
    shutil.rmtree(pictures := clone.folder / "docs/images")
    pictures.mkdir()
    with acceptance.virtual_display() as display:
        for _, *words in commands("source", "python -m"):
            clone.run(python, *words, DISPLAY=display)
    assert (saved / "bundle.zip").is_file()
    assert (pictures / "overview.png").is_file()
    for command in commands("source", "python installer/bootstrap.py lock"):
        clone.run(*command)
