"""What cmd.exe is given. `bootstrap.py trial windows` checks what a batch file then receives."""

from pathlib import PurePosixPath, PureWindowsPath

import pytest

from screening_gui.simulators.batch_file import can_start_in, command_line


@pytest.mark.parametrize(
    ("typed", "filled", "passed"),
    [
        ("{{a}}", "-1e+05", "-1e+05"),
        ("{{a}}", "clay,silt", '"clay,silt"'),
        ("{{a:,.0f}}", "1,000", '"1,000"'),
        ("{{a}}", "k=2", '"k=2"'),
        ("rate={{a}}", "rate=2", "rate=2"),
        ("soil={{a}}", "soil=a;b", '"soil=a;b"'),
        ("{{a}}", "two words", '"two words"'),
        ("{{a}}", "", '""'),
        ("post.py", r"C:\a,b\post.py", r'"C:\a,b\post.py"'),
        ("C:\\my data\\", "C:\\my data\\", '"C:\\my data\\\\"'),
    ],
)
def test_a_value_stays_one_argument(monkeypatch, typed, filled, passed):
    monkeypatch.setenv("COMSPEC", "cmd.exe")
    line = command_line([r"C:\R&D\run.bat", filled, "last"], ["run.bat", typed, "last"])
    assert line == rf'"cmd.exe" /s /c ""C:\R&D\run.bat" {passed} last"'


@pytest.mark.parametrize("value", ["R&D", "5%", "a>b", 'say "x"', "a\nb"])
def test_what_cmd_would_act_on_is_refused(value):
    with pytest.raises(OSError, match="cannot hold"):
        command_line(["run.bat", value])


def test_a_line_for_cmd_keeps_its_quotation_marks():
    line = 'model "my input.txt" > out.txt'
    assert command_line(["cmd", "/c", line]) == f'"cmd" /s /c "{line}"'
    assert command_line(["model.exe", "/c", 'a "b"']) == r'model.exe /c "a \"b\""'


def test_only_cmd_cannot_start_on_a_unc_path():
    share = PureWindowsPath(r"\\server\share\study.runs")
    assert not any(can_start_in(share, name) for name in ("run.BAT", r"C:\Windows\cmd.EXE", "cmd"))
    assert can_start_in(share, "model.exe")
    assert can_start_in(PureWindowsPath(r"S:\study.runs"), "run.bat")
    assert can_start_in(PurePosixPath("//server/share"), "run.bat")
