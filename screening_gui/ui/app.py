"""The `screening-gui` command."""

import argparse
import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from screening_gui.files.resources import shipped
from screening_gui.ui import preferences
from screening_gui.ui.shell.mishaps import Mishaps
from screening_gui.ui.shell.window import MainWindow
from screening_gui.ui.widgets import theme
from screening_gui.ui.widgets.dialogs import APP_NAME

_DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
_LIBRARY = 30  # modules


def main(arguments: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    parser = argparse.ArgumentParser(prog="screening-gui", description="Open the Screening window.")
    parser.add_argument("study", nargs="?", type=Path, help="a .screening, .toml or .zip file")
    study = parser.parse_args(arguments).study
    if sys.platform == "linux" and not any(map(os.environ.get, _DISPLAYS)):
        print(
            "screening-gui: There is no display; use the `screening` command here.", file=sys.stderr
        )
        return 1
    app, window = launch()
    if study:
        QTimer.singleShot(0, window, lambda: window.open_safely(study.absolute()))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: app.exit(1))
    code = app.exec()
    window.shut_down()
    return code


def launch() -> tuple[QApplication, MainWindow]:
    app = QApplication(["screening-gui"])
    app.setApplicationName(APP_NAME)
    app.setDesktopFileName("screening-gui")
    app.setWindowIcon(QIcon(str(shipped("resources") / "icons" / "screening.svg")))
    theme.apply_scheme(preferences.scheme())
    app.styleHints().colorSchemeChanged.connect(lambda: theme.apply_scheme(preferences.scheme()))
    # Painting calls Python many times, and each call waits this long for a busy engine thread.
    sys.setswitchinterval(0.0002)
    _collect_on_this_thread(app)
    window = MainWindow()
    Mishaps(window)
    window.show()
    return app, window


def _collect_on_this_thread(app: QApplication) -> None:
    """Left to itself the collector runs on any thread, and may destroy a widget there."""

    modules = len(sys.modules)

    def collect() -> None:
        nonlocal modules
        counts = gc.get_count()
        if len(sys.modules) > modules + _LIBRARY:
            # Its objects last, and looking through them would stall the window each time.
            modules = len(sys.modules)
            gc.freeze()
        elif counts[0] > 700:
            gc.collect(2 if counts[2] > 100 else 1 if counts[1] > 10 else 0)

    gc.disable()
    gc.freeze()
    timer = QTimer(app, interval=200)
    timer.timeout.connect(collect)
    timer.start()
