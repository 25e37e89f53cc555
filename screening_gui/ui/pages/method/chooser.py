"""The wizard's last step: the recommendation, every other method, and the settings."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QWidget

from screening_gui.methods.advice import Advice, looks_inside
from screening_gui.methods.base import Method
from screening_gui.methods.registry import screening_methods
from screening_gui.ui.widgets.parts import (
    Banner,
    button,
    card,
    column,
    item_list,
    label,
    row,
    scrolling,
)
from screening_gui.ui.widgets.settings_form import SettingsForm
from screening_gui.ui.widgets.text import tooltip

_ENDS_ONLY = "This runs only the ends of each range, so it cannot see what happens in between."


class Chooser(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._methods = screening_methods()
        self._advice = Advice("", "")
        self.list = item_list("Methods")
        for method in self._methods:
            self.list.addItem(method.title)
            self.list.item(self.list.count() - 1).setToolTip(tooltip(method.summary))
        self.list.currentRowChanged.connect(lambda at: self.chosen.emit(self._methods[at].name))
        self.follow = button("Use it", lambda: self.chosen.emit(self._advice.method))
        self.advice = Banner(self.follow)
        self._title = label(role="heading")
        self._ends_only = label(_ENDS_ONLY, "strong")
        self._texts = [label(), label(), label()]
        summary, assumptions, guarantee = self._texts
        about = column(
            *(self._title, summary, self._ends_only),
            *(label("It assumes", "strong"), assumptions),
            *(label("It guarantees", "strong"), guarantee),
            None,
        )
        self.form = SettingsForm()
        settings = column(label("Settings", "heading"), self.form, None)
        parts = row((self.list, 5), (card(scrolling(about)), 6), (card(scrolling(settings)), 8))
        self.setLayout(column(self.advice, (parts, 1)))

    def present(self, method: Method, settings: Mapping[str, Any], advice: Advice) -> None:
        self._advice = advice
        with QSignalBlocker(self.list):
            self.list.setCurrentRow(self._methods.index(method))
        for at, each in enumerate(self._methods):
            self.list.item(at).setText(each.title + " ★" * (each.name == advice.method))
            if each.name == advice.method:
                self.advice.say(f"★ Recommended: {each.title}. {advice.reason}")
        self._ends_only.setVisible(not looks_inside(method.name, settings))
        self.follow.setVisible(method.name != advice.method)
        self._title.setText(f"{method.title} ({method.name})")
        texts = method.summary, method.assumptions, method.guarantee
        for place, text in zip(self._texts, texts, strict=True):
            place.setText(text)
