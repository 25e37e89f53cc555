"""What the program remembers between launches, in the user's own settings folder."""

from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

_MOST_RECENT = 10


def store() -> QSettings:
    return QSettings(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, "screening-gui", "window"
    )


def recent_studies() -> list[Path]:
    # Not checked for existence: a share that is gone would hang the start page.
    return [Path(line) for line in str(store().value("recent", "")).splitlines()]


def remember_study(path: Path) -> None:
    _keep([path.absolute(), *recent_studies()])


def forget_study(path: Path) -> None:
    _keep([other for other in recent_studies() if other != path.absolute()])


def _keep(paths: list[Path]) -> None:
    store().setValue("recent", "\n".join(map(str, list(dict.fromkeys(paths))[:_MOST_RECENT])))


def studies_folder() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(str(store().value("studies", str(Path(documents) / "Screening"))))


def unused(path: Path) -> Path:
    """`path`, or the first of 'name 2', 'name 3'… that is free."""
    candidate, count = path, 1
    while candidate.exists():
        count += 1
        candidate = path.with_name(f"{path.stem} {count}{path.suffix}")
    return candidate


def scheme() -> str:
    return str(store().value("scheme", "system"))


def last_saved_to() -> Path:
    return Path(str(store().value("saved", str(studies_folder()))))
