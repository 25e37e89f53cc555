"""Takes the manual's pictures by following its tutorial: xvfb-run python -m tests.ui.screenshots"""

import os
import sys
import tempfile

from screening_gui.files.examples import example_named
from screening_gui.files.resources import shipped
from screening_gui.ui import preferences
from screening_gui.ui.app import launch
from screening_gui.ui.pages.model.number_view import NumberView
from tests.ui.user import User


def shoot(user, name):
    user.pause(0.3)
    (shipped("docs") / "images").mkdir(exist_ok=True)
    user.top.grab().save(str(shipped("docs") / "images" / f"{name}.png"), quality=0)


def the_example(user):
    shoot(user, "start")
    user.open_example("Helicopter")
    user.click("Start")
    user.wait_for_runs()
    user.click("See the results")
    shoot(user, "results")
    user.menu("File", "Close study")
    user.open_example("Weinberg")
    user.click("Start")
    user.wait_for_runs()
    user.click_plot(user.page.intervals.plot, 100, 1)
    shoot(user, "run")
    user.menu("File", "Close study")


def a_simulator_of_ones_own(user):
    def pick(dialog):
        user.click("Find all numbers")
        while dialog.table.listing.index(0, 0).data().startswith("Vstep"):
            dialog.table.selectRow(0)
            user.click("Remove")
        shoot(user, "input-file")
        user.click("Use these")

    def name_it(_):
        user.type("Name", "delay")
        user.type("Unit", "s")
        user.click("OK")

    user.new_study("Sensor line")
    user.click("A program")
    user.type("Program", "ngspice")
    user.type("Arguments", "-b")
    user.in_dialog(pick)
    user.click("Open an input file", example_named("ngspice").folder / "line.cir")
    user.click("Add it")
    user.click("Test run")
    user.wait_for_runs()
    user.in_dialog(name_it)
    user.click_text(user.field("stdout", NumberView), "t50")
    shoot(user, "model")
    user.step("Method")
    user.click("Next")
    user.click("Run a pilot")
    user.wait_for_runs()
    user.wait(lambda: user.page.aims.pilot.choices.isVisible() and "Forecast" in user.words())
    shoot(user, "pilot")


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CONFIG_HOME"] = folder
        preferences.store().setValue("studies", folder)
        _, window = launch()
        sys.excepthook = sys.__excepthook__
        window.resize(1340, 660)
        user = User(window, setattr)
        the_example(user)
        a_simulator_of_ones_own(user)
        window.shut_down()


if __name__ == "__main__":
    main()
