"""The parts that need no download. Whole installers are checked by `bootstrap.py trial`."""

import hashlib
import re
from pathlib import Path

import pytest

from installer.builders import inventory, payload, qt_parts
from installer.builders.windows.setup import removal_script
from installer.project import ROOT, VERSION, SetupError


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def touch(folder, names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def test_every_qt_module_that_the_program_imports_is_shipped():
    source = "\n".join(path.read_text("utf-8") for path in (ROOT / "screening_gui").rglob("*.py"))
    lines = re.findall(r"^\s*(?:from|import) PySide6.*", source, re.MULTILINE)
    used = set(re.findall(r"\bQt([A-Z]\w+)", " ".join(lines)))
    assert "Widgets" in used
    assert used <= payload.QT_MODULES


def test_pruning_keeps_what_is_used_on_both_systems(tmp_path):
    kept = {
        "PySide6/__init__.py",
        "PySide6/QtSvg.abi3.so",
        "PySide6/QtSvg.pyd",
        "PySide6/Qt6Gui.dll",
        "PySide6/msvcp140_1.dll",
        "PySide6/Qt/lib/libQt6XcbQpa.so.6",
        "PySide6/Qt/plugins/platforms/libqxcb.so",
        "PySide6/plugins/platforms/qwindows.dll",
        "numpy/testing/__init__.py",
        "screening_gui/resources/examples/x/tests/input.txt",
    }
    dropped = {
        "PySide6/QtQml.pyd",
        "PySide6/designer.exe",
        "PySide6/Qt/lib/libQt6Lottie.so.6",
        "PySide6/Qt/plugins/platforms/libqvnc.so",
        "numpy/linalg/tests/test_linalg.py",
        "numpy-2.dist-info/direct_url.json",
    }
    touch(tmp_path, kept | dropped)
    payload.prune(tmp_path)
    assert files_in(tmp_path) == kept


def test_the_uninstaller_names_each_file_and_then_its_folder(tmp_path):
    touch(tmp_path, ["a/b/$c.py", "a/d.py"])
    assert removal_script(tmp_path).splitlines() == [
        r'Delete "$INSTDIR\a\d.py"',
        r'Delete "$INSTDIR\a\b\$$c.py"',
        r'RMDir "$INSTDIR\a\b"',
        r'RMDir "$INSTDIR\a"',
    ]


@pytest.mark.parametrize(
    ("metadata", "name"),
    [
        ("License-Expression: MIT OR Zlib\n", "MIT OR Zlib"),
        ("License: Copyright\n  etc\nClassifier: License :: OSI Approved :: BSD\n", "BSD"),
        ("License: ISC\n", "ISC"),
        ("License: \n", "See its text"),
    ],
)
def test_the_bill_has_each_wheel_with_its_licence_and_sum(make_wheel, metadata, name):
    wheel = make_wheel("Some_Thing", "2", metadata)
    (entry,) = inventory.bill_of_materials([inventory.of_wheel(wheel)])["components"]
    assert entry["purl"] == "pkg:pypi/some-thing@2"
    assert entry["licenses"] == [{"license": {"name": name}}]
    assert entry["hashes"][0]["content"] == hashlib.sha256(wheel.read_bytes()).hexdigest()


def test_a_wheel_with_no_licence_text_stops_the_build(make_wheel):
    with pytest.raises(SetupError, match="no licence text"):
        inventory.of_wheel(make_wheel("thing", licence=""))


@pytest.mark.skipif(not Path("/usr/share/common-licenses").is_dir(), reason="needs Debian")
def test_qt_comes_with_its_notice_and_the_lgpl(make_wheel, monkeypatch):
    monkeypatch.setattr(qt_parts, "_copyright_of", lambda package: f"The notices of {package}.")
    wheels = [make_wheel("shiboken6", "6", licence=""), make_wheel("thing")]
    text = inventory.licence_texts([inventory.of_wheel(wheel) for wheel in wheels])
    for part in ("Shiboken) 6,", "GNU LESSER GENERAL", "GNU GENERAL PUBLIC", "Do as you like."):
        assert part in text
    assert "The notices of libicu72." in text
    assert "TERMS AND CONDITIONS FOR USE, REPRODUCTION" in text  # Apache's, which the notice cites


def test_the_citation_and_the_manual_name_this_release():
    assert f"\nversion: {VERSION}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    manual = (ROOT / "docs" / "install.md").read_text("utf-8")
    assert set(re.findall(r"screening-gui[-_](\d[\d.]*)", manual)) == {VERSION}


def test_sums_cover_every_product_but_themselves(tmp_path):
    (tmp_path / "a.deb").write_bytes(b"abc")
    inventory.write_sums(tmp_path)
    inventory.write_sums(tmp_path)
    assert (tmp_path / "SHA256SUMS").read_text() == f"{hashlib.sha256(b'abc').hexdigest()}  a.deb\n"
