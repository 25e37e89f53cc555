from PySide6.QtCore import QObject, QTimer
from shiboken6 import delete

from screening_gui.ui.shell.turns import in_its_turn


def test_turns_keep_their_order_and_let_other_events_in_between(qtbot):
    owner, done = QObject(), []

    def act(name):
        done.append(name)
        QTimer.singleShot(0, owner, lambda: done.append("event"))

    for name in "ab":
        in_its_turn(owner, lambda name=name: act(name))
    assert not done
    qtbot.waitUntil(lambda: len(done) == 4)
    assert done == ["a", "event", "b", "event"]


def test_a_turn_is_dropped_with_its_owner(qtbot):
    gone, staying, done = QObject(), QObject(), []
    in_its_turn(gone, lambda: done.append("gone"))
    in_its_turn(staying, lambda: done.append("staying"))
    delete(gone)
    qtbot.waitUntil(lambda: bool(done))
    assert done == ["staying"]
