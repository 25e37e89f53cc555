"""The manual's commands, in blocks and within lines.

Those of `screening` are run. Benchmarks and installers take minutes or change the machine, so their
arguments and the files that they name are checked.
"""

import argparse
import importlib.util
import itertools
import re
import runpy
import shlex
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
from tests.docs.pages import ROOT, blocks, each, spans
from tests.docs.screening_command import run_screening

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


def python(words):
    match words:
        case ["-m", "screening_gui"]:
            subprocess.run([sys.executable, *words, "--version"], check=True)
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


def readings(line):
    """A command's words: without its [optional|parts], and with each of them."""
    line = re.sub(r"^(sudo|xvfb-run( -a)?) |^\S+/bin/", "", line)
    parts = re.split(r"(?<= )\[(.*?)\]", line)
    options = [["", *part.split("|")] if at % 2 else [part] for at, part in enumerate(parts)]
    return [shlex.split("".join(chosen), comments=True) for chosen in itertools.product(*options)]


def is_command(span):
    return bool(re.match(rf"(sudo |xvfb-run )?({'|'.join(CHECKS)}) ", span.text))


@each([*blocks("sh"), *filter(is_command, spans())])
def test_command(sample, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if sample.text.startswith(
        "lib"
    ):  # the packages that Qt needs; libxkbcommon-x11 brings its base
        needed = {need.debian for need in system.WINDOW} - {system.FONT.debian, "libxkbcommon0"}
        assert set(sample.text.split()) == needed
        return
    for line in filter(None, sample.text.replace("\\\n", "").splitlines()):
        for program, *words in readings(line):
            assert program in CHECKS, f"No check knows the program '{program}'"
            CHECKS[program](words)
