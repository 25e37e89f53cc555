"""What every installation must do, however it came to be there."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any

from installer import system
from installer.project import ROOT, TITLE, VERSION, SetupError, call, output, say

SCREENSHOTS = ROOT / "build" / "screenshots"
DEPOT = "depot/repair-depot.screening"
GREENHOUSE = "greenhouse/greenhouse.screening"
PROBE = Path(__file__).with_name("probe")
_LONGEST_WAIT = 600  # seconds

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Place:
    """Where a user works: a folder, and how a command is started in it.

    Whatever is printed goes through a pipe: wine cannot hand one of our files to Python.
    """

    folder: Path
    variables: dict[str, str]
    prefix: Command = ()

    def output(self, *command: str | Path) -> str:
        return output(*self.prefix, *command, timeout=_LONGEST_WAIT, **self._options())

    def start(self, *command: str | Path) -> subprocess.Popen[bytes]:
        words = [*self.prefix, *command]
        return subprocess.Popen(words, stdout=PIPE, start_new_session=True, **self._options())

    def _options(self) -> dict[str, Any]:
        return {"cwd": self.folder, "env": self.variables, "stdin": DEVNULL, "stderr": PIPE}


def expect(holds: object, claim: str) -> None:
    if not holds:
        raise SetupError(f"FAILED: {claim}")
    say(f"ok: {claim}")


def built(product: Path) -> Path:
    if not product.exists():
        raise SetupError(f"There is no {product}. Build it first, as docs/install.md says.")
    sums = (product.parent / "SHA256SUMS").read_text("utf-8").splitlines()
    listed = "".join(f"{line}\n" for line in sums if product.name in line)
    call("sha256sum", "--check", input=listed, cwd=product.parent)
    return product


def spoil_python(folder: Path, user_site: Path) -> None:
    """Leave modules that break any Python that reads `folder` or the user's own packages."""
    for place, names in ((folder, ("json", "numpy")), (user_site, ("usercustomize",))):
        place.mkdir(parents=True)
        for name in names:
            (place / f"{name}.py").write_text(f"raise SystemExit('A foreign {name} was read')\n")


def important(place: Place, *command: str | Path) -> set[str]:
    """The factors that a screening on two workers finds. No run of it may fail."""
    result = json.loads(place.output(*command, "--workers=2", "--json"))
    if result["failed"] or result["status"] != "done":
        raise SetupError(f"FAILED: {command} is {result['status']}: {result['warnings']}")
    say(f"{len(result['important'])} factors in {result['runs']} runs")
    return set(result["important"])


def use_command_line(place: Place, screening: str | Path) -> None:
    expect(VERSION in place.output(screening, "--version"), f"it is release {VERSION}")
    say(place.output(screening, "self-test"))
    _use_examples(place, screening)

    place.output(screening, "export", DEPOT, "--report=depot.pdf", "--bundle=depot.zip")
    expect(b"/FontFile" in (place.folder / "depot.pdf").read_bytes(), "the report has its text")
    say(place.output(screening, "verify", "depot.zip"))
    place.output(screening, "export", GREENHOUSE, "--report=greenhouse.docx")
    with zipfile.ZipFile(place.folder / "greenhouse.docx") as word:
        pictures = [name for name in word.namelist() if name.startswith("word/media/")]
        named = b"day temperature" in word.read("word/document.xml")
    expect(named and pictures, "the Word report has its text and pictures")

    shutil.copytree(PROBE, place.folder / "probe")
    found = important(place, screening, "run", "probe/study.toml", "--out=probe.screening")
    expect(found == {"b"}, "a simulator inherits nothing")


def _use_examples(place: Place, screening: str | Path) -> None:
    def screened(example: str, folder: str) -> set[str]:
        return important(place, screening, "example", example, f"--out={folder}")

    listed = {line.split()[0] for line in place.output(screening, "example").splitlines()}
    ours = {study.parent.name for study in ROOT.glob("resources/examples/*/study.toml")}
    expect(listed == ours, f"it lists all {len(ours)} examples")
    expect(screened("repair-depot", "depot"), "the depot is screened")
    hidden = {"variety", "day temperature", "drainage", "irrigation"}  # from the ranges' ends
    expect(screened("greenhouse", "greenhouse") >= hidden, "whole ranges are screened")
    expect("thermostat.day" in screened("building", "building"), "an FMU's curve is screened")
    expect(screened("swmm", "swmm"), "SWMM is screened from its input file")


@contextmanager
def virtual_display() -> Iterator[str]:
    tools = {"Xvfb": "xvfb", "xdotool": "xdotool", "import": "imagemagick"}
    system.require(system.program(name, package) for name, package in tools.items())
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0"]
    with subprocess.Popen([*command, "1366x768x24"], stdout=PIPE, text=True) as server:
        try:
            assert server.stdout
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def open_window(place: Place, picture: str, *command: str | Path) -> None:
    """Start the program, see that its window comes and stays, and save a picture of it."""
    on_screen = {**os.environ, "DISPLAY": place.variables["DISPLAY"]}
    search = ["xdotool", "search", "--onlyvisible", "--name", TITLE]
    started, program = time.monotonic(), place.start(*command)
    try:
        while subprocess.run(search, env=on_screen, stdout=DEVNULL).returncode:
            if program.poll() is not None or time.monotonic() > started + _LONGEST_WAIT:
                raise SetupError("FAILED: no window opened")
            time.sleep(0.05)
        seconds = time.monotonic() - started
        time.sleep(8)  # to load a study and draw it
        SCREENSHOTS.mkdir(parents=True, exist_ok=True)
        shot = SCREENSHOTS / f"{picture}.png"
        call("import", "-window", "root", shot, env=on_screen)
        expect(program.poll() is None, f"a window after {seconds:.1f} s; see {shot}")
    finally:
        if program.poll() is None:
            os.killpg(program.pid, signal.SIGKILL)
        program.wait()
        assert program.stderr
        os.set_blocking(program.stderr.fileno(), False)  # wine's services keep it open
        printed = (program.stderr.read() or b"").decode(errors="replace")
        sys.stderr.write(printed)
    expect("Traceback" not in printed, "it printed no traceback")
