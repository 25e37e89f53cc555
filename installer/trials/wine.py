"""The Windows setup program under wine: install, use, upgrade and uninstall."""

import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

from installer import system
from installer.builders.windows.setup import SETUP
from installer.project import NAME, TITLE, call, say
from installer.trials import acceptance
from installer.trials.acceptance import Place, built, expect, important

_SHORTCUT = f"**/Start Menu/Programs/{TITLE}.lnk"
# Qt asks Windows 10 for its accent colour, and aborts because wine 8 cannot answer.
_WINDOW_WITHOUT_THEME = (
    "from PySide6.QtGui import QGuiApplication; QGuiApplication.setDesktopSettingsAware(False); "
    "from screening_gui.ui.app import main; main()"
)


def windows(work: Path) -> None:
    system.require([system.program("wine", "wine")])
    built(SETUP)
    drive = work / "wine" / "drive_c"
    with acceptance.virtual_display() as display:
        variables = {
            **{name: os.environ[name] for name in ("PATH", "HOME")},
            "DISPLAY": display,
            "LANG": "C.UTF-8",
            "WINEPREFIX": str(drive.parent),
            "WINEDEBUG": "-all",
            # No downloads of Mono or Gecko, no entries in our own menu, no dialog on a crash.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
        }
        wine = Place(work, variables, ["wine"])
        try:
            wine.output("winecfg", "-v", "win10")
            _complete_windows_10(drive, work)
            _for_one_user(wine, drive)
            _for_all_users(wine, drive)
        finally:
            subprocess.run(["wineserver", "--kill"], env=variables)  # this prefix's alone


def _complete_windows_10(drive: Path, work: Path) -> None:
    """Wine 8 lacks the random bytes that pydantic asks of Windows 10. Forward to an older call."""
    library = drive / "windows" / "system32" / "bcryptprimitives.dll"
    if not library.exists():
        linker, exports = "x86_64-w64-mingw32-ld", work / "exports.def"
        system.require([system.program(linker, "binutils-mingw-w64-x86-64")])
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        call(linker, "--shared", "--entry=0", "-o", library, exports)


def _for_one_user(wine: Place, drive: Path) -> None:
    wine.output(SETUP, "/S", "/CurrentUser")
    (folder,) = drive.glob(f"users/*/AppData/Local/Programs/{TITLE}")
    expect(any(drive.glob(f"users/{_SHORTCUT}")), "the user's Start menu has an entry")
    expect(_opens_studies(wine, "HKCU"), "studies open in the program")

    user_site = folder.parents[2] / "Roaming/Python/Python311/site-packages"
    acceptance.spoil_python(drive / "spoilt", user_site)
    variables = dict.fromkeys(["PYTHONPATH", "PYTHONHOME", "TRIAL_PYTHONPATH"], r"C:\spoilt")
    variables["TRIAL_INSTALLATION"] = _on_drive(folder, drive)
    variables["WINEQT_QPA_FONTDIR"] = r"Z:\usr\share\fonts\truetype\dejavu"
    (documents := drive / "mes études").mkdir()
    user = replace(wine, folder=documents, variables=wine.variables | variables)
    acceptance.use_command_line(user, folder / "screening.exe")
    _use_batch_files(user, folder / "screening.exe")
    _use_a_share(user, folder / "screening.exe", drive)
    window = (folder / "python" / "pythonw.exe", "-c", _WINDOW_WITHOUT_THEME, acceptance.GREENHOUSE)
    acceptance.open_window(user, "windows", *window)
    subprocess.run(["wineserver", "--kill"], env=wine.variables)

    kept = {folder / "mine.screening", folder / "packages" / "numpy" / "mine.screening"}
    for study in kept:
        shutil.copy(documents / acceptance.DEPOT, study)
    _uninstall(wine, folder, drive)
    left = {path for path in folder.rglob("*") if path.is_file()}
    expect(left == kept, "uninstalling leaves the studies in the program's folder, and no more")
    expect(not any(drive.glob(f"users/{_SHORTCUT}")), "the Start menu entry is gone")
    expect(not _opens_studies(wine, "HKCU"), "the file type is gone")


def _use_batch_files(user: Place, screening: Path) -> None:
    for folder in ("R&D", "my models (old)"):
        shutil.copytree(acceptance.PROBE, user.folder / folder)
        found = important(
            user, screening, "run", f"{folder}/batch.toml", f"--out={folder}/a.screening"
        )
        expect(found == {"soil"}, f"a batch file in '{folder}' gets its arguments whole")


def _use_a_share(user: Place, screening: Path, drive: Path) -> None:
    """Wine shows this folder of its own as a UNC path. No server takes part."""
    folder, share = drive.parent / "dosdevices/unc/server/team é", r"\\server\team é"
    shutil.copytree(acceptance.PROBE, folder)
    # The batch file itself stays on a drive, because wine's cmd.exe finds none on a UNC path.
    for definition, answer in ((r"probe\batch.toml", "soil"), (rf"{share}\study.toml", "b")):
        study = rf"{share}\{answer}.screening"
        found = important(user, screening, "run", definition, f"--out={study}")
        expect(found == {answer}, f"{definition} is screened into a study on a UNC path")
    user.output(screening, "export", study, rf"--report={share}\a.pdf", rf"--bundle={share}\a.zip")
    say(user.output(screening, "verify", rf"{share}\a.zip"))
    expect((folder / "a.pdf").exists(), "a study there is opened again, and exported")


def _for_all_users(wine: Place, drive: Path) -> None:
    first, second = drive / "Program Files" / TITLE, drive / NAME
    wine.output(SETUP, "/S", "/AllUsers")
    expect(any(drive.glob(f"ProgramData/{_SHORTCUT}")), "everyone's Start menu has an entry")
    expect((first / "screening.exe").exists(), "it installs for all users")
    wine.output(SETUP, "/S", "/AllUsers", f"/D={_on_drive(second, drive)}")
    expect(not first.exists(), "installing again, elsewhere, removes the earlier copy")
    expect(_opens_studies(wine, "HKLM"), "everyone's studies open in the program")
    expect(wine.output(second / "screening.exe", "--version"), "the new copy runs")
    _uninstall(wine, second, drive)
    expect(not second.exists() and not _opens_studies(wine, "HKLM"), "it uninstalls for all users")


def _uninstall(wine: Place, folder: Path, drive: Path) -> None:
    # The uninstaller returns at once, and a copy of it does the work.
    wine.output(_on_drive(folder / "uninstall.exe", drive), "/S")
    subprocess.run(["wineserver", "--wait"], env=wine.variables, timeout=600)


def _opens_studies(wine: Place, hive: str) -> bool:
    def value(key: str) -> str:
        query = ["wine", "reg", "query", rf"{hive}\Software\Classes\{key}", "/ve"]
        printed = subprocess.run(query, env=wine.variables, capture_output=True, text=True).stdout
        return printed.partition("REG_SZ")[2].strip()

    kind = value(".screening")
    return bool(kind) and value(rf"{kind}\shell\open\command").endswith('screening-gui.exe" "%1"')


def _on_drive(path: Path, drive: Path) -> str:
    return "\\".join(["C:", *path.relative_to(drive).parts])
