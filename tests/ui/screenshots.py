"""Takes the manual's pictures by following its tutorial: xvfb-run python -m tests.ui.screenshots

It needs swmm-toolkit, and pdftoppm from poppler-utils.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from screening_gui.files.resources import shipped
from screening_gui.ui import preferences
from screening_gui.ui.app import launch
from screening_gui.ui.pages.model.number_view import NumberView
from tests.ui.user import User

IMAGES = shipped("docs") / "images"


def shoot(user, name):
    user.wait_for_plots()
    user.pause(0.3)
    user.top.grab().save(str(IMAGES / f"{name}.png"), quality=0)


def shoot_first_page(path, name):
    subprocess.run(["pdftoppm", "-png", "-singlefile", "-r", "85", path, IMAGES / name], check=True)


def pick_the_factors(user, files):
    def pick(dialog):
        user.click_text(dialog.view, "%Imp")
        user.click_text(dialog.view, "Rough")
        dialog.view.centerCursor()
        shoot(user, "input-file")
        user.click("Use these")

    user.new_study("Flooding at the market")
    user.click("A program")
    user.click("Browse for Program", files / "run_swmm.py")
    user.in_dialog(pick)
    user.click("Open an input file", files / "town.inp")
    user.click("Add it")


def pick_the_response(user):
    def name_it(_):
        user.type("Name", "flooding")
        user.type("Unit", "ML")
        user.click("If the row is absent")
        user.click("OK")

    def test_run():
        user.click("Test run")
        user.wait_for_runs()
        user.tab("town.rpt")
        view = user.field("town.rpt", NumberView)
        text = view.toPlainText()
        start = text.index("  Market ", text.index("Node Flooding Summary"))
        return view, text[start:].partition("\n")[0]

    view, row = test_run()
    user.in_dialog(name_it)
    user.click_text(view, row.rsplit(maxsplit=2)[0])
    view, row = test_run()
    assert user.study.deterministic
    view.find(row)
    view.centerCursor()
    shoot(user, "model")


def screen_and_report(user, report):
    user.step("Method")
    user.click("Start screening")
    user.wait_for_runs()
    shoot(user, "run")
    user.click("See the results")
    shoot(user, "overview")
    user.tab("Shapes")
    shoot(user, "shapes")
    user.in_dialog("Save…")
    user.menu("Export", "Report", report)
    user.wait(report.exists)
    shoot_first_page(report, "report")


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CONFIG_HOME"] = folder
        preferences.store().setValue("studies", folder)
        _, window = launch()
        sys.excepthook = sys.__excepthook__
        window.resize(1340, 660)
        user = User(window, setattr)
        shoot(user, "start")
        user.open_example("Storm sewer")
        pick_the_factors(user, Path(folder, "Examples", "swmm"))
        pick_the_response(user)
        screen_and_report(user, Path(folder, "report.pdf"))
        window.shut_down()


if __name__ == "__main__":
    main()
