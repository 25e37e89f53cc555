"""The manual's commands, in blocks and within lines.

Most are run here, the benchmarks at a tiny size. Those that test_release.py runs have only their
arguments checked here, and the files that they name.
"""

import argparse
import importlib.util
import os
import re
import runpy
import shutil
import ssl
import subprocess
import sys
from pathlib import Path

import pytest

from installer import system
from installer.commands import TOOLS
from installer.project import PROJECT
from screening_gui.files.examples import examples
from tests.benchmarks import sizes
from tests.docs.commands import group_of, lines_of, readings, samples
from tests.docs.pages import ROOT, each, spans
from tests.docs.screening_command import run_screening

RUN_HERE = re.compile(r"screening_gui$|tests\.benchmarks\.")
INSTALLER = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("installer/**/*.py"))


class ParsedError(Exception):
    """Ends a program once it has accepted its arguments."""


def accepts(module, words):
    spec = importlib.util.find_spec(module)
    assert spec, f"There is no module {module}"
    origin = Path(spec.origin or "")
    path = origin if origin.stem not in ("", "__init__") else None
    path = path or Path(*spec.submodule_search_locations, "__main__.py")
    source = path.read_text(encoding="utf-8")
    assert '__name__ == "__main__"' in source
    words = [word for word in words if not word.isupper()]
    assert [word for word in words if word.isalpha() and word not in source] == []
    if "argparse" not in source or not words:
        return
    parse = argparse.ArgumentParser.parse_args

    def parse_and_stop(parser):
        parse(parser, words)
        raise ParsedError

    with pytest.MonkeyPatch.context() as patch, pytest.raises(ParsedError):
        patch.setattr(argparse.ArgumentParser, "parse_args", parse_and_stop)
        runpy.run_path(str(path), run_name="__main__")


def benchmark(words):
    variables = os.environ | {sizes.VARIABLE: "1", "PYTHONPATH": str(ROOT)}
    command = [sys.executable, *words]
    done = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    assert "record" in words or re.search(r"\d", done.stdout.partition("---|\n")[2] or done.stdout)


def python(words):
    match words:
        case ["-m", "screening_gui"]:
            subprocess.run([sys.executable, *words, "--version"], check=True)
        case ["-m", module, *_] if module.startswith("tests.benchmarks."):
            benchmark(words)
        case ["-m", "venv", _]:
            subprocess.run([sys.executable, *words, "--without-pip"], check=True)
        case ["-m", module, *rest]:
            accepts(module, rest)
        case ["installer/bootstrap.py", tool, *rest] if tool in TOOLS:
            accepts(TOOLS[tool], rest)
        case ["installer/bootstrap.py", command, *_]:
            accepts("installer.bootstrap", [])
            assert command in ("run", "test")
        case _:
            pytest.fail(f"No check knows 'python {' '.join(words)}'")


def pip(words):
    match words:
        case ["install", "--no-index", *_]:
            as_the_installer_has_it(words)
        case ["install", "."]:
            assert (ROOT / "pyproject.toml").is_file()
        case ["install", ours] if ours.startswith((".[", f"{PROJECT['name']}[")):
            extras = ours[:-1].partition("[")[2].split(",")
            assert set(extras) <= PROJECT["optional-dependencies"].keys()
        case _:
            assert any(f"pip {' '.join(words)}" in example.install for example in examples())


def as_the_installer_has_it(words):
    from installer.builders.linux.packages import ARCHIVE, DEB

    known = f"{INSTALLER} {ARCHIVE.name} {DEB.name}"
    assert [word for word in words if word not in known] == []


def entry_point(words):
    module, function = PROJECT["gui-scripts"]["screening-gui"].split(":")
    assert callable(getattr(importlib.import_module(module), function))
    assert words in ([], ["STUDY"])


def openssl(words):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    subprocess.run(["openssl", *words], check=True)
    ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain("cert.pem", "key.pem")


CHECKS = {
    "screening": run_screening,
    "screening-gui": entry_point,
    "python": python,
    "pip": pip,
    "openssl": openssl,
    "dpkg": lambda words: as_the_installer_has_it(words[1:]),
    "tar": lambda words: as_the_installer_has_it(words[1:]),
}


def is_of_packages(sample):
    return sample.text.startswith("lib")


@each([s for s in samples() if not (is_of_packages(s) or "busy_workers ARGUMENTS" in s.text)])
def test_command(sample, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in lines_of(sample):
        for program, *words in readings(line):
            assert program in CHECKS, f"No check knows the program '{program}'"
            is_run = program in ("screening", "openssl") or any(map(RUN_HERE.match, words[:2]))
            assert is_run or group_of([program, *words]), f"No test runs '{line}'"
            CHECKS[program](words)


def test_the_packages_are_those_that_qt_needs():
    (sample,) = filter(is_of_packages, samples())
    brought = {system.FONT.debian, "libxkbcommon0"}  # libxkbcommon-x11 brings its base
    assert set(sample.text.split()) == {need.debian for need in system.WINDOW} - brought


@each([span for span in spans() if re.match(r"(ends|adaptive|csb) --(noise|seeds)", span.text)])
def test_each_row_of_busy_workers(sample):
    benchmark(["-m", "tests.benchmarks.busy_workers", *sample.text.split()])


def test_the_other_parts_of_the_whole_range_benchmark():
    parts = re.findall(
        r"\b(?:Part|and) `(\w+)`[.,:]", (ROOT / "docs/validation.md").read_text("utf-8")
    )
    assert len(parts) >= 8
    benchmark(["-m", "tests.benchmarks.whole_range", *parts])
