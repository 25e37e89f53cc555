"""Works the window as a person would: by the words on it, with mouse and keyboard events."""

import time

from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QFileDialog,
    QLabel,
    QLineEdit,
    QMessageBox,
    QTabBar,
    QWidget,
)

from screening_gui.files.store.study_file import StudyFile
from screening_gui.ui.shell.tasks import Task
from screening_gui.ui.shell.turns import turns_are_waiting
from screening_gui.ui.widgets.parts import Dialog

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, window, patch):
        self.window = window
        self.surprises = []  # dialogs that no step expected, and steps that failed inside one
        self.messages = []
        self.next_path = None
        self._steps, self._handled = [], []
        # The system's own choosers cannot be driven from here.
        patch(QFileDialog, "getOpenFileName", lambda *_: (self._take_path(), ""))
        patch(QFileDialog, "getSaveFileName", lambda *_: (self._take_path(), ""))
        patch(QFileDialog, "getExistingDirectory", lambda *_: self._take_path())
        self._watch = QTimer(window, interval=10)
        self._watch.timeout.connect(lambda: QTimer.singleShot(0, window, self._answer_dialog))
        self._watch.start()

    def _take_path(self):
        path, self.next_path = self.next_path, None
        return str(path)

    @property
    def top(self):
        return QApplication.activeModalWidget() or self.window

    @property
    def page(self):
        return self.window.workspace.page(self.window.workspace.step)

    @property
    def study(self):
        return self.window.document.study

    @property
    def result(self):
        return self.window.document.shown.result

    def in_dialog(self, step):
        """`step(dialog)` will work the next dialog that opens; a string is a button to press."""
        self._steps.append(step)

    def _answer_dialog(self):
        dialog = QApplication.activeModalWidget()
        if not isinstance(dialog, Dialog | QMessageBox) or dialog in self._handled:
            return
        self._handled.append(dialog)
        if isinstance(dialog, QMessageBox):
            self.messages.append(dialog.text())
        try:
            assert self._steps, f"Unexpected dialog: {self.words()}"
            step = self._steps.pop(0)
            self.click(step) if isinstance(step, str) else step(dialog)
            assert not dialog.isVisible(), f"The dialog stayed open: {self.words()}"
        except Exception as error:
            self.surprises.append(error)
            dialog.reject()

    def pause(self, seconds=0.02):
        loop = QEventLoop()
        QTimer.singleShot(round(1000 * seconds), loop.quit)
        loop.exec()
        if QApplication.activeWindow() is not self.top:  # offscreen, no window manager does this
            self.top.activateWindow()
            QApplication.processEvents()

    def wait(self, condition, seconds=200):
        deadline = time.monotonic() + seconds
        while not condition():
            assert not self.surprises
            assert time.monotonic() < deadline, f"Still waiting; the window says: {self.words()}"
            self.pause()

    def wait_for_runs(self):
        self.wait(lambda: not self.window.document.busy)
        self.pause()

    def wait_for_plots(self):
        """Until the work behind the window has been shown, and the layouts have followed."""
        self.wait(lambda: not self._working())
        for _ in range(12):  # a change of size climbs one widget at a time
            QApplication.processEvents()

    def _working(self):
        return turns_are_waiting() or any(task.busy for task in self.window.findChildren(Task))

    def visible(self, kind):
        return [widget for widget in self.top.findChildren(kind) if widget.isVisible()]

    def words(self):
        return "\n".join(label.text() for label in self.visible(QLabel))

    def button(self, text):
        buttons = self.visible(QAbstractButton)
        for matches in (
            lambda b: b.text().replace("&", "") == text,
            lambda b: b.accessibleName().startswith(text),
            lambda b: b.text().startswith(text),
        ):
            if found := [b for b in buttons if matches(b)]:
                return found[0]
        raise AssertionError(f"No button '{text}' among {[b.text() for b in buttons]}")

    def click(self, target, path=None):
        self.next_path = path or self.next_path
        self.pause(0)
        button = self.button(target) if isinstance(target, str) else target
        assert button.isEnabled(), f"'{button.text()}' is disabled"
        button.setFocus()
        QTest.mouseClick(button, LEFT, pos=QPoint(9, button.height() // 2))
        self.pause(0)
        assert not self.surprises

    def menu(self, title, entry, path=None):
        self.next_path = path or self.next_path
        bar = {action.text().replace("&", ""): action for action in self.window.menuBar().actions()}
        menu = (bar.get(title) or self.button(title)).menu()
        (action,) = [a for a in menu.actions() if a.text().replace("&", "").startswith(entry)]
        assert action.isEnabled()
        action.trigger()
        self.pause(0)
        assert not self.surprises

    def field(self, name, kind=QWidget):
        found = [
            widget for widget in self.visible(kind) if widget.accessibleName().startswith(name)
        ]
        assert found, f"No field '{name}'"
        return found[0]

    def type(self, name, text):
        self.pause(0)  # a dialog that has only just opened cannot take the focus yet
        field = self.field(name)
        field = field if isinstance(field, QLineEdit) else field.findChild(QLineEdit)
        field.setFocus()
        QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text) if text.isascii() else field.insert(text)
        field.editingFinished.emit() if not field.hasFocus() else None
        QTest.keyClick(field, Qt.Key.Key_Tab)
        self.pause(0)

    def choose(self, name, option):
        box = self.field(name, QComboBox)
        at = box.findText(option, Qt.MatchFlag.MatchStartsWith)
        assert at >= 0, f"No option '{option}'"
        box.setCurrentIndex(at)
        self.pause(0)

    def pick(self, list_name, text):
        view = self.field(list_name)
        item = view.findItems(text, Qt.MatchFlag.MatchStartsWith)[0]
        view.scrollToItem(item)
        QTest.mouseClick(view.viewport(), LEFT, pos=view.visualItemRect(item).center())
        self.pause(0)

    def tab(self, title):
        for bar in self.visible(QTabBar):
            for at in range(bar.count()):
                if title in bar.tabText(at):
                    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(at).center())
                    self.pause(0)
                    self.wait(lambda: not turns_are_waiting())
                    return
        raise AssertionError(f"No tab '{title}'")

    def step(self, name):
        self.click(f"{name}:")

    def click_text(self, view, before, offset=1):
        """Click in the number that follows `before`."""
        text = view.toPlainText()
        start = text.index(before) + len(before)
        start += len(text[start:]) - len(text[start:].lstrip(" =")) + offset
        start += view.in_text(0)  # it may hold a part of a long text
        view.setTextCursor(view.cursor_at(start, start))
        QTest.mouseClick(view.viewport(), LEFT, pos=view.cursorRect().center())
        self.pause(0)

    def place_in(self, plot, x, y):
        return plot.mapFromScene(plot.box.mapViewToScene(QPointF(x, y)))

    def click_plot(self, plot, x, y):
        QTest.mouseMove(plot.viewport(), self.place_in(plot, x, y))
        QTest.mouseClick(plot.viewport(), LEFT, pos=self.place_in(plot, x, y))
        self.pause()

    def drag(self, plot, start, end):
        first, last = self.place_in(plot, *start), self.place_in(plot, *end)
        for nudge in (QPoint(0, 3), QPoint(0, 0)):
            QTest.mouseMove(plot.viewport(), first + nudge)
            self.pause(0.03)
        QTest.mousePress(plot.viewport(), LEFT, pos=first)
        for share in (0.3, 0.6, 1.0):
            self.pause(0.03)
            QTest.mouseMove(plot.viewport(), first + (last - first) * share)
        QTest.mouseRelease(plot.viewport(), LEFT, pos=last)
        self.pause()

    def new_study(self, name="Mine"):
        def create(_):
            self.type("Name", name)
            self.click("Create")

        self.in_dialog(create)
        self.menu("File", "New study")

    def open_example(self, title):
        self.click(f"Open the example: {title}")

    def open_study(self, study, path):
        StudyFile.create(path, study).close()
        self.menu("File", "Open…", path)

    def run(self):
        self.menu("Run", "Start")
        self.wait_for_runs()
