"""The main window's menus and their keys."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu

from screening_gui.files.versions import software_versions
from screening_gui.ui import preferences
from screening_gui.ui.shell.readiness import STEPS
from screening_gui.ui.studies.naming import PropertiesDialog
from screening_gui.ui.widgets import dialogs, theme
from screening_gui.ui.widgets.parts import Action, command
from screening_gui.ui.widgets.text import literal

if TYPE_CHECKING:
    from screening_gui.ui.shell.window import MainWindow

_SCHEME_TITLES = ("Colours of the &system", "&Light", "&Dark")


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self._study_commands: list[QAction] = []
        add = window.menuBar().addMenu
        self._fill_file(add("&File"))
        self._fill_view(add("&View"))
        self._fill_run(add("&Run"))
        self._fill_tools(add("&Tools"))
        self._fill_help(add("&Help"))

    def offer_study_commands(self, offered: bool) -> None:
        for item in self._study_commands:
            item.setEnabled(offered)

    def _add(
        self, menu: QMenu, text: str, action: Action, keys: str = "", *, study: bool = False
    ) -> None:
        menu.addAction(item := command(self._window, text, action, keys))
        self._study_commands += [item] * study

    def _fill_file(self, menu: QMenu) -> None:
        window, add = self._window, partial(self._add, menu)
        add("&New study…", window.new, "Ctrl+N")
        add("&Open…", window.browse, "Ctrl+O")
        self._recent = menu.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        menu.addSeparator()
        add("&Save", window.save, "Ctrl+S", study=True)
        add("Save &as…", window.save_as, "Ctrl+Shift+S", study=True)
        add("&Export as TOML…", window.export_toml, study=True)
        add(
            "Study &properties…",
            lambda: PropertiesDialog(window, window.document).run(),
            study=True,
        )
        menu.addSeparator()
        add("&Close study", window.close_study, "Ctrl+W", study=True)
        add("&Quit", window.close, "Ctrl+Q")

    def _fill_view(self, menu: QMenu) -> None:
        for step, name in enumerate(STEPS):
            go = partial(self._window.go, step)
            self._add(menu, f"&{step + 1} {name}", go, f"Ctrl+{step + 1}", study=True)
        menu.addSeparator()
        schemes = QActionGroup(self._window)
        for scheme, title in zip(theme.SCHEMES, _SCHEME_TITLES, strict=True):
            item = schemes.addAction(command(self._window, title, partial(_choose_scheme, scheme)))
            item.setCheckable(True)
            item.setChecked(scheme == preferences.scheme())
            menu.addAction(item)

    def _fill_run(self, menu: QMenu) -> None:
        window, add = self._window, partial(self._add, menu, study=True)
        add("&Start or resume", window.start_or_resume, "F5")
        add("&Pause", lambda: window.document.pause(), "F6")
        add("S&top", lambda: window.document.stop(), "Shift+F5")

    def _fill_tools(self, menu: QMenu) -> None:
        self._add(menu, "&Try on a model with known answers", self._window.show_trials)
        self._add(menu, "&Analyse runs I already have…", self._window.analyse)
        self._add(menu, "&Verify a bundle…", self._window.verify)
        self._add(menu, "&Recover a damaged study…", self._window.recover)

    def _fill_help(self, menu: QMenu) -> None:
        window, add = self._window, partial(self._add, menu)
        add("Help on &this page", window.help_here, "F1")
        add("&Manual", partial(window.show_manual, "index"))
        add("T&utorial", partial(window.show_manual, "tutorial"))
        add("&About", self._about)

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in preferences.recent_studies():
            self._recent.addAction(literal(str(path)), partial(self._window.open_safely, path))
        if self._recent.isEmpty():
            self._recent.addAction("None yet").setEnabled(False)

    def _about(self) -> None:
        versions = "\n".join(f"{name} {version}" for name, version in software_versions().items())
        dialogs.tell(
            self._window,
            f"{dialogs.APP_NAME}: factor screening for slow, noisy simulations.\n\n{versions}\n\n"
            "MIT licence. It uses Qt and PySide6 under the LGPL, version 3.",
        )


def _choose_scheme(scheme: str) -> None:
    preferences.store().setValue("scheme", scheme)
    theme.apply_scheme(scheme)
