import ast
import runpy
import sys

import pytest

from installer import commands
from installer.project import ROOT, output

BOOTSTRAP = ROOT / "installer" / "bootstrap.py"


@pytest.fixture
def started(monkeypatch):
    """The commands that would be started. Any that holds "mypy" fails."""
    seen = []

    def call(command, **options):
        seen.append(" ".join(map(str, command)))
        return int("mypy" in seen[-1])

    monkeypatch.setattr(commands, "prepare", lambda *locks, **options: "python")
    monkeypatch.setattr(commands.system, "require", lambda needs: None)
    monkeypatch.setattr(commands.subprocess, "call", call)
    return seen


def test_an_old_python_is_told_so(monkeypatch):
    ast.parse(BOOTSTRAP.read_text(), feature_version=(3, 7))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"Python 3\.11 or later"):
        patch.setattr(sys, "version_info", (3, 10, 0))
        runpy.run_path(str(BOOTSTRAP), run_name="__main__")


def test_it_needs_only_the_standard_library_and_runs_from_any_folder(tmp_path):
    assert "run [STUDY]" in output(sys.executable, "-S", "-E", BOOTSTRAP, "--help", cwd=tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_run_opens_the_window_or_says_why_not(started, monkeypatch, capsys):
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.setenv("DISPLAY", ":0")
    assert commands.main(["run", "my.screening"]) == 0
    assert started[0].endswith("screening_gui.ui my.screening")

    monkeypatch.delenv("DISPLAY")
    assert commands.main(["run"]) == 0
    assert started[1].endswith("screening_gui example weinberg")
    assert "no display" in capsys.readouterr().err


def test_one_failed_check_fails_the_whole_and_hides_no_other(started, capsys):
    assert commands.main(["test", "-k", "csb"]) == 1
    assert "pytest" in started[-1] and started[-1].endswith("-k csb")
    assert capsys.readouterr().err.endswith("Failed: mypy\n")
