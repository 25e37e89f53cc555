"""A screening's report, as PDF, as a Word document or as one self-contained HTML file."""

import os
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QApplication

from screening_gui.errors import InputError
from screening_gui.files.disk import write_bytes
from screening_gui.files.store.study_file import Screening
from screening_gui.report.content import compose
from screening_gui.report.gathering import Gathered
from screening_gui.report.web import as_html, drawings
from screening_gui.report.word import as_word
from screening_gui.ui.report.artist import PlotArtist
from screening_gui.ui.report.pdf import as_pdf

__all__ = ["ensure_application", "report_files", "write_report"]


def ensure_application() -> None:
    """Drawing needs one, but from the command line it needs no display."""
    if QApplication.instance() is None:
        if os.name == "nt":  # the offscreen platform does not look for the system's fonts
            os.environ.setdefault("QT_QPA_FONTDIR", os.path.expandvars(r"%WINDIR%\Fonts"))
        QApplication(["screening", "-platform", "offscreen"])


def write_report(
    screening: Screening,
    path: Path,
    *,
    marking: str = "",
    follow_ups: Sequence[Screening] = (),
    gathered: Gathered | None = None,
) -> None:
    """Without `gathered`, the report has none of the plots that need the stored runs."""
    suffix = path.suffix.lower()
    if suffix not in (".pdf", ".docx", ".html", ".htm"):
        raise InputError(f"'{path}' does not say its format; end the name in .pdf, .docx or .html.")
    ensure_application()
    report = compose(screening, follow_ups, marking, gathered or Gathered())
    with PlotArtist() as artist:
        if suffix == ".pdf":
            write_bytes(path, as_pdf(report, artist))
        elif suffix == ".docx":
            write_bytes(path, as_word(report, artist))
        else:
            write_bytes(path, as_html(report, artist, drawings(report, artist)))


def report_files(
    screening: Screening,
    *,
    marking: str = "",
    follow_ups: Sequence[Screening] = (),
    gathered: Gathered | None = None,
) -> dict[str, bytes]:
    """The HTML report and its plots by name. They hold no clock time, so they repeat exactly."""
    ensure_application()
    report = compose(screening, follow_ups, marking, gathered or Gathered())
    with PlotArtist() as artist:
        plots = drawings(report, artist)
    return {
        "report.html": as_html(report, artist, plots),
        **{f"plots/{n}": svg for n, svg in plots.items()},
    }
