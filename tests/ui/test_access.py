"""Every page and tab, as they are found, by keyboard and on small screens."""

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QPushButton, QTabWidget, QWidget

from screening_gui.files.examples import examples
from screening_gui.ui.shell.readiness import STEPS
from screening_gui.ui.studies.naming import PropertiesDialog
from screening_gui.ui.widgets.drawings import Drawing
from screening_gui.ui.widgets.parts import EmptyState
from screening_gui.ui.widgets.room import Room
from tests.ui import access
from tests.ui.studies import known_study

# Less the task bar and the title bar: 1366 × 768, then 1920 × 1080 and 1366 × 768 at 200 %.
LAPTOP, DOUBLED, TINY = QSize(1366, 690), QSize(960, 470), QSize(683, 320)


def settle(user):
    """Layouts answer a change over several turns of the event loop."""
    before, still = None, 0
    while still < 3:
        QApplication.processEvents()
        now = [widget.geometry() for widget in user.visible(QWidget)]
        before, still = now, (still + 1) * (now == before)


def faults_here(user, place):
    top = user.top
    user.wait_for_plots()
    faults = access.unnamed(top) + access.unreachable(top)
    for size in (TINY, DOUBLED, LAPTOP) if top is user.window else (LAPTOP,):
        if top is user.window:
            top.resize(size)
        settle(user)
        found = access.clipped(top) + access.scrolls_sideways(top) * (size != TINY)
        if size == LAPTOP and any(r.verticalScrollBar().maximum() for r in user.visible(Room)):
            found.append("the whole page scrolls")
        found += ["the window does not fit"] * (top.size().expandedTo(size) != size)
        faults += [f"{fault} at {size.width()} × {size.height()}" for fault in found]
    return [f"{place}: {fault}" for fault in faults]


def faults_in_every_tab(user, place):
    faults = faults_here(user, place)
    for tabs in user.visible(QTabWidget):
        for at in range(tabs.count()):
            if at != tabs.currentIndex() and tabs.isTabVisible(at):
                tabs.setCurrentIndex(at)
                faults += faults_here(user, f"{place}, {tabs.tabText(at)}")
    return faults


def faults_in_every_step(user):
    faults = []
    for step in STEPS:
        user.step(step)
        faults += faults_in_every_tab(user, step)
    return faults


def test_the_walk_notices_each_kind_of_fault(user):
    holder = QWidget(user.window)
    holder.setGeometry(0, 0, 200, 200)
    QLineEdit(holder)
    QPushButton("Mouse only", holder, focusPolicy=Qt.FocusPolicy.NoFocus)
    QLabel("Far too long for its room", holder).resize(20, 20)
    QLabel("Outside", holder).move(190, 0)
    holder.show()
    faults = "\n".join(faults_here(user, ""))
    for words in ("no accessible name", "reaches QPushButton 'Mouse", "'Far too", "'Outside'"):
        assert words in faults


def test_the_start_page_and_the_trials(user):
    faults = faults_here(user, "Start")
    assert len(user.visible(Drawing)) == len(examples())
    user.click("Try on a model")
    faults += faults_here(user, "Trials")
    assert not faults, "\n".join(faults)


def test_a_new_study_and_each_kind_of_model(user):
    user.new_study()
    faults = faults_in_every_step(user)
    user.step("Model")
    user.click("A program")
    for kind in user.page.kinds.buttons():
        user.click(kind)
        faults += faults_in_every_tab(user, kind.text())
    assert not faults, "\n".join(faults)


def test_a_finished_study(user, tmp_path):
    user.open_study(known_study("adaptive"), tmp_path / "s.screening")
    user.step("Model")
    user.click("Test run")
    user.wait_for_runs()
    user.run()
    faults = faults_in_every_step(user)
    assert not faults, "\n".join(faults)


def test_dialogs(user, tmp_path):
    faults = []

    def walk(dialog):
        faults.extend(faults_in_every_tab(user, dialog.windowTitle()))
        dialog.reject()

    user.in_dialog(walk)
    user.click("New study")
    user.open_study(known_study(), tmp_path / "s.screening")
    user.in_dialog(walk)
    PropertiesDialog(user.window, user.window.document).run()
    user.in_dialog(walk)
    user.click("1 worker")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("step", ["Factors", "Run", "Results"])
def test_an_empty_page_says_what_will_appear_and_leads_there(user, step):
    user.new_study()
    user.step(step)
    (empty,) = user.visible(EmptyState)
    assert "appear" in user.words()
    user.click(next(each for each in empty.findChildren(QPushButton) if each.isVisible()))
    assert user.window.workspace.step < STEPS.index(step)
