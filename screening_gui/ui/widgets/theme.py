"""Light and dark colours, for widgets and plots alike."""

from dataclasses import dataclass
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from screening_gui.files.resources import shipped

SCHEMES = ("system", "light", "dark")


@dataclass(frozen=True)
class Theme:
    window: str
    base: str
    stripe: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selection: str
    important: str  # the verdicts' colours come from Okabe and Ito's colour-blind-safe set
    undecided: str
    unimportant: str
    warning: str  # backgrounds
    error: str

    def verdict(self, verdict: int) -> QColor:
        return QColor((self.unimportant, self.undecided, self.important)[verdict])


LIGHT = Theme(
    window="#f3f4f6", base="#ffffff", stripe="#f7f8fa", line="#d3d7de", text="#1b1f26",
    muted="#59616e", accent="#0b62a4", on_accent="#ffffff", selection="#d6e8f7",
    important="#c65400", undecided="#0072b2", unimportant="#717a87",
    warning="#fff3d1", error="#fde0de",
)  # fmt: skip
DARK = Theme(
    window="#22262c", base="#181b20", stripe="#1d2127", line="#414853", text="#e6e9ee",
    muted="#a2abb8", accent="#62b0ea", on_accent="#0d1620", selection="#25435c",
    important="#f0a030", undecided="#56b4e9", unimportant="#8d96a3",
    warning="#463b17", error="#552625",
)  # fmt: skip

_current = LIGHT


def current() -> Theme:
    return _current


def apply_scheme(scheme: str) -> None:
    """Widgets that paint for themselves follow the palette change that this causes."""
    global _current
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current = DARK if scheme == "dark" or (scheme == "system" and system_is_dark) else LIGHT
    size = app.font().pointSize()
    resources = shipped("resources")
    sheet = Template((resources / "window.qss").read_text(encoding="utf-8")).safe_substitute(
        vars(_current), title=size + 6, heading=size + 2, icons=(resources / "icons").as_posix()
    )
    if sheet != app.styleSheet():
        if not app.styleSheet():
            app.setStyle("Fusion")
        app.setPalette(_palette(_current))
        app.setStyleSheet(sheet)


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.window), QColor(theme.window))
    colours = {
        theme.base: (role.Base, role.ToolTipBase),
        theme.stripe: (role.AlternateBase,),
        theme.text: (role.Text, role.WindowText, role.ButtonText, role.ToolTipText),
        theme.muted: (role.PlaceholderText,),
        theme.accent: (role.Highlight, role.Link, role.Accent),
        theme.line: (role.Mid,),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    palette.setColor(role.HighlightedText, QColor(theme.on_accent))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.unimportant))
    return palette
